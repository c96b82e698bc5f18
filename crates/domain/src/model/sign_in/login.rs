use crate::model::accounts::{Bar, LoginName};
use crate::model::passwords::PasswordAttempt;
use crate::model::second_factor::OneTimeCode;

#[derive(Debug)]
pub struct Login {
    pub name: LoginName,
    pub password: PasswordAttempt,
    pub otp: Option<OneTimeCode>,
}

/// The first two must look alike to the caller. The rest follow only the right password.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum LoginRefusal {
    #[error("Invalid credentials")]
    UnknownAccount,
    #[error("Invalid credentials")]
    WrongPassword,
    #[error(transparent)]
    Barred(Bar),
    #[error("Send a one-time code or a recovery code as otp")]
    CodeRequired,
    #[error("That one-time code is wrong or was already used")]
    WrongCode,
}

impl LoginRefusal {
    /// The cause, as the audit log and the metrics name it.
    pub const fn cause(self) -> &'static str {
        match self {
            Self::UnknownAccount => "not_found",
            Self::WrongPassword => "invalid_password",
            Self::Barred(Bar::Disabled) => "banned",
            Self::Barred(Bar::Unverified) => "not_verified",
            Self::Barred(Bar::Unapproved) => "not_approved",
            Self::CodeRequired => "otp_required",
            Self::WrongCode => "invalid_otp",
        }
    }
}
