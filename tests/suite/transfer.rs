//! Export, restore and backup.

use std::os::unix::fs::PermissionsExt;

use crate::harness::authenticator::Authenticator;
use crate::harness::*;
use crate::provider::party::{Party, Tab};
use crate::ways_in::installation;
use crate::ways_in::upstream::{Upstream, person};

on_both_engines!(an_export_is_one_snapshot, a_damaged_or_foreign_export_restores_nothing);

/// An installation with a row in every table that is exported, and Ann's session, key and authenticator secret.
pub fn populated() -> (Installation, Person, String, String) {
    let world = World::on(empty(&Engine::Sqlite));
    let ann = world.user_with_permissions("ann", &["orders:read", "users:read"]);
    ann.put(
        "/profile/me",
        json!({"first_name": "Zoë", "phone_number": "+1234", "preferences": {"theme": "dark"}}),
    )
    .is(200);
    let key = ann.new_key_text(json!(["read"]));
    sign_in_to_wiki(&world, &ann);
    let corp = Upstream::add(
        &world,
        "oidc",
        json!({"group_roles": [{"group": "audit", "role": "auditor"}]}),
    );
    corp.link(&ann, person("ann")).is(201);
    let (secret, _) = world.enrol(&ann);
    Authenticator::of(&ann);
    world.home.write("sheet.csv", "id,email\n7,imported@example.com\n");
    world.home.run("import sheet.csv").ok();
    world.register("unverified@example.com").is(201);
    world
        .admin
        .post("/admin/invitations", json!({"email": "invited@example.com", "roles": ["auditor"]}))
        .is(201);
    world.home.mail("invited@example.com", "invited");
    let rules = json!([{"path": "/orders", "methods": ["GET"], "permission": "orders:read"}, {"path": "/café", "public": true}]);
    let fields = json!({"name": "Notes", "origins": ["https://*.example.com"], "second_factor": true, "rules": rules});
    world.admin.post("/admin/applications", fields).is(201);
    world.home.run("app add Retired --permission retired:use").ok();
    world.home.run("app delete retired").ok();
    ann.new_key_text(Value::Null);
    let forgot = "/account/forgot-password?next=https://notes.example.com/";
    Visitor::new(&world).submit(forgot, &[("email", "admin@example.com")]).is(200);
    world.log_in("ann1", "wrong").is(401);
    corp.log_in(&world, person("bound")).is(200);
    world.admin.delete(&world.user("gone").path()).is(200);
    world.home.all_mail();
    world.home.wait_until_sealed();
    drop(world.server);
    (world.home, ann, key, secret)
}

