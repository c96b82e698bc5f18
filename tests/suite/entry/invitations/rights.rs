//! The inviter must be able to grant the roles, both when inviting and when it is accepted.

use super::*;

on_both_engines!(
    an_invitation_goes_with_its_inviters_account,
    an_invitation_by_a_key_dies_with_the_key,
    a_role_that_was_deleted_is_not_granted,
);

fn recruiter(world: &World) -> Person {
    world.user_with_permissions("recruiter", &["users:read", "users:write", "wiki:edit"])
}

/// Makes the role `editor`, and returns its path.
fn editor_role(world: &World) -> String {
    let fields = json!({"name": "editor", "permissions": ["wiki:edit"]});
    format!("/api/v1/admin/roles/{}", world.admin.post("/api/v1/admin/roles", fields).is(201)["id"])
}

#[test]
fn reading_users_lets_one_list_invitations_and_no_more() {
    let world = world_with(&[]);
    invited(&world);
    let reader = world.user_with_permissions("reader", &["users:read"]);
    let path = newest(&world);
    let answers = [
        reader.get(INVITATIONS),
        invite(&reader, BOB, &[]),
        reader.post(&format!("{INVITATIONS}/bulk"), json!({"emails": [BOB]})),
        reader.post(&format!("{path}/resend"), Value::Null),
        reader.delete(&path),
    ];
    assert_eq!(statuses(answers), [200, 403, 403, 403, 403]);
}

#[test]
fn an_inviter_grants_only_what_they_hold() {
    let world = world_with(&[]);
    editor_role(&world);
    let recruiter = recruiter(&world);
    let answers = ["admin", "auditor", "editor"].map(|role| invite(&recruiter, ANN, &[role]));
    assert_eq!(statuses(answers), [403, 403, 201]);
    recruiter
        .post(&format!("{INVITATIONS}/bulk"), json!({"emails": [BOB], "roles": ["admin"]}))
        .is(403);
}

#[test]
fn a_lesser_admin_cannot_touch_an_invitation_that_outranks_them() {
    let world = world_with(&[]);
    let code = invited_by(&world, &world.admin, &["admin"]);
    let recruiter = recruiter(&world);
    let path = newest(&world);
    let answers = [
        recruiter.post(&format!("{path}/resend"), Value::Null),
        recruiter.delete(&path),
        invite(&recruiter, ANN, &[]),
    ];
    assert_eq!(statuses(answers), [403; 3]);
    accept(&world, &code, PASSWORD).is(201).has(json!({"role": "admin"}));
}

#[test]
fn an_invitation_is_void_once_its_inviter_is_demoted_or_banned() {
    for change in [json!({"roles": ["user"]}), json!({"is_active": false})] {
        let world = world_with(&[]);
        let recruiter = recruiter(&world);
        let code = invited_by(&world, &recruiter, &[]);
        world.admin.put(&recruiter.path(), change).is(200);
        accept(&world, &code, PASSWORD).has_code(400, "invalid_token");
        listed(&world).has(json!([{"status": "void"}]));
    }
}

#[test]
fn an_invitation_is_void_once_its_role_outgrows_the_inviter() {
    let world = world_with(&[]);
    let role = editor_role(&world);
    let code = invited_by(&world, &recruiter(&world), &["editor"]);
    world.admin.put(&role, json!({"permissions": ["wiki:edit", "roles:write"]})).is(200);
    accept(&world, &code, PASSWORD).has_code(400, "invalid_token");
}

#[test]
fn whoever_sends_a_void_invitation_again_answers_for_it() {
    let world = world_with(&[]);
    let recruiter = recruiter(&world);
    invited_by(&world, &recruiter, &[]);
    world.admin.put(&recruiter.path(), json!({"is_active": false})).is(200);
    world.admin.post(&format!("{}/resend", newest(&world)), Value::Null).is(200);
    let account = accept(&world, &invitation_code(&world.home, ANN), PASSWORD).is(201);
    account.has(json!({"approved_by": ADMIN}));
}

#[test]
fn an_invitation_outlives_its_inviters_session() {
    let world = world_with(&[]);
    let code = invited(&world);
    world.admin.post("/api/v1/auth/logout", Value::Null).is(200);
    accept(&world, &code, PASSWORD).is(201);
}

fn an_invitation_goes_with_its_inviters_account(engine: Engine) {
    let world = world_on(engine, &[]);
    let recruiter = recruiter(&world);
    let code = invited_by(&world, &recruiter, &[]);
    world.admin.delete(&recruiter.path()).is(200);
    accept(&world, &code, PASSWORD).has_code(400, "invalid_token");
}

#[test]
fn a_key_invites_within_its_scopes_and_not_its_owners_rights() {
    let world = world_with(&[]);
    let key = world.admin.new_key(json!(["users:write"]));
    invite(&key, ANN, &["admin"]).is(403);
    invite(&world.admin.new_key(json!(["read"])), ANN, &[]).is(403);
    accept(&world, &invited_by(&world, &key, &[]), PASSWORD).is(201);
}

fn an_invitation_by_a_key_dies_with_the_key(engine: Engine) {
    let world = world_on(engine, &[]);
    let code = invited_by(&world, &world.admin.new_key(json!(["users:write"])), &[]);
    world.admin.delete("/api/v1/profile/keys").is(200);
    accept(&world, &code, PASSWORD).has_code(400, "invalid_token");
}

fn a_role_that_was_deleted_is_not_granted(engine: Engine) {
    let world = world_on(engine, &[]);
    let role = editor_role(&world);
    let code = invited_by(&world, &world.admin, &["editor"]);
    world.admin.delete(&role).is(200);
    // A namesake may even get the same id.
    editor_role(&world);
    accept(&world, &code, PASSWORD).is(201).has(json!({"roles": ["user"]}));
}
