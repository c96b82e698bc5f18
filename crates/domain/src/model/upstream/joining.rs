//! The decision on someone whom a provider sends, and whose identity is linked to no account.

use uuid::Uuid;

use super::{IdentityProvider, Person};
use crate::model::accounts::{Account, Approval, Email};
use crate::model::entry::EntryPolicy;
use crate::model::ways_in::{Tried, WayInRefusal};
use crate::model::{Policy, Timestamp};

/// The account that has the person's e-mail address.
pub(crate) struct Holder<'a> {
    pub(crate) account: &'a Account,
    pub(crate) is_only_registered: bool,
    /// Whether its owner confirmed the address by mail. Otherwise someone vouched for it.
    pub(crate) has_proved_email: bool,
    /// Whether it has an authenticator app or a passkey.
    pub(crate) is_guarded: bool,
    /// Whether it has another identity at this provider, or is bound to another provider.
    pub(crate) is_spoken_for: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Welcome {
    /// A holder that had only registered makes way for it.
    NewAccount(Newcomer),
    Join,
    /// Someone else may have prepared the account in this person's name, so its ways in end.
    JoinAndShutOthersOut,
}

/// How a new account starts.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Newcomer {
    email: Option<Email>,
    is_confirmed: bool,
    is_approved: bool,
}

pub(crate) fn welcome(
    provider: &IdentityProvider,
    person: &Person,
    holder: Option<&Holder>,
    policy: &Policy,
    entry: &EntryPolicy,
) -> Tried<Welcome> {
    let is_trusted = provider.trust_email && person.is_email_verified;
    let joined = match holder {
        None => None,
        Some(holder) if !is_trusted || holder.account.disabled => Some(None),
        Some(holder) if holder.is_only_registered => None,
        Some(holder) if !holder.account.email_confirmed || holder.is_spoken_for => Some(None),
        // A provider never strips an admin of a factor.
        Some(holder) if holder.is_guarded && holder.account.is_admin() => Some(None),
        Some(holder) if !holder.has_proved_email => Some(Some(Welcome::JoinAndShutOthersOut)),
        // Adding a way in to such an account takes its factor.
        Some(holder) => Some((!holder.is_guarded).then_some(Welcome::Join)),
    };
    match joined {
        Some(joined) => Ok(joined.ok_or(WayInRefusal::AddressTaken)),
        None => Ok(newcomer(provider, person, policy, entry)?.map(Welcome::NewAccount)),
    }
}

/// An account never gets in with an e-mail address that nobody has verified, since the mailbox's
/// owner could then take it over. It waits for the address to be confirmed, or does without one.
fn newcomer(
    provider: &IdentityProvider,
    person: &Person,
    policy: &Policy,
    entry: &EntryPolicy,
) -> Tried<Newcomer> {
    let needs_email = !provider.admit_all && policy.require_verified_email;
    let email = if needs_email { person.email.as_ref() } else { person.verified_email() };
    if !provider.admit_all {
        entry.sign_up.require_open()?;
        if needs_email && email.is_none() || entry.sign_up.check_address(email).is_err() {
            return Ok(Err(WayInRefusal::NoAddress));
        }
    }
    Ok(Ok(Newcomer {
        email: email.cloned(),
        is_confirmed: person.verified_email().is_some(),
        is_approved: provider.admit_all || !policy.require_approval,
    }))
}

impl Newcomer {
    /// As yet unsaved, and without a username or roles.
    pub(crate) fn into_account(self, person: &Person, uuid: Uuid, now: Timestamp) -> Account {
        Account {
            admitted: self.is_confirmed || self.email.is_none(),
            email: self.email,
            email_confirmed: self.is_confirmed,
            first_name: person.first_name.clone(),
            last_name: person.last_name.clone(),
            approval: self.is_approved.then(Approval::default),
            ..Account::blank(uuid, now)
        }
    }
}
