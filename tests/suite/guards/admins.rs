//! An admin loses the role only to someone who may take it, and never without a word.

use super::*;

on_both_engines!(removing_a_lost_second_factor_clears_its_throttle);

/// The second admin, account 2, keeps the first from being the last.
fn world_with_two_admins() -> (World, Person) {
    let world = world_with(&[]);
    let second = world.user_with_roles("second", &["admin"]);
    (world, second)
}

#[test]
fn a_narrow_key_cannot_ban_demote_or_delete_its_admin_owner() {
    let (world, owner) = world_with_two_admins();
    let key = owner.new_key(json!(["users:write", "users:delete"]));
    let calls = [
        ("PUT", "/api/v1/admin/users/2", json!({"is_active": false})),
        ("PUT", "/api/v1/admin/users/2", json!({"role": "user"})),
        ("PUT", "/api/v1/admin/users/2/roles", json!({"roles": ["user"]})),
        ("DELETE", "/api/v1/admin/users/2/sessions", Value::Null),
        ("DELETE", "/api/v1/admin/users/2", Value::Null),
        ("DELETE", "/api/v1/profile/me", Value::Null),
        ("PUT", "/api/v1/users/2", json!({"is_active": false})),
        ("PUT", "/api/v1/users/2", json!({"role_ids": [1]})),
        ("POST", "/users/2/ban", Value::Null),
        ("DELETE", "/users/2", Value::Null),
        ("PATCH", "/api/admin/users/2/deactivate", Value::Null),
        ("PATCH", "/api/admin/users/2", json!({"role": "user"})),
        ("PATCH", "/api/profile/deactivate", Value::Null),
        ("DELETE", "/api/profile/delete", Value::Null),
    ];
    for (method, path, body) in calls {
        assert_eq!(key.send(method, path, body).status, 403, "{method} {path}");
    }
    shown(&world.home, "2").has(json!({"roles": ["admin"], "is_active": true}));
}

#[test]
fn a_ban_made_by_putting_the_user_back_can_be_repeated() {
    let world = world_with(&[]);
    let path = world.user("ann").path();
    let mut user = world.admin.get(&path).is(200);
    user["is_active"] = json!(false);
    assert_eq!([(); 2].map(|()| world.admin.put(&path, user.clone()).status), [200; 2]);
}

#[test]
fn a_narrow_key_still_bans_a_member() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    world
        .admin
        .new_key(json!(["users:write"]))
        .put(&ann.path(), json!({"is_active": false}))
        .is(200);
    assert_eq!(ann.standing(), 401);
}

/// The other admin has only a username, with which only the AccessVault dialect lets it in.
fn world_with_a_username_admin(dialects: &str) -> World {
    let mut world = world_with(&[]);
    username_only(&world, "nomail1");
    world.home.run("user grant nomail1 admin").ok();
    world.home.set("DIALECTS", dialects);
    world.restart();
    world
}

#[test]
fn an_admin_who_cannot_sign_in_does_not_count_as_another() {
    for dialects in ["none", "template,rbac"] {
        let world = world_with_a_username_admin(dialects);
        assert_ne!(world.log_in("nomail1", USERNAME_PASSWORD).status, 200);
        let answers = [
            world.admin.delete("/profile/me"),
            world.admin.put("/admin/users/1", json!({"is_active": false})),
            world.admin.put("/admin/users/1/roles", json!({"roles": ["user"]})),
            Visitor::signed_in(&world, "admin1").submit("/account/delete", &[]),
        ];
        for answer in answers {
            answer.shows(400, "last admin");
        }
        for command in ["delete admin1 --yes", "disable admin1", "revoke admin1 admin"] {
            world.home.run(&format!("user {command}")).fails_with("last admin");
        }
    }
}

#[test]
fn an_admin_with_only_a_username_counts_where_a_dialect_lets_it_in() {
    let world = world_with_a_username_admin("accessvault");
    world.admin.delete("/profile/me").is(200);
}

#[test]
fn an_admin_with_neither_a_password_nor_an_address_does_not_count_as_another() {
    let world = world_with(&[]);
    world.home.write("users.csv", "username\nnobody1\n");
    world.home.run("import users.csv").ok();
    world.home.run("user grant nobody1 admin").ok();
    world.admin.delete("/profile/me").shows(400, "last admin");
}

