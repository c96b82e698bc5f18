//! One person, with all that decided their access in the system that they come from.

use super::{Membership, OldPassword};
use crate::model::accounts::Account;
use crate::model::authenticator::Authenticator;
use crate::model::roles::RoleName;
use crate::model::{Problem, Timestamp};

#[derive(Debug)]
pub struct Newcomer {
    pub line: u64,
    /// Their id in the source, by which keys name their owner.
    pub source_id: Option<String>,
    /// Its id and UUID are kept if no account has ever had them. `disabled` is for good here.
    pub account: Account,
    pub is_deleted: bool,
    pub banned_until: Option<Timestamp>,
    pub memberships: Vec<Membership>,
    pub password: Option<OldPassword>,
    pub factor: Option<OldFactor>,
    /// What they had and cannot bring, each in the plural, for the report.
    pub left_behind: Vec<&'static str>,
}

#[derive(Debug)]
pub enum OldFactor {
    Authenticator(Authenticator),
    /// Says why it cannot be carried over.
    Stranded(&'static str),
}

/// What the operator has decided about an import.
#[derive(Debug, Clone, Default)]
pub struct ImportChoices {
    pub plain_passwords: bool,
    pub drop_second_factors: bool,
    /// The role here for a role or group there.
    pub role_map: Vec<(String, RoleName)>,
}

impl ImportChoices {
    /// Reads `NAME=ROLE`.
    pub fn parse_mapping(text: &str) -> Result<(String, RoleName), Problem> {
        let (name, role) = text.rsplit_once('=').ok_or(Problem::rule("expected NAME=ROLE"))?;
        Ok((name.trim().trim_start_matches('/').into(), RoleName::parse(role)?))
    }
}

named_enum! {
    /// How someone arrives. Where several apply, the last counts.
    #[derive(PartialOrd, Ord)]
    pub enum Standing {
        Active = "active",
        Unverified = "unverified",
        BannedUntil = "banned_until",
        Disabled = "disabled",
        Deleted = "deleted",
    }
}

impl Newcomer {
    /// Someone with nothing but `account`.
    pub fn new(line: u64, account: Account) -> Self {
        Self {
            line,
            source_id: None,
            account,
            is_deleted: false,
            banned_until: None,
            memberships: Vec::new(),
            password: None,
            factor: None,
            left_behind: Vec::new(),
        }
    }

    pub fn standing(&self, now: Timestamp) -> Standing {
        if self.is_deleted {
            Standing::Deleted
        } else if self.account.disabled {
            Standing::Disabled
        } else if self.banned_until.is_some_and(|end| end > now) {
            Standing::BannedUntil
        } else if self.account.admitted {
            Standing::Active
        } else {
            Standing::Unverified
        }
    }

    /// Without its second factor, an account would be open to whoever has the password alone.
    pub(crate) fn check_factor(&self, choices: &ImportChoices) -> Result<(), Problem> {
        match self.factor {
            Some(OldFactor::Stranded(reason)) if !choices.drop_second_factors => {
                Err(Problem::Rule(
                    format!(
                        "the second factor cannot be carried over: {reason}. \
                     --drop-second-factors imports such people without one"
                    )
                    .into(),
                ))
            }
            Some(OldFactor::Stranded(_) | OldFactor::Authenticator(_)) | None => Ok(()),
        }
    }
}

impl Standing {
    pub fn is_barred(self) -> bool {
        self >= Self::BannedUntil
    }
}
