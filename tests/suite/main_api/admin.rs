use crate::harness::*;

on_both_engines!(
    an_admin_creates_changes_and_deletes_users,
    lists_filter_and_page_by_number_or_cursor,
    one_account_is_the_same_in_every_dialect
);

fn an_admin_creates_changes_and_deletes_users(engine: Engine) {
    let world = World::new(engine);
    let fields = json!({"email": "newuser@company.com", "password": "SecurePass123!", "first_name": "Jane", "last_name": "Smith", "role": "user", "is_active": true});
    let created = world.admin.post("/admin/users", fields.clone()).is(201);
    created.has(json!({"role": "user", "is_active": true, "is_verified": true, "is_approved": true, "approved_by": "admin@example.com", "last_login_at": null}));
    world.admin.post("/admin/users", fields).is(409);
    world
        .admin
        .post(
            "/admin/users",
            json!({"email": "a@example.com", "password": PASSWORD, "role": "king"}),
        )
        .blames("body", "role");
    world.log_in("newuser@company.com", "SecurePass123!").is(200);

    let path = format!("/admin/users/{}", created.text("user_id"));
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
    world.admin.delete(&path).is(200).text("message");
    world.admin.delete(&path).is(404);
}

fn lists_filter_and_page_by_number_or_cursor(engine: Engine) {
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
    let ids = |query: &str| world.admin.get(&format!("/admin/users?{query}")).is(200).each("uid");
    assert_eq!(ids(""), Value::from_iter(1..=10));
    assert_eq!(ids("page=3"), Value::from_iter(21..=25));
    assert_eq!(ids("role=auditor&is_active=true"), json!([10, 20]));
    assert_eq!(ids("q=U2%40"), json!([2]));
    world.admin.get("/admin/users?limit=101").blames("query", "limit");

    // A deletion between two pages makes a cursor skip nobody.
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

fn one_account_is_the_same_in_every_dialect(engine: Engine) {
    let world = World::new(engine);
    let registration = json!({"name": "Mary  Jane Lee", "username": "Mary22", "password": PASSWORD, "confirm_password": PASSWORD});
    world.post("/api/auth/register", registration).is(201);
    let credentials = json!({"username": "mary22", "password": PASSWORD});
    let mary = world
        .bearer(&world.post("/api/auth/login", credentials.clone()).is(200).text("access_token"));
    world
        .admin
        .get("/users/?user_id=2")
        .is(200)
        .has(json!({"email": null, "first_name": "Mary  Jane", "last_name": "Lee"}));

    // With only a username, she has her own dialect and the way to add an address.
    let reach = || {
        ["/api/profile/", "/users/me", "/api/v1/users/me", "/profile/me", "/auth/check"]
            .map(|path| mary.get(path).status)
    };
    assert_eq!(reach(), [200, 401, 401, 401, 401]);
    world.post("/auth/login", credentials).is(403);
    mary.post("/profile/email", json!({"email": "mary@example.com", "current_password": PASSWORD}))
        .is(200);
    world
        .get(&format!("/verify/?code={}", world.home.mail("mary@example.com", "Verify").code()))
        .is(200);
    assert_eq!(reach(), [200; 5]);

    world.admin.put("/api/v1/users/2", json!({"role_ids": [2, 3]})).is(200);
    mary.get("/api/profile/").is(200).has(json!({"name": "Mary  Jane Lee", "role": "admin"}));
    world.admin.patch("/api/admin/users/2", json!({"role": "user"})).is(200);
    mary.get("/profile/me").is(200).has(json!({"role": "auditor"}));
    world.admin.post("/users/2/ban", Value::Null).is(204);
    assert_eq!(reach(), [403, 401, 401, 401, 401]);
    world.admin.get("/api/v1/users/2").is(200).has(json!({"is_active": false}));
}

#[test]
fn an_unverified_address_cannot_be_dodged_through_the_username() {
    let world = World::new(Engine::Sqlite);
    world
        .post(
            "/auth/register",
            json!({"email": "ann@example.com", "username": "ann1", "password": PASSWORD}),
        )
        .is(201);
    world.post("/api/auth/login", json!({"username": "ann1", "password": PASSWORD})).is(403);
}

#[test]
fn an_admin_made_reset_token_dies_with_the_right_to_make_it() {
    let world = World::new(Engine::Sqlite);
    let (helper, ann) =
        (world.user_with_permissions("helper", &["users:write"]), world.user("ann"));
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