fn empty(engine: &Engine) -> Installation {
    installation(engine).with("JWT_ALGORITHM", "ES256")
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_round_trip_through_postgresql_compares_equal() {
    let postgres = Engine::postgres();
    let (home, ann, key, secret) = populated();
    home.run("export all.jsonl").ok();
    assert_eq!(
        std::fs::metadata(home.path("all.jsonl")).unwrap().permissions().mode() & 0o777,
        0o600
    );
    let tables = home.sql().column("name", "sqlite_schema WHERE type = 'table' AND name NOT GLOB '[_]*' AND name NOT GLOB 'sqlite*' AND name NOT GLOB 'account_search*' AND name NOT IN ('flows', 'device_requests', 'ceremonies')");
    let original = home.read("all.jsonl");
    let head = home.run("audit verify").ok().split_once("head: ").unwrap().1.to_owned();

    let mut export = original.clone();
    for (engine, restores) in [(postgres, 1), (Engine::Sqlite, 2)] {
        let copy = empty(&engine);
        copy.write("in.jsonl", &export);
        copy.run("import in.jsonl").says("Restored");
        copy.run("import in.jsonl").says("Imported 0 accounts and 0 keys");
        copy.run("export out.jsonl").ok();
        export = copy.read("out.jsonl");
        assert_eq!(records(&export), records(&original));
        for table in &tables {
            let before = home.sql().count(table);
            let added = if table == "audit_log" { restores } else { 0 };
            assert!(before > 0 && copy.sql().count(table) == before + added, "{table}");
        }

        // What was restored works, and what is added continues from it.
        let server = copy.start();
        assert_eq!((ann.at(&server).standing(), server.key(&key).standing()), (200, 200));
        copy.advance(120);
        server
            .post(
                "/auth/login",
                json!({"email": ann.email, "password": PASSWORD, "otp": totp(&secret, copy.now())}),
            )
            .is(200);
        assert_eq!(claims(&server.register("next@example.com").is(201).text("token"))["uid"], 11);
        let admin = Person::log_in(&server, "admin@example.com");
        admin
            .post("/admin/roles", json!({"name": "next", "permissions": ["next:read"]}))
            .is(201)
            .has(json!({"id": 5}));
        copy.wait_until_sealed();
        admin
            .get("/audit/summary")
            .is(200)
            .has(json!({"total_logs": copy.sql().count("audit_log")}));
        copy.run(&format!("audit verify --head {head}")).ok();
    }
}

fn an_export_is_one_snapshot(engine: Engine) {
    let world = World::new(engine);
    in_parallel(2, |thread| {
        for round in 0..if thread == 0 { 150 } else { 5 } {
            if thread == 0 {
                world.register(&format!("user{round}@example.com")).is(201);
            } else {
                world.home.run("export all.jsonl").ok();
                let export = world.home.read("all.jsonl");
                let counts = [r#"{"link""#, r#""action":"register""#]
                    .map(|text| export.matches(text).count() + 1);
                assert_eq!(counts, [export.matches(r#"{"account""#).count(); 2]);
            }
        }
    });
}

fn a_damaged_or_foreign_export_restores_nothing(engine: Engine) {
    let (home, ..) = populated();
    home.run("export all.jsonl").ok();
    let export = home.read("all.jsonl");
    let mut copy = empty(&engine);
    let without = |start: &str| {
        Vec::from_iter(export.lines().filter(|line| !line.starts_with(start))).join("\n")
    };
    for (content, cause) in [
        (without(r#"{"end""#), "cut short"),
        (without(r#"{"session""#), "should have"),
        (export[..export.len() / 2].to_owned(), "line"),
        (export.replace(r#""version":1"#, r#""version":2"#), "newer Doorward"),
        (format!("[{export}]"), "reformatted"),
    ] {
        copy.write("in.jsonl", content);
        copy.run("import in.jsonl").fails_with(cause);
    }
    copy.write("in.jsonl", &export);
    copy.set("SECRET_KEY", "another-secret-that-is-also-long-enough");
    copy.run("import in.jsonl").fails_with("another SECRET_KEY");
    copy.set("SECRET_KEY", "");
    copy.run("import in.jsonl").fails_with("set SECRET_KEY");
    copy.set("SECRET_KEY", SECRET);
    copy.run("import in.jsonl --dry-run").says("would restore");
    assert_eq!(copy.sql().count("accounts"), 0);
    copy.run("import in.jsonl").says("Restored");
}

#[test]
fn an_export_adds_its_accounts_to_a_database_in_use() {
    let (home, ..) = populated();
    home.run("export all.jsonl").ok();
    let other = Installation::new(&Engine::Sqlite);
    other.run("seed-admin --email root@example.com").ok();
    other.write("in.jsonl", home.read("all.jsonl"));
    other.run("import in.jsonl").fails_with("second factor");
    other.run("import in.jsonl --skip-invalid").says("Imported 3 accounts and 0 keys");
    other
        .start()
        .log_in("admin1", PASSWORD)
        .is(200)
        .has(json!({"user": {"uid": 10, "role": "admin"}}));
}

#[test]
fn a_backup_of_a_live_database_opens_with_the_same_secret() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    world.home.run("backup copy.db").ok();
    world.home.run("backup copy.db").fails_with("--force");
    world.home.run("backup copy.db --force").ok();
    world.home.write("notes.txt", "precious");
    world.home.run("backup data/doorward.db --force").fails_with("in use");
    world.home.run("backup notes.txt --force").fails_with("something else");
    world.home.run("export data/doorward.db").fails_with("something else");
    assert_eq!(
        std::fs::metadata(world.home.path("copy.db")).unwrap().permissions().mode() & 0o777,
        0o600
    );

    let restored = Installation::new(&Engine::Sqlite)
        .with("DATABASE_URL", &format!("sqlite:{}", world.home.path("copy.db")));
    let server = restored.start();
    assert_eq!(ann.at(&server).standing(), 200);
    world.admin.at(&server).get("/admin/users?q=ann@ex").is(200).has(json!([{"uid": ann.id}]));
    restored.run("audit verify").ok();
}

/// Fills each of the provider's tables, and leaves the client with its tokens in `wiki.json`.
fn sign_in_to_wiki(world: &World, person: &Person) {
    let wiki = Party::add(
        world,
        "Wiki",
        json!({
            "grant_types": ["authorization_code", "refresh_token", "client_credentials"], "groups": ["ann"],
            "client_permissions": ["users:read"], "backchannel_logout_uri": "http://127.0.0.1:1/", "consent": true,
        }),
    );
    let mut tab = Tab::signed_in(world, &person.email);
    tab.open(&wiki.request(&[("scope", "openid groups")])).allow();
    tab.sign_out();
    let tokens =
        wiki.tokens(&mut Tab::signed_in(world, &person.email), &[("scope", "openid groups")]);
    wiki.call("revoke", &[("token", &wiki.own_token(&[]).is(200).text("access_token"))]).is(200);
    world.server.wait_for_log("logout notice not sent");
    let facts = json!({"client_id": wiki.id, "client_secret": wiki.secret, "refresh_token": tokens["refresh_token"]});
    world.home.write("wiki.json", facts.to_string());
}
