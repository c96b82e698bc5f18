use doorward_domain::access::{Presented, Reason, Rejection};
use doorward_domain::sessions::LoginRefusal;
use doorward_domain::{Error, Problem, Refusal, Resource};
use doorward_web::{ErrorStyle, Failure, Report};

const USER_NOT_FOUND: &str = "User not Found";

pub(super) const STYLE: ErrorStyle =
    ErrorStyle::detail(|failure, _| report(failure).into_response());

pub(super) const REGISTER: ErrorStyle = ErrorStyle::detail(|failure, _| {
    let report = match failure {
        Failure::Invalid(_, invalid)
            if invalid.0.iter().any(|field| field.problem == Problem::Empty) =>
        {
            report(failure)
                .with_status(400)
                .saying("You must supply all fields and they cannot be empty")
        }
        _ => report(failure),
    };
    report.into_response()
});

fn report(failure: &Failure) -> Report {
    let report = Report::of(failure);
    let Failure::Domain(error) = failure else { return report };
    match error {
        Error::Rejected(rejection) => {
            let (status, message) = rejected(*rejection);
            report.with_status(status).saying(message)
        }
        Error::Login(LoginRefusal::UnknownAccount | LoginRefusal::WrongPassword)
        | Error::Refused(Refusal::EmailTaken) => report.with_status(400),
        Error::Login(LoginRefusal::Barred(_)) => report.with_status(401),
        Error::NotFound(Resource::Account) => report.saying(USER_NOT_FOUND),
        _ => report,
    }
}

fn rejected(Rejection { presented, reason }: Rejection) -> (u16, &'static str) {
    match (presented, reason) {
        (_, Reason::Missing) => (401, "Not authenticated. Use either JWT token or API key."),
        (Presented::ApiKey, Reason::Inactive) => (401, "API key is inactive"),
        (Presented::ApiKey, Reason::Expired) => (401, "API key has expired"),
        (Presented::ApiKey, _) => (401, "Invalid API key"),
        (Presented::VerifyLink | Presented::ResetLink, Reason::AccountGone) => {
            (404, USER_NOT_FOUND)
        }
        (_, Reason::Expired) => (401, "That token has Expired"),
        _ => (401, "That token is Invalid"),
    }
}
