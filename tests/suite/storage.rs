//! What the storage ports promise, checked on each engine through the ports alone.

use std::time::Duration;

use chrono::TimeDelta;
use doorward_domain::access::{Credential, CredentialStore, Dialect, Found, Lookup};
use doorward_domain::accounts::*;
use doorward_domain::keys::{ApiKey, KeyName, Scopes};
use doorward_domain::links::{Link, Purpose};
use doorward_domain::mail::{MailKind, MailStatus, QueuedMail};
use doorward_domain::passwords::PasswordHash;
use doorward_domain::secrets::{Ciphertext, Digest};
use doorward_domain::sessions::{Rotation, Session};
use doorward_domain::storage::{Database, Lock, Records, StoreError};
use doorward_domain::throttle::Counter;
use doorward_domain::{Refusal, Timestamp, Window};
use doorward_store::{Location, Store, StoreOptions};
use uuid::Uuid;

use crate::harness::{Engine, Installation, count, in_parallel, json};

on_both_engines!(
    an_account_comes_back_as_it_was_saved,
    names_are_unique_whatever_their_case,
    a_transaction_is_all_or_nothing,
    locks_make_writers_take_turns,
    search_follows_changes,
    a_batch_of_lookups_is_answered_in_order_and_never_stale,
    deleting_an_account_takes_what_is_its_own,
    only_one_claim_on_a_mail_succeeds,
);

const NOW: Timestamp = Timestamp::from_timestamp_nanos(1_800_000_000_123_456_000);

struct Fixture {
    store: Store,
    home: Installation,
}

