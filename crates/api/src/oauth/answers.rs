//! Answers and errors in the protocol's form, which scripts of any site may read.

use actix_web::http::StatusCode;
use actix_web::http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN,
    ACCESS_CONTROL_EXPOSE_HEADERS, ACCESS_CONTROL_MAX_AGE, CACHE_CONTROL, PRAGMA, WWW_AUTHENTICATE,
};
use actix_web::{HttpResponse, HttpResponseBuilder};
use doorward_domain::Error;
use doorward_domain::internal::{ErrorCode, ProtocolError};
use doorward_web::{Context, ErrorStyle, Failure, Outcome, Report};
use serde_json::{Value, json};

pub(super) const ERRORS: ErrorStyle =
    ErrorStyle { render, describe: |_| json!({"type": "object"}) };

/// The protocol leaves out a field that has no value.
pub(super) fn answer(status: StatusCode, mut body: Value) -> HttpResponse {
    if let Some(fields) = body.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    open(status).insert_header((PRAGMA, "no-cache")).json(body)
}

/// It is kept for less time than the notice that a new key gets by default.
pub(super) fn cacheable(body: Value) -> HttpResponse {
    open(StatusCode::OK).insert_header((CACHE_CONTROL, "public, max-age=300")).json(body)
}

pub(super) async fn preflight() -> Outcome<HttpResponse> {
    Ok(open(StatusCode::NO_CONTENT)
        .insert_header((ACCESS_CONTROL_ALLOW_METHODS, "GET, POST"))
        .insert_header((ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type, *"))
        .insert_header((ACCESS_CONTROL_MAX_AGE, "3600"))
        .finish())
}

fn open(status: StatusCode) -> HttpResponseBuilder {
    let mut response = HttpResponse::build(status);
    response.insert_header((ACCESS_CONTROL_ALLOW_ORIGIN, "*"));
    response
}

fn render(failure: &Failure, _: &Context) -> HttpResponse {
    let Report { mut status, message, .. } = Report::of(failure);
    let ProtocolError { code, description } = match failure {
        Failure::Protocol(error) => error.clone(),
        Failure::Domain(Error::Rejected(_)) => {
            ErrorCode::InvalidRequest.because("Send an access token as the bearer token")
        }
        _ if status.is_server_error() || status == StatusCode::TOO_MANY_REQUESTS => {
            ErrorCode::TemporarilyUnavailable.because(message)
        }
        _ => ErrorCode::InvalidRequest.because(message),
    };
    if matches!(status, StatusCode::UNPROCESSABLE_ENTITY | StatusCode::UNSUPPORTED_MEDIA_TYPE) {
        status = StatusCode::BAD_REQUEST;
    }
    let mut response = open(status);
    response.insert_header((ACCESS_CONTROL_EXPOSE_HEADERS, "retry-after, www-authenticate"));
    let challenge = match code {
        ErrorCode::InvalidClient => Some(r#"Basic realm="oauth""#.into()),
        ErrorCode::InvalidToken | ErrorCode::InsufficientScope => {
            Some(format!(r#"Bearer error="{}", error_description="{description}""#, code.name()))
        }
        _ => None,
    };
    if let Some(challenge) = challenge {
        response.insert_header((WWW_AUTHENTICATE, challenge));
    }
    response.json(json!({"error": code.name(), "error_description": description}))
}
