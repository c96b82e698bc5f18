//! The request that the proxy is holding, as its headers describe it.

use std::borrow::Cow;
use std::collections::HashSet;

use actix_web::HttpRequest;
use actix_web::http::header::{ACCESS_CONTROL_REQUEST_METHOD, ORIGIN};
use doorward_domain::internal::GuardedRequest;
use doorward_web::{Context, GateRefusal};

const URI: &str = "x-forwarded-uri";

/// With these a client can make some frameworks act on another method or path.
const OTHER_METHODS: [&str; 3] = ["x-http-method-override", "x-http-method", "x-method-override"];
const OTHER_URIS: [&str; 2] = ["x-original-url", "x-rewrite-url"];

pub(super) struct Forwarded<'a> {
    request: GuardedRequest<'a>,
    /// The first header that the gate needs, and that the proxy has left out.
    missing: Option<&'static str>,
    opens_websocket: bool,
}

impl<'a> Forwarded<'a> {
    /// Every repeat of a header counts, in case a proxy adds its value to the client's.
    pub(super) fn of(request: &'a HttpRequest) -> Self {
        let mut methods = Vec::new();
        let mut targets = Vec::new();
        let mut other_methods = Vec::new();
        let mut other_targets = Vec::new();
        let mut opens_websocket = false;
        for (name, value) in request.headers().iter().filter(|(_, value)| !value.is_empty()) {
            match (name.as_str(), value.as_bytes()) {
                ("x-forwarded-method", value) => methods.extend(list(value)),
                (URI, value) => targets.push(value),
                // Proxies leave `Upgrade` out when they ask, but no WebSocket opens without its key.
                ("sec-websocket-key", _) => opens_websocket = true,
                (name, value) if is_among(name, &OTHER_METHODS) => {
                    other_methods.extend(list(value))
                }
                (name, value) if is_among(name, &OTHER_URIS) => {
                    other_targets.push(without_origin(value))
                }
                _ => {}
            }
        }
        let missing = match (methods.is_empty(), targets.is_empty()) {
            (true, _) => Some("X-Forwarded-Method"),
            (_, true) => Some("X-Forwarded-Uri"),
            _ => None,
        };
        // The client's word for the method never stands in for the proxy's.
        if !methods.is_empty() {
            methods.extend(other_methods);
        }
        targets.extend(other_targets);
        Self { request: GuardedRequest::new(methods, targets), missing, opens_websocket }
    }

    /// As far as the proxy has described it.
    pub(super) fn for_check(&self) -> &GuardedRequest<'a> {
        &self.request
    }

    pub(super) fn for_gate(self) -> Result<GuardedRequest<'a>, GateRefusal> {
        match self.missing {
            Some(header) => Err(GateRefusal::MissingHeader(header)),
            None if self.opens_websocket => Ok(self.request.opening_websocket()),
            None => Ok(self.request),
        }
    }
}

pub(super) fn is_preflight(request: &HttpRequest) -> bool {
    let has = |name| request.headers().contains_key(name);
    has(ORIGIN)
        && has(ACCESS_CONTROL_REQUEST_METHOD)
        && Forwarded::of(request).request.is_only("OPTIONS")
}

/// The names in the client's query, which some proxies pass on as their own.
pub(super) fn clients_parameters(request: &HttpRequest) -> HashSet<Cow<'_, str>> {
    Forwarded::of(request).request.parameter_names().collect()
}

/// The origin and the rest of the URL that the client asked for. They only propose the way back: it
/// is checked like any other `next` when the time comes.
pub(super) fn url(context: &Context) -> Option<(String, Cow<'_, str>)> {
    let scheme = match context.header("x-forwarded-proto")? {
        // Traefik's names for a request that asks for a WebSocket.
        "ws" => "http",
        "wss" => "https",
        scheme => scheme,
    };
    let origin = format!("{scheme}://{}", context.header("x-forwarded-host")?);
    Some((origin, String::from_utf8_lossy(context.request.headers().get(URI)?.as_bytes())))
}

/// Some frameworks read `_` in a header's name as `-`.
fn is_among(name: &str, names: &[&str]) -> bool {
    let hyphenated = |byte| if byte == b'_' { b'-' } else { byte };
    names.iter().any(|own| own.len() == name.len() && own.bytes().eq(name.bytes().map(hyphenated)))
}

fn list(value: &[u8]) -> impl Iterator<Item = Cow<'_, str>> {
    value.split(|byte| *byte == b',').map(|item| String::from_utf8_lossy(item.trim_ascii()))
}

/// Some proxies send a whole URL in these headers themselves.
fn without_origin(url: &[u8]) -> &[u8] {
    let Some(rest) = url.strip_prefix(b"https://").or(url.strip_prefix(b"http://")) else {
        return url;
    };
    rest.iter().position(|byte| b"/\\?".contains(byte)).map_or(b"/", |start| &rest[start..])
}
