use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::harness::redis::Redis;
use crate::harness::smtp::{Security, SmtpServer};
use crate::harness::*;

on_both_engines!(
    the_console_and_the_api_have_doctors_findings,
    pending_migrations_are_named_and_not_run
);

fn files_in(folder: &str) -> BTreeMap<String, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.display().to_string(), fs::read(path).unwrap_or_default())).collect()
}

#[test]
fn a_default_set_up_is_sound_and_stays_as_it_was() {
    let home = Installation::bare();
    home.run("doctor").says("No faults found").finds("warning", "MAIL_SERVER", "written to a file");
    assert_eq!(files_in(&home.path("")), BTreeMap::new());

    home.run("seed-admin --email root@example.com").ok();
    let before = files_in(&home.path("data"));
    home.run("doctor").finds("ok", "DATABASE_URL", "up to date");
    assert_eq!(files_in(&home.path("data")), before);
}

fn pending_migrations_are_named_and_not_run(engine: Engine) {
    let home = Installation::new(&engine);
    fs::create_dir(home.path("data")).unwrap();
    let dump = if matches!(engine, Engine::Sqlite) { "sqlite.sql" } else { "postgres.sql" };
    let release = repository("tests/fixtures/releases/2026-12-20-000000_initial");
    home.sql().run(&fs::read_to_string(release.join(dump)).unwrap());
    home.run("doctor").finds("warning", "DATABASE_URL", "pending migrations");
    home.run("doctor --secret-key another-secret-that-is-long-enough-too").finds(
        "fault",
        "SECRET_KEY",
        "does not fit",
    );
    assert_eq!(home.sql().count("__diesel_schema_migrations"), 1);

    home.sql().run("INSERT INTO __diesel_schema_migrations (version) VALUES ('29990101000000')");
    home.run("doctor").finds("fault", "DATABASE_URL", "upgrade Doorward");
}

#[test]
fn each_fault_names_its_setting_and_its_cure_in_json_too() {
    let closed = format!("127.0.0.1:{}", free_port());
    for (name, value, cure) in [
        (
            "DATABASE_URL",
            &*format!("postgres://me:hunter2@{closed}/x"),
            "check the host and the port",
        ),
        ("DATABASE_URL", "sqlite:a-file", "Doorward's own database"),
        ("REDIS_URL", &format!("redis://:hunter2@{closed}"), "one running, writable Redis"),
        ("DATA_DIR", "a-file/below", "name a folder"),
        ("COOKIE_DOMAIN", "example.com", "use the host of BASE_URL"),
        ("SECRET_KEY", "CHANGE_ME_generate_with_command_above", "openssl rand"),
        ("STRICT", "perhaps", "use true or false"),
    ] {
        let home = Installation::new(&Engine::Sqlite).with(name, value);
        home.write("a-file", "not a database, and not a folder".repeat(99));
        home.run("doctor").finds("fault", name, cure);
        let output = home.run("doctor --json");
        let report: Value = serde_json::from_str(&output.stdout).unwrap();
        assert_eq!((output.succeeded, &report["ok"]), (false, &json!(false)));
        report["findings"][0].has(json!({"severity": "fault", "setting": name}));
        assert!(
            report["findings"][0].text("cure").contains(cure) && !output.stdout.contains("hunter2")
        );
    }
}

#[test]
fn a_first_admins_password_counts_as_long_as_the_server_would_use_it() {
    let home =
        Installation::bare().with("ADMIN_EMAIL", "root@example.com").with("ADMIN_PASSWORD", "x");
    for next in ["migrate", "seed-admin --email root@example.com"] {
        home.run("doctor").finds("fault", "ADMIN_PASSWORD", "8 characters");
        home.run(next).ok();
    }
    home.run("doctor").ok();
}

#[test]
fn a_key_that_is_lost_or_that_anyone_can_read_is_found() {
    let home = Installation::bare();
    home.run("seed-admin --email root@example.com").ok();
    for (path, mode) in [("", 0o755), ("data", 0o755), ("data/secret.key", 0o644)] {
        fs::set_permissions(home.path(path), fs::Permissions::from_mode(mode)).unwrap();
    }
    home.run("doctor").finds("warning", "DATA_DIR", "chmod 600");
    fs::remove_file(home.path("data/secret.key")).unwrap();
    home.run("doctor").finds("fault", "SECRET_KEY", "does not fit");
    assert!(!fs::exists(home.path("data/secret.key")).unwrap());
}

