//! The two ceremonies, with a passkey in software.

use super::*;
use crate::harness::authenticator::{Authenticator, Key, MAY_SYNC, PRESENT, SYNCED, VERIFIED};

on_both_engines!(
    a_passkey_is_added_named_listed_and_signs_in_without_a_name,
    an_answer_that_is_sent_twice_at_once_opens_one_session,
);

fn a_passkey_is_added_named_listed_and_signs_in_without_a_name(engine: Engine) {
    let world = server(&engine);
    let ann = world.user("ann");
    let mut passkey = Authenticator::at(&world);
    let options =
        ann.post("/api/v1/profile/passkeys/options", json!({"current_password": PASSWORD})).is(200);
    options["publicKey"].has(json!({
        "rp": {"id": "localhost", "name": "Doorward"},
        "user": {"name": "ann@example.com", "displayName": "ann Test"},
        "authenticatorSelection": {"residentKey": "preferred", "userVerification": "preferred"},
        "attestation": "none",
        "timeout": 300_000,
    }));
    passkey.added = ann
        .post(
            "/api/v1/profile/passkeys",
            and(&passkey.create(&options), json!({"name": "Laptop <b>"})),
        )
        .is(201);
    assert_eq!(passkey.added["recovery_codes"].as_array().unwrap().len(), 10);
    world.home.mail(&ann.email, "A passkey was added");
    ann.patch(&passkey.path(), json!({"name": "Desk"})).is(200);

    let login = passkey.log_in(&world).is(200);
    login.has(json!({"token_type": "bearer", "user": {"email": "ann@example.com", "totp_enabled": false}}));
    world.post("/auth/refresh", json!({"refresh_token": login["refresh_token"]})).is(200);
    let listed = ann.get("/profile/passkeys").is(200);
    listed.has(json!([{"name": "Desk", "user_verified": true, "synced": false}]));
    assert!(listed[0]["last_used_at"].is_string());
    world
        .audited("login")
        .pop()
        .unwrap()
        .has(json!({"methods": ["verified_passkey"], "second_factor": true}));

    // The password logs in as before, and a second passkey brings no new recovery codes.
    world.log_in(&ann.email, PASSWORD).is(200);
    let next = ann.post("/profile/passkeys/options", json!({})).is(200);
    next["publicKey"]["excludeCredentials"].has(json!([{"transports": ["usb"]}]));
    Authenticator::of(&ann).added.has(json!({"name": "Passkey", "recovery_codes": []}));
    let queue = world.admin.get("/admin/mail").is(200);
    assert_eq!(queue.each("kind"), json!(["passkey_added", "passkey_added"]));
}

fn an_answer_that_is_sent_twice_at_once_opens_one_session(engine: Engine) {
    let world = server(&engine);
    let answer = Authenticator::of(&world.user("ann"))
        .sign(&world.post("/auth/passkey/options", Value::Null).is(200));
    let statuses = in_parallel(6, |_| world.post("/auth/passkey", answer.clone()).status);
    assert_eq!((count(&statuses, 200), count(&statuses, 401)), (1, 5));
}

#[test]
fn each_kind_of_key_works() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    for key in [Key::p256(), Key::p256(), Key::p256(), Key::ed25519(), Key::rsa()] {
        Authenticator { key, ..Authenticator::at(&world) }.added_by(&ann).log_in(&world).is(200);
    }
}

#[test]
fn a_challenge_works_once_for_its_own_flow_and_origin_and_a_failure_is_401() {
    let world = server(&Engine::Sqlite);
    let mut passkey = Authenticator::of(&world.user("ann"));
    let bobs = Authenticator::of(&world.user("bob"));
    let options = || world.post("/auth/passkey/options", Value::Null).is(200);
    let refuses = |answer: Value, code| world.post("/auth/passkey", answer).has_code(401, code);

    let (first, second) = (options(), options());
    refuses(and(&passkey.sign(&first), json!({"flow": second["flow"]})), "invalid_passkey");
    refuses(passkey.sign(&second), "invalid_flow");
    world.post("/auth/passkey", passkey.sign(&first)).is(200);
    refuses(passkey.sign(&first), "invalid_flow");
    let late = options();
    world.home.advance(301);
    refuses(passkey.sign(&late), "invalid_flow");

    refuses(
        Authenticator { id: passkey.id, user: passkey.user.clone(), ..Authenticator::at(&world) }
            .sign(&options()),
        "invalid_passkey",
    );
    refuses(
        Authenticator { user: passkey.user.clone(), ..bobs }.sign(&options()),
        "invalid_passkey",
    );
    refuses(Authenticator::at(&world).sign(&options()), "invalid_passkey");
    refuses(json!({"flow": options()["flow"], "credential": {"id": 7}}), "invalid_passkey");
    let mut for_other_site = options();
    for_other_site["publicKey"]["rpId"] = "example.com".into();
    refuses(passkey.sign(&for_other_site), "invalid_passkey");
    for flags in [PRESENT, VERIFIED] {
        passkey.flags = flags;
        refuses(passkey.sign(&options()), "invalid_passkey");
    }
    passkey.flags = PRESENT | VERIFIED;
    passkey.origin = "http://other.localhost:3000".into();
    refuses(passkey.sign(&options()), "invalid_passkey");
    passkey.origin = FRONT_END.into();
    passkey.log_in(&world).is(200);

    assert_eq!(world.audited("login_failed").len(), 9);
    assert_eq!(
        world.server.metric("doorward_login_attempts_total{status=\"invalid_passkey\"}"),
        Some(9.0)
    );
}

