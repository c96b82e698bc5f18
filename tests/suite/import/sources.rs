use std::os::unix::fs::PermissionsExt;

use crate::harness::*;

on_both_engines!(
    a_fastapi_template_export_keeps_its_ids_standing_and_keys,
    nothing_is_written_unless_every_row_is_good,
    a_row_never_joins_an_existing_account,
    search_finds_accounts_from_before_in_and_after_an_import,
);

/// bcrypt, at the lowest cost, of `Old-password-1`.
const HASH: &str = "$2b$04$/2mjj0vSQOT.OQcylmFEl.OmugcrC54JWkcq2nmJGUNpNMn6b.Wmq";
const OLD_PASSWORD: &str = "Old-password-1";
const LEGACY_SECRET: &str = "the-secret-key-of-the-old-server-0123";
const KEY: &str = "pk_AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA";
/// HMAC-SHA-256 of `KEY` under `LEGACY_SECRET`.
const KEY_DIGEST: &str = "649ffd84efeacd7de39ab72127936dec86bb2f6443dd68f9d4869b5dc1ce9e3b";

fn write_template_export(home: &Installation) {
    home.write(
        "users.csv",
        format!(
            "id,email,password,first_name,last_name,role,banned,verified,shoe_size\n\
             1,boss@example.com,{HASH},Big,Boss,admin,f,t,44\n\
             2,Zoe@Example.com,{HASH},Zoë,\"O'Neil, Jr.\",user,f,t,38\n\
             5,banned@example.com,{HASH},B,B,user,t,t,\n\
             9,unverified@example.com,{HASH},U,U,user,f,f,\n"
        ),
    );
    home.write(
        "keys.csv",
        format!(
            "id,user_id,key,name,created_at,is_active,scopes,last_used_at\n\
             5d989d93-d117-4ff9-bbe0-df574a92c000,1,{KEY_DIGEST},old key,2026-01-02 03:04:05.678+01,t,\"{{read,\"\"a b\"\"}}\",\n"
        ),
    );
}

fn a_fastapi_template_export_keeps_its_ids_standing_and_keys(engine: Engine) {
    let mut home = Installation::new(&engine).with("LEGACY_SECRET_KEY", LEGACY_SECRET);
    write_template_export(&home);
    home.run("import users.csv --keys keys.csv --dry-run")
        .says("would import 4 accounts and 1 key");
    assert_eq!(home.sql().count("accounts"), 0);
    home.run("import users.csv --keys keys.csv")
        .says("Imported 4 accounts and 1 key")
        .says("columns not used: shoe_size");

    let server = home.start();
    let statuses = ["boss", "zoe", "banned", "unverified"]
        .map(|name| server.log_in(&format!("{name}@example.com"), OLD_PASSWORD).status);
    assert_eq!(statuses, [200, 200, 403, 403]);
    assert_eq!(home.sql().count("accounts WHERE password_hash LIKE '$argon2id$%'"), 4);
    assert_eq!(in_parallel(4, |_| server.key(KEY).standing()), [200; 4]);
    let key = server.key(KEY);
    key.get("/users/").is(200).has(json!([{"id": 1, "role": "admin"}, {"id": 2, "last_name": "O'Neil, Jr."}, {"id": 5, "banned": true}, {"id": 9, "verified": false}]));
    key.get("/users/keys").is(200).has(json!([{"id": "5d989d93-d117-4ff9-bbe0-df574a92c000", "scopes": ["read", "a b"], "created_at": "2026-01-02T02:04:05.678Z"}]));
    key.get("/audit/logs?action=import")
        .is(200)
        .has(json!([{"details": {"accounts": 4, "keys": 1, "source": "users.csv"}}]));
    assert!(home.all_mail().is_empty());
    assert_eq!(claims(&server.register("next@example.com").is(201).text("token"))["uid"], 10);

    // The key has moved to the native hash, and a second run brings nothing back or twice.
    drop(server);
    home.set("LEGACY_SECRET_KEY", "");
    assert_eq!(home.start().key(KEY).standing(), 200);
    home.run("user delete 2").ok();
    home.run("export before.jsonl").ok();
    home.run("import users.csv --keys keys.csv")
        .says("Imported 0 accounts and 0 keys")
        .says("5 rows imported before");
    home.run("export after.jsonl").ok();
    assert_eq!(home.read("before.jsonl"), home.read("after.jsonl"));
}

