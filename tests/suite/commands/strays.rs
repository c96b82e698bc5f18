//! Settings that were written for another program, or by one.

use crate::harness::*;

const PLACEHOLDER: &str = "CHANGE_ME_generate_with_command_above";

fn warnings(home: &Installation) -> Vec<String> {
    let output = home.run("migrate").says("up to date");
    output.stderr.lines().map(|line| line.strip_prefix("warning: ").unwrap().into()).collect()
}

#[test]
fn another_servers_names_get_a_warning_that_says_what_to_set() {
    let home = Installation::bare().with("SMTP_HOST", "mail.example.com");
    home.write(".env", "DB_USER=me\nDB_PASSWORD=hunter2\nAPI_ROOT=\nMAIL_STARTTLS=True\nADMIN_PAGES_ENABLED=False\n");
    assert_eq!(
        warnings(&home),
        [
            "Doorward does not read SMTP_HOST (from the environment); set MAIL_SERVER=HOST instead",
            "Doorward does not read DB_PASSWORD, DB_USER (from .env); set DATABASE_URL=postgres://USER:PASSWORD@HOST:PORT/NAME instead",
            "Doorward does not read API_ROOT (from .env); set BASE_URL=https://auth.example.com instead",
            "Doorward does not read ADMIN_PAGES_ENABLED (from .env); set CONSOLE_ENABLED=true or false instead",
            "Doorward does not read MAIL_STARTTLS (from .env); set MAIL_TLS=starttls, tls or none instead",
        ]
    );
    let home = home.with("DATABASE_URL", "sqlite:chosen.db").with("MAIL_SERVER", "localhost");
    assert_eq!(warnings(&home).len(), 3);
}

#[test]
fn a_line_that_is_not_read_as_it_was_meant_is_reported() {
    let home = Installation::bare();
    home.write(".env", "SET REQUIRE_APPROVAL=true\n");
    home.write("doorward.toml", r#"api_title = "\temp""#);
    let warnings = warnings(&home);
    assert!(warnings[0].starts_with(".env, line 1: REQUIRE_APPROVAL is not read"), "{warnings:?}");
    assert!(warnings[1].contains("API_TITLE") && warnings[1].contains("backslash"), "{warnings:?}");
}

#[test]
fn a_service_link_gives_way_to_the_real_setting() {
    let smtp = smtp::SmtpServer::start(smtp::Security::None);
    let home = smtp.configure(Installation::bare());
    home.write(".env", format!("MAIL_PORT={}", smtp.port));
    let home = home.with("MAIL_PORT", "tcp://10.96.0.7:25");
    let server = home.start();
    server.wait_for_log("MAIL_PORT (from the environment) is a link to a service");
    server.register("ann@example.com").is(201);
    smtp.wait_for("ann@example.com");
}

#[test]
fn pythons_log_levels_are_understood() {
    for (level, logs_requests) in [("CRITICAL", false), ("FATAL", false), ("NOTSET", true)] {
        let home = Installation::new(&Engine::Sqlite).with("LOG_LEVEL", level);
        let server = home.start();
        server.standing();
        assert_eq!(server.log().contains("/profile/me"), logs_requests, "{level}");
    }
}

#[test]
fn a_placeholder_is_refused_as_the_key_of_a_new_database() {
    let home = Installation::bare().with("SECRET_KEY", PLACEHOLDER);
    for line in ["serve --port 0", "seed-admin --email root@example.com", "serve --port 0"] {
        home.run(line).fails_with("SECRET_KEY is a placeholder");
    }
    home.run("doctor").finds("fault", "SECRET_KEY", "placeholder");
}

#[test]
fn a_database_in_use_starts_with_a_placeholder_and_a_warning() {
    let home = Installation::new(&Engine::Sqlite);
    home.run("seed-admin --email root@example.com").ok();
    let home = home.with("SECRET_KEY", PLACEHOLDER).with("PREVIOUS_SECRET_KEYS", SECRET);
    home.start().wait_for_log("SECRET_KEY is a placeholder");
    home.run("doctor").finds("warning", "SECRET_KEY", "PREVIOUS_SECRET_KEYS");
}
