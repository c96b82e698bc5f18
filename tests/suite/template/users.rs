use crate::harness::*;

on_both_engines!(
    users_come_as_one_array_unless_a_page_is_asked_for,
    one_user_is_picked_by_id,
    search_ignores_case_and_narrows_to_a_field_or_an_exact_match,
    search_text_is_literal,
    search_needs_a_term_and_a_known_field,
    an_edit_changes_only_what_is_sent,
    only_a_session_of_this_dialect_is_excused_from_the_current_password,
    a_new_address_and_password_end_other_sessions_and_links_and_need_verifying,
    a_ban_stops_tokens_and_keys_on_the_next_request,
    a_ban_is_refused_for_the_banned_oneself_and_nobody,
    the_last_admin_stays,
    an_admin_who_cannot_sign_in_is_no_replacement_for_the_last,
    the_first_admin_can_go_once_there_is_another,
    ids_are_never_reused,
);

fn world_with_imported_users(engine: Engine, count: usize) -> World {
    let world = World::new(engine);
    let rows: String = (1..=count).map(|n| format!("user{n}@example.com\n")).collect();
    world.home.write("users.csv", format!("email\n{rows}"));
    world.home.run("import users.csv").ok();
    world
}

fn second_user() -> Value {
    json!({"id": 2, "email": "user1@example.com", "first_name": "", "last_name": "", "role": "user", "banned": false, "verified": true})
}

fn users_come_as_one_array_unless_a_page_is_asked_for(engine: Engine) {
    let world = world_with_imported_users(engine, 1200);
    assert_eq!(world.admin.get("/users/").is(200).each("id"), Value::from_iter(1..=1201));
    let second = second_user();
    assert_eq!(
        world.admin.get("/users?page=2&size=1").is(200),
        json!({"items": [second], "total": 1201, "page": 2, "size": 1, "pages": 1201})
    );
    world.admin.get("/users/?page=99").is(200).has(json!({"items": [], "size": 50, "pages": 25}));
    world.admin.get("/users/?size=101").blames("query", "size");
}

fn one_user_is_picked_by_id(engine: Engine) {
    let world = world_with_imported_users(engine, 2);
    let second = second_user();
    assert_eq!(world.admin.get("/users/?user_id=2").is(200), second);
    world.admin.get("/users/?user_id=9999").fails(404, "User not Found");
}

fn world_with_odd_names(engine: Engine) -> World {
    let world = World::new(engine);
    for (name, first, last) in [
        ("ann", "Zoë", "100%_sure"),
        ("bob", "O'Neil \"B\"", "Zoëlle\\"),
        ("cat", "Annika", "1000 sure"),
    ] {
        world
            .user(name)
            .put("/profile/me", json!({"first_name": first, "last_name": last}))
            .is(200);
    }
    world
}

fn found(world: &World, term: &str, more: &str) -> Value {
    let query = serde_urlencoded::to_string([("search_term", term)]).unwrap();
    world.admin.get(&format!("/users/search?{query}{more}")).is(200)["items"].each("id")
}

fn search_ignores_case_and_narrows_to_a_field_or_an_exact_match(engine: Engine) {
    let world = world_with_odd_names(engine);
    assert_eq!(found(&world, "ZOË", ""), json!([2, 3]));
    assert_eq!(found(&world, "zoë", "&field=first_name"), json!([2]));
    assert_eq!(found(&world, "zoë", "&exact_match=True"), json!([2]));
    assert_eq!(found(&world, "ann", "&field=email"), json!([2]));
    assert_eq!(found(&world, "ann@example.com", "&field=email&exact_match=true"), json!([2]));
}

fn search_text_is_literal(engine: Engine) {
    let world = world_with_odd_names(engine);
    for (term, id) in [("%", 2), ("_", 2), ("0%_s", 2), ("'neil \"", 3), ("\\", 3), ("le\\", 3)] {
        assert_eq!(found(&world, term, ""), json!([id]), "{term}");
    }
    world
        .admin
        .get("/users/search?search_term=a*+OR+b")
        .is(200)
        .has(json!({"items": [], "total": 0, "pages": 0}));
}

fn search_needs_a_term_and_a_known_field(engine: Engine) {
    let world = World::new(engine);
    world.admin.get("/users/search").blames("query", "search_term");
    world.admin.get("/users/search?search_term=a&field=password").blames("query", "field");
}

/// Ann in a session of the main API, in one of this dialect, and her path in this dialect.
fn ann_in_two_sessions(world: &World) -> (Person, Client, String) {
    let other_session = world.user("ann");
    let ann = world.template_session("ann@example.com");
    let path = format!("/users/{}", other_session.id);
    (other_session, ann, path)
}

