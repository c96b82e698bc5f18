use crate::harness::*;

on_both_engines!(
    the_contracts_own_routes_work,
    the_contracts_admin_routes_work,
    refresh_and_logout_really_revoke
);

#[track_caller]
fn refused(response: Response, status: u16, text: &str) {
    response.is(status).has(json!({"error": text, "message": text}));
}

fn log_in(world: &World, username: &str, password: &str) -> Response {
    world.post("/api/auth/login", json!({"username": username, "password": password}))
}

fn the_contracts_own_routes_work(engine: Engine) {
    let world = World::new(engine);
    let healthy = json!({"status": "healthy"});
    assert_eq!(
        world.get("/api/health/").is(200),
        json!({"status": "healthy", "checks": {"database": healthy, "jwt": healthy}})
    );
    let register = |username: &str, password: &str, again: &str| {
        world.post("/api/auth/register", json!({"name": "Veerendra", "username": username, "password": password, "confirm_password": again}))
    };
    assert_eq!(
        register(" Veeru123 ", "OldPassword123!", "OldPassword123!").is(201),
        json!({"message": "User registered successfully"})
    );
    refused(register("veeru123", PASSWORD, PASSWORD), 400, "Username already exists");
    refused(register("other1", PASSWORD, "Other-pass-1"), 400, "Passwords do not match");
    refused(world.post("/api/auth/register", json!({"name": "V"})), 400, "Missing required fields");
    register("letters", PASSWORD, PASSWORD).is(400).has(json!({"fields": ["username"]}));
    register("other1", "NoSymbol123", "NoSymbol123").is(400).has(json!({"fields": ["password"]}));
    refused(log_in(&world, "veeru123", "wrong"), 400, "Invalid username or password");

    let me = world.bearer(
        &log_in(&world, "VEERU123", "OldPassword123!")
            .is(200)
            .has(json!({"message": "Login successful"}))
            .text("access_token"),
    );
    me.get("/api/profile/").is(200).has(
        json!({"name": "Veerendra", "username": "veeru123", "role": "user", "status": "active"}),
    );
    me.patch(
        "/api/profile/",
        json!({"name": "Veerendra Bannuru", "username": "veeru123", "role": "admin"}),
    )
    .is(200)
    .has(json!({"name": "Veerendra Bannuru", "role": "user"}));
    let change = |old: &str, new: &str, again: &str| {
        me.patch(
            "/api/profile/password",
            json!({"old_password": old, "new_password": new, "confirm_password": again}),
        )
    };
    refused(change("wrong", PASSWORD, PASSWORD), 400, "Current password is incorrect");
    refused(change("OldPassword123!", PASSWORD, "x"), 400, "New passwords do not match");
    refused(
        change("OldPassword123!", "OldPassword123!", "OldPassword123!"),
        400,
        "New password must be different from current password",
    );
    change("OldPassword123!", "NewPassword123!", "NewPassword123!")
        .is(200)
        .has(json!({"message": "Password updated successfully"}));

    let id = me.get("/api/profile").is(200)["user_id"].clone();
    me.patch("/api/profile/deactivate", Value::Null)
        .is(200)
        .has(json!({"message": "Account deactivated successfully"}));
    refused(me.get("/api/profile/"), 403, "Account is deactivated. Please contact admin.");
    refused(
        log_in(&world, "veeru123", "NewPassword123!"),
        403,
        "Account is deactivated. Please contact admin.",
    );
    world.admin.patch(&format!("/api/admin/users/{id}/activate"), Value::Null).is(200);
    me.delete("/api/profile/delete")
        .is(200)
        .has(json!({"message": "Account veeru123 deleted successfully"}));
    me.get("/api/profile/").is(401);
}

