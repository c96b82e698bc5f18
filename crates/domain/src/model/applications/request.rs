use std::borrow::Cow;

use url::form_urlencoded;

use crate::model::access::Access;

/// More values than any honest request has. Beyond this, it could mean anything.
const MAX_VALUES: usize = 8;

/// The request that a proxy is holding. Headers can be repeated, and some frameworks let a client
/// name another method or path, so it has every value that an application might go by.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct GuardedRequest<'a> {
    pub(crate) methods: Vec<Cow<'a, str>>,
    /// Each is a path as the client wrote it, perhaps with a query.
    pub(crate) targets: Vec<&'a [u8]>,
}

impl<'a> GuardedRequest<'a> {
    /// Adds any method that a query names in `_method`, unless the request's own is unknown.
    pub fn new(mut methods: Vec<Cow<'a, str>>, targets: Vec<&'a [u8]>) -> Self {
        if !methods.is_empty() {
            let overrides = query_pairs(&targets).filter(|(name, _)| names_method(name));
            methods.extend(overrides.map(|(_, method)| Cow::Owned(method.trim().into())));
        }
        Self { methods, targets }
    }

    /// A WebSocket opens with GET and can then change anything, so it counts as a POST too.
    pub fn opening_websocket(mut self) -> Self {
        self.methods.push("POST".into());
        self
    }

    pub fn is_only(&self, method: &str) -> bool {
        self.methods == [method]
    }

    /// Those in the client's own query.
    pub fn parameter_names(&self) -> impl Iterator<Item = Cow<'a, str>> {
        query_pairs(&self.targets).map(|(name, _)| name)
    }

    pub fn access(&self) -> Access {
        let is_read = |method: &Cow<str>| matches!(&**method, "GET" | "HEAD" | "OPTIONS");
        if !self.methods.is_empty() && self.methods.iter().all(is_read) {
            Access::Read
        } else {
            Access::Write
        }
    }

    pub(super) fn is_legible(&self) -> bool {
        [self.methods.len(), self.targets.len()]
            .iter()
            .all(|count| (1..=MAX_VALUES).contains(count))
    }

    /// Some servers take `get` for GET.
    pub(super) fn method_readings(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.methods.iter().flat_map(|method| {
            let has_lower_case = method.bytes().any(|byte| byte.is_ascii_lowercase());
            let upper = has_lower_case.then(|| method.to_ascii_uppercase().into());
            upper.into_iter().chain([Cow::Borrowed(&**method)])
        })
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &[u8]> {
        self.targets.iter().filter_map(|target| target.split(|byte| *byte == b'?').next())
    }
}

fn query_pairs<'a>(targets: &[&'a [u8]]) -> impl Iterator<Item = (Cow<'a, str>, Cow<'a, str>)> {
    let queries = targets.iter().filter_map(|target| target.splitn(2, |byte| *byte == b'?').nth(1));
    queries.flat_map(form_urlencoded::parse)
}

/// PHP drops spaces before a parameter's name, ends it at a NUL, and reads a dot as an underscore.
fn names_method(name: &str) -> bool {
    matches!(name.trim_start().split('\0').next(), Some("_method" | ".method"))
}
