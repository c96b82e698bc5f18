//! What other use cases need to know of an account's ways in. A database without the stores has none.

use uuid::Uuid;

use crate::model::access::Requirement;
use crate::model::accounts::Account;
use crate::model::passkeys::Passkey;
use crate::model::upstream::{IdentityProvider, UpstreamIdentity};
use crate::model::ways_in::LinkedIdentity;
use crate::model::{Fault, Result};
use crate::ports::storage::Records;

/// For a use case that cannot do without the store or the adapter.
pub(crate) fn needed<T>(port: Option<T>) -> Result<T> {
    Ok(port.ok_or_else(|| Fault::new("this server has no way in but the password"))?)
}

pub(crate) fn passkeys_of(db: &dyn Records, account: &Account) -> Result<Vec<Passkey>> {
    Ok(db.passkeys().map_or(Ok(Vec::new()), |store| store.of_account(account.uuid))?)
}

pub(crate) fn has_passkey(db: &dyn Records, account: &Account) -> Result<bool> {
    Ok(!passkeys_of(db, account)?.is_empty())
}

/// Whether it has two-factor login or a passkey, and so a factor to prove.
pub(crate) fn is_guarded(db: &dyn Records, account: &Account) -> Result<bool> {
    Ok(account.has_second_factor() || has_passkey(db, account)?)
}

pub(crate) fn identities_of(db: &dyn Records, account: &Account) -> Result<Vec<UpstreamIdentity>> {
    Ok(db.identities().map_or(Ok(Vec::new()), |store| store.of_account(account.uuid))?)
}

pub(crate) fn linked_identities(
    db: &dyn Records,
    account: &Account,
) -> Result<Vec<LinkedIdentity>> {
    let providers = providers(db)?;
    let with_provider = |identity: UpstreamIdentity| {
        let provider = providers.iter().find(|provider| provider.id == identity.provider)?;
        Some(LinkedIdentity::new(identity, provider))
    };
    Ok(identities_of(db, account)?.into_iter().filter_map(with_provider).collect())
}

pub(crate) fn providers(db: &dyn Records) -> Result<Vec<IdentityProvider>> {
    Ok(db.identity_providers().map_or(Ok(Vec::new()), |store| store.all())?)
}

/// The provider that made the account, unless its record allows other ways in. One that is gone allows none.
pub(crate) fn bound_to(db: &dyn Records, account: &Account) -> Result<Option<Uuid>> {
    let Some(maker) = db.history().map_or(Ok(None), |store| store.maker(account.id))? else {
        return Ok(None);
    };
    let allows = providers(db)?.iter().any(|it| it.id == maker && it.allow_other_ways_in);
    Ok((!allows).then_some(maker))
}

/// Whether it is bound to a provider through which it cannot sign in.
pub(crate) fn is_stranded(db: &dyn Records, account: &Account) -> Result<bool> {
    let Some(maker) = bound_to(db, account)? else { return Ok(false) };
    let leads_in = |linked: &LinkedIdentity| linked.is_enabled && linked.identity.provider == maker;
    Ok(!linked_identities(db, account)?.iter().any(leads_in))
}

/// For anything that would let the account in without its provider: a password, a passkey or a key.
pub(crate) fn require_unbound(db: &dyn Records, account: &Account) -> Result<()> {
    match bound_to(db, account)? {
        Some(_) => Err(Requirement::OwnProvider.unmet().into()),
        None => Ok(()),
    }
}
