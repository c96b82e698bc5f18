use crate::harness::*;

on_both_engines!(
    a_profile_keeps_what_its_owner_may_put_in_it_and_ignores_the_rest,
    a_bad_value_is_named_and_changes_nothing,
    null_clears_one_field_and_leaves_the_others,
    an_owner_deletes_their_account,
    asking_for_a_new_address_takes_the_password_and_a_free_address,
    an_address_link_fails_once_a_newer_one_is_sent_or_the_address_is_taken,
    an_address_changes_when_its_link_is_used,
);

fn filled_in() -> Value {
    json!({
            "first_name": "Jane", "last_name": "Smith", "phone_number": "+1234567890",
            "avatar_url": "https://example.com/avatars/user123.jpg",
            "preferences": {"theme": "light", "nul": "\u{0}"}, "metadata": {"referrer": "linkedin"},
    })
}

fn ann_with_a_profile(world: &World) -> Person {
    let ann = world.user("ann");
    let fields = filled_in();
    ann.put("/profile/me", fields.clone()).is(200).has(fields.clone());
    ann
}

fn a_profile_keeps_what_its_owner_may_put_in_it_and_ignores_the_rest(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_a_profile(&world);
    let ignored = json!({"role": "admin", "roles": ["admin"], "email": "x@example.com", "is_verified": false, "password": "Another-one-1"});
    let profile = ann.put("/profile/me", ignored).is(200);
    profile.has(filled_in()).has(json!({"user_id": ann.uuid, "email": ann.email, "role": "user", "status": "active", "is_verified": true}));
    assert!(
        ["created_at", "updated_at", "last_login"]
            .iter()
            .all(|time| profile.text(time).ends_with('Z'))
    );
}

fn a_bad_value_is_named_and_changes_nothing(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_a_profile(&world);
    for (field, value) in [
        ("avatar_url", json!("javascript:alert(1)")),
        ("phone_number", json!("call me")),
        ("preferences", json!([1])),
        ("metadata", json!({"big": "x".repeat(8192)})),
    ] {
        assert!(
            ann.put("/profile/me", json!({field: value, "first_name": "Lost"}))
                .is(400)
                .text("detail")
                .starts_with(field)
        );
    }
    ann.get("/profile/me").is(200).has(filled_in());
}

fn null_clears_one_field_and_leaves_the_others(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_a_profile(&world);
    let cleared = ann.put("/profile/me", json!({"phone_number": null})).is(200);
    cleared.has(
        json!({"first_name": "Jane", "phone_number": null, "metadata": {"referrer": "linkedin"}}),
    );
}

fn an_owner_deletes_their_account(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_a_profile(&world);
    ann.delete("/profile/me").is(200);
    world.admin.get(&ann.path()).fails(404, "User not found");
}

fn ask(ann: &Person, email: &str, password: &str) -> Response {
    ann.post("/profile/email", json!({"email": email, "current_password": password}))
}

fn confirm(world: &World, code: &str) -> Response {
    world.post("/auth/verify-email", json!({"token": code}))
}

fn asking_for_a_new_address_takes_the_password_and_a_free_address(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    ask(&ann, "new@example.com", "wrong").has_code(400, "wrong_current_password");
    ask(&ann, "admin@example.com", PASSWORD).is(409);
}

fn an_address_link_fails_once_a_newer_one_is_sent_or_the_address_is_taken(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let [typo, taken] = ["typo@example.com", "bob@example.com"].map(|email| {
        ask(&ann, email, PASSWORD).is(200);
        world.home.mail(email, "Verify").code()
    });
    confirm(&world, &typo).is(400);
    world.user("bob");
    confirm(&world, &taken).is(409);
    ann.get("/profile/me").is(200).has(json!({"email": "ann@example.com"}));
}

fn an_address_changes_when_its_link_is_used(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let elsewhere = Person::log_in(&world, "ann@example.com");
    ask(&ann, "new@example.com", PASSWORD).is(200);
    ann.get("/profile/me").is(200).has(json!({"email": "ann@example.com"}));
    confirm(&world, &world.home.mail("new@example.com", "Verify").code()).is(200);
    ann.get("/profile/me").is(200).has(json!({"email": "new@example.com", "is_verified": true}));
    assert_eq!(elsewhere.standing(), 401);
    world.home.mail("ann@example.com", "address was changed");
}

#[test]
fn changing_the_password_takes_the_old_one_and_keeps_only_this_session() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let elsewhere = Person::log_in(&world, "ann@example.com");
    let change = |old: &str, new: &str| {
        ann.post("/profile/password", json!({"current_password": old, "new_password": new}))
    };
    change("wrong", "Another-one-1").has_code(400, "wrong_current_password");
    change(PASSWORD, "password123").blames("body", "new_password");
    change(PASSWORD, "Another-one-1").is(200);
    assert_eq!((ann.standing(), elsewhere.standing()), (200, 401));
}

#[test]
fn neither_an_admin_route_nor_a_template_session_gets_round_the_old_password() {
    let world = World::new(Engine::Sqlite);
    let own = json!({"password": "Another-one-1"});
    world.admin.put("/admin/users/1", own.clone()).has_code(403, "current_password_required");
    world
        .template_session("admin@example.com")
        .put("/admin/users/1", own)
        .has_code(403, "current_password_required");
}
