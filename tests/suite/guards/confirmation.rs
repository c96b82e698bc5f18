//! The page that confirms the e-mail address of a new account.

use super::*;

on_both_engines!(a_new_password_on_the_page_ends_every_earlier_way_in);

fn sign_up_in_a_browser(world: &World, email: &str) -> Visitor {
    let mut browser = Visitor::new(world);
    browser.submit("/account/sign-up", &[("email", email), ("password", PASSWORD)]).is(200);
    browser
}

fn open(browser: &mut Visitor, code: &str) -> Response {
    browser.get(&format!("/verify-email?code={code}"))
}

fn confirm(browser: &Client, code: &str, fields: &[(&str, &str)]) -> Response {
    browser.form("/verify-email", &[&[("code", code)], fields].concat())
}

#[track_caller]
fn assert_unconfirmed(world: &World) {
    shown(&world.home, OWNER).has(json!({"is_verified": false}));
}

#[test]
fn the_browser_that_signed_up_confirms_with_one_press() {
    let world = world_with(&[]);
    let mut browser = sign_up_in_a_browser(&world, OWNER);
    let code = verification_code(&world, OWNER);
    let page = open(&mut browser, &code);
    assert!(!asks_for(page.shows(200, "Verify address"), "password"));
    assert_unconfirmed(&world);
    confirm(&browser.client(), &code, &[]).shows(200, "Email address verified");
    world.log_in(OWNER, PASSWORD).is(200);
}

#[test]
fn another_browser_is_asked_for_the_password_or_a_new_one() {
    let world = world_with(&[]);
    sign_up_in_a_browser(&world, OWNER);
    let page = open(&mut Visitor::new(&world), &verification_code(&world, OWNER));
    page.is(200);
    assert!(asks_for(&page, "password") && asks_for(&page, "new_password"), "{}", page.text);
}

#[test]
fn a_press_alone_confirms_no_sign_up_by_api() {
    let world = world_with(&[]);
    for path in ["/register/", "/api/v1/auth/register"] {
        let email = format!("by{}@example.com", path.len());
        let fields =
            json!({"email": email, "password": PASSWORD, "first_name": "A", "last_name": "B"});
        world.post(path, fields).is(201);
        let answer = confirm(&world, &verification_code(&world, &email), &[]);
        assert!(answer.status == 400 && asks_for(&answer, "password"), "{answer:?}");
        shown(&world.home, &email).has(json!({"is_verified": false}));
    }
}

#[test]
fn having_signed_up_for_another_account_does_not_spare_the_password() {
    let world = world_with(&[]);
    sign_up_in_a_browser(&world, OWNER);
    let other = sign_up_in_a_browser(&world, "other@example.com");
    confirm(&other.client(), &verification_code(&world, OWNER), &[]).is(400);
    assert_unconfirmed(&world);
}

#[test]
fn an_owner_who_was_refused_and_asks_for_a_new_link_does_not_confirm_the_strangers_password() {
    let world = world_with(&[]);
    sign_up_in_a_browser(&world, OWNER);
    verification_code(&world, OWNER);
    let mut owner = Visitor::new(&world);
    owner
        .submit("/account/sign-up", &[("email", OWNER), ("password", OTHER_PASSWORD)])
        .shows(400, "/account/forgot-password");
    owner.submit("/account/resend-verification", &[("email", OWNER)]).is(200);
    confirm(&owner.client(), &verification_code(&world, OWNER), &[]).is(400);
    assert_unconfirmed(&world);
}

#[test]
fn the_accounts_password_confirms_and_ends_nothing() {
    let world = lax_world(&Engine::Sqlite);
    let (registrant, key) = squat(&world);
    confirm(&world, &verification_code(&world, OWNER), &[("password", PASSWORD)]).is(200);
    assert_eq!([registrant.standing(), key.standing()], [200; 2]);
    shown(&world.home, OWNER).has(json!({"is_verified": true}));
}

