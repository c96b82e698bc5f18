//! Label values. Each comes from a fixed set, so that no client can make up new series.

use doorward_domain::access::{Presented, Reason, Rejection};
use doorward_domain::accounts::Bar;
use doorward_domain::mail::MailStatus;

/// The title in lower case, with an underscore for whatever a metric's name cannot hold.
pub(super) fn prefix(title: &str) -> String {
    let name = title.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if name.starts_with(|c: char| c.is_ascii_digit()) { format!("_{name}") } else { name }
}

pub(super) fn method(method: &str) -> &'static str {
    let known = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];
    known.into_iter().find(|name| *name == method).unwrap_or("OTHER")
}

pub(super) fn status_class(status: u16) -> &'static str {
    match status {
        ..300 => "2xx",
        300..400 => "3xx",
        400..500 => "4xx",
        500.. => "5xx",
    }
}

pub(super) fn delivery(status: MailStatus) -> &'static str {
    match status {
        MailStatus::Queued => "deferred",
        finished => finished.name(),
    }
}

/// `None` unless it was a key that was rejected.
pub(super) fn key_status(Rejection { presented, reason }: Rejection) -> Option<&'static str> {
    (presented == Presented::ApiKey).then_some(match reason {
        Reason::Malformed => "invalid_format",
        Reason::Inactive | Reason::Expired => "inactive",
        Reason::Barred(Bar::Disabled) => "user_banned",
        Reason::Barred(_) => "user_unverified",
        _ => "not_found",
    })
}

/// The method and the reason. A request with no credentials at all is no failure.
pub(super) fn auth_failure(
    Rejection { presented, reason }: Rejection,
) -> Option<[&'static str; 2]> {
    let method = match presented {
        Presented::AccessToken => "jwt",
        Presented::RefreshToken => "refresh_token",
        Presented::VerifyLink => "verify_email",
        Presented::ResetLink => "password_reset",
        Presented::ApiKey => return None,
    };
    let reason = match reason {
        Reason::Missing => return None,
        Reason::Expired => "expired_token",
        Reason::AccountGone => "user_not_found",
        Reason::Barred(Bar::Disabled) => "banned_user",
        Reason::Barred(_) => "unverified_user",
        Reason::Revoked if presented == Presented::VerifyLink => "already_verified",
        _ => "invalid_token",
    };
    Some([method, reason])
}
