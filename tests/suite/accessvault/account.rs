use super::{log_in, refused};
use crate::harness::*;

on_both_engines!(
    registration_says_what_is_wrong_with_it,
    a_registered_user_logs_in_with_the_right_password_alone,
    an_owner_changes_their_name_but_not_their_role,
    a_password_change_takes_the_old_one_and_a_different_one_twice,
    a_deactivated_account_is_shut_out_until_an_admin_activates_it,
    an_owner_deletes_their_account,
);

fn register(world: &World, username: &str, password: &str, again: &str) -> Response {
    world.post("/api/auth/register", json!({"name": "Veerendra", "username": username, "password": password, "confirm_password": again}))
}

fn register_veeru(world: &World) {
    assert_eq!(
        register(world, " Veeru123 ", "OldPassword123!", "OldPassword123!").is(201),
        json!({"message": "User registered successfully"})
    );
}

fn signed_in_veeru(world: &World) -> Client {
    register_veeru(world);
    world.bearer(
        &log_in(world, "VEERU123", "OldPassword123!")
            .is(200)
            .has(json!({"message": "Login successful"}))
            .text("access_token"),
    )
}

fn registration_says_what_is_wrong_with_it(engine: Engine) {
    let world = World::new(engine);
    register_veeru(&world);
    refused(register(&world, "veeru123", PASSWORD, PASSWORD), 400, "Username already exists");
    refused(register(&world, "other1", PASSWORD, "Other-pass-1"), 400, "Passwords do not match");
    refused(world.post("/api/auth/register", json!({"name": "V"})), 400, "Missing required fields");
    register(&world, "letters", PASSWORD, PASSWORD).is(400).has(json!({"fields": ["username"]}));
    register(&world, "other1", "NoSymbol123", "NoSymbol123")
        .is(400)
        .has(json!({"fields": ["password"]}));
}

fn a_registered_user_logs_in_with_the_right_password_alone(engine: Engine) {
    let world = World::new(engine);
    let me = signed_in_veeru(&world);
    refused(log_in(&world, "veeru123", "wrong"), 400, "Invalid username or password");
    me.get("/api/profile/").is(200).has(
        json!({"name": "Veerendra", "username": "veeru123", "role": "user", "status": "active"}),
    );
}

fn an_owner_changes_their_name_but_not_their_role(engine: Engine) {
    let world = World::new(engine);
    let me = signed_in_veeru(&world);
    me.patch(
        "/api/profile/",
        json!({"name": "Veerendra Bannuru", "username": "veeru123", "role": "admin"}),
    )
    .is(200)
    .has(json!({"name": "Veerendra Bannuru", "role": "user"}));
}

fn a_password_change_takes_the_old_one_and_a_different_one_twice(engine: Engine) {
    let world = World::new(engine);
    let me = signed_in_veeru(&world);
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
    log_in(&world, "veeru123", "NewPassword123!").is(200);
}

fn a_deactivated_account_is_shut_out_until_an_admin_activates_it(engine: Engine) {
    let world = World::new(engine);
    let me = signed_in_veeru(&world);
    let id = me.get("/api/profile").is(200)["user_id"].clone();
    me.patch("/api/profile/deactivate", Value::Null)
        .is(200)
        .has(json!({"message": "Account deactivated successfully"}));
    refused(me.get("/api/profile/"), 403, "Account is deactivated. Please contact admin.");
    refused(
        log_in(&world, "veeru123", "OldPassword123!"),
        403,
        "Account is deactivated. Please contact admin.",
    );
    world.admin.patch(&format!("/api/admin/users/{id}/activate"), Value::Null).is(200);
    me.get("/api/profile/").is(200);
}

fn an_owner_deletes_their_account(engine: Engine) {
    let world = World::new(engine);
    let me = signed_in_veeru(&world);
    me.delete("/api/profile/delete")
        .is(200)
        .has(json!({"message": "Account veeru123 deleted successfully"}));
    me.get("/api/profile/").is(401);
}
