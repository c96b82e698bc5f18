//! The headers that the router adds to responses.

use std::sync::atomic::{AtomicU64, Ordering};

use actix_web::http::StatusCode;
use actix_web::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, HeaderName, HeaderValue, LOCATION, REFERRER_POLICY,
    RETRY_AFTER, STRICT_TRANSPORT_SECURITY, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS,
    X_FRAME_OPTIONS,
};
use actix_web::{HttpRequest, HttpResponse};
use doorward_domain::access::{Presented, Reason, Rejection};
use doorward_domain::rate_limits::Allowance;
use doorward_domain::{Doorward, Error};

use crate::{Config, Failure};

const X_REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const SECONDS_AFTER_OUTAGE: u64 = 5;

/// A response that sets one of these itself keeps its own value.
const DEFAULTS: [(HeaderName, HeaderValue); 5] = [
    // Nearly every response holds a secret or personal data, so caching is the exception.
    (CACHE_CONTROL, HeaderValue::from_static("no-store")),
    (
        CONTENT_SECURITY_POLICY,
        HeaderValue::from_static("default-src 'none'; frame-ancestors 'none'"),
    ),
    (REFERRER_POLICY, HeaderValue::from_static("no-referrer")),
    (X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
    (X_FRAME_OPTIONS, HeaderValue::from_static("DENY")),
];

/// Numbers requests from a random start, so that ids differ between instances and restarts.
pub(crate) struct RequestIds(AtomicU64);

impl RequestIds {
    pub(crate) fn new(doorward: &Doorward) -> Self {
        Self(AtomicU64::new(u64::from_le_bytes(doorward.random_bytes().unwrap_or_default())))
    }

    /// A proxy's own id is kept, if it is safe to log.
    pub(crate) fn of(&self, request: &HttpRequest) -> HeaderValue {
        let is_plain = |id: &&HeaderValue| {
            (1..=64).contains(&id.len())
                && id.as_bytes().iter().all(|b| b.is_ascii_alphanumeric() || b"-_.".contains(b))
        };
        let given = request.headers().get(X_REQUEST_ID).filter(is_plain).cloned();
        given.unwrap_or_else(|| self.0.fetch_add(1, Ordering::Relaxed).into())
    }
}

pub(crate) fn add_to_all(
    response: &mut HttpResponse,
    config: &Config,
    request_id: HeaderValue,
    allowance: Option<Allowance>,
) {
    let headers = response.headers_mut();
    for (name, value) in DEFAULTS {
        if !headers.contains_key(&name) {
            headers.insert(name, value);
        }
    }
    headers.insert(X_REQUEST_ID, request_id);
    if config.is_https() {
        headers.insert(STRICT_TRANSPORT_SECURITY, HeaderValue::from_static("max-age=31536000"));
    }
    if let Some(Allowance { limit, remaining, resets_at, .. }) = allowance {
        let reset = resets_at.timestamp() + i64::from(resets_at.timestamp_subsec_micros() > 0);
        headers.insert(HeaderName::from_static("x-ratelimit-limit"), limit.requests.into());
        headers.insert(HeaderName::from_static("x-ratelimit-remaining"), remaining.into());
        headers.insert(HeaderName::from_static("x-ratelimit-reset"), reset.into());
    }
}

/// Puts a redirect to one of Doorward's own paths under the base URL's.
pub(crate) fn root_location(response: &mut HttpResponse, config: &Config) {
    if response.status().is_redirection()
        && let Some(location) = response.headers_mut().get_mut(LOCATION)
        && let Some(path) = location.to_str().ok().filter(|path| path.starts_with('/'))
        && let Ok(public) = HeaderValue::try_from(config.public_path(path))
    {
        *location = public;
    }
}

pub(crate) fn add_for_failure(response: &mut HttpResponse, failure: &Failure) {
    // The provider's refusals have challenges of their own.
    if response.status() == StatusCode::UNAUTHORIZED && !matches!(failure, Failure::Protocol(_)) {
        response.headers_mut().insert(WWW_AUTHENTICATE, challenge(failure));
    }
    match failure {
        Failure::RateLimited { retry_after }
        | Failure::Domain(Error::Throttled { retry_after }) => {
            response.headers_mut().insert(RETRY_AFTER, (*retry_after).into());
        }
        Failure::Domain(Error::Unavailable(_)) => {
            response.headers_mut().insert(RETRY_AFTER, SECONDS_AFTER_OUTAGE.into());
        }

        _ => {}
    }
}

/// By RFC 6750, the error is named only if a token was sent. Clients refresh when they see it.
fn challenge(failure: &Failure) -> HeaderValue {
    HeaderValue::from_static(match failure {
        Failure::Domain(Error::Rejected(Rejection { presented, reason }))
            if *presented != Presented::ApiKey && *reason != Reason::Missing =>
        {
            r#"Bearer error="invalid_token""#
        }
        _ => "Bearer",
    })
}
