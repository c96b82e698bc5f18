//! The ways in which a use case can fail. Each dialect gives them its own status and wording.

use crate::model::Invalid;
use crate::model::access::{Denial, Presented, Reason, Rejection};
use crate::model::sign_in::LoginRefusal;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// A token, key or link is no good.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Login(#[from] LoginRefusal),
    /// The caller is known, and may not do this.
    #[error(transparent)]
    Denied(#[from] Denial),
    #[error("{0} not found")]
    NotFound(Resource),
    /// The caller may do this, but not in the present state.
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error("Too many attempts; try again in {retry_after} seconds")]
    Throttled { retry_after: u64 },
    #[error(transparent)]
    Unavailable(#[from] Fault),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Resource {
    #[error("User")]
    Account,
    #[error("API key")]
    Key,
    #[error("Role")]
    Role,
    #[error("Session")]
    Session,
    #[error("Mail")]
    Mail,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("A User with this email already exists")]
    EmailTaken,
    #[error("Username already exists")]
    UsernameTaken,
    #[error("A role with this name already exists")]
    RoleNameTaken,
    #[error("Cannot delete the last admin user")]
    DeleteLastAdmin,
    #[error("Cannot disable the last admin user")]
    DisableLastAdmin,
    #[error("Cannot demote the last admin user")]
    DemoteLastAdmin,
    #[error("You cannot ban/unban yourself!")]
    BanSelf,
    #[error("This User is already banned/unbanned")]
    BanUnchanged,
    #[error("Cannot delete your own account")]
    DeleteSelf,
    #[error("Built-in roles cannot be changed or deleted")]
    BuiltInRole,
    #[error("Cannot generate reset token for inactive user")]
    ResetDisabledAccount,
    #[error("Current password is incorrect")]
    WrongCurrentPassword,
    #[error("New password must be different from current password")]
    SamePassword,
    #[error("That one-time code is wrong or was already used")]
    WrongCode,
    #[error("This account has reached its limit of API keys; delete one first")]
    TooManyKeys,
    #[error("Two-factor login is already on")]
    SecondFactorOn,
    #[error("Two-factor login is not set up")]
    SecondFactorOff,
    #[error("Confirm your email address before turning on two-factor login")]
    AddressUnconfirmed,
    #[error(
        "With two-factor login, a passkey or no password, the owner changes the address with POST /profile/email"
    )]
    AddressGuarded,
    #[error("An ordinary account has this address, and anyone could have registered it")]
    NotAnAdmin,
}

/// An outside system failed. The text is for the operator's log, not for the caller.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(pub String);

impl Fault {
    pub fn new(cause: impl std::fmt::Display) -> Self {
        Self(cause.to_string())
    }
}

impl Presented {
    pub(crate) fn rejected(self, reason: Reason) -> Error {
        Rejection { presented: self, reason }.into()
    }
}
