//! Failures as clients see them. This is the main API's reading, which each dialect amends.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use doorward_domain::access::{Presented, Reason, Rejection};
use doorward_domain::internal::Requirement;
use doorward_domain::sessions::LoginRefusal;
use doorward_domain::{Error, FieldProblem, Problem, Resource};
use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

use crate::error_codes::{
    application_code, gate_code, invitation_code, protocol_status, refusal_code, way_in_status,
};
use crate::{Context, Failure, Operation, Source};

/// How a route answers failures.
#[derive(Clone, Copy)]
pub struct ErrorStyle {
    pub render: fn(&Failure, &Context) -> HttpResponse,
    /// Returns the schema of the body.
    pub describe: fn(&mut Operation) -> Value,
}

impl ErrorStyle {
    pub const MAIN: Self = Self::detail(|failure, _| Report::of(failure).into_response());

    /// A style whose body is [`Report::into_response`]'s.
    pub const fn detail(render: fn(&Failure, &Context) -> HttpResponse) -> Self {
        Self { render, describe: Operation::schema::<ErrorBody> }
    }
}

pub struct Report {
    pub status: StatusCode,
    /// Stable, for programs to match on.
    pub code: &'static str,
    pub message: String,
    /// For someone who must enrol a second factor.
    pub enrolment_token: Option<String>,
    /// For a sign-in that waits for its second factor.
    flow: Option<String>,
    fields: Vec<FieldError>,
}

#[derive(Serialize, ToSchema)]
struct ErrorBody {
    detail: Detail,
    error: ErrorInfo,
    /// With the code `enrolment_required` at a login: a bearer token for `/profile/totp` or `/profile/passkeys`.
    #[serde(skip_serializing_if = "Option::is_none")]
    enrolment_token: Option<String>,
    /// With the code `otp_required`, if the sign-in can go on at `/auth/otp` or `/auth/passkey/options`.
    #[serde(skip_serializing_if = "Option::is_none")]
    flow: Option<String>,
}

/// A list when the status is 422, and otherwise a message.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Detail {
    Message(String),
    Fields(Vec<FieldError>),
}

#[derive(Serialize, ToSchema)]
struct ErrorInfo {
    code: &'static str,
    message: String,
    details: ErrorDetails,
}

#[derive(Serialize, ToSchema)]
struct ErrorDetails {
    /// What is wrong with each invalid field.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fields: Vec<FieldError>,
}

#[derive(Clone, Serialize, ToSchema)]
struct FieldError {
    loc: Vec<String>,
    msg: String,
    r#type: &'static str,
}

impl Report {
    pub fn of(failure: &Failure) -> Self {
        let new = |status, code, message: &str| Self::new(status, code, message.into());
        match failure {
            Failure::Domain(error) => Self::of_domain(error),
            Failure::Invalid(source, invalid) => Self {
                fields: invalid.0.iter().map(|problem| FieldError::new(*source, problem)).collect(),
                ..Self::new(422, "validation_error", invalid.to_string())
            },
            Failure::MustEnrol(enrolment) => Self {
                enrolment_token: Some(enrolment.token.expose().into()),
                ..Self::of_requirement(Requirement::SecondFactor)
            },
            Failure::NeedsFactor(flow) => Self {
                flow: Some(flow.expose().into()),
message: "Send a one-time code or a recovery code as otp, or ask for a passkey with this flow".into(),
                ..Self::of_domain(&LoginRefusal::CodeRequired.into())
            },
            Failure::WayIn(refusal) => {
                Self::new(way_in_status(*refusal), refusal.code(), refusal.to_string())
            }
            Failure::Invitation(refusal) => {
                let (status, code) = invitation_code(*refusal);
                Self::new(status, code, refusal.to_string())
            }
            Failure::Application(refusal) => {
                let (status, code) = application_code(*refusal);
                Self::new(status, code, refusal.to_string())
            }
            Failure::Gate(refusal) => {
                let (status, code) = gate_code(refusal);
                Self::new(status, code, refusal.to_string())
            }
            Failure::Protocol(error) => {
                Self::new(protocol_status(error.code), error.code.name(), error.to_string())
            }
            Failure::UnknownPath => new(404, "not_found", "Not Found"),
            Failure::WrongMethod => new(405, "method_not_allowed", "Method Not Allowed"),
            Failure::WrongMediaType(wanted) => {
                Self::new(415, "unsupported_media_type", format!("Content-Type must be {wanted}"))
            }
            Failure::BodyTooLarge { most_bytes } => {
                let message = format!("The request body is larger than {} KiB", most_bytes / 1024);
                Self::new(413, "body_too_large", message)
            }
            Failure::BodyTooSlow => {
                new(408, "request_timeout", "The request body took too long to arrive")
            }
            Failure::RateLimited { retry_after } => Self::new(
                429,
                "rate_limited",
                format!("Rate limit exceeded; try again in {retry_after} seconds"),
            ),
            Failure::ForgedForm => {
                new(403, "csrf_failed", "This form has expired. Reload the page and try again.")
            }
        }
    }

