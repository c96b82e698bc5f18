//! Each use case: what it does, and each way in which it refuses.

mod access;
mod accounts;
mod audit;
mod creation;
mod housekeeping;
mod import;
mod keys;
mod links;
mod mail;
mod passwords;
mod rate_limits;
mod refresh;
mod registration;
mod roles;
mod second_factor;
mod secrets;
mod sessions;
mod sign_in;
mod standing;
mod tokens;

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
