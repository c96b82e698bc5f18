//! Removing a way in, and living without a password.

use super::*;
use crate::harness::authenticator::Authenticator;

on_both_engines!(
    removing_a_passkey_signs_out_whoever_else_came_by_one,
    an_admin_and_the_operator_remove_any_way_in
);

fn removing_a_passkey_signs_out_whoever_else_came_by_one(engine: Engine) {
    let world = server(&engine);
    let ann = world.user("ann");
    let (stolen, kept) = (Authenticator::of(&ann), Authenticator::of(&ann));
    let by_password = Person::log_in(&world, &ann.email);
    let thief = stolen.session(&world);
    let thiefs_key =
        world.key(&thief.post("/profile/keys", json!({"name": "mine"})).is(201).text("key"));
    let owner = kept.session(&world);

    owner.delete(&stolen.path()).is(200);
    world.home.mail(&ann.email, "A passkey was removed");
    stolen.log_in(&world).is(401);
    assert_eq!([&thief, &owner, &by_password].map(Client::standing), [401, 200, 200]);
    assert!(!world.counts_as_two_factors(&thiefs_key) && world.counts_as_two_factors(&owner));

    // With the last one go two-factor login, the recovery codes, and the session that rested on it.
    owner.put("/profile/two-factor", json!({"enabled": true})).is(200);
    owner.delete(&kept.path()).is(200);
    assert_eq!((owner.standing(), world.home.sql().count("recovery_codes")), (401, 0));
    world.log_in(&ann.email, PASSWORD).is(200);
}

fn an_admin_and_the_operator_remove_any_way_in(engine: Engine) {
    let world = World::new(engine);
    let ann = world.user("ann");
    let passkeys = [(); 2].map(|()| Authenticator::of(&ann).added.text("id"));
    let manager = world.user_with_permissions("manager", &["users:read", "users:write"]);
    manager
        .delete(&format!("{}/password", world.admin.path()))
        .has_code(403, "exceeds_own_permissions");
    manager
        .delete(&format!("{}/passkeys/{}", manager.path(), passkeys[0]))
        .has_code(404, "way_in_not_found");
    manager.delete(&format!("{}/password", manager.path())).has_code(400, "last_way_in");

    manager.delete(&format!("{}/passkeys/{}", ann.path(), passkeys[0])).is(200);
    assert_eq!(ann.standing(), 401);
    world.home.run("user ways-in ann1").says(&passkeys[1]).says("password");
    world.home.run(&format!("user remove-way-in ann1 {}", passkeys[0])).fails_with("not found");
    world.home.run(&format!("user remove-way-in ann1 {}", passkeys[1])).ok();
    world
        .home
        .run("user remove-way-in ann1 password --json")
        .json()
        .has(json!({"password": false, "passkeys": []}));
    world.log_in(&ann.email, PASSWORD).is(401);
    assert_eq!(
        (world.audited("passkey_removed").len(), world.audited("password_removed").len()),
        (2, 1)
    );

    world
        .post(
            "/auth/reset-password",
            json!({"token": world.reset_code(&ann.email), "new_password": PASSWORD}),
        )
        .is(200);
    world.log_in(&ann.email, PASSWORD).is(200);
}

#[test]
fn nobody_removes_their_last_way_in() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    ann.delete("/profile/password").has_code(400, "last_way_in");
    let second_step_only = Authenticator::at(&world).without_pin().added_by(&ann);
    ann.delete("/profile/password").has_code(400, "last_way_in");

    let passkey = Authenticator::of(&ann);
    let other_session = Person::log_in(&world, &ann.email);
    ann.delete("/profile/password").is(200);
    world.home.mail(&ann.email, "Your password was removed");
    assert_eq!((ann.standing(), other_session.standing()), (200, 401));
    world.log_in(&ann.email, PASSWORD).has_code(401, "invalid_credentials");
    world.log_in(&ann.email, "").has_code(401, "invalid_credentials");
    ann.delete(&passkey.path()).has_code(400, "last_way_in");
    ann.delete(&second_step_only.path()).is(200);
}

#[test]
fn without_a_password_a_recent_proof_stands_in_for_it() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let passkey = Authenticator::of(&ann);
    ann.post("/profile/password", json!({"new_password": "Another-horse-8"}))
        .blames("body", "current_password");
    ann.post(
        "/profile/password",
        json!({"current_password": "", "new_password": "Another-horse-8"}),
    )
    .has_code(400, "wrong_current_password");
    ann.delete("/profile/password").is(200);
    world.home.advance(601);
    let acts = [
        ("/profile/email", json!({"email": "new@example.com"}), 200),
        ("/profile/totp", json!({}), 201),
        ("/profile/password", json!({"new_password": "Another-horse-8"}), 200),
    ];
    for (path, body, status) in acts {
        ann.post(path, body.clone()).has_code(403, "recent_factor_required");
        passkey.session(&world).post(path, body).is(status);
    }
    world.log_in(&ann.email, "Another-horse-8").is(200);
}