#[test]
fn a_wrong_password_neither_confirms_nor_spends_the_link() {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    let code = verification_code(&world, OWNER);
    confirm(&world, &code, &[("password", OTHER_PASSWORD)]).shows(400, "That is not the account");
    assert_unconfirmed(&world);
    confirm(&world, &code, &[("password", PASSWORD)]).is(200);
}

#[test]
fn guesses_on_the_page_are_throttled() {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    let code = verification_code(&world, OWNER);
    for _ in 0..10 {
        confirm(&world, &code, &[("password", OTHER_PASSWORD)]).is(400);
    }
    confirm(&world, &code, &[("password", PASSWORD)]).is(429);
}

#[test]
fn a_weak_new_password_neither_confirms_nor_spends_the_link() {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    let code = verification_code(&world, OWNER);
    confirm(&world, &code, &[("new_password", "short")]).shows(400, "at least 8 characters");
    assert_unconfirmed(&world);
    confirm(&world, &code, &[("new_password", OTHER_PASSWORD)]).is(200);
}

fn a_new_password_on_the_page_ends_every_earlier_way_in(engine: Engine) {
    let world = lax_world(&engine);
    let (squatter, key) = squat(&world);
    confirm(&world, &verification_code(&world, OWNER), &[("new_password", OTHER_PASSWORD)]).is(200);
    assert_eq!([squatter.standing(), key.standing()], [401; 2]);
    world.post("/auth/refresh", json!({"refresh_token": squatter.refresh})).is(401);
    world.log_in(OWNER, PASSWORD).is(401);
    world.log_in(OWNER, OTHER_PASSWORD).is(200)["user"].has(json!({"is_verified": true}));
}

#[test]
fn a_new_password_on_the_page_ends_the_tokens_that_signing_up_gave() {
    let world = world_with(&[]);
    let tokens = world.register(OWNER).is(201);
    confirm(&world, &verification_code(&world, OWNER), &[("new_password", OTHER_PASSWORD)]).is(200);
    assert_eq!(world.bearer(&tokens.text("token")).standing(), 401);
    world.post("/refresh/", json!({"refresh": tokens["refresh"]})).is(401);
}

#[test]
fn a_new_password_on_the_page_voids_a_move_that_the_stranger_had_asked_for() {
    let world = lax_world(&Engine::Sqlite);
    world.register(OWNER).is(201);
    let away = json!({"email": "stranger@example.com", "current_password": PASSWORD});
    Person::log_in(&world, OWNER).post("/profile/email", away).is(200);
    let held = verification_code(&world, "stranger@example.com");
    confirm(&world, &verification_code(&world, OWNER), &[("new_password", OTHER_PASSWORD)]).is(200);
    world.post("/auth/verify-email", json!({"token": held})).is(400);
}

#[test]
fn a_used_link_sets_no_password() {
    let world = world_with(&[]);
    world.register(OWNER).is(201);
    let code = verification_code(&world, OWNER);
    confirm(&world, &code, &[("password", PASSWORD)]).is(200);
    confirm(&world, &code, &[("new_password", OTHER_PASSWORD)]).shows(400, "does not work");
    world.log_in(OWNER, PASSWORD).is(200);
}

#[test]
fn the_owners_reset_ends_the_strangers_session_and_key() {
    let world = lax_world(&Engine::Sqlite);
    let (squatter, key) = squat(&world);
    reset(&world, &world.reset_code(OWNER)).is(200);
    assert_eq!([squatter.standing(), key.standing()], [401; 2]);
    world.log_in(OWNER, OTHER_PASSWORD).is(200);
}

#[test]
fn a_stranger_cannot_enrol_a_second_factor_before_the_address_is_confirmed() {
    let world = lax_world(&Engine::Sqlite);
    let (squatter, _) = squat(&world);
    squatter
        .post("/profile/totp", json!({"current_password": PASSWORD}))
        .has_code(400, "email_not_verified");
}
