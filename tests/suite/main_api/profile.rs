use crate::harness::*;

on_both_engines!(
    a_profile_keeps_what_its_owner_puts_in_it,
    an_address_changes_when_its_link_is_used
);

fn a_profile_keeps_what_its_owner_puts_in_it(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let fields = json!({
        "first_name": "Jane", "last_name": "Smith", "phone_number": "+1234567890",
        "avatar_url": "https://example.com/avatars/user123.jpg",
        "preferences": {"theme": "light", "nul": "\u{0}"}, "metadata": {"referrer": "linkedin"},
    });
    ann.put("/profile/me", fields.clone()).is(200).has(fields.clone());
    let ignored = json!({"role": "admin", "roles": ["admin"], "email": "x@example.com", "is_verified": false, "password": "Another-one-1"});
    let profile = ann.put("/profile/me", ignored).is(200);
    profile.has(fields).has(json!({"user_id": ann.uuid, "email": ann.email, "role": "user", "status": "active", "is_verified": true}));
    assert!(
        ["created_at", "updated_at", "last_login"]
            .iter()
            .all(|time| profile.text(time).ends_with('Z'))
    );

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
    let cleared = ann.put("/profile/me", json!({"phone_number": null})).is(200);
    cleared.has(
        json!({"first_name": "Jane", "phone_number": null, "metadata": {"referrer": "linkedin"}}),
    );
    ann.delete("/profile/me").is(200);
    world.admin.get(&ann.path()).fails(404, "User not found");
}

fn an_address_changes_when_its_link_is_used(engine: Engine) {
    let world = World::new(engine);
    let (ann, elsewhere) = (world.user("ann"), Person::log_in(&world, "ann@example.com"));
    let ask = |email: &str, password: &str| {
        ann.post("/profile/email", json!({"email": email, "current_password": password}))
    };
    let confirm = |code: &str| world.post("/auth/verify-email", json!({"token": code}));
    ask("new@example.com", "wrong").has_code(400, "wrong_current_password");
    ask("admin@example.com", PASSWORD).is(409);
    let [typo, taken] = ["typo@example.com", "bob@example.com"].map(|email| {
        ask(email, PASSWORD).is(200);
        world.home.mail(email, "Verify").code()
    });
    confirm(&typo).is(400);
    world.user("bob");
    confirm(&taken).is(409);

    ask("new@example.com", PASSWORD).is(200);
    ann.get("/profile/me").is(200).has(json!({"email": "ann@example.com"}));
    confirm(&world.home.mail("new@example.com", "Verify").code()).is(200);
    ann.get("/profile/me").is(200).has(json!({"email": "new@example.com", "is_verified": true}));
    assert_eq!(elsewhere.standing(), 401);
    world.home.mail("ann@example.com", "address was changed");
}

#[test]
fn changing_the_password_takes_the_old_one_and_keeps_only_this_session() {
    let world = World::new(Engine::Sqlite);
    let (ann, elsewhere) = (world.user("ann"), Person::log_in(&world, "ann@example.com"));
    let change = |old: &str, new: &str| {
        ann.post("/profile/password", json!({"current_password": old, "new_password": new}))
    };
    change("wrong", "Another-one-1").has_code(400, "wrong_current_password");
    change(PASSWORD, "password123").blames("body", "new_password");
    change(PASSWORD, "Another-one-1").is(200);
    assert_eq!((ann.standing(), elsewhere.standing()), (200, 401));

    // Neither an admin route nor a template session is a way round it.
    let own = json!({"password": "Another-one-1"});
    world.admin.put("/admin/users/1", own.clone()).has_code(403, "current_password_required");
    world
        .template_session("admin@example.com")
        .put("/admin/users/1", own)
        .has_code(403, "current_password_required");
}