#[test]
fn mail_is_tried_up_to_the_sender_and_no_further() {
    let smtp = SmtpServer::start(Security::StartTls);
    let home = smtp.configure(Installation::bare());
    home.run("doctor").finds("ok", "MAIL_SERVER", "accepts the sender accounts@example.com");
    assert_eq!((smtp.heard("MAIL").len(), smtp.heard("RCPT").len()), (1, 0));
    smtp.refuse("MAIL", "553 5.7.1 Not yours");
    home.run("doctor").finds("fault", "MAIL_FROM", "553 5.7.1 Not yours");
}

#[test]
#[ignore = "needs Redis"]
fn redis_must_be_one_writable_server() {
    let doctor = |redis: &Redis| Installation::bare().with("REDIS_URL", &redis.url()).run("doctor");
    let plain = Redis::start(free_port(), &[]);
    doctor(&plain).finds("ok", "REDIS_URL", "share");
    assert_eq!(plain.ask(&["DBSIZE"]), "0");
    let bus = free_port().to_string();
    for (options, cause) in [
        (
            &["--cluster-enabled", "yes", "--cluster-port", &bus][..],
            "Redis Cluster is not supported",
        ),
        (&["--replicaof", "127.0.0.1", &plain.port.to_string()], "replica"),
        (&["--requirepass", "secret"], "NOAUTH"),
    ] {
        doctor(&Redis::start(free_port(), options)).finds("fault", "REDIS_URL", cause);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_clock_that_differs_from_the_databases_is_found() {
    let home = Installation::new(&Engine::postgres());
    assert!(!home.run("doctor").ok().contains("clock"));
    let home = home.with_clock();
    for shift in [3600, -7200] {
        home.advance(shift);
        home.run("doctor").finds("fault", "DATABASE_URL", "NTP");
    }
}

#[test]
fn applications_are_held_against_the_cookie_and_against_sign_up() {
    let home = Installation::new(&Engine::Sqlite).with("BASE_URL", "https://auth.example.com");
    home.run("app add Notes --origin https://notes.example.com").ok();
    home.run("app add Vault --permission vault:use").ok();
    home.run("doctor").finds("fault", "COOKIE_DOMAIN", "https://notes.example.com");
    home.run("doctor --cookie-domain com").finds("fault", "COOKIE_DOMAIN", "all of .com");

    let home = home.with("COOKIE_DOMAIN", "example.com");
    home.run("doctor")
        .finds("warning", "SIGN_UP_ENABLED", "anyone who signs up can use the application notes ")
        .finds("warning", "TRUSTED_PROXIES", "proxy's address");
    assert!(!home.run("doctor --sign-up-enabled false").ok().contains("signs up"));
}

#[test]
fn a_base_url_that_does_not_fit_is_a_warning() {
    let home = Installation::bare();
    home.run("doctor --host 0.0.0.0").finds("warning", "BASE_URL", "mailed links will point to");
    home.run("doctor --base-url http://auth.example.com").finds("warning", "BASE_URL", "no TLS");
    assert!(!home.run("doctor --base-url http://auth.localhost").ok().contains(" BASE_URL"));
}

fn the_console_and_the_api_have_doctors_findings(engine: Engine) {
    let world = World::on(Installation::new(&engine).with("SMTP_HOST", "mail.example.com"));
    world.admin.post("/admin/applications", json!({"name": "Notes"})).is(201);
    let report = world.home.run("doctor --json").json();
    assert_eq!(world.admin.get("/api/v1/admin/findings").is(200), report);

    let page = Visitor::signed_in(&world, "admin1").get("/console");
    for finding in report["findings"].as_array().unwrap() {
        let is_shown = page.text.contains(&finding.text("summary"));
        assert_eq!(is_shown, finding["severity"] != "ok", "{finding}");
    }
    page.shows(200, "Doorward does not read SMTP_HOST").shows(200, "anyone who signs up");

    let limited = world.user_with_permissions("helper", &["users:read", "users:write"]);
    limited.get("/api/v1/admin/findings").is(403);
    let page = Visitor::signed_in(&world, "helper1").get("/console");
    assert!(page.status == 200 && !page.text.contains("SMTP_HOST"));
}