fn nothing_is_written_unless_every_row_is_good(engine: Engine) {
    let home = Installation::new(&engine);
    home.write(
        "sheet.csv",
        format!(
            "E-mail,Password,Role\nMixed@example.com,{HASH},\n\nmixed@example.com,{HASH},\n=cmd,,\nplain@example.com,hunter2,\n\
             king@example.com,,king\ncostly@example.com,{},\nfine@example.com,,Auditor\n",
            HASH.replace("$04$", "$31$")
        ),
    );
    let output = (home.run("import sheet.csv"))
        .fails_with("line 4, column E-mail: mixed@example.com is also on line 2")
        .fails_with("line 5, column E-mail: value is not a valid email address")
        .fails_with("line 6, column Password: this is not a password hash in a known format; if it is the password itself, use --plain-passwords")
        .fails_with("line 7, column Role: there is no role king")
        .fails_with("line 8, column Password: this hash's costs are so high");
    assert!(!output.stderr.contains("hunter2"));
    assert_eq!((home.sql().count("accounts"), home.sql().count("audit_log")), (0, 0));

    home.run("import sheet.csv --skip-invalid").says("Imported 2 accounts").says("5 rows refused");
    assert_eq!(
        std::fs::metadata(home.path("sheet.rejected.csv")).unwrap().permissions().mode() & 0o777,
        0o600
    );
    assert!(home.read("sheet.rejected.csv").contains(",'=cmd,"));
    home.run("import sheet.rejected.csv --skip-invalid --plain-passwords")
        .says("Imported 1 account ")
        .says("4 rows refused");
    let server = home.start();
    server.log_in("plain@example.com", "hunter2").is(200);

    // An account without a password gets one by reset.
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

fn search_finds_accounts_from_before_in_and_after_an_import(engine: Engine) {
    let world = World::new(engine.clone());
    let found = || world.admin.get("/admin/users?q=findme").is(200).each("uid");
    world.user("findme-before");
    // The second file's id falls into a gap that the first leaves.
    world.home.write("first.csv", "id,email\n9,findme9@example.com\n");
    world.home.write("second.csv", "id,email\n5,findme5@example.com\n");
    world.home.run("import first.csv").ok();
    world.home.run("import second.csv --dry-run").ok();
    world.user("findme-between");
    assert_eq!(found(), json!([2, 9, 10]));
    world.home.run("import second.csv").ok();
    world.user("findme-after");
    assert_eq!(found(), json!([2, 5, 9, 10, 11]));
    if matches!(engine, Engine::Sqlite) {
        let compare_with_accounts =
            "INSERT INTO account_search (account_search, rank) VALUES ('integrity-check', 1)";
        world.home.sql().run(compare_with_accounts);
    }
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
fn accessvault_and_django_tables_are_recognised() {
    let home = Installation::new(&Engine::Sqlite);
    home.write("vault.csv", format!("id,name,username,password,role,status\n1,Mira de Tolland,mira01,{HASH},admin,active\n2,李明,li8,{HASH},user,inactive\n"));
    home.run("import vault.csv").ok();
    let fields = json!({"password": format!("!{}", "a".repeat(40)), "last_login": null, "is_superuser": true, "username": "dj@example.com", "first_name": "D", "last_name": "J", "email": "", "is_staff": true, "is_active": true, "date_joined": "2020-05-06T07:08:09.100Z", "groups": []});
    home.write(
        "django.json",
        format!("{:#}", json!([{"model": "auth.user", "pk": 7, "fields": fields}])),
    );
    home.run("import django.json")
        .says("columns not used: groups, is_staff, model")
        .says("1 account without a password");

    home.run("user list --json").json().has(json!([
        {"id": 1, "email": null, "username": "mira01", "first_name": "Mira de", "last_name": "Tolland", "roles": ["admin"]},
        {"id": 2, "first_name": "李明", "is_active": false},
        {"id": 7, "email": "dj@example.com", "username": null, "roles": ["admin"], "created_at": "2020-05-06T07:08:09.100Z"},
    ]));
    home.start().log_in("mira01", OLD_PASSWORD).is(200);
}

#[test]
fn each_librarys_hash_verifies_as_its_origin_did_and_becomes_argon2id() {
    let home = Installation::new(&Engine::Sqlite);
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../fixtures/hashes.json")).unwrap();
    home.write(
        "users.json",
        Value::from_iter(
            cases.iter().map(|case| json!({"username": case["name"], "password": case["hash"]})),
        )
        .to_string(),
    );
    home.run("import users.json").says("Imported 14 accounts");
    let server = home.start();
    for case in &cases {
        let (name, password) = (case.text("name"), case.text("password"));
        // Other systems did not normalise, so the composed spelling was a wrong password there.
        let wrong = if password.is_ascii() {
            password[1..].into()
        } else {
            password.replace("e\u{301}", "\u{e9}")
        };
        assert_eq!(
            [&wrong, &password, &password].map(|attempt| server.log_in(&name, attempt).status),
            [401, 200, 200],
            "{name}"
        );
    }
    assert_eq!(home.sql().count("accounts WHERE password_hash LIKE '$argon2id$v=19$m=128,%'"), 14);
}
