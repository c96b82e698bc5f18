use crate::harness::*;

on_both_engines!(
    a_roles_name_is_unique_and_holds_no_comma,
    a_new_role_and_its_new_permissions_are_listed,
    a_change_to_a_role_applies_to_the_next_request,
    a_single_role_leaves_custom_roles_alone,
    a_deleted_role_leaves_its_holders_their_other_roles_or_the_default,
    a_built_in_role_cannot_be_changed_or_deleted,
    nobody_gains_or_hands_out_a_permission_that_they_lack,
);

/// Returns the role's path.
fn create_support_role(world: &World) -> String {
    let fields = json!({"name": "support", "description": "Helps", "permissions": ["orders:read", "users:read"]});
    format!(
        "/admin/roles/{}",
        world.admin.post("/admin/roles", fields.clone()).is(201).has(fields.clone())["id"]
    )
}

fn a_roles_name_is_unique_and_holds_no_comma(engine: Engine) {
    let world = World::new(engine);
    create_support_role(&world);
    world.admin.post("/admin/roles", json!({"name": "SUPPORT"})).is(409);
    world.admin.post("/admin/roles", json!({"name": "a,admin"})).blames("body", "name");
}

fn a_new_role_and_its_new_permissions_are_listed(engine: Engine) {
    let world = World::new(engine);
    create_support_role(&world);
    assert_eq!(
        world.admin.get("/admin/roles").is(200).each("name"),
        json!(["user", "auditor", "admin", "support"])
    );
    world.admin.get("/admin/permissions").is(200)[11].has(json!({"id": 12, "name": "orders:read"}));
}

fn a_change_to_a_role_applies_to_the_next_request(engine: Engine) {
    let world = World::new(engine);
    let path = create_support_role(&world);
    let ann = world.user_with_roles("ann", &["support"]);
    let key = ann.new_key(json!(["users:read"]));
    let reads = || [ann.get("/admin/users").status, key.get("/admin/users").status];
    assert_eq!(reads(), [200, 200]);
    world
        .admin
        .put(&path, json!({"permissions": ["orders:read"]}))
        .is(200)
        .has(json!({"name": "support", "description": "Helps"}));
    assert_eq!(reads(), [403, 403]);
}

fn a_single_role_leaves_custom_roles_alone(engine: Engine) {
    let world = World::new(engine);
    create_support_role(&world);
    let ann = world.user_with_roles("ann", &["support"]);
    world
        .admin
        .put(&ann.path(), json!({"role": "auditor"}))
        .is(200)
        .has(json!({"roles": ["auditor", "support"]}));
}

fn a_deleted_role_leaves_its_holders_their_other_roles_or_the_default(engine: Engine) {
    let world = World::new(engine);
    let path = create_support_role(&world);
    let ann = world.user_with_roles("ann", &["auditor", "support"]);
    let bob = world.user("bob");
    world
        .admin
        .put(&bob.path(), json!({"roles": ["support"]}))
        .is(200)
        .has(json!({"roles": ["support"]}));
    world.admin.delete(&path).is(200);
    bob.get("/profile/me").is(200).has(json!({"roles": ["user"]}));
    ann.get("/profile/me")
        .is(200)
        .has(json!({"roles": ["auditor"], "permissions": ["audit:read"]}));
    world.admin.get(&path).is(404);
}

fn a_built_in_role_cannot_be_changed_or_deleted(engine: Engine) {
    let world = World::new(engine);
    world
        .admin
        .put("/admin/roles/1", json!({"permissions": ["users:read"]}))
        .has_code(400, "built_in_role");
    world.admin.delete("/admin/roles/3").has_code(400, "built_in_role");
}

fn nobody_gains_or_hands_out_a_permission_that_they_lack(engine: Engine) {
    let world = World::new(engine);
    let manager = world.user_with_permissions(
        "manager",
        &["users:read", "users:write", "users:delete", "roles:write", "keys:write"],
    );
    let ann = world.user("ann");
    let auditor = world.user_with_roles("auditor", &["auditor"]);
    let stronger = world
        .admin
        .post("/admin/roles", json!({"name": "billing", "permissions": ["billing:read"]}))
        .is(201);
    let key = auditor.post("/profile/keys", json!({"name": "k"})).is(201).text("id");
    let new = |field: &str, value: Value| json!({"email": "n@example.com", "name": "New One", "username": "new1", "password": PASSWORD, field: value});
    let attempts = [
        manager.put(&format!("{}/roles", manager.path()), json!({"roles": ["manager", "auditor"]})),
        manager.put(&ann.path(), json!({"role": "billing"})),
        manager.put(&format!("/api/v1/users/{}", ann.id), json!({"role_ids": [2]})),
        manager.patch(&format!("/api/admin/users/{}", ann.id), json!({"role": "admin"})),
        manager.post(&format!("/users/{}/make-admin", manager.id), Value::Null),
        manager.post("/admin/users", new("role", json!("admin"))),
        manager.post("/api/v1/users/", new("role_ids", json!([3]))),
        manager.post("/api/admin/users", new("role", json!("admin"))),
        manager.post("/admin/roles", json!({"name": "mine", "permissions": ["audit:read"]})),
        manager.put("/admin/roles/4", json!({"permissions": ["users:write", "brand:new"]})),
        manager.put(&format!("/admin/roles/{}", stronger["id"]), json!({"permissions": []})),
        manager.delete(&format!("/admin/roles/{}", stronger["id"])),
        manager.put(&auditor.path(), json!({"password": "Taken-over-1"})),
        manager.put("/users/1", json!({"email": "mine@example.com"})),
        manager.post("/users/1/ban", Value::Null),
        manager.post("/admin/users/1/reset-token", Value::Null),
        manager.delete("/admin/users/1/sessions"),
        manager.delete(&format!("{}/keys/{key}", auditor.path())),
        manager.delete(&auditor.path()),
        world
            .admin
            .new_key(json!(["users:write"]))
            .post(&format!("/users/{}/make-admin", ann.id), Value::Null),
    ];
    assert_eq!(attempts.map(|response| response.status), [403; 20]);
    manager.put(&format!("{}/roles", ann.path()), json!({"roles": ["manager"]})).is(200);
}
