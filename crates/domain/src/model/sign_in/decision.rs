//! The one decision that every session is opened through.

use chrono::TimeDelta;

use super::{ENROLMENT_LIFETIME, Method, Proofs};
use crate::model::Policy;
use crate::model::access::Admission;
use crate::model::accounts::{Account, AccountId, Bar};
use crate::model::entry::EntryPolicy;

/// Where someone asks for a session.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Door {
    SignIn(Admission),
    /// The account was made this moment, and cannot be verified or approved yet. Its session
    /// starts to work once it is, since every request checks the account again.
    Registration,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    Admit(Permit),
    /// A step on the way in, not a failure.
    AskForFactor,
    /// The account must have a second factor, and has none. This session serves only to enrol one.
    MustEnrol(Permit),
    Refuse(Bar),
}

/// What it takes to open a session. Only [`decide`] makes one.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Permit {
    account: AccountId,
    proofs: Proofs,
    /// Set where the session must end sooner than its dialect says.
    lifetime: Option<TimeDelta>,
}

impl Permit {
    pub(crate) fn account(&self) -> AccountId {
        self.account
    }

    pub(crate) fn proofs(&self) -> &Proofs {
        &self.proofs
    }

    pub(crate) fn lifetime(&self) -> Option<TimeDelta> {
        self.lifetime
    }
}

pub(crate) fn decide(
    account: &Account,
    has_passkey: bool,
    policy: &Policy,
    entry: &EntryPolicy,
    door: Door,
    proofs: &Proofs,
) -> Decision {
    // Nobody learns how an account stands before they have shown that it is theirs.
    if !proofs.has_first_factor() {
        return Decision::AskForFactor;
    }
    let standing = match door {
        Door::SignIn(admission) => account.check_entry(policy, admission),
        Door::Registration if account.disabled => Err(Bar::Disabled),
        Door::Registration => Ok(()),
    };
    if let Err(bar) = standing {
        return Decision::Refuse(bar);
    }
    // A passkey changes nothing for the password. But nobody enrols a factor beside it without it,
    // and a mailbox does not replace it.
    let is_by_mail_alone = account.password.is_none() && proofs.include(Method::EmailCode);
    let takes_passkey =
        has_passkey && (entry.demands_second_factor_of(account) || is_by_mail_alone);
    if (account.has_second_factor() || takes_passkey) && !proofs.has_two_factors() {
        return Decision::AskForFactor;
    }
    let permit = Permit { account: account.id, proofs: proofs.clone(), lifetime: None };
    if entry.accepts(account, proofs) {
        Decision::Admit(permit)
    } else {
        Decision::MustEnrol(Permit { lifetime: Some(ENROLMENT_LIFETIME), ..permit })
    }
}
