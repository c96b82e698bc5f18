//! What counts as two factors, and who may enrol one.

use super::*;
use crate::harness::authenticator::Authenticator;

on_both_engines!(
    two_factor_login_can_rest_on_passkeys_alone,
    a_reset_does_not_replace_the_passkeys_of_an_account_without_a_password
);

fn two_factor_login_can_rest_on_passkeys_alone(engine: Engine) {
    let world = server(&engine);
    let ann = world.user("ann");
    ann.put("/profile/two-factor", json!({"enabled": true})).has_code(400, "no_passkey");
    let key = Authenticator::at(&world).without_pin().added_by(&ann);
    let codes =
        ann.put("/profile/two-factor", json!({"enabled": true})).is(200)["recovery_codes"].clone();
    world.home.mail(&ann.email, "Two-factor login was turned on");
    let log_in = || world.log_in(&ann.email, PASSWORD);

    key.log_in(&world).has_code(401, "invalid_passkey");
    Authenticator::of(&world.user("bob"))
        .complete(&world, &log_in())
        .has_code(401, "invalid_passkey");
    let first_step = log_in();
    let session = key.complete(&world, &first_step).session(&world);
    assert!(world.counts_as_two_factors(&session));
    world
        .post("/auth/otp", json!({"flow": first_step.is(401)["flow"], "otp": codes[0]}))
        .has_code(401, "invalid_flow");

    let flow = log_in().is(401).text("flow");
    world
        .post("/auth/otp", json!({"flow": flow, "otp": key.recovery_code(0)}))
        .has_code(401, "invalid_otp");
    world.post("/auth/otp", json!({"flow": flow, "otp": codes[0]})).is(200);
    world.post("/login/", json!({"email": ann.email, "password": PASSWORD})).is(401);

    session.put("/profile/two-factor", json!({"enabled": false})).is(200);
    log_in().is(200);
    session
        .get("/profile/ways-in")
        .is(200)
        .has(json!({"two_factor_login": false, "authenticator": false}));
}

fn a_reset_does_not_replace_the_passkeys_of_an_account_without_a_password(engine: Engine) {
    let world = server(&engine);
    let ann = world.user("ann");
    let passkey = Authenticator::of(&ann);
    ann.delete("/profile/password").is(200);

    passkey.complete(&world, &world.log_in_by_mail(&ann.email)).is(200);
    world
        .post(
            "/auth/reset-password",
            json!({"token": world.reset_code(&ann.email), "new_password": PASSWORD}),
        )
        .is(200);
    world.log_in(&ann.email, PASSWORD).has_code(401, "otp_required");
    world.log_in_by_mail(&ann.email).has_code(401, "otp_required");
    Person::log_in_with_code(&world, &ann.email, &passkey.recovery_code(0));
    passkey.log_in(&world).is(200);
}

#[test]
fn a_passkey_that_verified_its_user_meets_every_demand_for_two_factors() {
    let mut world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let passkey = Authenticator::of(&ann);
    world.enrol(&ann);
    let session = passkey.session(&world);
    assert!(world.counts_as_two_factors(&session));
    let key = session.post("/profile/keys", json!({"name": "script"})).is(201).text("key");
    assert!(world.counts_as_two_factors(&world.key(&key)));

    let bob = world.user("bob");
    let mut bobs = Authenticator::of(&bob);
    assert!(!world.counts_as_two_factors(&Person::log_in(&world, &bob.email)));
    world.home.set("STRICT", "true");
    world.restart();
    bobs.origin = Authenticator::at(&world).origin;
    bobs.session(&world).post("/profile/keys", json!({"name": "script"})).is(201);
}

#[test]
fn a_password_and_a_mailed_code_are_one_factor_together() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let session = world.log_in_by_mail(&ann.email).session(&world);
    session.post("/profile/passkeys/options", json!({"current_password": PASSWORD})).is(200);
    assert!(!world.counts_as_two_factors(&session));
}

