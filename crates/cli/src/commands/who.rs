//! Finding the account that an argument names.

use anyhow::{Result, bail};
use doorward_domain::access::Caller;
use doorward_domain::accounts::{Account, AccountRef, LoginName};
use doorward_domain::{Doorward, Error};

#[derive(clap::Args)]
pub(super) struct Who {
    /// An id, a UUID, an address or a username
    pub(super) user: String,
}

impl Who {
    /// The reading that names the account, since it can matter how an account was named.
    pub(super) fn as_given(&self, doorward: &Doorward) -> Result<AccountRef> {
        let account = self.find(doorward)?;
        let by_name = LoginName::parse(&self.user).map(AccountRef::Login).ok();
        Ok(by_name.filter(|name| account.is_named_by(name)).unwrap_or(AccountRef::Id(account.id)))
    }

    /// A username can look like an id, and then the wrong account must not be picked.
    pub(super) fn find(&self, doorward: &Doorward) -> Result<Account> {
        let readings =
            [AccountRef::parse_id(&self.user), LoginName::parse(&self.user).map(AccountRef::Login)];
        let mut found: Vec<Account> = Vec::new();
        for reading in readings.into_iter().flatten() {
            match doorward.account(&Caller::operator(), &reading.into()) {
                Err(Error::NotFound(_)) => {}
                account => found.push(account?),
            }
        }
        found.dedup();
        match <[Account; 1]>::try_from(found) {
            Ok([account]) => Ok(account),
            Err(none) if none.is_empty() => bail!("there is no account {}", self.user),
            Err(_) => {
                bail!("{} is one account's id and another's username; give a UUID", self.user)
            }
        }
    }
}
