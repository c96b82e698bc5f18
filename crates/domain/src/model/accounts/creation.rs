//! What it takes to make an account, and what comes of it.

use uuid::Uuid;

use super::{
    Account, AccountChanges, Email, PersonName, Profile, ProfileChanges, Username,
    check_new_username,
};
use crate::model::passwords::Password;
use crate::model::roles::RoleChoice;
use crate::model::tokens::Token;
use crate::model::{Invalid, Problem, Timestamp};

/// Who a new account belongs to. It needs an address, a username, or both.
#[derive(Debug, Clone, Default)]
pub struct Identity {
    pub email: Option<Email>,
    pub username: Option<Username>,
    pub first_name: PersonName,
    pub last_name: PersonName,
    pub profile: ProfileChanges,
}

/// For forms that fill in a new account with the same fields that edit one.
impl From<AccountChanges> for Identity {
    fn from(changes: AccountChanges) -> Self {
        let AccountChanges { email, username, first_name, last_name, profile, .. } = changes;
        Self {
            email,
            username,
            first_name: first_name.unwrap_or_default(),
            last_name: last_name.unwrap_or_default(),
            profile,
        }
    }
}

#[derive(Debug)]
pub struct Registered {
    pub account: Account,
    /// Present only under [`Policy::expose_verification_token`](crate::model::Policy).
    pub verification_token: Option<Token>,
}

#[derive(Debug)]
pub struct NewAccount {
    pub identity: Identity,
    /// A generated one marks the account as having to change it.
    pub password: Password,
    pub roles: RoleChoice,
    pub enabled: bool,
}

#[derive(Debug)]
pub enum Seeded {
    Created(Account),
    AlreadyAdmin(Account),
}

impl Identity {
    /// An account with these names and no password, as yet unsaved.
    pub(crate) fn into_account(self, uuid: Uuid, now: Timestamp) -> Result<Account, Invalid> {
        if self.email.is_none() && self.username.is_none() {
            return Err(Problem::Missing.at("email"));
        }
        check_new_username(self.username.as_ref())?;
        Ok(Account {
            email: self.email,
            username: self.username,
            first_name: self.first_name,
            last_name: self.last_name,
            profile: Profile::default().with(self.profile),
            ..Account::blank(uuid, now)
        })
    }
}
