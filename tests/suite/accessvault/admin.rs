use super::{log_in, refused};
use crate::harness::*;

on_both_engines!(
    a_created_user_gets_a_password_of_their_own_and_must_change_it,
    deactivating_twice_counts_as_one_inactive_user,
    users_are_listed_by_status_and_found_by_name,
    a_user_is_read_by_id,
    a_role_is_user_or_admin_and_applies_to_the_next_request,
    an_inactive_user_gets_no_reset_token,
    a_reset_token_works_once_and_settles_the_password,
    an_admin_deletes_others_but_not_themselves,
);

/// Account 2.
fn create_veeru(admin: &Client) -> Value {
    admin
        .post(
            "/api/admin/users",
            json!({"name": "Veerendra Bannuru", "username": "veeru123", "role": "user"}),
        )
        .is(201)
}

fn veeru_as_shown() -> Value {
    json!({"id": 2, "name": "Veerendra Bannuru", "username": "veeru123", "role": "user", "status": "active"})
}

fn log_in_veeru(world: &World, created: &Value) -> Client {
    world.bearer(
        &log_in(world, "veeru123", &created["data"].text("default_password"))
            .is(200)
            .text("access_token"),
    )
}

/// Account 3.
fn create_other(admin: &Client) -> Value {
    admin.post("/api/admin/users", json!({"name": "A/B 100%", "username": "other1"})).is(201)
}

fn deactivate_other(admin: &Client) {
    admin
        .patch("/api/admin/users/3/deactivate", Value::Null)
        .is(200)
        .has(json!({"data": {"status": "inactive"}}));
}

/// The admin, Veeru, and the other user, who is inactive.
fn world_of_three(engine: Engine) -> World {
    let world = World::new(engine);
    create_veeru(&world.admin);
    create_other(&world.admin);
    deactivate_other(&world.admin);
    world
}

fn a_created_user_gets_a_password_of_their_own_and_must_change_it(engine: Engine) {
    let world = World::new(engine);
    let admin = &world.admin;
    let created = create_veeru(admin);
    let user = veeru_as_shown();
    created.has(json!({"status": "success", "data": user}));
    let other = create_other(admin);
    assert_ne!(created["data"]["default_password"], other["data"]["default_password"]);
    let veeru = log_in_veeru(&world, &created);
    veeru.get("/profile/me").is(200).has(json!({"must_change_password": true}));
}

fn deactivating_twice_counts_as_one_inactive_user(engine: Engine) {
    let world = world_of_three(engine);
    let admin = &world.admin;
    deactivate_other(admin);
    admin.get("/api/admin/stats").is(200).has(json!({"data": {"total_users": 3, "active_users": 2, "inactive_users": 1, "admins": 1, "regular_users": 2}}));
}

fn users_are_listed_by_status_and_found_by_name(engine: Engine) {
    let world = world_of_three(engine);
    let admin = &world.admin;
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
}

fn a_user_is_read_by_id(engine: Engine) {
    let world = World::new(engine);
    let admin = &world.admin;
    create_veeru(admin);
    let user = veeru_as_shown();
    admin.get("/api/admin/users/2").is(200).has(json!({"data": user}));
    admin
        .get("/api/admin/users/9")
        .is(404)
        .has(json!({"status": "error", "message": "User not found"}));
}

fn a_role_is_user_or_admin_and_applies_to_the_next_request(engine: Engine) {
    let world = World::new(engine);
    let admin = &world.admin;
    let veeru = log_in_veeru(&world, &create_veeru(admin));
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
}

fn an_inactive_user_gets_no_reset_token(engine: Engine) {
    let world = world_of_three(engine);
    let admin = &world.admin;
    refused(
        admin.get("/api/admin/users/3/generate-reset-token"),
        400,
        "Cannot generate reset token for inactive user",
    );
}

fn a_reset_token_works_once_and_settles_the_password(engine: Engine) {
    let world = World::new(engine);
    let admin = &world.admin;
    create_veeru(admin);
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
}

fn an_admin_deletes_others_but_not_themselves(engine: Engine) {
    let world = World::new(engine);
    let admin = &world.admin;
    create_veeru(admin);
    refused(admin.delete("/api/admin/users/1"), 400, "Cannot delete your own account");
    admin
        .delete("/api/admin/users/2")
        .is(200)
        .has(json!({"status": "success", "message": "User veeru123 deleted successfully"}));
}
