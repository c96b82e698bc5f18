//! The request that the proxy is holding, as its headers describe it.

use std::borrow::Cow;

use actix_web::HttpRequest;
use actix_web::http::header::{
    ACCESS_CONTROL_REQUEST_METHOD, HeaderName, HeaderValue, ORIGIN, SEC_WEBSOCKET_KEY,
};
use doorward_domain::access::Access;
use doorward_domain::internal::GuardedRequest;
use doorward_web::{Context, GateRefusal};
use url::form_urlencoded;

const METHOD: HeaderName = HeaderName::from_static("x-forwarded-method");
const URI: HeaderName = HeaderName::from_static("x-forwarded-uri");

/// With these a client can make some frameworks act on another method or path.
const OTHER_METHODS: [HeaderName; 3] = [
    HeaderName::from_static("x-http-method-override"),
    HeaderName::from_static("x-http-method"),
    HeaderName::from_static("x-method-override"),
];
const OTHER_URIS: [HeaderName; 2] =
    [HeaderName::from_static("x-original-url"), HeaderName::from_static("x-rewrite-url")];

/// Every repeat of a header counts, in case a proxy adds its value to the client's.
pub(super) fn guarded(request: &HttpRequest) -> Result<GuardedRequest<'_>, GateRefusal> {
    let methods = methods(request);
    if methods.is_empty() {
        return Err(GateRefusal::MissingHeader("X-Forwarded-Method"));
    }
    let mut targets = Vec::from_iter(values(request, URI));
    if targets.is_empty() {
        return Err(GateRefusal::MissingHeader("X-Forwarded-Uri"));
    }
    targets
        .extend(OTHER_URIS.into_iter().flat_map(|name| values(request, name)).map(without_origin));
    // Proxies leave `Upgrade` out when they ask, but no WebSocket opens without its key.
    let is_upgrade = request.headers().contains_key(SEC_WEBSOCKET_KEY);
    Ok(GuardedRequest { methods, targets, is_upgrade })
}

/// For the check, which goes by the method alone.
pub(super) fn access(request: &HttpRequest) -> Access {
    GuardedRequest { methods: methods(request), ..GuardedRequest::default() }.access()
}

pub(super) fn is_preflight(request: &HttpRequest) -> bool {
    methods(request) == ["OPTIONS"]
        && [ORIGIN, ACCESS_CONTROL_REQUEST_METHOD]
            .iter()
            .all(|name| request.headers().contains_key(name))
}

pub(super) fn query_pairs(
    request: &HttpRequest,
) -> impl Iterator<Item = (Cow<'_, str>, Cow<'_, str>)> {
    let queries = values(request, URI).filter_map(|uri| uri.splitn(2, |byte| *byte == b'?').nth(1));
    queries.flat_map(form_urlencoded::parse)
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
    Some((origin, String::from_utf8_lossy(values(&context.request, URI).next()?)))
}

/// Empty unless the proxy has named one.
fn methods(request: &HttpRequest) -> Vec<Cow<'_, str>> {
    let mut methods = Vec::from_iter(values(request, METHOD).flat_map(list));
    if !methods.is_empty() {
        methods.extend(
            OTHER_METHODS.into_iter().flat_map(|name| values(request, name)).flat_map(list),
        );
        // PHP reads a dot in a parameter's name as an underscore.
        let overrides =
            query_pairs(request).filter(|(name, _)| matches!(&**name, "_method" | ".method"));
        methods.extend(overrides.map(|(_, method)| Cow::Owned(method.trim().into())));
    }
    methods
}

fn values(request: &HttpRequest, name: HeaderName) -> impl Iterator<Item = &[u8]> {
    request.headers().get_all(name).map(HeaderValue::as_bytes).filter(|value| !value.is_empty())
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
