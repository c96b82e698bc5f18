//! Checking the audit log, for a caller that knows only of [`Tampering`].

use crate::model::Result;
use crate::model::audit::{ChainHead, Damage, Intact, Misfiling, Named, Tampering};
use crate::use_cases::Doorward;

impl Doorward {
    /// With `earlier`, a head from a previous run, also checks that the chain still passes through it.
    pub fn verify_audit_log(
        &self,
        earlier: Option<&ChainHead>,
    ) -> Result<Result<Intact, Tampering>> {
        Ok(self.inspect_audit_log(earlier)?.map_err(|damage| match damage {
            Damage::Tampering(tampering) => tampering,
            Damage::Misfiling(Misfiling::Retyped(entry)) => Tampering::Forged(entry),
            Damage::Misfiling(Misfiling::Miscounted | Misfiling::Misindexed) => {
                Tampering::Forged(Named { id: "in the counts or an index".into(), position: None })
            }
        }))
    }
}