    /// The same failure under another contract's status.
    pub fn with_status(self, status: u16) -> Self {
        Self { status: status_code(status), ..self }
    }

    /// The same failure in another contract's words.
    pub fn saying(self, message: &str) -> Self {
        Self { message: message.into(), ..self }
    }

    pub fn into_response(self) -> HttpResponse {
        let Self { status, code, message, enrolment_token, flow, fields } = self;
        let detail = match status {
            StatusCode::UNPROCESSABLE_ENTITY if !fields.is_empty() => {
                Detail::Fields(fields.clone())
            }
            _ => Detail::Message(message.clone()),
        };
        let error = ErrorInfo { code, message, details: ErrorDetails { fields } };
        HttpResponse::build(status).json(ErrorBody { detail, error, enrolment_token, flow })
    }

    fn new(status: u16, code: &'static str, message: String) -> Self {
        Self {
            status: status_code(status),
            code,
            message,
            enrolment_token: None,
            flow: None,
            fields: Vec::new(),
        }
    }

    fn of_domain(error: &Error) -> Self {
        let (status, code) = match error {
            Error::Rejected(rejection) => return Self::of_rejection(*rejection),
            Error::Unavailable(_) => {
                return Self::new(
                    503,
                    "service_unavailable",
                    "The service is unavailable; try again shortly".into(),
                );
            }
            Error::Invalid(_) => (422, "validation_error"),
            Error::Login(LoginRefusal::UnknownAccount | LoginRefusal::WrongPassword) => {
                (401, "invalid_credentials")
            }
            Error::Login(LoginRefusal::Barred(bar)) => (403, bar.code()),
            Error::Login(LoginRefusal::CodeRequired) => (401, "otp_required"),
            Error::Login(LoginRefusal::WrongCode) => (401, "invalid_otp"),
            Error::Denied(denial) => match Requirement::of(denial) {
                Some(unmet) => return Self::of_requirement(unmet),
                None => (403, denial.code()),
            },
            Error::NotFound(Resource::Account) => (404, "user_not_found"),
            Error::NotFound(Resource::Key) => (404, "key_not_found"),
            Error::NotFound(Resource::Role) => (404, "role_not_found"),
            Error::NotFound(Resource::Session) => (404, "session_not_found"),
            Error::NotFound(Resource::Mail) => (404, "mail_not_found"),
            Error::Refused(refusal) => refusal_code(*refusal),
            Error::Throttled { .. } => (429, "too_many_attempts"),
        };
        Self::new(status, code, error.to_string())
    }

    fn of_requirement(unmet: Requirement) -> Self {
        Self::new(403, unmet.code(), unmet.name().into())
    }

    fn of_rejection(Rejection { presented, reason }: Rejection) -> Self {
        let code = match (presented, reason) {
            (_, Reason::Missing) => "not_authenticated",
            (_, Reason::Barred(bar)) => bar.code(),
            (Presented::ApiKey, Reason::Expired) => "api_key_expired",
            (Presented::ApiKey, Reason::Inactive) => "api_key_inactive",
            (Presented::ApiKey, _) => "invalid_api_key",
            (_, Reason::ONE_FACTOR) => "second_factor_required",
            (_, Reason::Expired) => "token_expired",
            _ => "invalid_token",
        };
        // A bad link is no 401: clients drop their session on one, and the link is not the session.
        match (presented, reason) {
            (Presented::VerifyLink | Presented::ResetLink, Reason::Expired) => {
                Self::new(400, code, "That token has Expired".into())
            }
            (Presented::VerifyLink | Presented::ResetLink, _) => {
                Self::new(400, code, "That token is Invalid".into())
            }
            _ => Self::new(401, code, "Could not validate credentials".into()),
        }
    }
}

impl FieldError {
    fn new(source: Source, FieldProblem { field, problem }: &FieldProblem) -> Self {
        let source = match source {
            Source::Body => "body",
            Source::Query => "query",
            Source::Path => "path",
        };
        let r#type = match problem {
            Problem::Missing => "value_error.missing",
            Problem::Empty | Problem::TooShort(_) => "value_error.any_str.min_length",
            Problem::TooLong(_) => "value_error.any_str.max_length",
            Problem::NotAnEmail => "value_error.email",
            _ => "value_error",
        };
        // Only a rule's field, like `rules.2.path`, has parts.
        let parts = field.splitn(if field.starts_with("rules.") { 3 } else { 1 }, '.');
        let loc = [source].into_iter().chain(parts).filter(|part| !part.is_empty());
        let loc = loc.map(String::from).collect();
        Self { loc, msg: problem.to_string(), r#type }
    }
}

fn status_code(status: u16) -> StatusCode {
    StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_REQUEST)
}
