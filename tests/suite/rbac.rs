use crate::harness::*;

on_both_engines!(
    a_form_login_is_a_password_grant,
    a_password_grants_refresh_token_stays,
    a_user_is_created_once_and_only_with_a_strong_password,
    an_update_sets_roles_by_id,
    an_answer_comes_in_an_envelope_on_request,
    users_are_paged_by_skip_and_limit,
    a_deleted_user_is_not_found,
);

fn password_grant(world: &World) -> Value {
    let grant =
        [("grant_type", "password"), ("username", "admin1"), ("password", PASSWORD), ("scope", "")];
    world.form("/api/v1/auth/login", &grant).is(200)
}

fn new_user() -> Value {
    json!({"email": "newuser@example.com", "username": "newuser", "password": "SecurePass123!", "first_name": "New", "last_name": "User", "is_active": true, "role_ids": [2]})
}

fn world_with_new_user(engine: Engine) -> World {
    let world = World::new(engine);
    world
        .admin
        .post("/api/v1/users/", new_user())
        .is(201)
        .has(json!({"id": 2, "username": "newuser", "is_superuser": false}));
    world
}

fn a_form_login_is_a_password_grant(engine: Engine) {
    let world = World::new(engine);
    let login = password_grant(&world);
    login.has(json!({"token_type": "bearer"}));
    let part = |name, value| {
        format!("--X\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}\r\n")
    };
    let multipart =
        format!("{}{}--X--\r\n", part("username", "admin@example.com"), part("password", PASSWORD));
    world.raw("POST", "/api/v1/auth/login", "multipart/form-data; boundary=X", &multipart).is(200);
    world.form("/api/v1/auth/login", &[("username", "admin1"), ("password", "wrong")]).is(401);
    world.form("/api/v1/auth/login", &[("password", "wrong")]).blames("body", "username");
}

fn a_password_grants_refresh_token_stays(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let login = password_grant(&world);
    for _ in 0..2 {
        world.home.advance(60);
        let refreshed = world
            .post("/api/v1/auth/refresh", json!({"refresh_token": login["refresh_token"]}))
            .is(200);
        let tested = world
            .bearer(&refreshed.text("access_token"))
            .post("/api/v1/auth/test-token", Value::Null)
            .is(200);
        tested.has(
            json!({"id": 1, "email": "admin@example.com", "is_active": true, "is_superuser": true}),
        );
        assert!(tested.text("created_at").parse::<chrono::NaiveDateTime>().is_ok());
    }
}

fn a_user_is_created_once_and_only_with_a_strong_password(engine: Engine) {
    let world = world_with_new_user(engine);
    let mut fields = new_user();
    world.admin.post("/api/v1/users/", fields.clone()).is(409);
    for weak in ["securepass123!", "SECUREPASS123!", "SecurePassword!", "SecurePass1234"] {
        fields["password"] = weak.into();
        world.admin.post("/api/v1/users/", fields.clone()).blames("body", "password");
    }
}

fn an_update_sets_roles_by_id(engine: Engine) {
    let world = world_with_new_user(engine);
    let update = json!({"first_name": "John Updated", "last_name": "Doe Updated", "is_active": true, "role_ids": [1, 2]});
    world
        .admin
        .put("/api/v1/users/2", update)
        .is(200)
        .has(json!({"first_name": "John Updated", "roles": ["user", "auditor"]}));
    world.admin.put("/api/v1/users/2", json!({"role_ids": [99]})).blames("body", "role_ids");
    world.admin.get("/api/v1/users/2").is(200).has(json!({"roles": [
        {"id": 1, "name": "user", "description": "Regular user", "permissions": []},
        {"id": 2, "name": "auditor", "permissions": [{"id": 8, "name": "audit:read"}]},
    ]}));
}

fn an_answer_comes_in_an_envelope_on_request(engine: Engine) {
    let world = World::new(engine);
    world
        .admin
        .get("/api/v1/users/me?envelope=true")
        .is(200)
        .has(json!({"data": {"roles": ["admin"]}, "meta": {}}));
}

fn users_are_paged_by_skip_and_limit(engine: Engine) {
    let world = world_with_new_user(engine);
    assert_eq!(world.admin.get("/api/v1/users/?skip=1&limit=1000").is(200).each("id"), json!([2]));
    world.admin.get("/api/v1/users/?limit=1001").blames("query", "limit");
}

fn a_deleted_user_is_not_found(engine: Engine) {
    let world = world_with_new_user(engine);
    world.admin.delete("/api/v1/users/2").is(204);
    world.admin.get("/api/v1/users/2").is(404).has(
        json!({"detail": "User not found", "error": {"code": "user_not_found", "details": {}}}),
    );
}
