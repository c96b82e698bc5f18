use crate::harness::*;

on_both_engines!(
    a_user_whom_an_admin_creates_is_ready_to_log_in,
    a_new_user_needs_a_free_address_and_a_known_role,
    a_user_whom_an_admin_disables_cannot_log_in_and_counts_as_inactive,
    a_user_is_deleted_once,
    lists_page_by_number,
    lists_filter_by_role_standing_and_text,
    a_deletion_between_two_pages_lowers_the_total_and_makes_a_cursor_skip_nobody,
);

fn jane() -> Value {
    json!({"email": "newuser@company.com", "password": "SecurePass123!", "first_name": "Jane", "last_name": "Smith", "role": "user", "is_active": true})
}

/// Returns the account's path.
fn create_jane(world: &World) -> String {
    let created = world.admin.post("/admin/users", jane()).is(201);
    format!("/admin/users/{}", created.text("user_id"))
}

fn a_user_whom_an_admin_creates_is_ready_to_log_in(engine: Engine) {
    let world = World::new(engine);
    let created = world.admin.post("/admin/users", jane()).is(201);
    created.has(json!({"role": "user", "is_active": true, "is_verified": true, "is_approved": true, "approved_by": "admin@example.com", "last_login_at": null}));
    world.log_in("newuser@company.com", "SecurePass123!").is(200);
}

fn a_new_user_needs_a_free_address_and_a_known_role(engine: Engine) {
    let world = World::new(engine);
    create_jane(&world);
    world.admin.post("/admin/users", jane()).is(409);
    world
        .admin
        .post(
            "/admin/users",
            json!({"email": "a@example.com", "password": PASSWORD, "role": "king"}),
        )
        .blames("body", "role");
}

fn a_user_whom_an_admin_disables_cannot_log_in_and_counts_as_inactive(engine: Engine) {
    let world = World::new(engine);
    let path = create_jane(&world);
    world
        .admin
        .put(&path, json!({"role": "auditor", "is_active": false}))
        .is(200)
        .has(json!({"roles": ["auditor"], "status": "inactive", "first_name": "Jane"}));
    world.log_in("newuser@company.com", "SecurePass123!").has_code(403, "account_disabled");
    world
        .admin
        .get("/admin/stats")
        .is(200)
        .has(json!({"total_users": 2, "active_users": 1, "inactive_users": 1, "admins": 1}));
}

fn a_user_is_deleted_once(engine: Engine) {
    let world = World::new(engine);
    let path = create_jane(&world);
    world.admin.delete(&path).is(200).text("message");
    world.admin.delete(&path).is(404);
}

/// Every fifth account is an auditor, and every second is active.
fn world_of_25(engine: Engine) -> World {
    let world = World::new(engine);
    let rows: String = (2..=25)
        .map(|n| {
            format!(
                "u{n}@example.com,{},{}\n",
                if n % 5 == 0 { "auditor" } else { "user" },
                n % 2 == 0
            )
        })
        .collect();
    world.home.write("users.csv", format!("email,role,is_active\n{rows}"));
    world.home.run("import users.csv").ok();
    world
}

fn ids(world: &World, query: &str) -> Value {
    world.admin.get(&format!("/admin/users?{query}")).is(200).each("uid")
}

fn lists_page_by_number(engine: Engine) {
    let world = world_of_25(engine);
    assert_eq!(ids(&world, ""), Value::from_iter(1..=10));
    assert_eq!(ids(&world, "page=3"), Value::from_iter(21..=25));
    world.admin.get("/admin/users?limit=1001").blames("query", "limit");
}

fn lists_filter_by_role_standing_and_text(engine: Engine) {
    let world = world_of_25(engine);
    assert_eq!(ids(&world, "role=auditor&is_active=true"), json!([10, 20]));
    assert_eq!(ids(&world, "q=U2%40"), json!([2]));
}

fn a_deletion_between_two_pages_lowers_the_total_and_makes_a_cursor_skip_nobody(engine: Engine) {
    let world = world_of_25(engine);
    let first = world.admin.get("/api/v1/admin/users?limit=3&role=auditor");
    assert_eq!(first.header("x-total-count"), "5");
    world.admin.delete("/admin/users/5").is(200);
    let second = world.admin.get(&first.next_page().unwrap());
    assert_eq!((second.is(200).each("uid"), second.next_page()), (json!([20, 25]), None));
    world
        .admin
        .get("/admin/users?limit=1&envelope=true")
        .is(200)
        .has(json!({"data": [{"uid": 1}], "meta": {"total": 24}}));
}

#[test]
fn an_admin_made_reset_token_dies_with_the_right_to_make_it() {
    let world = World::new(Engine::Sqlite);
    let helper = world.user_with_permissions("helper", &["users:write"]);
    let ann = world.user("ann");
    let issue =
        || helper.post(&format!("{}/reset-token", ann.path()), Value::Null).is(201).text("token");
    let redeem = |token: String| {
        world
            .post("/auth/reset-password", json!({"token": token, "new_password": "Another-one-1"}))
            .status
    };
    let set_roles = |person: &Person, roles: Value| {
        world.admin.put(&format!("{}/roles", person.path()), json!({"roles": roles})).is(200)
    };

    let token = issue();
    set_roles(&ann, json!(["admin"]));
    set_roles(&ann, json!([]));
    assert_eq!(redeem(token), 400);
    let token = issue();
    set_roles(&helper, json!([]));
    set_roles(&helper, json!(["helper"]));
    assert_eq!(redeem(token), 400);
    assert_eq!(redeem(issue()), 200);
    let token = issue();
    for permissions in [json!([]), json!(["users:write"])] {
        world.admin.put("/admin/roles/4", json!({"permissions": permissions})).is(200);
    }
    assert_eq!(redeem(token), 400);
}