#[test]
fn a_challenge_of_the_pages_works_only_in_its_browser_and_at_their_origin() {
    let world = server(&Engine::Sqlite);
    let mut passkey = Authenticator::of(&world.user("ann"));
    let mut browser = Visitor::new(&world);
    let token = browser.get("/account/sign-in").field("csrf");
    let send = |browser: &mut Visitor, answer: Value| {
        let fields = [
            ("flow", &*answer.text("flow")),
            ("credential", &answer["credential"].to_string()),
            ("next", "/account/keys"),
        ];
        browser.submit("/account/sign-in", &fields)
    };
    let options = browser.post("/account/sign-in/passkey-options", &token, &[]).is(200);

    world.post("/auth/passkey", passkey.sign(&options)).has_code(401, "invalid_flow");
    send(&mut Visitor::new(&world), passkey.sign(&options)).shows(400, "begun in another browser");
    assert_eq!(send(&mut browser, passkey.sign(&options)).header("location"), "/account/keys");

    passkey.origin = FRONT_END.into();
    let options = browser.post("/account/sign-in/passkey-options", &token, &[]).is(200);
    send(&mut browser, passkey.sign(&options)).shows(400, "was not accepted");
}

#[test]
fn a_new_passkey_must_answer_its_own_sessions_options_and_be_nobody_elses() {
    let world = server(&Engine::Sqlite);
    let (ann, bob) = (world.user("ann"), world.user("bob"));
    let options = |owner: &Person| owner.post("/profile/passkeys/options", json!({})).is(200);
    let mut passkey = Authenticator::at(&world);

    let answer = passkey.create(&options(&ann));
    bob.post("/profile/passkeys", answer.clone()).has_code(400, "invalid_flow");
    Person::log_in(&world, &ann.email)
        .post("/profile/passkeys", answer.clone())
        .has_code(400, "invalid_flow");
    world.post("/auth/passkey", answer.clone()).has_code(401, "invalid_flow");
    ann.post("/profile/passkeys", answer.clone()).is(201);
    ann.post("/profile/passkeys", answer).has_code(400, "invalid_flow");

    bob.post("/profile/passkeys", passkey.create(&options(&bob))).has_code(409, "passkey_taken");
    let mut phished =
        Authenticator { origin: "https://evil.example".into(), ..Authenticator::at(&world) };
    bob.post("/profile/passkeys", phished.create(&options(&bob))).has_code(400, "invalid_passkey");
    bob.new_key(Value::Null)
        .post("/profile/passkeys/options", json!({}))
        .has_code(403, "session_required");

    (1..20).for_each(|_| drop(Authenticator::of(&ann)));
    ann.post("/profile/passkeys/options", json!({})).has_code(400, "too_many_passkeys");
}

#[test]
fn changing_backup_flags_and_still_counters_are_recorded_and_only_a_copied_device_is_refused() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let mut synced = Authenticator::of(&ann);
    for (flags, counter) in [(MAY_SYNC, 0), (0, 0), (MAY_SYNC | SYNCED, 9), (MAY_SYNC | SYNCED, 3)]
    {
        (synced.flags, synced.counter) = (PRESENT | VERIFIED | flags, counter);
        synced.log_in(&world).is(200);
    }
    ann.get("/profile/passkeys").is(200).has(json!([{"synced": true}]));

    let mut device = Authenticator::of(&ann);
    for (counter, status) in [(5, 200), (5, 401), (4, 401), (0, 401), (6, 200)] {
        device.counter = counter;
        device.log_in(&world).is(status);
    }
    world.audited("login_failed")[0].has(json!({"reason": "passkey_copied"}));
}

#[test]
fn bans_approval_and_the_limit_on_failures_hold_for_passkeys() {
    let world = World::on(
        installation(&Engine::Sqlite)
            .with("RATE_LIMIT_ENABLED", "true")
            .with("RATE_LIMIT_LOGIN_FAILURES", "2/hour"),
    );
    let ann = world.user("ann");
    let passkey = Authenticator::of(&ann);
    world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    passkey.log_in(&world).has_code(403, "account_disabled");
    world.admin.put(&ann.path(), json!({"is_active": true})).is(200);

    for status in [401, 401, 429] {
        Authenticator::at(&world).log_in(&world).is(status);
    }
    passkey.log_in(&world).is(429);
}

#[test]
fn the_domain_is_that_of_the_base_url_or_a_setting_and_never_an_ip_address() {
    let options = |home: Installation| home.start().post("/auth/passkey/options", Value::Null);
    let at = |url| Installation::new(&Engine::Sqlite).with("BASE_URL", url);
    options(at("https://id.example.com")).is(200)["publicKey"]
        .has(json!({"rpId": "id.example.com", "userVerification": "required"}));
    options(at("https://id.example.com").with("PASSKEY_DOMAIN", "example.com")).is(200)["publicKey"].has(json!({"rpId": "example.com"}));
    options(at("http://192.0.2.7")).has_code(400, "passkeys_unavailable");
    at("https://id.example.com")
        .with("PASSKEY_DOMAIN", "example.org")
        .run("serve")
        .fails_with("PASSKEY_DOMAIN");
}

#[test]
fn a_key_that_was_made_without_a_pin_or_cannot_be_found_never_signs_in_alone() {
    let world = server(&Engine::Sqlite);
    let mut found_by_thief = Authenticator::at(&world).without_pin().added_by(&world.user("ann"));
    found_by_thief.flags |= VERIFIED;
    found_by_thief.log_in(&world).has_code(401, "invalid_passkey");

    let bob = world.user("bob");
    let mut full_key = Authenticator::at(&world);
    let mut body = full_key.create(&bob.post("/profile/passkeys/options", json!({})).is(200));
    body["credential"]["clientExtensionResults"] = json!({"credProps": {"rk": false}});
    bob.post("/profile/passkeys", body).is(201);
    full_key.log_in(&world).has_code(401, "invalid_passkey");
}
