//! Data that does not say how an account came by its unconfirmed e-mail address is read rightly.

use std::fs;

use super::*;

on_both_engines!(
    the_migration_tells_a_sign_up_from_a_change_and_an_import,
    the_migration_knows_a_change_that_is_older_than_the_audit_log,
    restoring_an_older_export_tells_a_sign_up_from_a_change_and_an_import,
    a_contest_survives_an_export,
);

const SIGNED_UP: &str = "unverified@example.com";
const CHANGED: &str = "changed@example.com";
const IMPORTED: &str = "imported@example.com";

/// The mailbox's owner may reset all but a changed address, and an invitation replaces only a sign-up.
#[track_caller]
fn assert_told_apart(home: &Installation) {
    let server = home.start();
    let admin = Person::log_in(&server, "admin@example.com");
    let emails = [SIGNED_UP, CHANGED, IMPORTED];
    for email in emails {
        shown(home, email).has(json!({"is_verified": false}));
        server.post("/forgot-password/", json!({"email": email})).is(200);
    }
    assert_eq!(emails.map(|email| mails_to(home, email, "Reset")), [1, 0, 1]);
    let invite = |email| admin.post("/admin/invitations", json!({"email": email})).status;
    assert_eq!(emails.map(invite), [201, 409, 409]);
}

/// The first release's dump has a sign-up. Account 2, which an admin made, gets a change of e-mail
/// address, and account 7 becomes an unconfirmed import.
fn first_release(engine: &Engine) -> Installation {
    let home = Installation::new(engine);
    fs::create_dir(home.path("data")).unwrap();
    let dump = if matches!(engine, Engine::Sqlite) { "sqlite.sql" } else { "postgres.sql" };
    let release = repository("tests/fixtures/releases/2026-12-20-000000_initial");
    home.sql().run(&fs::read_to_string(release.join(dump)).unwrap());
    home.sql().run(&format!(
        r#"UPDATE accounts SET email = '{CHANGED}', email_key = '{CHANGED}', email_confirmed = FALSE,
           updated_at = created_at + 1 WHERE id = 2;
           UPDATE audit_log SET details = REPLACE(details, '["first_name"', '["email","first_name"')
           WHERE sequence = 6;
           UPDATE accounts SET email_confirmed = FALSE, admitted = FALSE WHERE id = 7"#
    ));
    home
}

fn the_migration_tells_a_sign_up_from_a_change_and_an_import(engine: Engine) {
    assert_told_apart(&first_release(&engine));
}

fn the_migration_knows_a_change_that_is_older_than_the_audit_log(engine: Engine) {
    let home = first_release(&engine);
    home.sql().run("DELETE FROM audit_log WHERE sequence <= 6");
    assert_told_apart(&home);
}

fn restored(engine: &Engine, export: &str) -> Installation {
    let home = Installation::new(engine);
    home.write("in.jsonl", export);
    home.run("import in.jsonl").says("Restored");
    home
}

fn export_of(world: &World) -> String {
    world.home.all_mail();
    world.home.run("export all.jsonl").ok();
    world.home.read("all.jsonl")
}

fn restoring_an_older_export_tells_a_sign_up_from_a_change_and_an_import(engine: Engine) {
    let world = world_with(&[]);
    world.register(SIGNED_UP).is(201);
    // An admin's correction of a slip does not make it an account that is in use.
    world.admin.put("/admin/users/2", json!({"email": "slip@example.com"})).is(200);
    world.admin.put("/admin/users/2", json!({"email": SIGNED_UP})).is(200);
    move_to(&world, &world.user("ann"), CHANGED);
    world.home.write("users.csv", format!("email,verified\n{IMPORTED},false\n"));
    world.home.run("import users.csv").ok();

    let export = export_of(&world);
    let older =
        export.replace(r#""provenance":"sign_up","#, "").replace(r#""provenance":"change","#, "");
    assert!(older != export && !older.contains("provenance"));
    assert_told_apart(&restored(&engine, &older));
}

fn a_contest_survives_an_export(engine: Engine) {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    world.post("/auth/register", json!({"email": OWNER, "password": OTHER_PASSWORD})).is(409);
    let token = verification_code(&world, OWNER);
    let home = restored(&engine, &export_of(&world));
    let server = home.start();
    server.post("/auth/verify-email", json!({"token": token})).is(200);
    server.log_in(OWNER, PASSWORD).is(401);
}
