//! Someone holds a lock for far too long: an import, an operator's open transaction, a frozen instance.

use crate::harness::*;

on_both_engines!(
    checks_go_on_while_writers_wait_and_a_write_that_timed_out_never_commits,
    a_command_that_reads_needs_no_lock,
);

fn checks_go_on_while_writers_wait_and_a_write_that_timed_out_never_commits(engine: Engine) {
    let world = World::on(Installation::new(&engine).with("DATABASE_TIMEOUT_SECONDS", "2"));
    let people = Vec::from_iter((0..24).map(|number| world.user(&format!("user{number}x"))));
    let lock = world.home.sql().locking("sessions");

    std::thread::scope(|scope| {
        // More writers than the pool has connections.
        let logouts = scope.spawn(|| {
            in_parallel(people.len(), |n| people[n].post("/auth/logout", Value::Null).status)
        });
        while !logouts.is_finished() {
            world.admin.get("/auth/check").is(200);
            world.admin.get("/admin/users").is(200);
        }
        assert_eq!(logouts.join().unwrap(), [503; 24]);
    });

    drop(lock);
    // It joins the line behind any that might still be waiting.
    eventually("a write", || (world.log_in("admin1", PASSWORD).status == 200).then_some(()));
    assert_eq!(world.home.sql().count("audit_log WHERE action = 'logout'"), 0);
    assert!(people.iter().all(|person| person.standing() == 200));
}

fn a_command_that_reads_needs_no_lock(engine: Engine) {
    let home = Installation::new(&engine);
    home.run("seed-admin --email root@example.com").ok();
    let _lock = home.sql().locking("sessions");
    home.run("user list").says("root@example.com");
    home.run("migrate").says("up to date");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn an_instance_that_freezes_in_a_login_does_not_keep_its_locks() {
    let home = Installation::new(&Engine::postgres()).with("DATABASE_TIMEOUT_SECONDS", "6");
    let world = World::on(home);
    let frozen = world.home.start();
    let mut lock = world.home.sql().locking("sessions");
    let waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'
                   AND query LIKE 'INSERT INTO \"sessions\"%'";

    std::thread::scope(|scope| {
        let login = scope.spawn(|| frozen.log_in("admin1", PASSWORD).status);
        eventually("the login to wait", || (world.home.sql().count(waiting) > 0).then_some(()));
        frozen.process.signal("STOP");
        // The frozen login now holds the account's row, and never goes on.
        lock.run("ROLLBACK");
        let status = world.log_in("admin1", PASSWORD).status;
        frozen.process.signal("CONT");
        assert_eq!((status, login.join().unwrap()), (200, 503));
    });
    frozen.log_in("admin1", PASSWORD).is(200);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn reads_that_wait_for_one_table_give_their_connections_back() {
    let home = Installation::new(&Engine::postgres()).with("DATABASE_TIMEOUT_SECONDS", "2");
    let world = World::on(home);
    let ann = world.user("ann");
    let mut lock = world.home.sql();
    lock.run("BEGIN; LOCK TABLE mail");

    assert_eq!(in_parallel(12, |_| world.admin.get("/admin/mail").status), [503; 12]);
    eventually("a logout", || (ann.post("/auth/logout", Value::Null).status == 200).then_some(()));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_migration_that_waits_for_a_table_lets_others_pass() {
    let home = Installation::new(&Engine::postgres());
    let release = repository("tests/fixtures/releases/2026-12-24-000000_applications");
    home.sql().run(&std::fs::read_to_string(release.join("postgres.sql")).unwrap());
    let mut reader = home.sql();
    reader.run("BEGIN; LOCK TABLE mail IN ACCESS SHARE MODE");
    let waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'";

    std::thread::scope(|scope| {
        let start = scope.spawn(|| home.start());
        eventually("the migration to wait", || (home.sql().count(waiting) > 0).then_some(()));
        home.sql().run("SET lock_timeout = '20s'; SELECT FROM mail");
        drop(reader);
        start.join().unwrap().wait_for_log("waiting for a table");
    });
}
