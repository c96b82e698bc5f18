use crate::harness::*;

fn serve(name: &str, value: &str) -> Output {
    Installation::bare().with("PORT", "0").with(name, value).run("serve")
}

#[test]
fn settings_come_from_flags_then_the_environment_then_dotenv_then_toml() {
    let mut home = Installation::bare();
    let made = |home: &Installation, flags: &str, folder: &str| {
        home.run(&format!("migrate {flags}")).says("Migrations applied");
        assert!(std::fs::exists(home.path(&format!("{folder}/doorward.db"))).unwrap(), "{folder}");
    };
    home.write("doorward.toml", "\u{FEFF}data_dir = 'tömł'\r\nport = 1\r\ndialects = ['rbac']\r\n");
    made(&home, "", "tömł");
    home.write(
        ".env",
        Vec::from_iter(
            "\u{FEFF}# Notepad\r\nDATA_DIR=dötenv\r\n".encode_utf16().flat_map(u16::to_le_bytes),
        ),
    );
    made(&home, "", "dötenv");
    home.write(".env", b"DATA_DIR=caf\xE9 # ANSI\r\n");
    made(&home, "", "café");
    home.set("DATA_DIR", "environment");
    made(&home, "", "environment");
    made(&home, "--data-dir flag", "flag");
}

#[test]
fn a_bad_setting_is_named_with_its_source_and_what_is_allowed() {
    serve("PORT", "eighty").fails_with("PORT (from the environment): \"eighty\" is not allowed; use a whole number from 0 to 65535");
    serve("DIALECTS", "template,soap").fails_with("any of template,rbac,accessvault");
    serve("RATE_LIMIT_API", "5").fails_with("as in 5/minute");
}

#[test]
fn a_setting_that_another_requires_is_named() {
    serve("MAIL_SERVER", "localhost").fails_with("MAIL_FROM is required");
    serve("DATABASE_URL", "postgres://localhost/x").fails_with("SECRET_KEY is required");
}

#[test]
fn an_error_never_repeats_a_secret() {
    for (name, value) in [
        ("SECRET_KEY", "hunter2"),
        ("DATABASE_URL", "mysql://me:hunter2@localhost/x"),
        ("REDIS_URL", "hunter2"),
    ] {
        assert!(!serve(name, value).fails_with(name).stderr.contains("hunter2"));
    }

    let home = Installation::bare();
    let unreachable =
        format!("migrate --database-url postgres://me:hunter2%zz@127.0.0.1:{}/x", free_port());
    assert!(
        !home
            .run(&unreachable)
            .fails_with("cannot connect to PostgreSQL")
            .stderr
            .contains("hunter2")
    );
}

#[test]
fn a_command_that_only_reads_refuses_a_missing_database() {
    let home = Installation::bare();
    home.run("audit verify").fails_with("there is no database");
}

#[test]
fn an_unknown_key_in_the_configuration_file_is_refused() {
    let home = Installation::bare();
    home.write("doorward.toml", "prot = 1");
    home.run("migrate").fails_with("doorward.toml: prot is not a setting");
}

#[test]
fn a_misspelled_setting_gets_a_warning_and_another_programs_does_not() {
    let home = Installation::bare().with("REQUIRE_APROVAL", "true").with("REDIS_PORT", "1");
    home.write(".env", "MAIL_PASWORD=hunter2\nPOST=1\nDATA_DIR=data\nDATA_DIRS=mine\n");
    assert_eq!(
        Vec::from_iter(home.run("migrate").says("up to date").stderr.lines()),
        [
            "warning: REQUIRE_APROVAL (from the environment) is not a setting; did you mean REQUIRE_APPROVAL?",
            "warning: MAIL_PASWORD (from .env) is not a setting; did you mean MAIL_PASSWORD?",
        ]
    );
}

#[test]
fn a_secret_can_be_a_file_and_a_number() {
    let digits = "0".repeat(40);
    let mut home = Installation::bare().with("SECRET_KEY", &digits);
    home.run("seed-admin --email root@example.com").ok();
    home.write("secret", format!("{digits}\r\n"));
    home.set("SECRET_KEY_FILE", "secret");
    home.run("user list").fails_with("both set");
    home.set("SECRET_KEY", "");
    home.run("user list").says("root@example.com");
}

#[test]
fn every_setting_is_in_the_example_configuration_and_the_manual() {
    let home = Installation::bare();
    let help = home.run("--help").ok();
    let flags = help
        .split_once("Settings:")
        .unwrap()
        .1
        .lines()
        .filter_map(|line| line.trim().strip_prefix("--")?.strip_suffix(" <VALUE>"));
    let names: Vec<_> = flags.map(|flag| flag.replace('-', "_")).collect();
    assert!(names.len() > 60, "{names:?}");
    let read = |path| std::fs::read_to_string(repository(path)).unwrap();
    let example = read("config/doorward.example.toml");
    let manual = read("docs/configuration.md");
    for name in &names {
        assert!(example.contains(&format!("\n#{name} = ")), "{name} is not in the example");
        let is_variant = name
            .strip_suffix("_file")
            .is_some_and(|secret| names.iter().any(|name| name == secret));
        assert!(
            is_variant || manual.contains(&format!("`{}`", name.to_uppercase())),
            "{name} is not in the manual"
        );
    }
    // With every line switched on, it names only settings that exist.
    let settings = example.lines().filter_map(|line| {
        line.strip_prefix('#').filter(|rest| rest.starts_with(char::is_lowercase))
    });
    home.write(
        "doorward.toml",
        Vec::from_iter(settings.filter(|line| !line.contains("_file = "))).join("\n"),
    );
    home.run("migrate --database-url sqlite:test.db").ok();
}

#[test]
fn completions_name_the_commands() {
    let home = Installation::bare();
    home.run("completions bash").says("seed-admin");
}
