use crate::harness::*;

on_both_engines!(
    every_login_needs_a_code_that_works_once,
    a_code_may_be_one_step_off_but_not_older_than_the_last_used,
    a_code_or_recovery_code_used_in_parallel_works_once,
    neither_the_secret_nor_a_recovery_code_is_stored_readably,
    wrong_codes_have_a_count_that_only_a_right_code_clears,
);

fn world(engine: Engine) -> World {
    World::on(Installation::new(&engine).with_clock())
}

fn log_in(world: &World, otp: &str) -> Response {
    world.post("/auth/login", json!({"email": "ann@example.com", "password": PASSWORD, "otp": otp}))
}

fn every_login_needs_a_code_that_works_once(engine: Engine) {
    let world = world(engine);
    let (secret, _) = world.enrol(&world.user("ann"));
    let code = |steps: i64| totp(&secret, world.home.now() + 30 * steps);
    world.log_in("ann1", "wrong").has_code(401, "invalid_credentials");
    for path in ["/auth/login", "/login/", "/api/auth/login", "form"] {
        let send = |otp: &str| {
            match path {
            "form" => world.form("/auth/login", &[("username", "ann1"), ("password", PASSWORD), ("otp", otp)]),
            _ => world.post(path, json!({"email": "ann@example.com", "username": "ann1", "password": PASSWORD, "otp": otp})),
        }
        };
        send("").shows(401, "otp_required");
        send(&code(0)).is(200);
        send(&code(0)).shows(401, "invalid_otp");
        world.home.advance(30);
    }
}

fn a_code_may_be_one_step_off_but_not_older_than_the_last_used(engine: Engine) {
    let world = world(engine);
    let (secret, _) = world.enrol(&world.user("ann"));
    let code = |steps: i64| totp(&secret, world.home.now() + 30 * steps);
    world.home.advance(300);
    assert_eq!(
        [-2, 2, -1, 1, 0].map(|steps| log_in(&world, &code(steps)).status),
        [401, 401, 200, 200, 401]
    );
}

fn a_code_or_recovery_code_used_in_parallel_works_once(engine: Engine) {
    let world = world(engine);
    let (secret, recovery) = world.enrol(&world.user("ann"));
    let code = |steps: i64| totp(&secret, world.home.now() + 30 * steps);
    assert_eq!(recovery.len(), 10);
    for otp in [code(0), recovery[0].clone(), recovery[1].to_uppercase().replace('-', " ")] {
        assert_eq!(count(&in_parallel(5, |_| log_in(&world, &otp).status), 200), 1);
    }
}

fn neither_the_secret_nor_a_recovery_code_is_stored_readably(engine: Engine) {
    let world = world(engine);
    let (secret, recovery) = world.enrol(&world.user("ann"));
    world.home.run("export all.jsonl").ok();
    let stored = world.home.read("all.jsonl");
    assert!(!stored.contains(&secret) && !stored.contains(&recovery[2].replace('-', "")));
}

fn wrong_codes_have_a_count_that_only_a_right_code_clears(engine: Engine) {
    let world = world(engine);
    let ann = world.user("ann");
    let (secret, _) = world.enrol(&ann);
    for _ in 0..10 {
        log_in(&world, "wrong").is(401);
        world.log_in(&ann.email, PASSWORD).has_code(401, "otp_required");
    }
    world
        .post(
            "/auth/reset-password",
            json!({"token": world.reset_code(&ann.email), "new_password": PASSWORD}),
        )
        .is(200);
    world.log_in(&ann.email, PASSWORD).has_code(401, "otp_required");
    log_in(&world, &totp(&secret, world.home.now())).is(429);
    world.home.advance(30);
    log_in(&world, &totp(&secret, world.home.now())).is(200);
    assert_eq!([(); 2].map(|()| log_in(&world, "wrong").status), [401, 401]);
}

#[test]
fn setting_it_up_takes_the_password_and_gives_the_secret_for_an_app() {
    let world = world(Engine::Sqlite);
    let ann = world.user("ann");
    ann.post("/profile/totp", json!({"current_password": "wrong"})).is(400);
    let begun = ann.post("/profile/totp", json!({"current_password": PASSWORD})).is(201);
    assert!(begun.text("otpauth_uri").starts_with("otpauth://totp/Doorward:ann%40example.com?"));
    assert!(
        begun.text("otpauth_uri").contains(&begun.text("secret"))
            && begun.text("qr_code").starts_with("data:image/svg+xml")
    );
}

#[test]
fn it_stays_off_until_a_right_code_confirms_it() {
    let world = world(Engine::Sqlite);
    let ann = world.user("ann");
    ann.post("/profile/totp", json!({"current_password": PASSWORD})).is(201);
    ann.post("/profile/totp/confirm", json!({"otp": "wrong"})).has_code(400, "invalid_otp");
    world.log_in(&ann.email, PASSWORD).is(200);
}

#[test]
fn it_can_be_set_up_again_only_until_it_is_on() {
    let world = world(Engine::Sqlite);
    let ann = world.user("ann");
    ann.post("/profile/totp", json!({"current_password": PASSWORD})).is(201);
    world.enrol(&ann);
    ann.post("/profile/totp", json!({"current_password": PASSWORD})).is(409);
}

#[test]
fn turning_it_off_takes_the_password_and_a_code() {
    let world = world(Engine::Sqlite);
    let ann = world.user("ann");
    let (_, recovery) = world.enrol(&ann);
    let turn_off = |password: &str, otp: &str| {
        ann.send("DELETE", "/profile/totp", json!({"current_password": password, "otp": otp}))
    };
    turn_off("wrong", &recovery[0]).is(400);
    turn_off(PASSWORD, "wrong").is(400);
    turn_off(PASSWORD, &recovery[0]).is(200);
    world.log_in(&ann.email, PASSWORD).is(200);
    world.home.mail(&ann.email, "turned off");
}

#[test]
fn another_admin_or_the_operator_can_remove_it() {
    let world = world(Engine::Sqlite);
    let ann = world.user("ann");
    world.enrol(&ann);
    world.enrol(&world.admin);
    world.admin.delete("/admin/users/1/totp").has_code(403, "own_account");
    world.admin.delete(&format!("{}/totp", ann.path())).is(200);
    world.home.run("user remove-totp admin1").ok();
    for person in [&ann, &world.admin] {
        world.log_in(&person.email, PASSWORD).is(200);
        world.home.mail(&person.email, "turned off");
    }
    assert_eq!(
        world.admin.get("/audit/logs?action=totp_disabled").is(200).each("resource_id"),
        json!([world.admin.uuid, ann.uuid])
    );
}

#[test]
fn a_second_factor_never_goes_with_an_unconfirmed_address() {
    let world = world(Engine::Sqlite);
    let ann = world.user("ann");
    let bob = world.user("bob");
    let [ann_session, bob_session] =
        [&ann, &bob].map(|person| world.template_session(&person.email));
    world.enrol(&ann);
    ann_session
        .put(&format!("/users/{}", ann.id), json!({"email": "victim@example.com"}))
        .has_code(400, "email_guarded_by_totp");

    let secret = bob_session
        .post("/profile/totp", json!({"current_password": PASSWORD}))
        .is(201)
        .text("secret");
    bob_session.put(&format!("/users/{}", bob.id), json!({"email": "victim@example.com"})).is(200);
    bob_session
        .post("/profile/totp/confirm", json!({"otp": totp(&secret, world.home.now())}))
        .has_code(400, "email_not_verified");
    bob_session
        .post("/profile/totp", json!({"current_password": PASSWORD}))
        .has_code(400, "email_not_verified");
}
