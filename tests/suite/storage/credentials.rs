use chrono::TimeDelta;
use doorward_domain::access::{Credential, CredentialStore, Dialect, Found, Lookup};
use doorward_domain::accounts::{Account, AccountId};
use doorward_domain::keys::{ApiKey, KeyName, Scopes};
use doorward_domain::links::{Link, Purpose};
use doorward_domain::secrets::{Ciphertext, Digest};
use doorward_domain::sessions::{Rotation, Session};
use doorward_domain::storage::Database;
use uuid::Uuid;

use super::{Fixture, NOW};
use crate::harness::cluster::Cluster;
use crate::harness::{Engine, Installation, Sql, eventually, signal};

on_both_engines!(
    a_batch_of_lookups_is_answered_in_order_and_never_stale,
    deleting_an_account_takes_what_is_its_own,
);

pub(super) fn session(account: &Account) -> Session {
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

fn a_batch_of_lookups_is_answered_in_order_and_never_stale(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = fixture.saved("ann@example.com");
    let bob = fixture.saved("bob@example.com");
    let session = session(&ann);
    let key = key(&bob);
    let digest = Digest::from_stored("digest".into());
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
            let digest = Digest::from_stored(account.label().into());
            let purpose = Purpose::Reset(account.email.clone().unwrap());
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

#[test]
#[ignore = "needs PostgreSQL"]
fn nothing_cached_outlives_the_crash_of_a_backend() {
    // With its log writer asleep, a crash makes the server give out a transaction's number again.
    let cluster = Cluster::start_with("wal_writer_delay = 10s\nautovacuum = off");
    let fixture = Fixture::on(Installation::impatient_on(&cluster.url()));
    let ann = fixture.saved("ann@example.com");
    let snapshot = || cluster.sql().column("pg_current_snapshot()", "accounts");
    let restart_backends = || {
        let mut victim = cluster.sql();
        let checkpointer = "pg_stat_activity WHERE backend_type = 'checkpointer'";
        let before = victim.column("pid", checkpointer);
        signal(victim.column("pg_backend_pid()", "accounts")[0].parse().unwrap(), "KILL");
        eventually("the server to recover", || {
            let mut sql = Sql::try_connect(&cluster.url())?;
            sql.try_column("pid", checkpointer).ok().filter(|now| !now.is_empty() && *now != before)
        });
    };

    eventually("a version to repeat", || {
        let session = session(&ann);
        eventually("a write", || {
            let tx = fixture.store.begin().ok()?;
            tx.sessions().insert(&session).and_then(|()| tx.commit()).ok()
        });
        let lookup = [Lookup::Session { id: session.id, account: ann.id }];
        cluster.sql().run("BEGIN; SELECT pg_current_xact_id(); ROLLBACK");
        assert!(matches!(fixture.store.find(&lookup).unwrap()[..], [Found::Holder(_)]));
        let cached_at = snapshot();

        restart_backends();
        cluster.sql().run("DELETE FROM sessions");
        assert_eq!(fixture.store.find(&lookup).unwrap(), [Found::AccountOnly]);
        (snapshot() == cached_at).then_some(())
    });
}
