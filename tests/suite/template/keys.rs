use crate::harness::*;

on_both_engines!(
    a_new_key_is_shown_in_full_only_once,
    a_keys_use_is_recorded,
    anothers_key_is_not_found,
    a_key_stops_when_its_owner_switches_it_off_or_deletes_it,
    an_empty_update_and_a_long_name_are_refused,
    a_key_made_without_scopes_has_no_list_of_them,
    an_admin_manages_anothers_keys,
);

fn create_key(ann: &Person) -> Value {
    ann.post("/users/keys", json!({"name": "My API Key", "scopes": ["read", "write"]})).is(200)
}

fn path_of(key: &Value) -> String {
    format!("/users/keys/{}", key.text("id"))
}

fn a_new_key_is_shown_in_full_only_once(engine: Engine) {
    let world = World::new(engine);
    let created = create_key(&world.user("ann"));
    created.has(json!({"name": "My API Key", "is_active": true, "scopes": ["read", "write"], "last_used_at": null}));
    let secret = created.text("key");
    assert!(
        secret.starts_with("pk_")
            && secret.len() == 46
            && created.text("created_at").ends_with('Z')
    );
    let key = world.key(&secret);

    assert!(!key.get("/users/keys").shows(200, "My API Key").text.contains(&secret));
}

fn a_keys_use_is_recorded(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let created = create_key(&ann);
    let path = path_of(&created);
    world.key(&created.text("key")).get("/users/keys").is(200);
    eventually("the use to be saved", || ann.get(&path).is(200)["last_used_at"].as_str().map(drop));
}

fn anothers_key_is_not_found(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let bob = world.user("bob");
    let path = path_of(&create_key(&ann));
    for response in [bob.get(&path), bob.patch(&path, json!({"name": "x"})), bob.delete(&path)] {
        response.fails(404, "API key not found");
    }
    ann.get(&path).is(200).has(json!({"name": "My API Key"}));
}

fn a_key_stops_when_its_owner_switches_it_off_or_deletes_it(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let created = create_key(&ann);
    let path = path_of(&created);
    let key = world.key(&created.text("key"));
    assert_eq!(key.standing(), 200);
    ann.patch(&path, json!({"name": "Updated", "is_active": false}))
        .is(200)
        .has(json!({"name": "Updated", "is_active": false}));
    key.get("/users/me").fails(401, "API key is inactive");
    ann.delete(&path).is(204);
    key.get("/users/me").fails(401, "Invalid API key");
}

fn an_empty_update_and_a_long_name_are_refused(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let path = path_of(&create_key(&ann));
    ann.patch(&path, json!({})).shows(422, "At least one field must be provided for update");
    ann.post("/users/keys", json!({"name": "x".repeat(51)})).blames("body", "name");
}

fn a_key_made_without_scopes_has_no_list_of_them(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    ann.post("/users/keys", json!({"name": "all"})).is(200).has(json!({"scopes": null}));
}

fn an_admin_manages_anothers_keys(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let key = ann.new_key(Value::Null);
    let list = format!("/users/keys/by-user/{}", ann.id);
    let id = world.admin.get(&list).is(200)[0].text("id");
    world.admin.delete(&format!("/users/keys/by-user/1/{id}")).fails(404, "API key not found");
    world.admin.patch(&format!("{list}/{id}"), json!({"is_active": false})).is(200);
    assert_eq!(key.standing(), 401);
    world.admin.delete(&format!("{list}/{id}")).is(204);
    assert_eq!(world.admin.get(&list).is(200), json!([]));
    world.admin.get("/users/keys/by-user/99").fails(404, "User not Found");
}

#[test]
fn scopes_only_narrow_the_owners_rights() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let can = |key: Client| {
        let edit = key.put(&format!("/users/{}", ann.id), json!({"first_name": "A"}));
        [key.get("/users/me"), key.get("/users/keys"), key.get("/users/"), edit]
            .map(|response| response.status)
    };
    assert_eq!(can(world.admin.new_key(json!([]))), [200, 403, 403, 403]);
    assert_eq!(can(world.admin.new_key(json!(["read"]))), [200, 200, 200, 403]);
    assert_eq!(can(world.admin.new_key(json!(["write"]))), [200, 200, 200, 200]);
    assert_eq!(can(world.admin.new_key(json!(["users:read"]))), [200, 403, 200, 403]);
    assert_eq!(can(world.admin.new_key(json!(["admin", "*", "READ"]))), [200, 403, 403, 403]);
    assert_eq!(can(ann.new_key(json!(["users:read", "users:write"]))), [200, 403, 403, 403]);
}

#[test]
fn a_key_cannot_take_over_its_account_by_any_route() {
    let world = World::new(Engine::Sqlite);
    let key = world.admin.new_key(Value::Null);
    let proof = |field: &str, value: &str| json!({field: value, "current_password": PASSWORD});
    let attempts = [
        key.put("/users/1", proof("email", "thief@example.com")),
        key.post("/users/1/password", proof("password", "Stolen-password-1")),
        key.put("/admin/users/1", proof("password", "Stolen-password-1")),
        key.put("/api/v1/users/1", proof("email", "thief@example.com")),
        key.post("/profile/password", proof("new_password", "Stolen-password-1")),
        key.post("/profile/email", proof("email", "thief@example.com")),
        key.post("/profile/totp", proof("", "")),
        key.delete("/admin/users/1/totp"),
        key.post("/admin/users/1/reset-token", Value::Null),
        key.get("/api/admin/users/1/generate-reset-token"),
    ];
    assert_eq!(attempts.map(|response| response.status), [403; 10]);
}

#[test]
fn a_key_makes_no_key_broader_or_longer_lived_than_itself() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    let after = |seconds| chrono::DateTime::from_timestamp(world.home.now() + seconds, 0).unwrap();
    let parent = world
        .admin
        .post(
            "/users/keys",
            json!({"name": "p", "scopes": ["keys:write"], "expires_at": after(60)}),
        )
        .is(200);
    let key = world.key(&parent.text("key"));
    let make = |scopes, expiry| {
        key.post("/users/keys", json!({"name": "c", "scopes": scopes, "expires_at": expiry}))
    };
    make(Value::Null, Value::Null).has_code(403, "key_too_broad");
    make(json!(["read"]), Value::Null).has_code(403, "key_too_broad");
    make(json!([]), json!(after(61))).has_code(403, "key_too_broad");
    make(json!([]), json!(after(0))).blames("body", "expires_at");
    assert_eq!(make(json!([]), Value::Null).is(200)["expires_at"], parent["expires_at"]);
    world.home.advance(60);
    key.get("/users/me").has_code(401, "api_key_expired");
}

#[test]
fn one_accounts_token_with_anothers_key_is_refused() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    assert_eq!(world.admin.key(&ann.new_key_text(Value::Null)).standing(), 401);
    let narrowed = world.admin.key(&world.admin.new_key_text(json!([])));
    assert_eq!((narrowed.standing(), narrowed.get("/users/").status), (200, 403));
}
