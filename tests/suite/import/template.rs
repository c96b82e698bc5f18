//! An export of the FastAPI template's tables.

use super::{KEY, LEGACY_SECRET, OLD_PASSWORD, write_template_export};
use crate::harness::*;

on_both_engines!(
    a_dry_run_writes_nothing,
    accounts_keep_their_passwords_and_standing_and_get_no_mail,
    accounts_and_keys_keep_their_ids_and_new_ids_come_after,
    an_import_is_audited,
    a_key_that_was_used_no_longer_needs_the_old_secret,
    a_key_works_while_it_cannot_be_moved,
    a_second_run_brings_nothing_back_or_twice,
);

fn with_export(engine: Engine) -> Installation {
    let home = Installation::new(&engine).with("LEGACY_SECRET_KEY", LEGACY_SECRET);
    write_template_export(&home);
    home
}

fn imported(engine: Engine) -> Installation {
    let home = with_export(engine);
    home.run("import users.csv --keys keys.csv")
        .says("Imported 4 accounts and 1 key")
        .says("columns not used: shoe_size");
    home
}

/// Uses the key, which moves it to the native hash, and then takes the old secret away.
fn retire_legacy_secret(home: &mut Installation) {
    let server = home.start();
    assert_eq!(in_parallel(4, |_| server.key(KEY).standing()), [200; 4]);
    drop(server);
    home.set("LEGACY_SECRET_KEY", "");
}

fn a_key_works_while_it_cannot_be_moved(engine: Engine) {
    let home = imported(engine).with("DATABASE_TIMEOUT_SECONDS", "2");
    let server = home.start();
    let _lock = home.sql().locking("api_keys");
    assert_eq!(server.key(KEY).standing(), 200);
    server.wait_for_log("at a later use");
}

fn a_dry_run_writes_nothing(engine: Engine) {
    let home = with_export(engine);
    home.run("import users.csv --keys keys.csv --dry-run")
        .says("would import 4 accounts and 1 key");
    assert_eq!(home.sql().count("accounts"), 0);
    home.run("import users.csv --keys keys.csv").says("Imported 4 accounts and 1 key");
}

fn accounts_keep_their_passwords_and_standing_and_get_no_mail(engine: Engine) {
    let home = imported(engine);
    let server = home.start();
    let statuses = ["boss", "zoe", "banned", "unverified"]
        .map(|name| server.log_in(&format!("{name}@example.com"), OLD_PASSWORD).status);
    assert_eq!(statuses, [200, 200, 403, 403]);
    assert_eq!(home.sql().count("accounts WHERE password_hash LIKE '$argon2id$%'"), 4);
    assert!(home.all_mail().is_empty());
}

fn accounts_and_keys_keep_their_ids_and_new_ids_come_after(engine: Engine) {
    let home = imported(engine);
    let server = home.start();
    let key = server.key(KEY);
    key.get("/users/").is(200).has(json!([{"id": 1, "role": "admin"}, {"id": 2, "last_name": "O'Neil, Jr."}, {"id": 5, "banned": true}, {"id": 9, "verified": false}]));
    key.get("/users/keys").is(200).has(json!([{"id": "5d989d93-d117-4ff9-bbe0-df574a92c000", "scopes": ["read", "a b"], "created_at": "2026-01-02T02:04:05.678Z"}]));
    assert_eq!(claims(&server.register("next@example.com").is(201).text("token"))["uid"], 10);
}

fn an_import_is_audited(engine: Engine) {
    let home = imported(engine);
    let server = home.start();
    let key = server.key(KEY);
    key.get("/audit/logs?action=import")
        .is(200)
        .has(json!([{"details": {"accounts": 4, "keys": 1, "source": "users.csv"}}]));
}

fn a_key_that_was_used_no_longer_needs_the_old_secret(engine: Engine) {
    let mut home = imported(engine);
    retire_legacy_secret(&mut home);
    assert_eq!(home.start().key(KEY).standing(), 200);
}

fn a_second_run_brings_nothing_back_or_twice(engine: Engine) {
    let mut home = imported(engine);
    retire_legacy_secret(&mut home);
    home.run("user delete 2").ok();
    home.run("export before.jsonl").ok();
    home.run("import users.csv --keys keys.csv")
        .says("Imported 0 accounts and 0 keys")
        .says("5 rows imported before");
    home.run("export after.jsonl").ok();
    assert_eq!(home.read("before.jsonl"), home.read("after.jsonl"));
}
