use std::borrow::Cow;

use crate::model::access::Access;

/// More values than any honest request has. Beyond this, it could mean anything.
const MAX_VALUES: usize = 8;

/// The request that a proxy is holding. Headers can be repeated, and some frameworks let a client
/// name another method or path, so it has every value that an application might go by.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct GuardedRequest<'a> {
    pub methods: Vec<Cow<'a, str>>,
    /// Each is a path as the client wrote it, perhaps with a query.
    pub targets: Vec<&'a [u8]>,
    /// It asks to become a WebSocket, which can then change anything.
    pub is_upgrade: bool,
}

impl GuardedRequest<'_> {
    pub fn access(&self) -> Access {
        let is_read = |method: &Cow<str>| matches!(&**method, "GET" | "HEAD" | "OPTIONS");
        if !self.is_upgrade && !self.methods.is_empty() && self.methods.iter().all(is_read) {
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
