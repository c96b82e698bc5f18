use crate::harness::*;

on_both_engines!(
    users_come_as_an_array_a_page_or_one,
    search_text_is_literal_and_ignores_case,
    an_edit_changes_only_what_is_sent,
    a_ban_stops_tokens_and_keys_on_the_next_request,
    the_last_admin_stays,
    ids_are_never_reused,
);

fn users_come_as_an_array_a_page_or_one(engine: Engine) {
    let world = World::new(engine);
    let rows: String = (1..=1200).map(|n| format!("user{n}@example.com\n")).collect();
    world.home.write("users.csv", format!("email\n{rows}"));
    world.home.run("import users.csv").ok();

    assert_eq!(world.admin.get("/users/").is(200).each("id"), Value::from_iter(1..=1201));
    let second = json!({"id": 2, "email": "user1@example.com", "first_name": "", "last_name": "", "role": "user", "banned": false, "verified": true});
    assert_eq!(world.admin.get("/users/?user_id=2").is(200), second);
    assert_eq!(
        world.admin.get("/users?page=2&size=1").is(200),
        json!({"items": [second], "total": 1201, "page": 2, "size": 1, "pages": 1201})
    );
    world.admin.get("/users/?page=99").is(200).has(json!({"items": [], "size": 50, "pages": 25}));
    world.admin.get("/users/?user_id=9999").fails(404, "User not Found");
    world.admin.get("/users/?size=101").blames("query", "size");
}

fn search_text_is_literal_and_ignores_case(engine: Engine) {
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
    let found = |term: &str, more: &str| {
        let query = serde_urlencoded::to_string([("search_term", term)]).unwrap();
        world.admin.get(&format!("/users/search?{query}{more}")).is(200)["items"].each("id")
    };
    assert_eq!(found("ZOË", ""), json!([2, 3]));
    assert_eq!(found("zoë", "&field=first_name"), json!([2]));
    assert_eq!(found("zoë", "&exact_match=True"), json!([2]));
    assert_eq!(found("ann", "&field=email"), json!([2]));
    assert_eq!(found("ann@example.com", "&field=email&exact_match=true"), json!([2]));
    for (term, id) in [("%", 2), ("_", 2), ("0%_s", 2), ("'neil \"", 3), ("\\", 3), ("le\\", 3)] {
        assert_eq!(found(term, ""), json!([id]), "{term}");
    }
    world
        .admin
        .get("/users/search?search_term=a*+OR+b")
        .is(200)
        .has(json!({"items": [], "total": 0, "pages": 0}));
    world.admin.get("/users/search").blames("query", "search_term");
    world.admin.get("/users/search?search_term=a&field=password").blames("query", "field");
}

fn an_edit_changes_only_what_is_sent(engine: Engine) {
    let world = World::new(engine);
    let other_session = world.user("ann");
    let (ann, path) =
        (world.template_session("ann@example.com"), format!("/users/{}", other_session.id));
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

    // Only a session of this dialect is excused from giving the current password.
    other_session
        .put(&path, json!({"email": "x@example.com"}))
        .has_code(403, "current_password_required");
    let old_link = world.reset_code("ann@example.com");
    ann.put(&path, json!({"email": "newemail@example.com", "password": "newpassword123"})).is(200);
    ann.get("/profile/me").is(200).has(json!({"first_name": "Jane", "is_verified": false}));
    assert_eq!(other_session.standing(), 401);
    world.post("/reset-password/", json!({"code": old_link, "new_password": PASSWORD})).is(401);
    world.home.mail("ann@example.com", "address was changed");
    world
        .get(&format!("/verify/?code={}", world.home.mail("newemail@example.com", "Verify").code()))
        .is(200);

    ann.post(&format!("{path}/password"), json!({"password": "mynewpassword123"})).is(204);
    world.log_in("newemail@example.com", "mynewpassword123").is(200);
}

fn a_ban_stops_tokens_and_keys_on_the_next_request(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let key = ann.new_key(Value::Null);
    let act =
        |id: i64, action: &str| world.admin.post(&format!("/users/{id}/{action}"), Value::Null);
    assert_eq!((ann.standing(), key.standing()), (200, 200));
    act(ann.id, "ban").is(204);
    ann.get("/users/me").fails(401, "That token is Invalid");
    key.get("/users/me").fails(401, "Invalid API key");
    act(ann.id, "ban").fails(400, "This User is already banned/unbanned");
    act(world.admin.id, "ban").fails(400, "You cannot ban/unban yourself!");
    act(999, "ban").fails(404, "User not Found");
    act(ann.id, "unban").is(204);
    assert_eq!((ann.standing(), key.standing()), (200, 200));
}

fn the_last_admin_stays(engine: Engine) {
    let world = World::new(engine);
    // An admin who cannot sign in is no replacement.
    world.register("unverified@example.com").is(201);
    world.admin.post("/users/2/make-admin", Value::Null).is(204);
    world.admin.delete("/users/1").fails(400, "Cannot delete the last admin user");
    world.admin.delete("/users/2").is(204);
    world.admin.delete("/profile/me").has_code(400, "last_admin");
    world.admin.put(&world.admin.path(), json!({"role": "user"})).has_code(400, "last_admin");
    world.admin.put("/api/v1/users/1", json!({"is_active": false})).has_code(400, "last_admin");
    world.admin.patch("/api/profile/deactivate", Value::Null).is(400);
    world.home.run("user revoke 1 admin").fails_with("last admin");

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
