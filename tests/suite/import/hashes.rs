//! Hashes that their origins made, each in the files that its origin would export.

use crate::harness::*;

on_both_engines!(no_weak_hash_or_secret_rests_in_the_database_as_it_came);

const PEPPER: &str = "made-up-pepper";
const DEVISE: &str = "email,encrypted_password,reset_password_token\n";

fn vectors() -> Vec<Value> {
    serde_json::from_str(include_str!("../../fixtures/origin_hashes.json")).unwrap()
}

/// Writes one export of all `cases`, whose people are numbered, and returns the command that imports it.
fn export(home: &Installation, source: &str, cases: &[&Value]) -> String {
    let each = |row: &dyn Fn(String, &Value) -> String| {
        String::from_iter(
            cases
                .iter()
                .enumerate()
                .map(|(index, case)| row(format!("p{index}@example.com"), case) + "\n"),
        )
    };
    let csv = |header: &str, end: &str| {
        format!("{header}{}", each(&|name, case| format!("{name},\"{}\"{end}", case.text("hash"))))
    };
    let json = |row: fn(String, &Value) -> Value| each(&|name, case| row(name, case).to_string());
    let content = match source {
        "htpasswd" => each(&|name, case| format!("{name}:{}", case.text("hash"))),
        "WordPress" => csv("user_login,user_pass\n", ""),
        "ASP.NET Identity" => csv("Email,PasswordHash,SecurityStamp\n", ",s"),
        "Devise" => csv(DEVISE, ","),
        "a plain table" => csv("email,password\n", ""),
        "Keycloak" => json(
            |name, case| json!({"username": name, "enabled": true, "emailVerified": true, "credentials": [case["hash"]]}),
        ),
        "Firebase" => json(
            |name, case| json!({"localId": name, "email": name, "emailVerified": true, "passwordHash": case["hash"], "salt": case["salt"]}),
        ),
        "Better Auth" => {
            format!("id,email,banned,banExpires\n{}", each(&|name, _| format!("1,{name},f,")))
        }
        other => panic!("no export for {other}"),
    };
    home.write("export", content);
    let with = cases[0]["with"]
        .as_str()
        .map(|companion| format!(" --with {}", home.write("companion", companion)));
    format!("import export{}", with.unwrap_or_default())
}

#[test]
fn each_hash_is_checked_as_its_origin_checked_it_and_becomes_argon2id() {
    let vectors = vectors();
    let vectors = Vec::from_iter(&vectors);
    for cases in vectors.chunk_by(|a, b| (&a["source"], &a["with"]) == (&b["source"], &b["with"])) {
        let home = Installation::new(&Engine::Sqlite);
        let source = cases[0].text("source");
        home.run(&export(&home, &source, cases)).says(&format!("Source: {source}."));
        let server = home.start();
        for (index, case) in cases.iter().enumerate() {
            let password = case.text("password");
            let attempts = [&format!("x{password}"), &password, &password];
            let statuses = attempts
                .map(|attempt| server.log_in(&format!("p{index}@example.com"), attempt).status);
            assert_eq!(statuses, [401, 200, 200], "{case}");
        }
        assert_eq!(
            home.sql().count("accounts WHERE password_hash LIKE '$argon2id$v=19$m=128,%'"),
            cases.len()
        );
        assert_eq!(home.sql().count("secrets WHERE name LIKE 'password/%'"), 0);
    }
}

#[test]
fn spaces_that_wordpress_ignored_do_not_become_part_of_the_password() {
    let home = Installation::new(&Engine::Sqlite);
    home.write("users.csv", "user_login,user_pass\nann,$P$7ZxKuFgW6kMK9cxSKQen2VzEZylxJT.\n");
    home.run("import users.csv").ok();
    let server = home.start();
    let attempts = [" Old-password-1 ", "Old-password-1", " Old-password-1 "];
    assert_eq!(attempts.map(|attempt| server.log_in("ann", attempt).status), [200, 200, 401]);
}

