use std::os::unix::fs::PermissionsExt;

use super::{HASH, KEY, LEGACY_SECRET, write_template_export};
use crate::harness::*;

on_both_engines!(
    nothing_is_written_unless_every_row_is_good,
    skipped_rows_go_to_a_private_file_without_formulas,
    the_file_of_skipped_rows_can_be_imported_in_turn,
    an_account_without_a_password_gets_one_by_reset,
    a_row_never_joins_an_existing_account,
);

/// Two good rows and five bad ones.
fn with_sheet(engine: Engine) -> Installation {
    let home = Installation::new(&engine);
    home.write(
        "sheet.csv",
        format!(
            "E-mail,Password,Role\nMixed@example.com,{HASH},\n\nmixed@example.com,{HASH},\n=cmd,,\nplain@example.com,hunter2,\n\
             king@example.com,,king\ncostly@example.com,{},\nfine@example.com,,Auditor\n",
            HASH.replace("$04$", "$31$")
        ),
    );
    home
}

fn with_good_rows_imported(engine: Engine) -> Installation {
    let home = with_sheet(engine);
    home.run("import sheet.csv --skip-invalid").says("Imported 2 accounts").says("5 rows refused");
    home
}

fn nothing_is_written_unless_every_row_is_good(engine: Engine) {
    let home = with_sheet(engine);
    let output = (home.run("import sheet.csv"))
        .fails_with("line 4, column E-mail: mixed@example.com is also on line 2")
        .fails_with("line 5, column E-mail: value is not a valid email address")
        .fails_with("line 6, column Password: this is not a password hash in a known format; if it is the password itself, use --plain-passwords")
        .fails_with("line 7, column Role: there is no role king")
        .fails_with("line 8, column Password: this hash's costs are so high");
    assert!(!output.stderr.contains("hunter2"));
    assert_eq!((home.sql().count("accounts"), home.sql().count("audit_log")), (0, 0));
}

fn skipped_rows_go_to_a_private_file_without_formulas(engine: Engine) {
    let home = with_good_rows_imported(engine);
    assert_eq!(
        std::fs::metadata(home.path("sheet.rejected.csv")).unwrap().permissions().mode() & 0o777,
        0o600
    );
    assert!(home.read("sheet.rejected.csv").contains(",'=cmd,"));
}

fn the_file_of_skipped_rows_can_be_imported_in_turn(engine: Engine) {
    let home = with_good_rows_imported(engine);
    home.run("import sheet.rejected.csv --skip-invalid --plain-passwords")
        .says("Imported 1 account ")
        .says("4 rows refused");
    let server = home.start();
    server.log_in("plain@example.com", "hunter2").is(200);
}

fn an_account_without_a_password_gets_one_by_reset(engine: Engine) {
    let home = with_good_rows_imported(engine);
    let server = home.start();
    server.log_in("fine@example.com", "").is(401);
    server.post("/forgot-password/", json!({"email": "fine@example.com"})).is(200);
    server.post("/reset-password/", json!({"code": home.mail("fine@example.com", "Reset").code(), "new_password": PASSWORD})).is(200);
    server.log_in("fine@example.com", PASSWORD).is(200);
}

fn a_row_never_joins_an_existing_account(engine: Engine) {
    let world = World::on(Installation::new(&engine).with("LEGACY_SECRET_KEY", LEGACY_SECRET));
    world.admin.delete(&world.user("gone").path()).is(200);
    let boss = world.user("boss");
    write_template_export(&world.home);
    let refused = world.home.run("import users.csv --keys keys.csv");
    refused
        .fails_with("boss@example.com already belongs to account 3")
        .fails_with("keys.csv: line 2, column user_id");

    // Ids 1 and 2 are or were someone's, so these rows get new ones, above any that the file keeps.
    world.admin.put(&boss.path(), json!({"email": "moved@example.com"})).is(200);
    world.home.run("import users.csv --keys keys.csv").says("2 accounts given a new id");
    assert_eq!(world.admin.get("/users/").is(200).each("id"), json!([1, 3, 5, 9, 10, 11]));
    world.key(KEY).get("/profile/me").is(200).has(json!({"uid": 10, "email": "boss@example.com"}));
}

#[test]
fn skipping_a_row_never_hands_its_keys_or_its_hash_to_anyone() {
    let home = Installation::new(&Engine::Sqlite);
    write_template_export(&home);
    let old_hash = "sha1$salt$da39a3ee5e6b4b0d3255bfef95601890afd80709";
    home.write(
        "users.csv",
        format!("id,email,password\n1,ann@example.com,{old_hash}\n1,other@example.com,\n"),
    );
    let import = "import users.csv --keys keys.csv --skip-invalid --plain-passwords";
    home.run(import).says("Imported 1 account and 0 keys");
    home.write("users.rejected.csv", "being corrected");
    home.run(import).says("users.rejected.2.csv");
    assert_eq!(home.read("users.rejected.csv"), "being corrected");
}

#[test]
fn a_skipped_row_means_the_same_in_its_new_file_and_takes_the_same_companions() {
    let home = Installation::new(&Engine::Sqlite);
    let rows = [
        json!({"id": 1, "username": "ann", "verified": true}),
        json!({"id": 2, "username": "bob", "role": "staff"}),
    ];
    home.write("users.json", json!(rows).to_string());
    home.write("bans.csv", "user_id,banned\n1,true\n");
    home.run("import users.json --with bans.csv --skip-invalid").says("1 row refused");
    home.run("import users.rejected.jsonl --with bans.csv --map-role staff=user")
        .says("1  unverified");
}
