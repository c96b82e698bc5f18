//! Signing up.

use super::{
    Account, AccountChanges, Approval, Email, PersonName, Profile, ProfileChanges, Username,
};
use crate::access::{Dialect, Origin};
use crate::audit::{Action, Event};
use crate::links::Link;
use crate::passwords::Password;
use crate::roles::RoleChoice;
use crate::sessions::SignedIn;
use crate::storage::Records;
use crate::tokens::Token;
use crate::{Doorward, Problem, Result};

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
    /// Present only under [`Policy::expose_verification_token`](crate::Policy).
    pub verification_token: Option<Token>,
}

impl Doorward {
    pub fn register(
        &self,
        origin: &Origin,
        identity: Identity,
        password: &Password,
    ) -> Result<Registered> {
        let account = self.draft_account(identity, password)?;
        let (account, link) = self.write(|tx| self.enrol(tx, origin, account))?;
        let link = link.filter(|_| self.policy.expose_verification_token);
        let verification_token = link.map(|link| self.sign_link(&link, &account)).transpose()?;
        Ok(Registered { account, verification_token })
    }

    /// Registers and opens a session, whose tokens start to work once the account is admitted.
    pub fn register_and_sign_in(
        &self,
        origin: &Origin,
        dialect: Dialect,
        identity: Identity,
        password: &Password,
    ) -> Result<SignedIn> {
        let account = self.draft_account(identity, password)?;
        self.write(|tx| {
            let (account, _) = self.enrol(tx, origin, account)?;
            self.open_session(tx, origin, dialect, account)
        })
    }

    /// Hashes the password, so it must run before the transaction begins.
    pub(super) fn draft_account(&self, identity: Identity, password: &Password) -> Result<Account> {
        if identity.email.is_none() && identity.username.is_none() {
            return Err(Problem::Missing.at("email").into());
        }
        let account = Account {
            email: identity.email,
            username: identity.username,
            first_name: identity.first_name,
            last_name: identity.last_name,
            profile: Profile::default().with(identity.profile),
            ..Account::blank(self.new_id()?, self.now())
        };
        Ok(Account {
            password: Some(self.hash_new_password(password, &account, "password")?),
            ..account
        })
    }

    fn enrol(
        &self,
        tx: &dyn Records,
        origin: &Origin,
        mut account: Account,
    ) -> Result<(Account, Option<Link>)> {
        account.admitted = !self.policy.require_verified_email;
        account.approval = (!self.policy.require_approval).then(Approval::default);
        account.roles = RoleChoice::default().resolve(tx, &account)?;
        account.id = tx.accounts().insert(&account)?;
        self.record(tx, origin, Some(&account), Event::about(&account, Action::Register))?;
        let link = self.mail_verification_link(tx, &account)?;
        Ok((account, link))
    }
}
