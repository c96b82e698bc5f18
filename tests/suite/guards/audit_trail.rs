//! The audit log names the right people, leaves nothing out, and cannot be bent unnoticed.

use super::*;

on_both_engines!(edited_tallies_fail_verification);

fn sealed_log(engine: &Engine) -> Installation {
    let world = World::on(Installation::new(engine).with_clock());
    world.home.wait_until_sealed();
    world.user("ann");
    world.home.wait_until_sealed();
    world.home
}

/// Only SQLite lets a column hold a value of another type.
#[test]
fn each_retyped_column_fails_verification() {
    let home = sealed_log(&Engine::Sqlite);
    let mut sql = home.sql();
    let columns = sql.column("name", "pragma_table_info('audit_log') WHERE pk = 0");
    assert!(columns.contains(&"at".into()));
    sql.run("CREATE TABLE pristine AS SELECT * FROM audit_log");
    for column in columns {
        sql.run(&format!(
            "UPDATE audit_log SET {column} = CAST({column} AS BLOB) WHERE sequence = 4"
        ));
        assert_eq!(sql.count(&format!("audit_log WHERE typeof({column}) = 'blob'")), 1, "{column}");
        let verdict = home.run("audit verify");
        assert!(!verdict.succeeded, "{column}: {}", verdict.stdout);
        sql.run("DELETE FROM audit_log; INSERT INTO audit_log SELECT * FROM pristine");
    }
    home.run("audit verify").says("4 sealed");
}

#[test]
fn a_retyped_entry_is_named_also_before_it_is_sealed() {
    let home = sealed_log(&Engine::Sqlite);
    home.run("user disable ann1").ok();
    let id = home.sql().column("id", "audit_log WHERE position IS NULL").remove(0);
    home.sql().run("UPDATE audit_log SET at = CAST(at AS BLOB) WHERE position IS NULL");
    home.run("audit verify").fails_with(&id);
}

#[test]
fn an_index_that_hides_entries_fails_verification() {
    let home = sealed_log(&Engine::Sqlite);
    home.sql().run(
        "DROP INDEX audit_log_at;
         CREATE INDEX audit_log_at ON audit_log (at, sequence) WHERE sequence <> 3;
         PRAGMA writable_schema = ON;
         UPDATE sqlite_master SET sql = 'CREATE INDEX audit_log_at ON audit_log (at, sequence)'
         WHERE name = 'audit_log_at'",
    );
    home.run("audit verify").fails_with("index");
}

#[track_caller]
fn assert_each_is_noticed(home: &Installation, edits: &[&str]) {
    let mut sql = home.sql();
    sql.run("CREATE TABLE pristine AS SELECT * FROM audit_tallies");
    for edit in edits {
        sql.run(edit);
        let verdict = home.run("audit verify");
        assert!(
            !verdict.succeeded && verdict.stderr.contains("counts"),
            "{edit}: {}",
            verdict.stderr
        );
        sql.run("DELETE FROM audit_tallies; INSERT INTO audit_tallies SELECT * FROM pristine");
    }
    home.run("audit verify").says("4 sealed");
}

fn edited_tallies_fail_verification(engine: Engine) {
    let edits = [
        "UPDATE audit_tallies SET entries = entries - 1 WHERE action = 'login'",
        "UPDATE audit_tallies SET entries = 0 WHERE action = 'login'",
        "UPDATE audit_tallies SET hour = hour - 24 WHERE action = 'login'",
        "UPDATE audit_tallies SET action = 'logout' WHERE action = 'login'",
        "UPDATE audit_tallies SET resource = 'role' WHERE action = 'login'",
        "DELETE FROM audit_tallies WHERE action = 'login'",
        "INSERT INTO audit_tallies VALUES (1, 'login', 'user', -1)",
    ];
    assert_each_is_noticed(&sealed_log(&engine), &edits);
}

#[test]
fn retyped_tallies_fail_verification() {
    let edits = ["hour", "action", "resource", "entries"]
        .map(|column| format!("UPDATE audit_tallies SET {column} = CAST({column} AS BLOB)"));
    assert_each_is_noticed(&sealed_log(&Engine::Sqlite), &edits.each_ref().map(String::as_str));
}

