use actix_web::HttpResponse;
use doorward_domain::access::{Presented, Reason, Rejection};
use doorward_domain::sessions::LoginRefusal;
use doorward_domain::{Error, Invalid, Problem, Refusal};
use doorward_web::{Context, ErrorStyle, Failure, Operation, Report};
use serde::Serialize;
use utoipa::ToSchema;

pub(super) const STYLE: ErrorStyle = style(|failure, _| respond(failure, report(failure), None));

pub(super) const ADMIN: ErrorStyle =
    style(|failure, _| respond(failure, report(failure), Some("error")));

pub(super) const CHANGE_PASSWORD: ErrorStyle = style(|failure, _| {
    let report = match failure {
        Failure::Invalid(_, invalid) if has(invalid, &Problem::Mismatch) => {
            report(failure).saying("New passwords do not match")
        }
        _ => report(failure),
    };
    respond(failure, report, None)
});

#[derive(Serialize, ToSchema)]
struct AccessvaultError {
    /// `error`, on admin routes.
    #[serde(skip_serializing_if = "Option::is_none")]
    status: Option<&'static str>,
    error: String,
    message: String,
    /// The same stable code as in the other dialects.
    code: &'static str,
    /// The names of the invalid fields.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    fields: Vec<String>,
    /// With the code `enrolment_required` at a login: a bearer token for `/api/v1/profile/totp`.
    #[serde(skip_serializing_if = "Option::is_none")]
    enrolment_token: Option<String>,
}

const fn style(render: fn(&Failure, &Context) -> HttpResponse) -> ErrorStyle {
    ErrorStyle { render, describe: Operation::schema::<AccessvaultError> }
}

fn respond(failure: &Failure, report: Report, status: Option<&'static str>) -> HttpResponse {
    let fields = match failure {
        Failure::Invalid(_, invalid) => {
            invalid.0.iter().map(|each| each.field.clone()).filter(|f| !f.is_empty()).collect()
        }
        _ => Vec::new(),
    };
    // A client must be able to tell this one by `error`, to know that it should ask for a code.
    let error =
        if report.code == "otp_required" { report.code.into() } else { report.message.clone() };
    let body = AccessvaultError {
        status,
        error,
        message: report.message,
        code: report.code,
        fields,
        enrolment_token: report.enrolment_token,
    };
    HttpResponse::build(report.status).json(body)
}

fn report(failure: &Failure) -> Report {
    let report = Report::of(failure);
    match failure {
        Failure::Invalid(_, invalid) => match invalid_input(invalid) {
            Some(message) => report.with_status(400).saying(message),
            None => report.with_status(400),
        },
        Failure::Domain(Error::Rejected(rejection)) => rejected(report, *rejection),
        Failure::Domain(Error::Login(
            LoginRefusal::UnknownAccount | LoginRefusal::WrongPassword,
        )) => report.with_status(400).saying("Invalid username or password"),
        Failure::Domain(Error::Refused(Refusal::UsernameTaken)) => report.with_status(400),
        _ => report,
    }
}

fn invalid_input(invalid: &Invalid) -> Option<&'static str> {
    if has(invalid, &Problem::Missing) || has(invalid, &Problem::Empty) {
        Some("Missing required fields")
    } else if has(invalid, &Problem::Mismatch) {
        Some("Passwords do not match")
    } else {
        invalid
            .0
            .iter()
            .any(|each| each.field == "role")
            .then_some("Role must be either 'user' or 'admin'")
    }
}

fn has(invalid: &Invalid, problem: &Problem) -> bool {
    invalid.0.iter().any(|each| each.problem == *problem)
}

fn rejected(report: Report, Rejection { presented, reason }: Rejection) -> Report {
    match (presented, reason) {
        (_, Reason::Barred(bar)) => report.with_status(403).saying(&bar.to_string()),
        (Presented::ResetLink | Presented::VerifyLink, _) => {
            report.saying("Invalid or expired reset token")
        }
        (Presented::ApiKey, _) => report.saying("Invalid API key"),
        (_, Reason::Missing) => report.saying("Missing Authorization Header"),
        (_, Reason::Expired) => report.with_status(422).saying("Token has expired"),
        (_, Reason::Malformed | Reason::Forged) => report.with_status(422).saying("Invalid token"),
        _ => report.saying("Token has been revoked"),
    }
}
