//! Answering for other applications: may this request pass, and whose is this token?

use uuid::Uuid;

use super::{Access, Caller, Denial, Principal, Requirement};
use crate::model::roles::{PermissionName, built_in_permissions};

/// An access token or API key that works right now. Times are seconds since the Unix epoch.
#[derive(Debug)]
pub struct Introspection {
    pub holder: Caller,
    pub id: Uuid,
    pub issued_at: i64,
    pub expires_at: Option<i64>,
}

impl Caller {
    /// What the credential may do, for another application to act on. Strings that are no
    /// permission of the owner are left out, since anyone can put any string into a key.
    pub fn granted_scopes(&self) -> Vec<&str> {
        let mut granted = vec!["read", "write"];
        match self.principal() {
            Principal::Operator => {}
            Principal::Enrolling { .. } => granted.clear(),
            Principal::Account { account, .. } | Principal::Application { account, .. } => {
                granted.extend(account.permissions());
            }
            Principal::Client(client) => {
                granted = client.permissions.iter().map(PermissionName::as_str).collect();
            }
            Principal::Key { owner, key } => {
                granted.extend(owner.permissions());
                granted.retain(|scope| key.allows(Access::Write) || key.has_scope(scope));
            }
        }
        granted
    }

    /// Whether a request to a guarded application may pass. With no permission named, any valid
    /// credential of an account may read. The answer takes no I/O; `Doorward::record_denial` audits a no.
    pub fn check(&self, access: Access, permissions: &[PermissionName]) -> Result<(), Denial> {
        let passes_unnamed = match self.principal() {
            Principal::Enrolling { .. } => return Err(Requirement::SecondFactor.unmet()),
            Principal::Operator | Principal::Account { .. } | Principal::Application { .. } => true,
            Principal::Key { .. } => access == Access::Read || self.has_access(access),
            // What is open to every account is not thereby open to every machine.
            Principal::Client(_) => false,
        };
        if permissions.is_empty() && !passes_unnamed {
            return Err(Denial::OutOfScope);
        }
        let lacks = |name: &&str| {
            if let Principal::Application { account, .. } = self.principal() {
                return !account.holds(name);
            }
            let writes = built_in_permissions().any(|own| own == (name, Access::Write));
            !self.holds(name, if writes { Access::Write } else { access })
        };
        match permissions.iter().map(PermissionName::as_str).find(lacks) {
            Some(name) => Err(Denial::Lacks(name.into())),
            None => Ok(()),
        }
    }
}
