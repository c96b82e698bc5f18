//! One account is the same in every dialect.

use crate::harness::*;

on_both_engines!(
    a_whole_name_is_a_first_and_a_last_name_in_another_dialect,
    an_account_with_only_a_username_has_its_own_dialect_until_it_adds_an_address,
    roles_set_in_one_dialect_show_in_the_others,
    a_ban_in_one_dialect_holds_in_the_others,
);

fn credentials() -> Value {
    json!({"username": "mary22", "password": PASSWORD})
}

/// Account 2, which has a username and no address.
fn register_mary(world: &World) -> Client {
    let registration = json!({"name": "Mary  Jane Lee", "username": "Mary22", "password": PASSWORD, "confirm_password": PASSWORD});
    world.post("/api/auth/register", registration).is(201);
    world.bearer(&world.post("/api/auth/login", credentials()).is(200).text("access_token"))
}

fn add_address(world: &World, mary: &Client) {
    mary.post("/profile/email", json!({"email": "mary@example.com", "current_password": PASSWORD}))
        .is(200);
    world
        .get(&format!("/verify/?code={}", world.home.mail("mary@example.com", "Verify").code()))
        .is(200);
}

fn reach(mary: &Client) -> [u16; 5] {
    ["/api/profile/", "/users/me", "/api/v1/users/me", "/profile/me", "/auth/check"]
        .map(|path| mary.get(path).status)
}

fn a_whole_name_is_a_first_and_a_last_name_in_another_dialect(engine: Engine) {
    let world = World::new(engine);
    register_mary(&world);
    world
        .admin
        .get("/users/?user_id=2")
        .is(200)
        .has(json!({"email": null, "first_name": "Mary  Jane", "last_name": "Lee"}));
}

fn an_account_with_only_a_username_has_its_own_dialect_until_it_adds_an_address(engine: Engine) {
    let world = World::new(engine);
    let mary = register_mary(&world);
    assert_eq!(reach(&mary), [200, 401, 401, 401, 401]);
    world.post("/auth/login", credentials()).is(403);
    add_address(&world, &mary);
    assert_eq!(reach(&mary), [200; 5]);
}

fn roles_set_in_one_dialect_show_in_the_others(engine: Engine) {
    let world = World::new(engine);
    let mary = register_mary(&world);
    add_address(&world, &mary);
    world.admin.put("/api/v1/users/2", json!({"role_ids": [2, 3]})).is(200);
    mary.get("/api/profile/").is(200).has(json!({"name": "Mary  Jane Lee", "role": "admin"}));
    world.admin.patch("/api/admin/users/2", json!({"role": "user"})).is(200);
    mary.get("/profile/me").is(200).has(json!({"role": "auditor"}));
}

fn a_ban_in_one_dialect_holds_in_the_others(engine: Engine) {
    let world = World::new(engine);
    let mary = register_mary(&world);
    add_address(&world, &mary);
    world.admin.post("/users/2/ban", Value::Null).is(204);
    assert_eq!(reach(&mary), [403, 401, 401, 401, 401]);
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
