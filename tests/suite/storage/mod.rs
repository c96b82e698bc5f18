//! What the storage ports promise, checked on each engine through the ports alone.

mod accounts;
mod credentials;
mod invitations;
mod sign_in;
mod transactions;

use std::time::Duration;

use doorward_domain::Timestamp;
use doorward_domain::accounts::{Account, AccountRef, Email};
use doorward_domain::storage::{Database, Records};
use doorward_store::{Location, Store, StoreOptions};
use uuid::Uuid;

use crate::harness::{Engine, Installation};

const NOW: Timestamp = Timestamp::from_timestamp_nanos(1_800_000_000_123_456_000);

struct Fixture {
    store: Store,
    home: Installation,
}

impl Fixture {
    fn new(engine: Engine) -> Self {
        Self::on(Installation::new(&engine))
    }

    fn on(home: Installation) -> Self {
        home.run("migrate").ok();
        let url = home.database_url();
        let location = url
            .strip_prefix("sqlite:")
            .map_or(Location::Postgres(url.as_str().into()), |path| Location::Sqlite(path.into()));
        Self {
            store: Store::open(&StoreOptions {
                location,
                pool_size: 8,
                timeout: Duration::from_secs(60),
            })
            .unwrap(),
            home,
        }
    }

    fn write<T>(&self, work: impl FnOnce(&dyn Records) -> T) -> T {
        let tx = self.store.begin().unwrap();
        let outcome = work(&*tx);
        tx.commit().unwrap();
        outcome
    }

    fn find(&self, account: AccountRef) -> Option<Account> {
        self.store.read().unwrap().accounts().find(&account).unwrap()
    }

    fn saved(&self, email: &str) -> Account {
        let account = account(email);
        Account { id: self.write(|tx| tx.accounts().insert(&account)).unwrap(), ..account }
    }
}

fn account(email: &str) -> Account {
    Account { email: Email::parse(email).ok(), ..Account::blank(Uuid::new_v4(), NOW) }
}
