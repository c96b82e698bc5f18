use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::harness::*;

const KILLS: usize = 20;

on_both_engines!(every_acknowledged_change_survives_kill_9);

/// For each account, how many of its four steps the server acknowledged.
type Ledger = Mutex<Vec<(String, usize)>>;

const STEPS: [&str; 4] = ["register", "key_created", "password_changed", "user_disabled"];

fn write_until_killed(
    server: &Client,
    admin: &Client,
    name: &str,
    ledger: &Ledger,
    acknowledged: &AtomicUsize,
) {
    for number in 0..10_000 {
        let email = format!("{name}n{number}@example.com");
        let mut done = 0;
        let mut step = |client: &Client, path: &str, body: Value| {
            let response = client.try_send("POST", path, body).ok()?;
            assert!(response.status < 300, "{}", response.text);
            done += 1;
            acknowledged.fetch_add(1, Ordering::SeqCst);
            Some(response.is(response.status))
        };
        let finished = (|| {
            let fields =
                json!({"email": email, "password": PASSWORD, "first_name": "A", "last_name": "B"});
            let token = step(server, "/register/", fields)?.text("token");
            let own = server.bearer(&token);
            let id = claims(&token)["uid"].clone();
            step(&own, "/users/keys", json!({"name": email}))?;
            step(&own, &format!("/users/{id}/password"), json!({"password": "Another-one-1"}))?;
            step(admin, &format!("/users/{id}/ban"), Value::Null)
        })();
        ledger.lock().unwrap().push((email, done));
        if finished.is_none() {
            return;
        }
    }
}

fn every_acknowledged_change_survives_kill_9(engine: Engine) {
    let home = Installation::new(&engine)
        .with_clock()
        .with("REQUIRE_VERIFIED_EMAIL", "false")
        .with("REJECT_COMMON_PASSWORDS", "false");
    let mut world = World::on(home);
    let ledger = Ledger::default();
    for round in 0..KILLS {
        let acknowledged = AtomicUsize::new(0);
        in_parallel(4, |thread| {
            if thread > 0 {
                return write_until_killed(
                    &world,
                    &world.admin,
                    &format!("r{round}t{thread}"),
                    &ledger,
                    &acknowledged,
                );
            }
            eventually("some writes", || {
                (acknowledged.load(Ordering::SeqCst) > 5 + round * 3).then_some(())
            });
            world.server.process.signal("KILL");
        });
        // Past the claim that the dead process may have held on a mail.
        world.home.advance(20);
        world.restart();
    }

    let mut sql = world.home.sql();
    let mut emails = |rest: &str| {
        HashSet::<_>::from_iter(
            sql.column("email", &format!("accounts {rest} AND accounts.id > 1")),
        )
    };
    let changed = [
        "WHERE true",
        "JOIN api_keys ON account_id = accounts.id",
        "WHERE password_version = 1",
        "WHERE disabled",
    ]
    .map(&mut emails);
    let audited = STEPS.map(|action| {
        emails(&format!("JOIN audit_log ON subject = uuid WHERE action = '{action}'"))
    });
    assert_eq!(changed, audited, "a change and its entry exist together or not at all");
    let notified = world
        .home
        .all_mail()
        .into_iter()
        .filter(|mail| mail.subject.contains("password was changed"));
    assert_eq!(HashSet::from_iter(notified.map(|mail| mail.to)), changed[2]);
    for (email, done) in ledger.into_inner().unwrap() {
        assert!(
            changed[..done].iter().all(|step| step.contains(&email)),
            "{email} lost one of {done} changes"
        );
    }
    assert!(changed[3].len() > KILLS);
    world.home.wait_until_sealed();
    world.home.run("audit verify").says("0 not yet sealed");
}