fn the_contracts_admin_routes_work(engine: Engine) {
    let world = World::new(engine);
    let admin = &world.admin;
    let created = admin
        .post(
            "/api/admin/users",
            json!({"name": "Veerendra Bannuru", "username": "veeru123", "role": "user"}),
        )
        .is(201);
    let user = json!({"id": 2, "name": "Veerendra Bannuru", "username": "veeru123", "role": "user", "status": "active"});
    created.has(json!({"status": "success", "data": user}));
    let other =
        admin.post("/api/admin/users", json!({"name": "A/B 100%", "username": "other1"})).is(201);
    assert_ne!(created["data"]["default_password"], other["data"]["default_password"]);
    let veeru = world.bearer(
        &log_in(&world, "veeru123", &created["data"].text("default_password"))
            .is(200)
            .text("access_token"),
    );
    veeru.get("/profile/me").is(200).has(json!({"must_change_password": true}));

    for _ in 0..2 {
        admin
            .patch("/api/admin/users/3/deactivate", Value::Null)
            .is(200)
            .has(json!({"data": {"status": "inactive"}}));
    }
    let ids = |path: &str| {
        let list = admin.get(&format!("/api/admin/users{path}")).is(200);
        list.has(json!({"status": "success", "count": list["data"].as_array().unwrap().len()}))["data"].each("id")
    };
    let paths = [
        "",
        "/active",
        "/inactive",
        "/search/username/VEERU",
        "/search/name/dra%20Ban",
        "/search/name/a%2Fb%20100%25",
        "/search/name/veeru1",
    ];
    assert_eq!(json!(paths.map(ids)), json!([[1, 2, 3], [1, 2], [3], [2], [2], [3], []]));
    admin.get("/api/admin/stats").is(200).has(json!({"data": {"total_users": 3, "active_users": 2, "inactive_users": 1, "admins": 1, "regular_users": 2}}));
    admin.get("/api/admin/users/2").is(200).has(json!({"data": user}));
    admin
        .get("/api/admin/users/9")
        .is(404)
        .has(json!({"status": "error", "message": "User not found"}));

    for (role, status) in [("admin", 200), ("user", 403)] {
        admin
            .patch(
                "/api/admin/users/2",
                json!({"name": "Veerendra", "username": "veeru123", "role": role}),
            )
            .is(200);
        veeru.get("/api/admin/stats").is(status);
    }
    refused(
        admin.patch("/api/admin/users/2", json!({"role": "auditor"})),
        400,
        "Role must be either 'user' or 'admin'",
    );
    refused(
        admin.get("/api/admin/users/3/generate-reset-token"),
        400,
        "Cannot generate reset token for inactive user",
    );
    let issued = admin.get("/api/admin/users/2/generate-reset-token");
    assert_eq!(issued.header("cache-control"), "no-store");
    let token =
        issued.is(200).has(json!({"data": {"user": {"id": 2, "username": "veeru123"}}}))["data"]
            .text("token");
    let reset = json!({"token": token, "new_password": "NewSecurePass123!", "confirm_password": "NewSecurePass123!"});
    world
        .post("/api/auth/reset-password", reset.clone())
        .is(200)
        .has(json!({"message": "Password reset successfully"}));
    world.post("/api/auth/reset-password", reset).is(400);
    admin.get("/admin/users/2").is(200).has(json!({"must_change_password": false}));

    refused(admin.delete("/api/admin/users/1"), 400, "Cannot delete your own account");
    admin
        .delete("/api/admin/users/2")
        .is(200)
        .has(json!({"status": "success", "message": "User veeru123 deleted successfully"}));
}

fn refresh_and_logout_really_revoke(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let refresh = |tokens: &Value| {
        world.bearer(&tokens.text("refresh_token")).post("/api/auth/refresh", Value::Null)
    };
    let profile = |token: &str| world.bearer(token).get("/api/profile/").status;
    let first = log_in(&world, "admin1", PASSWORD).is(200);
    let second = refresh(&first).is(200);
    refresh(&first).is(401);
    assert_eq!(profile(&second.text("access_token")), 200);
    world.home.advance(11);
    refresh(&first).is(401);
    assert_eq!((profile(&second.text("access_token")), refresh(&second).status), (401, 401));

    let tokens = log_in(&world, "admin1", PASSWORD).is(200);
    assert_eq!([profile("nonsense"), profile(&tokens.text("refresh_token"))], [422, 422]);
    world.post("/auth/refresh", json!({"refresh_token": tokens["refresh_token"]})).is(401);
    world.bearer(&tokens.text("access_token")).post("/api/auth/logout", Value::Null).is(200);
    assert_eq!((profile(&tokens.text("access_token")), refresh(&tokens).status), (401, 401));

    let tokens = log_in(&world, "admin1", PASSWORD).is(200);
    world.home.advance(3600);
    assert_eq!(profile(&tokens.text("access_token")), 422);
    world.home.advance(7 * 86_400 - 3600);
    refresh(&tokens).is(422);
}

#[test]
fn health_is_503_when_the_database_fails() {
    let world = World::new(Engine::Sqlite);
    world.home.sql().run("ALTER TABLE accounts RENAME TO gone");
    world.get("/api/health/").is(503).has(json!({"status": "unhealthy", "checks": {"database": {"status": "unhealthy"}, "jwt": {"status": "healthy"}}}));
    // A storage fault is never mistaken for a bad credential or a missing account.
    assert_eq!(
        [
            world.get("/ready").status,
            world.admin.standing(),
            world.log_in("admin1", PASSWORD).status
        ],
        [503; 3]
    );
    world.get("/heartbeat").is(200);
}

#[test]
fn it_has_a_swagger_ui_of_its_own() {
    let world = World::new(Engine::Sqlite);
    world.get("/api/swagger-ui/").shows(200, "/api/swagger-ui/openapi.json");
    let paths =
        world.get("/api/swagger-ui/openapi.json").is(200)["paths"].as_object().unwrap().clone();
    assert!(paths.keys().all(|path| path.starts_with("/api/") && !path.starts_with("/api/v1")));
    // The contract's 24, and POST beside GET for reset tokens.
    assert_eq!(paths.values().map(|methods| methods.as_object().unwrap().len()).sum::<usize>(), 25);
}
