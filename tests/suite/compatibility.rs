//! Stored data of every schema opens, and the API keeps to its own description.
//!
//! Each folder in `fixtures/releases` is one populated database, as an export and as a dump for
//! each engine. Those folders are never changed; a release with a new schema adds another.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::*;
use crate::provider::party::Party;
use crate::transfer::populated;

on_both_engines!(every_released_dump_opens_whole, every_released_export_restores_whole);

fn releases() -> Vec<PathBuf> {
    let folders = Vec::from_iter(
        fs::read_dir(repository("tests/fixtures/releases"))
            .unwrap()
            .map(|entry| entry.unwrap().path()),
    );
    assert!(!folders.is_empty());
    folders
}

fn every_released_dump_opens_whole(engine: Engine) {
    for release in releases() {
        let home = Installation::new(&engine);
        fs::create_dir(home.path("data")).unwrap();
        let dump = if matches!(engine, Engine::Sqlite) { "sqlite.sql" } else { "postgres.sql" };
        home.sql().run(&fs::read_to_string(release.join(dump)).unwrap());
        is_whole(home, &release);
    }
}

fn every_released_export_restores_whole(engine: Engine) {
    for release in releases() {
        let home = Installation::new(&engine);
        home.write("in.jsonl", fs::read(release.join("export.jsonl")).unwrap());
        home.run("import in.jsonl").says("Restored");
        is_whole(home, &release);
    }
}

/// Every record is still there, and everything that was issued still works.
fn is_whole(home: Installation, release: &Path) {
    let read = |name| fs::read_to_string(release.join(name)).unwrap();
    home.run("export now.jsonl").ok();
    assert_keeps(&home.read("now.jsonl"), &read("export.jsonl"));
    // Earlier schemas have a deleted account's UUID only in the audit log.
    let deleted = home.sql().column("subject", "audit_log WHERE action = 'user_deleted'");
    assert_eq!((deleted.len(), &deleted), (1, &home.sql().column("uuid", "retired_account_uuids")));

    let facts: Value = serde_json::from_str(&read("facts.json")).unwrap();
    let home = home.with_clock().with("JWT_ALGORITHM", "ES256");
    home.advance(facts["time"].as_i64().unwrap() + 60 - home.now());
    let server = home.start();
    assert_eq!(
        (
            server.bearer(&facts.text("access_token")).standing(),
            server.key(&facts.text("key")).standing()
        ),
        (200, 200)
    );
    server.post("/auth/refresh", json!({"refresh_token": facts["refresh_token"]})).is(200);
    server.post("/auth/login", json!({"username": "ann1", "password": PASSWORD, "otp": totp(&facts.text("totp_secret"), home.now())})).is(200);
    if let Some(wiki) = facts.get("wiki") {
        let party = Party::of(&server, wiki);
        party.id_token(&party.refresh(wiki).is(200)).has(json!({"groups": ["ann"]}));
    }
    let admin = Person::log_in(&server, "admin@example.com");
    admin.get("/admin/users?q=zo%C3%AB").is(200).has(json!([{"username": "ann1"}]));
    let narrow = admin.new_key(json!(["doorward:applications:write"]));
    narrow.post("/admin/applications", json!({"name": "After the upgrade"})).is(201);
    home.wait_until_sealed();
    home.run(&format!("audit verify --head {}", facts.text("head"))).ok();
}

/// Writes the fixture for the present schema, if its folder does not exist yet.
#[test]
fn the_present_schema_has_a_fixture() {
    let migrations = fs::read_dir(repository("migrations/sqlite"))
        .unwrap()
        .map(|entry| entry.unwrap().file_name());
    let folder = repository("tests/fixtures/releases").join(migrations.max().unwrap());
    if !folder.exists() {
        write_fixture(&folder);
        panic!("wrote {}; commit it", folder.display());
    }
    for name in ["export.jsonl", "facts.json", "postgres.sql", "sqlite.sql"] {
        assert!(folder.join(name).is_file(), "{} lacks {name}", folder.display());
    }
}

