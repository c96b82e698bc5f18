//! Holding a caller to their rights, and auditing each denial.

use crate::model::access::{
    ActingClient, Caller, Credential, CredentialId, Denial, Presented, Principal, Reason,
    holds_all_of,
};
use crate::model::accounts::{Account, AccountRef, Bar, Target};
use crate::model::applications::ApplicationRef;
use crate::model::events::Event;
use crate::model::roles::Permission;
use crate::model::{Error, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;

impl Doorward {
    /// Requires `permission`, and audits a denial.
    pub fn require(&self, caller: &Caller, permission: Permission) -> Result<()> {
        self.on_behalf_of(caller, || Ok(caller.require(permission)?))
    }

    pub fn record_denial(&self, caller: &Caller, denial: &Denial) -> Result<()> {
        audit_denial(self, caller, None, denial)
    }

    /// Runs a signed-in caller's use case and audits its denial, if it ends in one. That entry
    /// needs a transaction of its own, since the use case's is rolled back.
    pub(crate) fn on_behalf_of<T>(
        &self,
        caller: &Caller,
        use_case: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        audited(self, caller, None, use_case())
    }

    /// Like [`Doorward::on_behalf_of`], for a use case that is about one account.
    pub(crate) fn acting_on<T>(
        &self,
        caller: &Caller,
        target: &Target,
        use_case: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        audited(self, caller, Some(target), use_case())
    }
}

fn audited<T>(
    doorward: &Doorward,
    caller: &Caller,
    target: Option<&Target>,
    outcome: Result<T>,
) -> Result<T> {
    if let Err(Error::Denied(denial)) = &outcome {
        audit_denial(doorward, caller, target, denial)?;
    }
    outcome
}

fn audit_denial(
    doorward: &Doorward,
    caller: &Caller,
    target: Option<&Target>,
    denial: &Denial,
) -> Result<()> {
    doorward.write(|tx| {
        let account = match target {
            None => None,
            Some(Target::Own) => caller.account().cloned(),
            Some(Target::Named(account)) => tx.accounts().find(account)?,
        };
        doorward.record(
            tx,
            caller,
            Event::AccessDenied { caller: caller.account(), account: account.as_ref(), denial },
        )
    })
}

/// Checks, inside a transaction and after its locks, that `caller` has lost nothing since being
/// authenticated. A request can wait for its body or its hash, and must not then undo the ban,
/// demotion or reset that came meanwhile.
pub(crate) fn confirm_caller(tx: &dyn Records, caller: &Caller) -> Result<()> {
    let (then, presented, still_works) = match caller.principal() {
        Principal::Operator => return Ok(()),
        Principal::Client(client) => return confirm_client(tx, client),
        Principal::Account { account, session }
        | Principal::Enrolling { account, session }
        | Principal::Application { account, session } => {
            (account, Presented::AccessToken, tx.sessions().find(session.id)?.is_some())
        }
        Principal::Key { owner, key } => {
            (owner, Presented::ApiKey, tx.keys().find(key.id)?.is_some_and(|key| key.active))
        }
    };
    match tx.accounts().find(&AccountRef::Id(then.id))?.filter(|_| still_works) {
        None => Err(presented.rejected(Reason::Revoked)),
        Some(now) if now.disabled => Err(presented.rejected(Reason::Barred(Bar::Disabled))),
        Some(now) if !holds_all_of(&now, then) => Err(Denial::Outranked.into()),
        Some(_) => Ok(()),
    }
}

fn confirm_client(tx: &dyn Records, client: &ActingClient) -> Result<()> {
    let which = ApplicationRef::Id(client.id);
    match tx.applications().map_or(Ok(None), |store| store.find(&which))?.map(|it| it.client) {
        Some(now) if now.secrets.has_number(client.secret) => {
            let has_all = client.permissions.iter().all(|name| now.permissions.contains(name));
            if has_all { Ok(()) } else { Err(Denial::Outranked.into()) }
        }
        Some(_) | None => Err(Presented::AccessToken.rejected(Reason::Revoked)),
    }
}

/// The credential, if it still works.
pub(crate) fn find_working(
    doorward: &Doorward,
    db: &dyn Records,
    id: CredentialId,
) -> Result<Option<Credential>> {
    let stored = match id {
        CredentialId::Session(id) => db.sessions().find(id)?.map(Credential::Session),
        CredentialId::Key(id) => db.keys().find(id)?.map(Credential::Key),
    };
    Ok(stored.filter(|credential| credential.check(doorward.now()).is_ok()))
}

/// For a sensitive act, about `account` if it is about one.
pub(crate) fn require_recent_proof(
    doorward: &Doorward,
    caller: &Caller,
    account: Option<&Account>,
) -> Result<()> {
    let is_own = account.is_some_and(|account| caller.is(account));
    Ok(doorward.entry.check_recent_proof(caller, is_own, doorward.now())?)
}
