//! An account that is in use gets another e-mail address, which may be a stranger's or a slip.

use super::*;

on_both_engines!(no_reset_is_mailed_to_a_changed_address_until_it_is_confirmed);

/// Ann has asked for a link to [`OWNER`]. Returns her and the link's code.
fn ann_asks(world: &World) -> (Person, String) {
    let ann = world.user("ann");
    ann.post("/profile/email", json!({"email": OWNER, "current_password": PASSWORD})).is(200);
    (ann, verification_code(world, OWNER))
}

/// Opens the mailed link, and returns the path and the page at which it ends.
fn follow(browser: &mut Visitor, code: &str) -> (String, Response) {
    let mut path = format!("/verify-email?code={code}");
    let mut page = browser.get(&path);
    if page.status == 303 {
        path = page.header("location").into();
        page = browser.get(&path);
    }
    (path, page)
}

/// Sends what each of the forms would, whether or not the page shows them.
fn try_every_form(browser: &mut Visitor, code: &str, token: &str) {
    for path in ["/verify-email", "/account/confirm-email"] {
        for extra in [&[][..], &[("new_password", OTHER_PASSWORD)]] {
            let answer = browser.post(path, token, &[&[("code", code)], extra].concat());
            assert!(answer.status < 500, "{answer:?}");
        }
    }
}

#[test]
fn someone_who_is_not_signed_in_is_told_to_sign_in_and_offered_no_password() {
    let world = world_with(&[]);
    let (_, code) = ann_asks(&world);
    let (_, page) = follow(&mut Visitor::new(&world), &code);
    page.shows(200, "sign in to that account");
    assert!(!asks_for(&page, "new_password") && !asks_for(&page, "code"));
}

#[test]
fn the_mailbox_alone_confirms_no_change_of_an_account_with_a_key_and_a_second_factor() {
    let world = world_with(&[]);
    let stranger = world.user("eve");
    stranger.new_key(Value::Null);
    world.enrol(&stranger);
    stranger.post("/profile/email", json!({"email": OWNER, "current_password": PASSWORD})).is(200);
    let code = verification_code(&world, OWNER);
    let mut browser = Visitor::new(&world);
    let token = browser.get("/account/sign-in").field("csrf");
    try_every_form(&mut browser, &code, &token);
    stranger.get("/profile/me").is(200).has(json!({"email": stranger.email}));
}

#[test]
fn someone_signed_in_to_another_account_confirms_no_change() {
    let world = world_with(&[]);
    let (ann, code) = ann_asks(&world);
    let mut admin = Visitor::signed_in(&world, "admin1");
    follow(&mut admin, &code).1.shows(200, "sign in to that account");
    let token = admin.get("/account").field("csrf");
    try_every_form(&mut admin, &code, &token);
    world.log_in(&ann.email, PASSWORD).is(200);
    shown(&world.home, "admin1").has(json!({"email": "admin@example.com"}));
}

#[test]
fn a_change_that_was_made_at_once_is_not_confirmed_by_the_mailbox_alone() {
    let world = world_with(&[]);
    move_to(&world, &world.user("ann"), OWNER);
    let mut browser = Visitor::new(&world);
    let token = browser.get("/account/sign-in").field("csrf");
    try_every_form(&mut browser, &verification_code(&world, OWNER), &token);
    world.log_in("ann1", PASSWORD).is(200)["user"].has(json!({"is_verified": false}));
}

#[test]
fn the_owner_confirms_a_change_while_signed_in() {
    let world = world_with(&[]);
    world.user("ann");
    let mut ann = Visitor::signed_in(&world, "ann1");
    ann.submit("/account/email", &[("email", OWNER), ("current_password", PASSWORD)]).is(303);
    let code = verification_code(&world, OWNER);
    let (path, _) = follow(&mut ann, &code);
    shown(&world.home, "ann1").has(json!({"email": "ann@example.com"}));
    ann.submit(&path, &[("code", &code)]).shows(200, "Email address verified");
    shown(&world.home, "ann1").has(json!({"email": OWNER, "is_verified": true}));
}

#[test]
fn signing_in_leads_the_owner_back_to_the_change() {
    for area in ["/account", "/console"] {
        let world = world_with(&[("ACCOUNT_PAGES_ENABLED", &(area == "/account").to_string())]);
        let (_, code) = ann_asks(&world);
        let mut ann = Visitor::new(&world);
        let (path, page) = follow(&mut ann, &code);
        let query = page.text.split_once(&format!("{area}/sign-in?next=")).unwrap().1;
        let sign_in = format!("{area}/sign-in?next={}", query.split('"').next().unwrap());
        let next = ann.get(&sign_in).field("next");
        let fields = [("username", "ann1"), ("password", PASSWORD), ("next", &next)];
        assert_eq!(ann.submit(&sign_in, &fields).header("location"), path);
        ann.submit(&path, &[("code", &code)]).is(200);
        shown(&world.home, "ann1").has(json!({"email": OWNER, "is_verified": true}));
    }
}

/// For an account that cannot sign in to the pages.
#[track_caller]
fn assert_only_the_password_confirms(world: &World, username: &str, password: &str, code: &str) {
    let (_, page) = follow(&mut Visitor::new(world), code);
    assert!(asks_for(&page, "password") && !asks_for(&page, "new_password"), "{page:?}");
    for attempt in [("", ""), ("new_password", OTHER_PASSWORD), ("password", OTHER_PASSWORD)] {
        world.form("/verify-email", &[("code", code), attempt]).is(400);
    }
    assert_ne!(shown(&world.home, username)["email"], OWNER);
    world.form("/verify-email", &[("code", code), ("password", password)]).is(200);
    world.log_in(OWNER, password).is(200)["user"].has(json!({"username": username}));
}

#[test]
fn with_no_pages_to_sign_in_to_a_change_takes_the_accounts_password() {
    let world = world_with(&[("ACCOUNT_PAGES_ENABLED", "false"), ("CONSOLE_ENABLED", "false")]);
    let (_, code) = ann_asks(&world);
    assert_only_the_password_confirms(&world, "ann1", PASSWORD, &code);
}

#[test]
fn the_first_address_of_an_account_with_only_a_username_takes_its_password() {
    let world = world_with(&[]);
    username_only(&world, "nomail1")
        .post("/profile/email", json!({"email": OWNER, "current_password": USERNAME_PASSWORD}))
        .is(200);
    let code = verification_code(&world, OWNER);
    assert_only_the_password_confirms(&world, "nomail1", USERNAME_PASSWORD, &code);
}

fn no_reset_is_mailed_to_a_changed_address_until_it_is_confirmed(engine: Engine) {
    let world = World::new(engine);
    let session = move_to(&world, &world.user("ann"), OWNER);
    for path in ["/forgot-password/", "/api/v1/auth/password-reset-request"] {
        world.post(path, json!({"email": OWNER})).is(200);
    }
    Visitor::new(&world).submit("/account/forgot-password", &[("email", OWNER)]).is(200);
    assert_eq!(mails_to(&world.home, OWNER, "Reset"), 0);

    session.post("/auth/verify-email", json!({"token": verification_code(&world, OWNER)})).is(200);
    reset(&world, &world.reset_code(OWNER)).is(200);
}

#[test]
fn a_slip_that_an_admin_corrects_to_another_slip_still_gets_no_reset() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    move_to(&world, &ann, "slip@example.com");
    world.admin.put(&ann.path(), json!({"email": OWNER})).is(200);
    world.post("/forgot-password/", json!({"email": OWNER})).is(200);
    assert_eq!(mails_to(&world.home, OWNER, "Reset"), 0);
}
