use crate::harness::*;

on_both_engines!(
    seed_admin_is_safe_to_repeat_and_promotes_nobody,
    an_operator_recovers_from_a_lost_admin,
    an_operator_signs_out_one_account_or_all,
);

fn seed_admin_is_safe_to_repeat_and_promotes_nobody(engine: Engine) {
    let home = Installation::new(&engine);
    let outputs = in_parallel(3, |_| home.run("seed-admin --email root@example.com").ok());
    let created: Vec<_> = outputs.iter().filter(|output| output.contains("Password")).collect();
    assert_eq!(created.len(), 1);
    home.run_with_input("seed-admin --email ROOT@example.com --password-stdin", PASSWORD)
        .says("already an admin");

    let server = home.start();
    server
        .log_in("root@example.com", created[0].split_whitespace().last().unwrap())
        .is(200)
        .has(json!({"user": {"role": "admin"}}));
    server.register("squatted@example.com").is(201);
    home.run("seed-admin --email squatted@example.com")
        .fails_with("anyone could have registered it");
    home.run_with_input("seed-admin --email second@example.com --password-stdin", "short\n")
        .fails_with("at least 8");
    home.run_with_input(
        "seed-admin --email second@example.com --password-stdin",
        &format!("{PASSWORD}\r\n"),
    )
    .ok();
    server.log_in("second@example.com", PASSWORD).is(200);
}

fn an_operator_recovers_from_a_lost_admin(engine: Engine) {
    let world = World::new(engine);
    let user = |line: &str| world.home.run(&format!("user {line} --json"));
    let created =
        user("create --email ann@example.com --username 1 --first-name Ann --role auditor").json();
    created.has(json!({"id": 2, "roles": ["auditor"], "must_change_password": true}));
    world.log_in("ann@example.com", &created.text("password")).is(200);
    user("delete 1").fails_with("give a UUID");
    world.home.run_with_input("user set-password 2 --password-stdin", PASSWORD).ok();
    let ann = Person::log_in(&world, "ann@example.com");

    for (command, status) in [
        ("grant 2 admin", 200),
        ("disable ANN@example.com", 401),
        ("enable 2", 200),
        ("revoke 2 admin", 403),
    ] {
        user(command).json();
        ann.get("/admin/stats").is(status);
    }
    user(&format!("show {}", ann.uuid))
        .json()
        .has(json!({"email": "ann@example.com", "is_active": true, "roles": ["auditor"]}));
    assert_eq!(user("list").json().each("id"), json!([1, 2]));
    assert_eq!(user("list --role admin --search nobody").json(), json!([]));
    world.home.run("user list").says("ann@example.com");
    user("grant 2 king").fails_with("there is no role king");
    user("disable admin1").fails_with("last admin");
    user("delete 2").json();
    user("show 2").fails_with("there is no account 2");
    assert_eq!(ann.standing(), 401);
}

fn an_operator_signs_out_one_account_or_all(engine: Engine) {
    let world = World::new(engine);
    let (ann, key) = (world.user("ann"), world.admin.new_key(Value::Null));
    // Enough accounts that the last is not in the first batch.
    let rows: String = (0..1000).map(|number| format!("user{number}@example.com\n")).collect();
    world.home.write("users.csv", format!("email\n{rows}"));
    world.home.run("import users.csv").ok();
    let bob = world.user("bob");
    let standings = || [ann.standing(), bob.standing(), world.admin.standing(), key.standing()];

    world.home.run("user end-sessions").fails_with("required");
    world.home.run("user end-sessions ann1 --all").fails_with("cannot be used with");
    world.home.run("user end-sessions ann1").says("Sessions ended: 1.");
    assert_eq!(standings(), [401, 200, 200, 200]);
    assert_eq!(
        world.home.run("user end-sessions --all --json").json(),
        json!({"sessions_ended": 2})
    );
    assert_eq!(standings(), [401, 401, 401, 200]);
    key.get("/audit/logs?action=sessions_ended&resource=system")
        .is(200)
        .has(json!([{"details": {"count": 2, "via": "cli"}}]));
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
    let serve = |name, value| Installation::bare().with("PORT", "0").with(name, value).run("serve");
    serve("PORT", "eighty").fails_with("PORT (from the environment): \"eighty\" is not allowed; use a whole number from 0 to 65535");
    serve("DIALECTS", "template,soap").fails_with("any of template,rbac,accessvault");
    serve("RATE_LIMIT_API", "5").fails_with("as in 5/minute");
    serve("MAIL_SERVER", "localhost").fails_with("MAIL_FROM is required");
    serve("DATABASE_URL", "postgres://localhost/x").fails_with("SECRET_KEY is required");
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
    home.run("audit verify").fails_with("there is no database");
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
    let (example, manual) = (read("config/doorward.example.toml"), read("docs/configuration.md"));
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
    home.run("completions bash").says("seed-admin");
}
