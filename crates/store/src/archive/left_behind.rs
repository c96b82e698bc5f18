//! What an export's accounts have in its other records.

use std::collections::HashSet;

use doorward_domain::accounts::Account;
use doorward_domain::internal::WaysLeftBehind;

use super::{Kind, Record};

#[doc(hidden)]
#[derive(Default)]
pub struct LeftBehind {
    lenient_providers: HashSet<String>,
    bound_accounts: HashSet<i64>,
    passkey_owners: HashSet<String>,
}

impl LeftBehind {
    /// Give it each record, in the order of the file.
    pub fn note(&mut self, record: &Record) {
        match &record.0 {
            Kind::IdentityProvider(row) if row.allow_other_ways_in => {
                self.lenient_providers.insert(row.id.clone());
            }
            Kind::AccountTies(row)
                if row
                    .made_by
                    .as_ref()
                    .is_some_and(|maker| !self.lenient_providers.contains(maker)) =>
            {
                self.bound_accounts.insert(row.account_id);
            }
            Kind::Passkey(row) => {
                self.passkey_owners.insert(row.account_uuid.clone());
            }
            _ => {}
        }
    }

    pub fn of(&self, account: &Account) -> WaysLeftBehind {
        WaysLeftBehind {
            is_bound: self.bound_accounts.contains(&account.id.0),
            has_passkeys: self.passkey_owners.contains(&account.uuid.to_string()),
        }
    }
}
