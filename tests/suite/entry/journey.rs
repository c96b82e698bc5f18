//! An operator's first hour, in headless Chromium with JavaScript off.

use super::*;
use crate::harness::chromium::Chromium;

/// From the sign-in page, which already has the e-mail address. `who` names the pictures.
fn sign_in_and_enrol(browser: &Chromium, home: &Installation, who: &str) {
    browser.expect("Your account is ready");
    browser.inspect(&format!("{who}-ready"));
    browser.fill("Password", PASSWORD);
    browser.press("Sign in");
    browser.inspect(&format!("{who}-must-enrol"));
    browser.press("Set up");
    browser.inspect(&format!("{who}-scan"));
    browser.fill("One-time code", &next_code(home, &browser.text_of("//code")));
    browser.press("Turn on");
    browser.inspect(&format!("{who}-recovery-codes"));
    browser.press("I have saved them");
}

#[test]
#[ignore = "needs Chromium and script"]
fn from_an_empty_folder_to_a_closed_server_with_an_enrolled_colleague() {
    let browser = Chromium::start();
    let home = Installation::bare()
        .with_clock()
        .with("SIGN_UP_ENABLED", "false")
        .with("REQUIRE_SECOND_FACTOR", "all");
    let server = home.start_on_terminal();
    browser.allow_scripts(false);

    browser.open(&server.link().unwrap());
    browser.inspect("setup");
    browser.fill("Email", ADMIN);
    browser.fill("Password", PASSWORD);
    browser.press("Create admin");
    sign_in_and_enrol(&browser, &home, "admin");

    browser.press("Invitations");
    browser.inspect("invitations-empty");
    browser.press("Invite people");
    browser.inspect("invitations-new");
    browser
        .fill("Email addresses", "Ann Lee <ann@example.com>\nbob.example.com\nadmin@example.com");
    browser.press("Send invitations");
    browser.inspect("invitations-partly");
    browser.fill("Email addresses", "bob@example.com");
    browser.press("Send invitations");
    browser.expect(ANN);
    browser.inspect("invitations");
    browser.press("Sign out");

    let mail = home.mail(ANN, "You are invited");
    browser.open(&format!("file://{}", home.write("mail.html", &mail.html)));
    browser.inspect("invitation-mail");
    browser.press("Accept the invitation");
    browser.inspect("invitation");
    browser.fill("First name", "Ann");
    browser.fill("Password", PASSWORD);
    browser.press("Create account");
    sign_in_and_enrol(&browser, &home, "colleague");
    browser.expect(ANN);
    browser.press("Sign out");

    for (name, url, text) in [
        ("invitation-used", mail.link(), "has been used"),
        ("setup-used", server.link().unwrap(), "works once"),
        ("sign-up-closed", format!("{}/account/sign-up", server.base), "Sign-up is closed"),
    ] {
        browser.open(&url);
        browser.expect(text);
        browser.inspect(name);
    }
    let stranger = "stranger@example.com";
    assert_eq!(statuses(registrations(&server, [stranger; 3])), [403; 3]);
    register_by_name(&server, "stranger1").is(403);
    accept(&server, &mail.code(), OTHER_PASSWORD).is(400);
    // Not even with the colleague's password.
    for login in [stranger, ANN].into_iter().flat_map(|email| logins(&server, email, PASSWORD)) {
        assert!(matches!(login.status, 400 | 401), "{login:?}");
    }
    server.get(CHECK).is(401);
    home.run("user list --json").json().has(json!([
        {"email": ADMIN, "roles": ["admin"], "totp_enabled": true},
        {"email": ANN, "roles": ["user"], "totp_enabled": true, "first_name": "Ann"},
    ]));
}

#[test]
#[ignore = "needs Chromium"]
fn an_admin_vouches_for_a_registrant_who_is_stuck_before_enrolment() {
    let browser = Chromium::start();
    let mut world = world_with(&[("REQUIRE_VERIFIED_EMAIL", "false")]);
    let (secret, _) = world.enrol(&world.admin);
    restart_with(&mut world, "STRICT", "true");
    world.post("/api/v1/auth/register", json!({"email": ANN, "password": PASSWORD})).is(201);
    let sign_in = |email| {
        browser.fill("Email or username", email);
        browser.fill("Password", PASSWORD);
        browser.press("Sign in");
    };
    let sign_in_as_admin = || {
        sign_in(ADMIN);
        browser.fill("One-time code", &next_code(&world.home, &secret));
        browser.press("Sign in");
    };
    browser.allow_scripts(false);
    browser.open(&format!("{}/account", world.base));
    sign_in(ANN);
    browser.expect("takes a confirmed email address");
    browser.inspect("must-confirm-first");
    browser.press("Sign out");

    browser.open(&format!("{}/console/accounts/2", world.base));
    sign_in_as_admin();
    browser.inspect("console-unverified");
    browser.press("Mark as verified");
    browser.inspect("console-vouch");
    world.home.advance(11 * MINUTE);
    browser.press("Mark as verified");
    browser.inspect("sign-in-again");
    sign_in_as_admin();
    browser.press("Mark as verified");
    world.home.run("user show ann@example.com --json").json().has(json!({"is_verified": true}));
}
