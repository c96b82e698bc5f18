use super::*;

const STALE: i64 = 10 * MINUTE + 1;

/// Each would succeed, in this order, for an admin who has just signed in.
fn sensitive_acts(world: &World) -> Vec<(&'static str, String, Value)> {
    let ann = create(world, ANN);
    enrol_as_required(&world.home, world, ANN);
    let bob = create(world, "bob@example.com");
    let role = world.admin.post("/api/v1/admin/roles", json!({"name": "old"})).is(201);
    let role = format!("/api/v1/admin/roles/{}", role["id"]);
    let own = |path| format!("/api/v1/profile/{path}");
    let admin = |path| format!("/api/v1/admin/{path}");
    vec![
        ("POST", own("keys"), json!({"name": "key"})),
        ("PUT", own("me"), json!({"username": "renamed1"})),
        ("POST", own("email"), json!({"email": "new@example.com", "current_password": PASSWORD})),
        (
            "POST",
            own("password"),
            json!({"current_password": PASSWORD, "new_password": OTHER_PASSWORD}),
        ),
        ("POST", admin("users"), json!({"email": "fay@example.com", "password": PASSWORD})),
        ("POST", admin("invitations"), json!({"email": "cat@example.com"})),
        ("POST", admin("invitations/bulk"), json!({"emails": ["dan@example.com"]})),
        ("POST", admin("roles"), json!({"name": "new"})),
        ("PUT", role.clone(), json!({"permissions": ["users:read"]})),
        ("DELETE", role, Value::Null),
        ("PUT", ann.clone(), json!({"password": OTHER_PASSWORD})),
        ("PUT", format!("{ann}/roles"), json!({"roles": ["admin"]})),
        ("POST", format!("{ann}/reset-token"), Value::Null),
        ("DELETE", format!("{ann}/totp"), Value::Null),
        ("PUT", bob, json!({"email": "eve@example.com"})),
        ("DELETE", ann, Value::Null),
        ("DELETE", own("sessions"), Value::Null),
    ]
}

#[test]
fn sensitive_acts_are_refused_ten_minutes_after_signing_in() {
    let (world, _) = strict_world(Engine::Sqlite);
    let mut acts = sensitive_acts(&world);
    acts.push(("DELETE", "/api/v1/profile/me".into(), Value::Null));
    world.home.advance(STALE);
    for (method, path, body) in acts {
        let answer = world.admin.send(method, &path, body);
        assert!(
            answer.text.contains("recent_sign_in_required"),
            "{method} {path}: {}",
            answer.text
        );
        answer.is(403);
    }
}

#[test]
fn signing_in_again_allows_them() {
    let (world, secret) = strict_world(Engine::Sqlite);
    let acts = sensitive_acts(&world);
    world.home.advance(STALE);
    let admin = log_in_with_factor(&world, ADMIN, &secret);
    for (method, path, body) in acts {
        let answer = admin.send(method, &path, body);
        assert!(answer.status < 300, "{method} {path}: {}", answer.text);
    }
}

#[test]
fn refreshing_is_no_new_proof() {
    let (world, _) = strict_world(Engine::Sqlite);
    world.home.advance(STALE);
    let tokens = world.post("/api/v1/auth/refresh", json!({"refresh_token": world.admin.refresh}));
    let refreshed = world.bearer(&tokens.is(200).text("access_token"));
    invite(&refreshed, ANN, &[]).has_code(403, "recent_sign_in_required");
}

#[test]
fn reading_banning_and_signing_out_take_no_recent_proof() {
    let (world, _) = strict_world(Engine::Sqlite);
    let ann = create(&world, ANN);
    world.home.advance(STALE);
    let answers = [
        world.admin.get(&ann),
        world.admin.put("/api/v1/profile/me", json!({"first_name": "Ada"})),
        world.admin.put(&ann, json!({"is_active": false})),
        world.admin.post("/api/v1/auth/logout", Value::Null),
    ];
    assert_eq!(statuses(answers), [200; 4]);
}

#[test]
fn lifting_a_ban_takes_a_recent_proof() {
    let (world, _) = strict_world(Engine::Sqlite);
    let ann = create(&world, ANN);
    world.admin.put(&ann, json!({"is_active": false})).is(200);
    world.home.advance(STALE);
    world.admin.put(&ann, json!({"is_active": true})).has_code(403, "recent_sign_in_required");
}

#[test]
fn a_key_is_no_way_round_its_owners_sign_in() {
    let (world, _) = strict_world(Engine::Sqlite);
    let key = world.admin.new_key(json!(["read", "write", "users:write"]));
    let answers = [
        key.put("/api/v1/profile/me", json!({"username": "renamed1"})),
        key.put(&world.admin.path(), json!({"username": "renamed1"})),
        key.post("/api/v1/profile/keys", json!({"name": "key"})),
        key.post(
            "/api/v1/profile/password",
            json!({"current_password": PASSWORD, "new_password": OTHER_PASSWORD}),
        ),
    ];
    assert_eq!(statuses(answers), [403; 4]);
}

#[test]
fn a_key_still_manages_others() {
    let (world, _) = strict_world(Engine::Sqlite);
    let key = world.admin.new_key(json!(["users:write"]));
    world.home.advance(STALE);
    invite(&key, ANN, &[]).is(201);
}

#[test]
fn a_page_asks_to_sign_in_again_and_then_leads_back() {
    let (world, secret) = strict_world(Engine::Sqlite);
    let mut admin = browser_of_admin(&world, &secret);
    for path in ["/account/password", "/account/email", "/console/invitations/new"] {
        world.home.advance(STALE);
        let detour = admin.get(path);
        let page = admin.get(detour.header("location"));
        let next = page.shows(200, "Sign in once more").field("next");
        let code = next_code(&world.home, &secret);
        let back = sign_in(&mut admin, ADMIN, &[("next", &next), ("otp", &code)]);
        assert_eq!(back.header("location"), path);
        admin.get(path).is(200);
    }
}

#[test]
fn a_form_that_was_left_open_too_long_changes_nothing() {
    let (world, secret) = strict_world(Engine::Sqlite);
    let mut admin = browser_of_admin(&world, &secret);
    let token = admin.get("/account").field("csrf");
    world.home.advance(STALE);
    let fields = [("name", "key"), ("scopes", "read"), ("emails", ANN)];
    for path in
        ["/account/keys", "/account/delete", "/account/sessions/end", "/console/invitations/new"]
    {
        let answer = admin.post(path, &token, &fields);
        let page = admin.get(answer.header("location"));
        assert_eq!(page.shows(200, "Sign in once more").field("next"), path);
    }
    for path in ["/api/v1/profile/keys", INVITATIONS] {
        assert_eq!(world.admin.get(path).is(200), json!([]));
    }
}