impl Fixture {
    fn new(engine: Engine) -> Self {
        let home = Installation::new(&engine);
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

fn session(account: &Account) -> Session {
    Session {
        id: Uuid::new_v4(),
        account: account.id,
        dialect: Dialect::Accessvault,
        address: "2001:db8::1".parse().ok(),
        user_agent: Some("Agent".into()),
        created_at: NOW,
        last_seen_at: NOW + TimeDelta::seconds(1),
        expires_at: NOW + TimeDelta::days(1),
        rotation: Rotation {
            generation: 3,
            at: NOW + TimeDelta::seconds(2),
            burst_generation: 2,
            burst_at: NOW,
        },
    }
}

fn key(account: &Account) -> ApiKey {
    ApiKey {
        id: Uuid::new_v4(),
        owner: account.id,
        name: KeyName::parse("clé 🔑").unwrap(),
        scopes: Scopes::parse(vec!["a b".into(), "q\"z".into()]).ok(),
        active: true,
        created_at: NOW,
        expires_at: Some(NOW + TimeDelta::days(1)),
        last_used_at: None,
    }
}

fn an_account_comes_back_as_it_was_saved(engine: Engine) {
    let fixture = Fixture::new(engine);
    let bare = fixture.saved("Zoë@Example.com");
    let full = Account {
        email_confirmed: true,
        username: Username::parse("Ünï").ok(),
        first_name: PersonName::parse("太郎").unwrap(),
        password: Some(PasswordHash::from_stored("hash".into())),
        password_version: 7,
        disabled: true,
        approval: Some(Approval { by: Some("boss".into()), at: Some(NOW) }),
        totp_step: Some(60_000_000),
        roles: fixture.store.read().unwrap().roles().all().unwrap(),
        profile: Profile {
            preferences: JsonObject::parse(json!({"a": "\0"}).as_object().unwrap()).ok(),
            ..Profile::default()
        },
        last_login_at: Some(NOW),
        ..bare.clone()
    };
    for account in [&full, &bare] {
        fixture
            .write(|tx| {
                tx.accounts().update(account).and_then(|()| tx.accounts().update_roles(account))
            })
            .unwrap();
        for reference in [
            AccountRef::Id(bare.id),
            AccountRef::Uuid(bare.uuid),
            AccountRef::Login(LoginName::parse("ZOË@example.COM").unwrap()),
        ] {
            assert_eq!(fixture.find(reference).as_ref(), Some(account));
        }
    }
}

fn names_are_unique_whatever_their_case(engine: Engine) {
    let fixture = Fixture::new(engine);
    let named =
        |email, username| Account { username: Username::parse(username).ok(), ..account(email) };
    let insert = |account| {
        fixture
            .store
            .begin()
            .and_then(|tx| tx.accounts().insert(&account).and_then(|_| tx.commit()))
    };
    assert_eq!(insert(named("ärger@example.com", "Straße")), Ok(()));
    assert_eq!(insert(named("ÄRGER@example.com", "")), Err(StoreError::Taken(Refusal::EmailTaken)));
    assert_eq!(insert(named("", "STRASSE")), Err(StoreError::Taken(Refusal::UsernameTaken)));
    assert_eq!([insert(named("", "one")), insert(named("", "two"))], [Ok(()), Ok(())]);
}

fn a_transaction_is_all_or_nothing(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = account("ann@example.com");
    let tx = fixture.store.begin().unwrap();
    tx.accounts().insert(&ann).unwrap();
    assert_eq!(fixture.find(AccountRef::Uuid(ann.uuid)), None);
    drop(tx);
    fixture.saved("bob@example.com");
    assert_eq!(fixture.store.read().unwrap().accounts().counts().unwrap().total, 1);
}

fn locks_make_writers_take_turns(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = AccountRef::Id(fixture.saved("ann@example.com").id);
    in_parallel(16, |_| {
        fixture.write(|tx| {
            let mut account = tx.accounts().find_locked(&ann).unwrap().unwrap();
            account.password_version += 1;
            tx.accounts().update(&account).unwrap();
        });
        fixture.write(|tx| {
            tx.upkeep().lock(&Lock::Subject("subject".into())).unwrap();
            let count = tx
                .throttles()
                .get("subject", "*", NOW)
                .unwrap()
                .map_or(1, |counter| counter.count + 1);
            tx.throttles()
                .put(
                    "subject",
                    "*",
                    &Counter { count, last_at: NOW, expires_at: NOW + TimeDelta::days(1) },
                )
                .unwrap();
        });
    });
    assert_eq!(fixture.find(ann).unwrap().password_version, 16);
    assert_eq!(
        fixture.store.read().unwrap().throttles().get("subject", "*", NOW).unwrap().unwrap().count,
        16
    );
}

fn search_follows_changes(engine: Engine) {
    let fixture = Fixture::new(engine);
    let found = |text| {
        let filter = AccountFilter {
            search: Search::parse(text, SearchField::Any).ok(),
            ..AccountFilter::default()
        };
        fixture
            .store
            .read()
            .unwrap()
            .accounts()
            .list(&filter, Window::page(1, 1))
            .unwrap()
            .total
            .unwrap()
    };
    let (mut ann, bob) = (fixture.saved("before@example.com"), fixture.saved("bob@example.com"));
    assert_eq!(["before", "after", "EXAMPLE", "b"].map(found), [1, 0, 2, 2]);
    ann.email = Email::parse("after@example.com").ok();
    fixture
        .write(|tx| tx.accounts().update(&ann).and_then(|()| tx.accounts().delete(bob.id)))
        .unwrap();
    assert_eq!(["before", "after", "EXAMPLE", "b"].map(found), [0, 1, 1, 0]);
}

fn a_batch_of_lookups_is_answered_in_order_and_never_stale(engine: Engine) {
    let fixture = Fixture::new(engine);
    let (ann, bob) = (fixture.saved("ann@example.com"), fixture.saved("bob@example.com"));
    let (session, key, digest) = (session(&ann), key(&bob), Digest::from_stored("digest".into()));
    fixture
        .write(|tx| tx.sessions().insert(&session).and_then(|()| tx.keys().insert(&key, &digest)))
        .unwrap();
    let lookups = [
        Lookup::Key(digest.clone()),
        Lookup::Session { id: session.id, account: ann.id },
        Lookup::Session { id: Uuid::new_v4(), account: bob.id },
        Lookup::Session { id: Uuid::new_v4(), account: AccountId(99) },
        Lookup::Key(Digest::from_stored("other".into())),
        Lookup::Key(digest),
    ];
    let held = |account: &Account, credential| {
        Found::Holder(
            doorward_domain::access::Holder { account: account.clone(), credential }.into(),
        )
    };
    let by_key = held(&bob, Credential::Key(key));
    let expected = [
        by_key.clone(),
        held(&ann, Credential::Session(session)),
        Found::AccountOnly,
        Found::Nothing,
        Found::Nothing,
        by_key,
    ];
    for _ in 0..2 {
        assert_eq!(fixture.store.find(&lookups).unwrap(), expected);
    }
    fixture.home.sql().run("DELETE FROM sessions; DELETE FROM api_keys");
    assert_eq!(fixture.store.find(&lookups[..2]).unwrap(), [Found::Nothing, Found::AccountOnly]);
}

fn deleting_an_account_takes_what_is_its_own(engine: Engine) {
    let fixture = Fixture::new(engine);
    let accounts = [fixture.saved("ann@example.com"), fixture.saved("bob@example.com")];
    fixture.write(|tx| {
        for account in &accounts {
            let (digest, purpose) = (
                Digest::from_stored(account.label().into()),
                Purpose::Reset(account.email.clone().unwrap()),
            );
            tx.sessions().insert(&session(account)).unwrap();
            tx.keys().insert(&key(account), &digest).unwrap();
            tx.links()
                .insert(&Link { id: Uuid::new_v4(), account: account.id, purpose, expires_at: NOW })
                .unwrap();
            tx.secrets()
                .put(account.label(), Some(account.id), &Ciphertext::from_stored("x".into()))
                .unwrap();
            tx.recovery_codes().replace_all(account.id, &[digest]).unwrap();
            tx.throttles().remember_address(account.id, "192.0.2.1", NOW).unwrap();
        }
        tx.accounts().delete(accounts[0].id).unwrap();
    });
    for table in ["sessions", "api_keys", "links", "secrets", "recovery_codes", "known_addresses"] {
        assert_eq!(
            fixture.home.sql().column("account_id", table),
            [accounts[1].id.0.to_string()],
            "{table}"
        );
    }
}

fn only_one_claim_on_a_mail_succeeds(engine: Engine) {
    let fixture = Fixture::new(engine);
    let mail = QueuedMail {
        id: Uuid::new_v4(),
        kind: MailKind::Approved,
        to: Email::parse("ann@example.com").unwrap(),
        link: None,
        status: MailStatus::Queued,
        attempts: 0,
        last_error: None,
        queued_at: NOW,
        due_at: NOW,
    };
    fixture.write(|tx| tx.mail().insert(&mail)).unwrap();
    let next_due = |now| fixture.store.read().unwrap().mail().next_due(now).unwrap();
    assert_eq!(
        [next_due(NOW - TimeDelta::microseconds(1)), next_due(NOW)],
        [None, Some(mail.clone())]
    );
    let claimed = QueuedMail { attempts: 1, ..mail.clone() };
    assert_eq!(
        count(
            &in_parallel(8, |_| fixture.write(|tx| tx.mail().replace(&mail, &claimed)).unwrap()),
            true
        ),
        1
    );
}