#[test]
fn a_password_enrols_a_factor_only_while_the_account_has_none() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    world.home.advance(601);
    let with_password = json!({"current_password": PASSWORD});
    ann.post("/profile/passkeys/options", json!({})).has_code(403, "recent_sign_in_required");
    ann.post("/profile/passkeys/options", json!({"current_password": "wrong"}))
        .has_code(400, "wrong_current_password");

    // The thief begins both while that is still enough.
    let thief = Person::log_in(&world, &ann.email);
    let options = thief.post("/profile/passkeys/options", with_password.clone()).is(200);
    let secret = thief.post("/profile/totp", with_password.clone()).is(201).text("secret");
    let passkey = Authenticator::of(&Person::log_in(&world, &ann.email));

    thief
        .post("/profile/passkeys", Authenticator::at(&world).create(&options))
        .has_code(400, "invalid_flow");
    thief
        .post("/profile/totp/confirm", json!({"otp": totp(&secret, world.home.now())}))
        .has_code(400, "totp_not_enabled");
    for (method, path) in [
        ("POST", "/profile/passkeys/options"),
        ("POST", "/profile/totp"),
        ("DELETE", &passkey.path()),
        ("DELETE", "/profile/password"),
    ] {
        thief.send(method, path, with_password.clone()).has_code(403, "recent_factor_required");
    }

    let owner = passkey.session(&world);
    let secret = owner.post("/profile/totp", with_password).is(201).text("secret");
    owner
        .post("/profile/totp/confirm", json!({"otp": passkey.recovery_code(0)}))
        .has_code(400, "invalid_otp");
    // A secret that was never confirmed proves nothing.
    thief
        .post("/profile/passkeys/options", json!({"otp": totp(&secret, world.home.now())}))
        .has_code(400, "invalid_otp");
    world.home.advance(601);
    owner.post("/profile/passkeys/options", json!({})).has_code(403, "recent_factor_required");
    owner.post("/profile/passkeys/options", json!({"otp": passkey.recovery_code(0)})).is(200);
    owner
        .post("/profile/passkeys/options", json!({"otp": passkey.recovery_code(0)}))
        .has_code(400, "invalid_otp");
}

#[test]
fn where_a_factor_is_required_a_passkey_can_be_it_and_is_then_asked_for() {
    let mut world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();
    let enrolling = |login: Response| world.bearer(&login.is(403).text("enrolment_token"));
    let thief = enrolling(world.log_in(&ann.email, PASSWORD));
    let owner = enrolling(world.log_in_by_mail(&ann.email));

    let passkey = Authenticator::of(&owner);
    owner.post("/profile/passkeys/options", json!({})).is(401);
    thief.post("/profile/passkeys/options", json!({})).has_code(403, "recent_factor_required");
    thief.post("/profile/totp", json!({})).has_code(403, "recent_factor_required");
    assert_eq!(
        passkey.complete(&world, &world.log_in(&ann.email, PASSWORD)).session(&world).standing(),
        200
    );
    assert_eq!(passkey.session(&world).standing(), 200);
}

#[test]
fn an_unconfirmed_address_gets_no_passkey() {
    let world = World::on(installation(&Engine::Sqlite).with("REQUIRE_VERIFIED_EMAIL", "false"));
    let squatter = world.bearer(&world.register("ann@example.com").is(201).text("token"));
    squatter.post("/profile/passkeys/options", json!({})).has_code(403, "email_not_verified");
}

#[test]
fn an_editor_who_has_a_passkey_must_prove_it_to_lift_a_demand_for_two_factors() {
    let world = server(&Engine::Sqlite);
    let editor = world.user_with_permissions("editor", &["doorward:applications:write"]);
    let passkey = Authenticator::of(&editor);
    let by_password = Person::log_in(&world, &editor.email);
    assert!(!world.counts_as_two_factors(&by_password));
    let lift = |client: &Client| {
        client.patch("/admin/applications/vault", json!({"second_factor": false}))
    };
    lift(&by_password).has_code(403, "second_factor_required");
    lift(&passkey.session(&world)).is(200);
}

#[test]
fn the_password_alone_gives_an_account_with_a_passkey_no_other_mailbox() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let passkey = Authenticator::of(&ann);
    let change = json!({"email": "other@example.com", "current_password": PASSWORD});
    let thief = Person::log_in(&world, &ann.email);
    thief.post("/profile/email", change.clone()).is(403);
    let direct = thief.put(&format!("/users/{}", ann.id), change.clone());
    assert!(direct.text.contains("POST /profile/email"), "{direct:?}");
    passkey.session(&world).post("/profile/email", change).is(200);
}
