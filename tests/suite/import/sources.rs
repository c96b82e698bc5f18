use super::{HASH, OLD_PASSWORD};
use crate::harness::*;

on_both_engines!(search_finds_accounts_from_before_in_and_after_an_import);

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
        let name = case.text("name");
        let password = case.text("password");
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
