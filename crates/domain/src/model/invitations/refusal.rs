use super::MAX_INVITATIONS;
use crate::model::accounts::{Account, Provenance};
use crate::model::{Policy, Result};

/// An invitation's own outcome, inside the errors that any use case can have.
pub type Invited<T> = Result<Result<T, InvitationRefusal>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum InvitationRefusal {
    #[error("Invitation not found")]
    NotFound,
    #[error("This invitation has expired; ask for a new one")]
    Expired,
    /// Used, withdrawn, sent again, void, or never made. Whoever has only the link learns no more.
    #[error("This invitation is no longer valid; ask for a new one")]
    Invalid,
    #[error("An account already has this e-mail address")]
    HasAccount,
    #[error("A banned account has this e-mail address")]
    HasBannedAccount,
    #[error(
        "An account that was admitted or imported has this e-mail address and has not confirmed \
         it; change or delete that account first"
    )]
    HasUnconfirmedAccount,
    #[error("There are {MAX_INVITATIONS} open invitations already; withdraw some first")]
    TooMany,
}

/// Whether an invitation may take the place of `holder`, the account that has its e-mail address.
pub(crate) fn check_replaceable(
    holder: &Account,
    provenance: Option<Provenance>,
    policy: &Policy,
) -> Result<(), InvitationRefusal> {
    if holder.disabled {
        Err(InvitationRefusal::HasBannedAccount)
    } else if holder.email_confirmed {
        Err(InvitationRefusal::HasAccount)
    } else if !holder.is_only_registered(provenance, policy) {
        Err(InvitationRefusal::HasUnconfirmedAccount)
    } else {
        Ok(())
    }
}
