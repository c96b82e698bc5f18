//! A client that acts for itself.

use super::party::*;
use super::{at_gate, audited, server};
use crate::harness::*;

on_both_engines!(
    a_client_starts_with_no_rights_and_has_only_what_it_is_given_and_still_holds,
    a_replaced_secret_works_through_its_overlap_and_so_do_its_tokens,
    a_client_revokes_one_of_its_own_tokens,
);

fn add_robot(world: &World, permissions: &[&str]) -> Party {
    let fields = json!({"redirect_uris": [], "grant_types": ["client_credentials"], "client_permissions": permissions});
    Party::add(world, "Robot", fields)
}

#[track_caller]
fn token(robot: &Party, fields: Fields) -> String {
    robot.own_token(fields).is(200).text("access_token")
}

fn a_client_starts_with_no_rights_and_has_only_what_it_is_given_and_still_holds(engine: Engine) {
    let world = server(&engine);
    let robot = add_robot(&world, &[]);
    let tokens = robot.own_token(&[("scope", "openid")]).is(200);
    assert!(
        ["refresh_token", "id_token"].iter().all(|name| tokens.get(name).is_none()),
        "{tokens}"
    );
    let bare = tokens.has(json!({"scope": ""})).text("access_token");
    robot
        .verified(&bare)
        .has(json!({"header": {"alg": "ES256"}, "sub": robot.id, "aud": robot.id, "scope": ""}));
    robot.userinfo(&tokens).refuses(403, "insufficient_scope", "person");
    at_gate(&world, "robot", "GET /", &bare).is(403);
    robot.own_token(&[("scope", "users:read")]).refuses(400, "invalid_scope", "client_permissions");

    let give = |names: &[&str]| {
        world.admin.patch(&robot.path(), json!({"client_permissions": names})).is(200)
    };
    give(&["users:read", "audit:read"]);
    let whole = token(&robot, &[]);
    let narrow = token(&robot, &[("scope", "audit:read")]);
    let users = |token: &str| world.bearer(token).get("/api/v1/admin/users").status;
    assert_eq!([users(&bare), users(&narrow), users(&whole)], [401, 403, 200]);
    for path in ["/users/", "/api/v1/users/", "/auth/check"] {
        world.bearer(&whole).get(path).is(401);
    }
    for path in ["/profile/me", "/profile/keys", "/admin/findings", "/admin/roles"] {
        world.bearer(&whole).get(path).is(403);
    }

    give(&["audit:read"]);
    assert_eq!(users(&whole), 403);
    robot.introspect(&whole).has(json!({"active": true, "scope": "audit:read"}));
    audited(&world, "client_token_issued").has(json!([{"resource_id": robot.id}]));
    world.admin.delete(&robot.path()).is(200);
    assert_eq!(users(&whole), 401);
}

fn a_replaced_secret_works_through_its_overlap_and_so_do_its_tokens(engine: Engine) {
    let world = server(&engine);
    let first = add_robot(&world, &[]);
    let replace = |body| {
        Party::of(&world, &world.admin.post(&format!("{}/secret", first.path()), body).is(200))
    };
    let second = replace(json!({"overlap_seconds": 60}));
    let early = token(&first, &[]);
    second.introspect(&early).has(json!({"active": true}));

    world.home.advance(60);
    first.own_token(&[]).refuses(401, "invalid_client", "replaced");
    second.introspect(&early).has(json!({"active": false}));
    let leaked = token(&second, &[]);
    let third = replace(json!({"overlap_seconds": 0}));
    second.own_token(&[]).is(401);
    third.introspect(&leaked).has(json!({"active": false}));

    assert_eq!(world.admin.get(&first.path()).is(200).get("client_secret"), None);
    world.home.run("export all.jsonl").ok();
    assert!(!(world.home.read("all.jsonl") + &world.server.log()).contains(&third.secret));
}

