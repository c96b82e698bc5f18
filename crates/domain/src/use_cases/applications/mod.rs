//! Defining applications, guarding them, and saying who can reach them.

pub(crate) mod editing;
pub(crate) mod gate;
pub(crate) mod groups;
pub(crate) mod reach;
pub(crate) mod secrets;

use crate::model::access::Caller;
use crate::model::roles::LaterPermission;
use crate::model::{Fault, Result};
use crate::ports::applications::ApplicationStore;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

pub struct Applications<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn applications(&self) -> Applications<'_> {
        Applications { doorward: self }
    }
}

impl Applications<'_> {
    /// Requires `permission`, and audits a denial.
    pub fn require(&self, caller: &Caller, permission: LaterPermission) -> Result<()> {
        self.doorward.on_behalf_of(caller, || Ok(caller.require_later(permission)?))
    }
}

fn store(db: &dyn Records) -> Result<&dyn ApplicationStore> {
    Ok(db.applications().ok_or_else(|| Fault::new("this database keeps no applications"))?)
}