fn write_fixture(folder: &Path) {
    let needs = "writing a fixture needs PostgreSQL, pg_dump and sqlite3";
    let (home, ann, key, secret) = populated();
    let postgres = Installation::new(&Engine::postgres());
    let head = home.run("audit verify").ok().split_once("head: ").unwrap().1.trim().to_owned();
    let wiki: Value = serde_json::from_str(&home.read("wiki.json")).unwrap();
    let facts = json!({"time": home.now(), "access_token": ann.token, "refresh_token": ann.refresh, "key": key, "totp_secret": secret, "head": head, "wiki": wiki});
    home.run("export export.jsonl").ok();
    postgres.run(&format!("import {}", home.path("export.jsonl"))).ok();
    let dump = |program: &str, arguments: &[&str]| {
        let text = String::from_utf8(
            home.command_for(program).args(arguments).output().expect(needs).stdout,
        )
        .unwrap();
        // Backslash commands are psql's own.
        Vec::from_iter(
            text.lines().filter(|line| !line.is_empty() && !line.starts_with(['\\', '-'])),
        )
        .join("\n")
            + "\n"
    };
    let files = [
        ("facts.json", format!("{facts:#}\n")),
        ("export.jsonl", home.read("export.jsonl")),
        ("sqlite.sql", dump("sqlite3", &["data/doorward.db", ".dump"])),
        ("postgres.sql", dump("pg_dump", &["--inserts", "--no-owner", &postgres.database_url()])),
    ];
    fs::create_dir_all(folder).unwrap();
    files.iter().for_each(|(name, content)| fs::write(folder.join(name), content).unwrap());
}

#[test]
#[ignore = "needs the Python and npm tools"]
fn schemathesis_finds_no_server_error_and_no_response_outside_its_schema() {
    let tools = configured("DOORWARD_TEST_TOOLS");
    let home = Installation::new(&Engine::Sqlite)
        .with("METRICS_ENABLED", "true")
        .with("LOG_LEVEL", "warn");
    let world = World::on(home.with("REJECT_COMMON_PASSWORDS", "false"));
    let rows: String = (2..40).map(|number| format!("user{number}@example.com\n")).collect();
    world.home.write("users.csv", format!("email\n{rows}"));
    world.home.run("import users.csv").ok();
    let schemathesis = |client_header: String, selection: &[&str]| {
        let mut command = world.home.command_for(format!("{tools}/python/bin/schemathesis"));
        command
            .args(["run", &format!("{}/openapi.json", world.base), "--header", &client_header])
            .args(selection);
        command.args(["--checks", "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance,response_headers_conformance"]);
        let output = command
            .args(["--phases", "examples,coverage,fuzzing", "--max-examples", "20", "--seed", "1"])
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    };
    // The run must not lock itself out. So its key is made to last, and its admin stays the last one.
    let key = world.admin.new_key_text(Value::Null);
    world.home.sql().run(
        "CREATE TRIGGER one_admin BEFORE INSERT ON account_roles WHEN new.role_id = 3 AND new.account_id > 1 BEGIN SELECT RAISE(IGNORE); END;
         CREATE TRIGGER key_stays BEFORE DELETE ON api_keys WHEN old.sequence = 1 BEGIN SELECT RAISE(IGNORE); END;
         CREATE TRIGGER key_stays_on BEFORE UPDATE ON api_keys WHEN old.sequence = 1 BEGIN SELECT RAISE(IGNORE); END",
    );
    // These would send requests to whatever issuer it has made up.
    let outbound = "/test$|/auth/upstream$|/identities/options$";
    schemathesis(format!("X-API-Key: {key}"), &["--exclude-path-regex", outbound]);
    assert_eq!(world.key(&key).standing(), 200, "the run must stay signed in to its end");
    // These routes take no key.
    let token = Person::log_in(&world, "admin@example.com").token;
    schemathesis(
        format!("Authorization: Bearer {token}"),
        &["--include-path-regex", "/profile/(password|email|totp|passkeys|two-factor)"],
    );
}