#[test]
fn a_bare_digest_is_a_hash_only_if_the_operator_says_of_which_kind() {
    let home = Installation::new(&Engine::Sqlite);
    let md5 = "e2a87d1c5c831207f5167f15e55cb142";
    home.write("users.csv", format!("email,password\nann@example.com,{md5}\n"));
    let refused =
        home.run("import users.csv --plain-passwords").fails_with("line 2, column password");
    assert!(!refused.stderr.contains("use --plain-passwords"));
    home.run("import users.csv --map password=md5_password").says("1  MD5, which is weak");
    let server = home.start();
    assert_eq!(
        [md5, "Old-password-1"].map(|it| server.log_in("ann@example.com", it).status),
        [401, 200]
    );
}

fn no_weak_hash_or_secret_rests_in_the_database_as_it_came(engine: Engine) {
    let mut home = Installation::new(&engine).with_clock();
    let peppered = "$2a$04$3Mk8ZirgnPbEY3ISR1rl7OPHqkvQUqnVFvMj1hfOdyfEpWfeHn1ri";
    let outputs = ["sD/Z3GvpkudlEKk7vYQtmbmk0CY", "KxJsMWeR5V6.XwLhSXn7s0", "B4pP4oUPIss"];
    home.write(
        "weak",
        format!(
            "sha:{{SHA}}{}=\napr:$apr1$ExFRY4Zp${}\ndes:i7{}\n",
            outputs[0], outputs[1], outputs[2]
        ),
    );
    let uri = "otpauth://totp/a?secret=GEZDGNBVGY3TQOJQ&algorithm=SHA256&digits=8&period=60";
    home.write(
        "devise.csv",
        format!("username,encrypted_password,totp_url\npep,{peppered},{uri}\n"),
    );
    home.write("devise.rb", format!("config.pepper = '{PEPPER}'\n"));
    home.run("import weak --dry-run").says("1  DES crypt, which is weak");
    home.run("import weak").says("Imported 3 accounts");
    home.run("import weak").says("3 rows imported before");
    home.run("import devise.csv --with devise.rb").says("1  bcrypt with a pepper");

    home.run("export all.jsonl").ok();
    let files = ["all.jsonl", "data/doorward.db", "data/doorward.db-wal"];
    let stored = String::from_iter(
        files.iter().flat_map(|name| std::fs::read(home.path(name))).flatten().map(char::from),
    );
    for secret in outputs.into_iter().chain([PEPPER, "GEZDGNBVGY3TQOJQ", "1234567890"]) {
        assert!(!stored.contains(secret), "{secret}");
    }

    // All of it outlasts a restore, and then a change of the server's key.
    let mut restored = Installation::new(&engine).with_clock();
    restored.run(&format!("import {}", home.path("all.jsonl"))).says("Restored");
    for home in [&mut restored, &mut home] {
        home.set("PREVIOUS_SECRET_KEYS", SECRET);
        home.set("SECRET_KEY", "another-secret-key-of-enough-length-0123456789");
        let server = home.start();
        assert_eq!(
            ["sha", "apr", "des"].map(|name| server.log_in(name, "Old-password-1").status),
            [200; 3]
        );
        let otp =
            totp_rs::Totp::from_url_unchecked(uri).unwrap().generate(home.now() as u64).to_string();
        let log_in = || {
            server.post(
                "/auth/login",
                json!({"username": "pep", "password": "Old-password-1", "otp": otp}),
            )
        };
        assert_eq!([log_in().status, log_in().status], [200, 401]);
    }
}

#[test]
#[ignore = "needs htpasswd"]
fn whatever_apaches_htpasswd_writes_logs_in() {
    let home = Installation::new(&Engine::Sqlite);
    home.write("users", "");
    let kinds = ["-B", "-m", "-s", "-d", "-2", "-5"];
    for kind in kinds {
        let mut htpasswd = home.command_for(program("htpasswd"));
        assert!(
            htpasswd
                .args(["-b", kind, "users", &format!("user{kind}"), "Käse: 77"])
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    home.run("import users").says("Source: htpasswd.");
    let server = home.start();
    for kind in kinds {
        assert_eq!(
            ["Kase: 77", "Käse: 77"].map(|it| server.log_in(&format!("user{kind}"), it).status),
            [401, 200],
            "{kind}"
        );
    }
}