fn a_client_revokes_one_of_its_own_tokens(engine: Engine) {
    let world = server(&engine);
    let robot = add_robot(&world, &[]);
    let tokens = [token(&robot, &[]), token(&robot, &[])];
    Party::add(&world, "Other", json!({})).call("revoke", &[("token", &tokens[1])]).is(200);
    for _ in 0..2 {
        robot.call("revoke", &[("token", &tokens[0])]).is(200);
    }
    assert_eq!(tokens.map(|token| robot.introspect(&token)["active"] == true), [false, true]);
}

#[test]
fn a_client_enters_another_application_only_by_a_permission_that_it_demands() {
    let world = server(&Engine::Sqlite);
    let robot = add_robot(&world, &["files:use", "users:read"]);
    let resource = ("resource", "https://files.example.com");
    let files = Party::add(&world, "Files", json!({"origins": [resource.1]}));
    robot.own_token(&[resource]).refuses(400, "invalid_target", "open only to people");

    world.admin.patch(&files.path(), json!({"permission": "files:use"})).is(200);
    robot.own_token(&[resource, ("scope", "users:read")]).refuses(
        400,
        "invalid_target",
        "files:use",
    );
    let token = token(&robot, &[resource]);
    let passed = at_gate(&world, "files", "POST /", &token);
    assert_eq!(
        ["x-auth-user-id", "x-auth-email"].map(|name| passed.header(name)),
        [&*robot.id, ""]
    );
    world.bearer(&token).get("/api/v1/admin/users").is(401);

    world.admin.patch(&files.path(), json!({"second_factor": true})).is(200);
    at_gate(&world, "files", "POST /", &token).is(401);
}

#[test]
fn a_client_in_the_main_api_is_a_limited_admin_and_is_named_in_the_audit_log() {
    let home = super::installation(&Engine::Sqlite).with("RATE_LIMIT_ENABLED", "true");
    let world = World::on(home);
    let robot = add_robot(&world, &["users:write", "keys:write", "doorward:applications:write"]);
    let client = world.bearer(&token(&robot, &[]));
    let user =
        |roles: &[&str]| json!({"email": "new@example.com", "password": PASSWORD, "roles": roles});
    client.post("/admin/users", user(&["admin"])).is(403);
    assert_eq!(client.post("/admin/users", user(&[])).header("x-ratelimit-limit"), "6000");
    audited(&world, "user_created")[0]
        .has(json!({"details": {"actor": "Robot", "client_id": robot.id}}));

    client.put(&world.admin.path(), json!({"password": "Another-one-17"})).is(403);
    client.patch(&robot.path(), json!({"client_permissions": ["roles:write"]})).is(403);
    client.post("/profile/keys", json!({"name": "key"})).is(403);
    client.post("/admin/invitations", json!({"email": "other@example.com"})).is(403);
}

#[test]
fn giving_or_using_a_clients_permissions_takes_holding_them() {
    let world = server(&Engine::Sqlite);
    let editor =
        world.user_with_permissions("editor", &["doorward:applications:write", "users:read"]);
    let create = |permission: &str| {
        let fields = json!({"name": "Own", "grant_types": ["client_credentials"], "client_permissions": [permission]});
        editor.post("/admin/applications", fields)
    };
    create("users:write").has_code(403, "exceeds_own_permissions");
    create("users:read").is(201);

    let robot = add_robot(&world, &["users:write"]);
    editor.post(&format!("{}/secret", robot.path()), json!({})).is(403);
    editor.patch(&robot.path(), json!({"client_permissions": []})).is(403);
    editor.delete(&robot.path()).is(403);
}

#[test]
fn an_editor_who_has_not_proved_their_second_factor_cannot_make_a_client_to_act_for_them() {
    let world = server(&Engine::Sqlite);
    let editor = world.user_with_permissions("editor", &["doorward:applications:write"]);
    let earlier_key = editor.new_key(Value::Null);
    world.enrol(&editor);
    let fields = json!({"name": "Own", "grant_types": ["client_credentials"], "client_permissions": ["doorward:applications:write"]});
    earlier_key.post("/admin/applications", fields.clone()).has_code(403, "second_factor_required");
    editor.post("/admin/applications", fields).is(201);
}
