//! Ways in, through an export.

use super::*;
use crate::harness::authenticator::Authenticator;

on_both_engines!(every_way_in_works_after_a_restore);

#[test]
fn an_export_adds_no_account_to_a_database_in_use_that_a_reset_would_then_open() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    corp.log_in(&world, person("ann")).is(200);
    let [bob, carol] = ["bob", "carol"].map(|name| world.user(name));
    for owner in [&bob, &carol] {
        Authenticator::of(owner);
    }
    bob.delete("/profile/password").is(200);
    world.home.run("export all.jsonl").ok();

    let other = Installation::new(&Engine::Sqlite);
    other.run("seed-admin --email root@example.com").ok();
    other.write("in.jsonl", world.home.read("all.jsonl"));
    for cause in ["a binding to its identity provider", "passkeys in place of a password"] {
        other.run("import in.jsonl").fails_with(cause);
    }
    other.run("import in.jsonl --skip-invalid").says("Imported 2 accounts");
}

fn every_way_in_works_after_a_restore(engine: Engine) {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    let ann = corp.log_in(&world, person("ann")).is(200)["user"].text("id");
    let mut passkey = Authenticator::of(&world.user("bob"));
    world.home.run("export all.jsonl").ok();

    let copy = installation(&engine);
    copy.run(&format!("import {}", world.home.path("all.jsonl"))).says("Restored");
    let server = copy.start();
    passkey.origin = Authenticator::at(&server).origin;
    passkey.log_in(&server).is(200);
    let restored = corp.log_in(&server, person("ann"));
    restored.is(200).has(json!({"user": {"id": ann}}));
    restored.session(&server).post("/profile/keys", json!({"name": "still bound"})).is(403);
}