/// Reads an admin, changes one field and sends it all back. That must be applied, or refused.
#[track_caller]
fn assert_not_ignored(path: &str, changes: &[(&str, Value)]) {
    let (world, _) = world_with_two_admins();
    let mut ignored = Vec::new();
    for (field, value) in changes {
        let mut user = world.admin.get(path).is(200);
        assert!(user.get(field).is_some_and(|now| now != value), "{field} in {user}");
        user[field] = value.clone();
        let status = world.admin.put(path, user).status;
        let is_applied = world.admin.get(path).is(200)[field] == *value;
        if ![(200, true), (422, false)].contains(&(status, is_applied)) {
            ignored.push(format!("{field}: {status}"));
        }
        world.admin.put("/admin/users/2", json!({"roles": ["admin"], "is_active": true})).is(200);
    }
    assert_eq!(ignored, [""; 0]);
}

#[test]
fn a_changed_field_that_is_sent_back_to_the_main_api_is_applied_or_refused() {
    let changes = [
        ("roles", json!(["user"])),
        ("role", json!("user")),
        ("is_active", json!(false)),
        ("status", json!("inactive")),
        ("is_approved", json!(false)),
        ("is_verified", json!(false)),
    ];
    assert_not_ignored("/api/v1/admin/users/2", &changes);
}

#[test]
fn a_changed_field_that_is_sent_back_to_the_rbac_api_is_applied_or_refused() {
    let changes =
        [("roles", json!([])), ("is_superuser", json!(false)), ("is_active", json!(false))];
    assert_not_ignored("/api/v1/users/2", &changes);
}

#[test]
fn a_user_that_is_sent_back_unchanged_stays_as_it_is() {
    let (world, second) = world_with_two_admins();
    for path in [&second.path(), "/api/v1/users/2"] {
        let user = world.admin.get(path).is(200);
        world.admin.put(path, user.clone()).is(200);
        assert_eq!(world.admin.get(path).is(200), user);
    }
}

fn removing_a_lost_second_factor_clears_its_throttle(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let ann = world.user("ann");
    let removals: [&dyn Fn(); 3] = [
        &|| drop(world.admin.delete("/admin/users/2/totp").is(200)),
        &|| drop(world.home.run("user remove-totp ann1").ok()),
        &|| {
            let mut admin = Visitor::signed_in(&world, "admin1");
            admin.submit("/console/accounts/2/remove-two-factor", &[]).is(303);
        },
    ];
    world.enrol(&ann);
    for remove in removals {
        let guess = json!({"username": "ann1", "password": PASSWORD, "otp": "000000"});
        assert!((0..12).any(|_| world.post("/auth/login", guess.clone()).status == 429));
        remove();
        world.enrol(&ann);
    }
}

#[test]
fn a_role_without_permissions_passes_no_check_for_one() {
    let world = world_with(&[]);
    world.admin.post("/admin/roles", json!({"name": "finance"})).is(201);
    let desk = world.user_with_permissions("desk", &["users:write"]);
    desk.put("/admin/users/2/roles", json!({"roles": ["desk", "finance"]})).is(200);
    assert!(desk.get("/auth/check").header("x-auth-roles").contains("finance"));
    desk.get("/auth/check?permission=finance").is(403);
}

#[test]
fn an_admins_key_without_scopes_passes_no_check_for_a_permission() {
    let world = world_with(&[]);
    let key = world.admin.new_key(json!([])).with("x-forwarded-method", "GET");
    assert_eq!(key.get("/auth/check").header("x-auth-roles"), "admin");
    key.get("/auth/check?permission=users:read").is(403);
}

#[test]
fn a_ban_or_demotion_by_a_field_that_a_dialect_only_shows_is_refused() {
    let (world, _) = world_with_two_admins();
    world.admin.put("/users/2", json!({"role": "user"})).blames("body", "role");
    world.admin.put("/users/2", json!({"banned": true})).blames("body", "banned");
    let refused = world.admin.send("PATCH", "/api/admin/users/2", json!({"status": "inactive"}));
    refused.is(400).has(json!({"fields": ["status"]}));

    world.admin.put("/users/2", json!({"role": "admin", "banned": false})).is(200);
}
