//! Inviting people, and their accepting.

pub(crate) mod accepting;
pub(crate) mod inviting;
pub(crate) mod lists;
pub(crate) mod sending;
pub(crate) mod standing;
pub(crate) mod tokens;

use crate::model::{Fault, Result};
use crate::ports::invitations::InvitationStore;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

/// Every change takes [`Lock::Governance`](crate::ports::storage::Lock), since an invitation is a
/// grant of roles that has yet to happen.
pub struct Invitations<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn invitations(&self) -> Invitations<'_> {
        Invitations { doorward: self }
    }
}

fn store(db: &dyn Records) -> Result<&dyn InvitationStore> {
    Ok(db.invitations().ok_or_else(|| Fault::new("this database keeps no invitations"))?)
}