fn entries(world: &World, action: &str) -> Vec<Value> {
    let list = world.admin.get(&format!("/audit/logs?action={action}")).is(200);
    serde_json::from_value(list).unwrap()
}

/// The cells "By" and "On" of the console's newest entry with this action.
fn console_row(world: &World, action: &str) -> [String; 2] {
    let page = Visitor::signed_in(world, "admin1").get(&format!("/console/audit?action={action}"));
    let cells = Vec::from_iter(page.text.split_once("<tbody>").unwrap().1.split("</td>"));
    [cells[1].into(), cells[2].into()]
}

#[test]
fn a_wrong_password_names_its_victim_as_the_target_and_not_as_the_actor() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    world.log_in(&ann.email, "wrong").is(401);
    world.post("/login/", json!({"email": ann.email, "password": "wrong"})).is(400);
    world.post("/api/auth/login", json!({"username": "ann1", "password": "wrong"})).is(400);
    Visitor::new(&world).submit("/account/sign-in", &[("username", "ann1"), ("password", "wrong")]);
    let failures = entries(&world, "login_failed");
    assert_eq!(failures.len(), 4);
    for entry in failures {
        entry.has(json!({"user_id": ann.uuid, "details": {"target": ann.email}}));
        assert_eq!(entry["details"].get("actor"), None);
    }
    let [by, on] = console_row(&world, "login_failed");
    assert!(by.contains("Not signed in") && on.contains(&ann.email), "{by}{on}");
}

#[test]
fn a_denied_act_names_the_caller_as_the_actor_and_the_other_account_as_the_target() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    let eve = world.user("eve");
    let calls = [
        ("DELETE", "/api/v1/admin/users/2"),
        ("DELETE", "/api/v1/users/2"),
        ("DELETE", "/users/2"),
        ("DELETE", "/api/admin/users/2"),
        ("POST", "/users/2/ban"),
        ("POST", "/api/v1/admin/users/2/reset-token"),
    ];
    for (method, path) in calls {
        eve.send(method, path, Value::Null).is(403);
    }
    press(&mut Visitor::signed_in(&world, "eve1"), "/console/accounts/2/delete").is(403);
    let right = json!({"user_id": eve.uuid, "details": {"actor": eve.email, "target": ann.email}});
    json!(entries(&world, "access_denied")).has(json!(vec![right; calls.len() + 1]));
    let [by, on] = console_row(&world, "access_denied");
    assert!(by.contains(&eve.email) && on.contains(&ann.email), "{by}{on}");
}

#[test]
fn a_denial_that_concerns_no_account_names_no_target() {
    let world = world_with(&[]);
    let eve = world.user("eve");
    eve.get("/admin/stats").is(403);
    eve.delete("/admin/users/404").is(403);
    let targets = json!(entries(&world, "access_denied")).each("details").each("target");
    assert_eq!(targets, json!([null, null]));
}

#[test]
fn the_keys_that_a_reset_deletes_are_in_the_log() {
    let world = lax_world(&Engine::Sqlite);
    let (squatter, _) = squat(&world);
    reset(&world, &world.reset_code(OWNER)).is(200);
    json!(entries(&world, "keys_deleted"))
        .has(json!([{"resource_id": squatter.uuid, "details": {"count": 1}}]));
}

#[test]
fn a_login_is_logged_as_using_a_recovery_code_only_if_it_did() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    let (secret, codes) = world.enrol(&ann);
    let login = |otp: &str| json!({"email": ann.email, "password": PASSWORD, "otp": otp});
    world.post("/auth/login", login(&totp(&secret, world.home.now()))).is(200);
    world.post("/auth/login", login(&codes[0])).is(200);
    world.post("/login/", login(&codes[1])).is(200);
    let mut browser = Visitor::new(&world);
    let page = browser.submit("/account/sign-in", &[("username", "ann1"), ("password", PASSWORD)]);
    let fields = [("ticket", &*page.field("ticket")), ("otp", &codes[2])];
    browser.post("/account/sign-in/code", &page.field("csrf"), &fields).is(303);

    let marks = json!(entries(&world, "login")[..4]).each("details").each("recovery_code");
    assert_eq!(marks, json!([true, true, true, null]));
    assert_eq!(
        json!(entries(&world, "recovery_code_used")).each("user_id"),
        json!(vec![&ann.uuid; 3])
    );
}
