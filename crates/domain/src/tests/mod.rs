//! The rules, tested against mocked ports.

mod access;
mod accounts;
mod login;
mod mail;
mod refresh;
mod values;

use crate::accounts::Account;
use crate::mocks::Mocks;

impl Mocks {
    fn finding(&mut self, account: &Account) {
        self.db.accounts.expect_find().return_const(Ok(Some(account.clone())));
        self.db.accounts.expect_find_locked().return_const(Ok(Some(account.clone())));
    }

    /// Expects exactly one audit entry, with this action.
    fn auditing(&mut self, action: &'static str) {
        self.db
            .audit
            .expect_insert()
            .withf(move |entry| entry.action == action)
            .once()
            .return_const(Ok(()));
    }
}
