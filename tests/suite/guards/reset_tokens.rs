//! A reset token that an admin made lasts no longer than the credential that made it.

use super::*;

on_both_engines!(
    a_token_dies_with_the_key_that_made_it,
    a_token_dies_with_the_session_that_made_it,
    ending_everyones_sessions_voids_every_admins_tokens,
);

/// One from each API that makes them, for accounts 2 and 3.
fn tokens_by(admin: &Client) -> [String; 2] {
    let main = admin.post("/admin/users/2/reset-token", Value::Null).is(201);
    let accessvault = admin.post("/api/admin/users/3/generate-reset-token", Value::Null).is(200);
    [main.text("token"), accessvault["data"].text("token")]
}

fn world_of_three(engine: &Engine) -> World {
    let world = World::on(Installation::new(engine).with_clock());
    world.user("ann");
    world.user("bob");
    world
}

/// Returns a client that sends a new key of the admin's, and the key's path.
fn admins_key(world: &World, fields: Value) -> (Client, String) {
    let key = world.admin.post("/profile/keys", fields).is(201);
    (world.key(&key.text("key")), format!("/profile/keys/{}", key.text("id")))
}

#[track_caller]
fn assert_dead(world: &World, tokens: &[String]) {
    for token in tokens {
        let password = "Another@Horse8";
        let fields = json!({"token": token, "code": token, "new_password": password, "confirm_password": password});
        let paths = ["/auth/reset-password", "/reset-password/", "/api/auth/reset-password"];
        assert_eq!(paths.map(|path| world.post(path, fields.clone()).status), [400, 401, 400]);
        world.form("/reset-password/", &[("code", token), ("new_password", password)]).is(400);
    }
    world.log_in("ann1", PASSWORD).is(200);
}

fn a_token_dies_with_the_key_that_made_it(engine: Engine) {
    let world = world_of_three(&engine);
    let (key, path) = admins_key(&world, json!({"name": "leaked"}));
    let tokens = tokens_by(&key);
    world.admin.delete(&path).is(200);
    assert_dead(&world, &tokens);
}

#[test]
fn a_token_stops_while_its_key_is_switched_off() {
    let world = world_of_three(&Engine::Sqlite);
    let (key, path) = admins_key(&world, json!({"name": "leaked"}));
    let tokens = tokens_by(&key);
    world.admin.patch(&path, json!({"is_active": false})).is(200);
    assert_dead(&world, &tokens);
}

#[test]
fn a_token_dies_when_its_key_expires() {
    let world = world_of_three(&Engine::Sqlite);
    let soon = chrono::DateTime::from_timestamp(world.home.now() + 60, 0).unwrap();
    let (key, _) = admins_key(&world, json!({"name": "brief", "expires_at": soon.to_rfc3339()}));
    let tokens = tokens_by(&key);
    world.home.advance(61);
    assert_dead(&world, &tokens);
}

fn a_token_dies_with_the_session_that_made_it(engine: Engine) {
    let world = world_of_three(&engine);
    let tokens = tokens_by(&world.admin);
    world.admin.post("/auth/logout", Value::Null).is(200);
    assert_dead(&world, &tokens);
}

#[test]
fn a_link_from_the_console_dies_when_its_admin_signs_out() {
    let world = world_of_three(&Engine::Sqlite);
    let mut admin = Visitor::signed_in(&world, "admin1");
    let page = press(&mut admin, "/console/accounts/2/reset-link").text;
    let token = page.split_once("?code=").unwrap().1.split(['<', '"']).next().unwrap();
    world.get(&format!("/reset-password/?code={token}")).shows(200, "new_password");
    press(&mut admin, "/account/sign-out").is(303);
    assert_dead(&world, &[token.into()]);
}

#[test]
fn a_token_outlives_its_admins_other_credentials() {
    let world = world_of_three(&Engine::Sqlite);
    let tokens = tokens_by(&world.admin.new_key(Value::Null));
    let (_, other) = admins_key(&world, json!({"name": "other"}));
    world.admin.delete(&other).is(200);
    world.admin.post("/auth/logout", Value::Null).is(200);
    assert_eq!(tokens.map(|token| reset(&world, &token).status), [200; 2]);
}

fn ending_everyones_sessions_voids_every_admins_tokens(engine: Engine) {
    let world = world_of_three(&engine);
    let tokens = tokens_by(&world.admin.new_key(Value::Null));
    world.home.run("user end-sessions --all").ok();
    assert_dead(&world, &tokens);
}

#[test]
fn ending_an_admins_sessions_voids_the_tokens_of_their_keys_too() {
    let world = world_of_three(&Engine::Sqlite);
    let tokens = tokens_by(&world.admin.new_key(Value::Null));
    world.home.run("user end-sessions admin1").ok();
    assert_dead(&world, &tokens);
}

#[test]
fn a_restored_token_is_still_tied_to_its_key() {
    let old = world_of_three(&Engine::Sqlite);
    let tokens = tokens_by(&old.admin.new_key(Value::Null));
    old.home.run("export all.jsonl").ok();
    let home = Installation::new(&Engine::Sqlite);
    home.run(&format!("import {}", old.home.path("all.jsonl"))).ok();
    let server = home.start();
    let world = World { admin: Person::log_in(&server, "admin@example.com"), server, home };
    reset(&world, &tokens[1]).is(200);
    world.home.run("user end-keys admin1").ok();
    assert_dead(&world, &tokens[..1]);
}