fn an_edit_changes_only_what_is_sent(engine: Engine) {
    let world = World::new(engine);
    let (other_session, ann, path) = ann_in_two_sessions(&world);
    let edited = ann
        .put(&path, json!({"first_name": "Jane", "password": "", "email": "ann@example.com"}))
        .is(200);
    assert_eq!(
        edited,
        json!({"email": "ann@example.com", "first_name": "Jane", "last_name": "Test"})
    );
    assert_eq!(other_session.standing(), 200);
    ann.put(&path, json!({"email": "ADMIN@example.com", "first_name": "Lost"}))
        .fails(400, "A User with this email already exists");
    ann.get("/profile/me").is(200).has(json!({"first_name": "Jane"}));
}

fn only_a_session_of_this_dialect_is_excused_from_the_current_password(engine: Engine) {
    let world = World::new(engine);
    let (other_session, ann, path) = ann_in_two_sessions(&world);
    other_session
        .put(&path, json!({"email": "x@example.com"}))
        .has_code(403, "current_password_required");
    ann.post(&format!("{path}/password"), json!({"password": "mynewpassword123"})).is(204);
    world.log_in("ann@example.com", "mynewpassword123").is(200);
}

fn a_new_address_and_password_end_other_sessions_and_links_and_need_verifying(engine: Engine) {
    let world = World::new(engine);
    let (other_session, ann, path) = ann_in_two_sessions(&world);
    ann.put(&path, json!({"first_name": "Jane"})).is(200);
    let old_link = world.reset_code("ann@example.com");
    ann.put(&path, json!({"email": "newemail@example.com", "password": "newpassword123"})).is(200);
    ann.get("/profile/me").is(200).has(json!({"first_name": "Jane", "is_verified": false}));
    assert_eq!(other_session.standing(), 401);
    world.post("/reset-password/", json!({"code": old_link, "new_password": PASSWORD})).is(401);
    world.home.mail("ann@example.com", "address was changed");
    world
        .get(&format!("/verify/?code={}", world.home.mail("newemail@example.com", "Verify").code()))
        .is(200);
    world.log_in("newemail@example.com", "newpassword123").is(200);
}

fn act(world: &World, id: i64, action: &str) -> Response {
    world.admin.post(&format!("/users/{id}/{action}"), Value::Null)
}

fn a_ban_stops_tokens_and_keys_on_the_next_request(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let key = ann.new_key(Value::Null);
    assert_eq!((ann.standing(), key.standing()), (200, 200));
    act(&world, ann.id, "ban").is(204);
    ann.get("/users/me").fails(401, "That token is Invalid");
    key.get("/users/me").fails(401, "Invalid API key");
    act(&world, ann.id, "unban").is(204);
    assert_eq!((ann.standing(), key.standing()), (200, 200));
}

fn a_ban_is_refused_for_the_banned_oneself_and_nobody(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    act(&world, ann.id, "ban").is(204);
    act(&world, ann.id, "ban").fails(400, "This User is already banned/unbanned");
    act(&world, world.admin.id, "ban").fails(400, "You cannot ban/unban yourself!");
    act(&world, 999, "ban").fails(404, "User not Found");
}

fn the_last_admin_stays(engine: Engine) {
    let world = World::new(engine);
    world.admin.delete("/profile/me").has_code(400, "last_admin");
    world.admin.put(&world.admin.path(), json!({"role": "user"})).has_code(400, "last_admin");
    world.admin.put("/api/v1/users/1", json!({"is_active": false})).has_code(400, "last_admin");
    world.admin.patch("/api/profile/deactivate", Value::Null).is(400);
    world.home.run("user revoke 1 admin").fails_with("last admin");
}

fn an_admin_who_cannot_sign_in_is_no_replacement_for_the_last(engine: Engine) {
    let world = World::new(engine);
    world.register("unverified@example.com").is(201);
    world.admin.post("/users/2/make-admin", Value::Null).is(204);
    world.admin.delete("/users/1").fails(400, "Cannot delete the last admin user");
    world.admin.delete("/users/2").is(204);
}

fn the_first_admin_can_go_once_there_is_another(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    world.admin.post(&format!("/users/{}/make-admin", ann.id), Value::Null).is(204);
    world.admin.delete("/users/1").is(204);
    ann.get("/users/").is(200).has(json!([{"id": ann.id, "role": "admin"}]));
}

fn ids_are_never_reused(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let key = ann.new_key(Value::Null);
    world.admin.delete(&format!("/users/{}", ann.uuid)).is(204);
    assert!(world.user("ann").id > ann.id);
    assert_eq!((ann.standing(), key.standing()), (401, 401));
}
