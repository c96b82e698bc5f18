//! The pages in headless Chromium. Doorward's own are used with JavaScript off.

use crate::harness::chromium::Chromium;
use crate::harness::smtp::{Security, SmtpServer};
use crate::harness::*;

const MARKUP: &str = "<img src=x><b>Ann</b>";

fn sign_in(browser: &Chromium, name: &str, password: &str) {
    browser.fill("Email or username", name);
    browser.fill("Password", password);
    browser.press("Sign in");
}

#[test]
#[ignore = "needs Chromium"]
fn from_sign_up_through_two_factor_and_a_key_to_a_ban() {
    let browser = Chromium::start();
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    browser.allow_scripts(false);
    browser.open(&world.base);
    browser.inspect("landing");
    browser.press("Your account");
    browser.inspect("sign-in");
    browser.press("Create an account");
    for (label, text) in
        [("First name", MARKUP), ("Email", "ann@example.com"), ("Password", "password123")]
    {
        browser.fill(label, text);
    }
    browser.press("Create account");
    assert!(
        browser
            .text_of("//*[@id=//input[@name='password']/@aria-describedby]")
            .contains("too common")
    );
    browser.inspect("sign-up-error");
    browser.fill("Password", PASSWORD);
    browser.press("Create account");
    browser.inspect("check-your-mail");

    let mail = world.home.mail("ann@example.com", "Verify");
    browser.open(&format!("file://{}", world.home.write("mail.html", &mail.html)));
    browser.inspect("mail");
    browser.press("Verify address");
    browser.inspect("verify");
    browser.press("Verify address");
    browser.press("Sign in");
    sign_in(&browser, "ann@example.com", PASSWORD);
    browser.inspect("profile");

    browser.press("Two-factor");
    browser.inspect("two-factor-off");
    browser.fill("Current password", PASSWORD);
    browser.press("Set up");
    browser.fill("One-time code", "nope");
    browser.press("Turn on");
    browser.inspect("two-factor-setup");
    let secret = browser.text_of("//code");
    browser.fill("One-time code", &totp(&secret, world.home.now()));
    browser.press("Turn on");
    browser.inspect("recovery-codes");
    browser.press("I have saved them");
    browser.inspect("two-factor-on");

    browser.press("Sign out");
    sign_in(&browser, "ann@example.com", PASSWORD);
    browser.inspect("sign-in-code");
    world.home.advance(30);
    browser.fill("One-time code", &totp(&secret, world.home.now()));
    browser.press("Sign in");
    browser.press("API keys");
    browser.inspect("keys-empty");
    browser.fill("Name", MARKUP);
    browser.press("Create key");
    browser.inspect("new-key");
    let secret_key = browser.text_of("//code");
    world.key(&secret_key).get("/users/me").is(200).has(json!({"first_name": MARKUP}));
    browser.press("Back to your keys");
    assert!(
        browser.text_of("//td").contains(MARKUP)
            && !browser.text_of("//body").contains(&secret_key)
    );
    browser.inspect("keys");
    browser.press("Sessions");
    browser.inspect("sessions");

    browser.press("Sign out");
    browser.open(&format!("{}/console/accounts?q=ann", world.base));
    sign_in(&browser, "admin1", PASSWORD);
    browser.expect(MARKUP);
    browser.press("ann@example.com");
    assert_eq!(browser.script("return document.querySelectorAll('main img, main b').length"), 0);
    browser.inspect("console-account");
    browser.press("Ban");
    browser.inspect("console-confirm");
    assert_eq!(world.key(&secret_key).standing(), 200);
    browser.press("Ban");
    browser.expect("Banned");
    assert_eq!(world.key(&secret_key).standing(), 401);
}

#[test]
#[ignore = "needs Chromium"]
fn an_owner_resets_and_changes_their_password_moves_and_leaves() {
    let browser = Chromium::start();
    let world = World::new(Engine::Sqlite);
    world.user("ann");
    browser.allow_scripts(false);
    browser.open(&format!("{}/account/forgot-password", world.base));
    browser.inspect("forgot-password");
    browser.fill("Email", "ann@example.com");
    browser.press("Send link");
    let link = world.home.mail("ann@example.com", "Reset").link();
    browser.open(&link);
    browser.inspect("reset");
    browser.fill("New password", "Another-one-1");
    browser.press("Reset password");
    browser.inspect("reset-done");
    browser.open(&link);
    browser.inspect("dead-link");

    browser.open(&format!("{}/account/password", world.base));
    sign_in(&browser, "ann1", PASSWORD);
    browser.inspect("sign-in-error");
    sign_in(&browser, "ann1", "Another-one-1");
    browser.fill("Current password", "Another-one-1");
    browser.fill("New password", PASSWORD);
    browser.press("Change password");
    browser.inspect("password");
    browser.press("Email");
    browser.fill("New email", "moved@example.com");
    browser.fill("Current password", PASSWORD);
    browser.press("Send confirmation link");
    browser.inspect("email");
    browser.open(&world.home.mail("moved@example.com", "Verify").link());
    browser.press("Verify address");

    browser.open(&format!("{}/console", world.base));
    browser.inspect("not-allowed");
    browser.press("Back to the start");
    browser.fill("Last name", "Moved");
    browser.press("Save");
    world
        .log_in("moved@example.com", PASSWORD)
        .is(200)
        .has(json!({"user": {"last_name": "Moved"}}));
    browser.press("Delete your account");
    browser.inspect("delete-account");
    browser.press("Delete my account");
    assert!(browser.url().contains("/account/sign-in"));
    world.log_in("moved@example.com", PASSWORD).is(401);
}

/// Two weeks of sign-ups and logins, under approval, and one mail that was refused.
fn busy_world(smtp: &SmtpServer) -> World {
    let home = smtp
        .configure(Installation::new(&Engine::Sqlite))
        .with_clock()
        .with("REQUIRE_APPROVAL", "true");
    let world = World::on(home);
    world.user_with_permissions("support", &["users:read", "orders:refund"]);
    for day in 0..14 {
        world.home.advance(86_400);
        for number in 0..=day % 3 {
            let email = format!("user{day}{number}@example.com");
            world.register(&email).is(201);
        }
        for attempt in 0..4 + day * 7 % 5 + day / 2 {
            world.log_in("support1", if attempt % 6 == 5 { "wrong" } else { PASSWORD });
        }
    }
    world.register("nobody@example.com").is(201);
    world.server.wait_for_log("mail refused permanently");
    world
}

fn open_console(world: &World) -> Chromium {
    let browser = Chromium::start();
    browser.allow_scripts(false);
    browser.open(&format!("{}/console", world.base));
    sign_in(&browser, "admin1", PASSWORD);
    browser
}

#[test]
#[ignore = "needs Chromium"]
fn the_overview_counts_accounts_and_each_days_activity() {
    let smtp = SmtpServer::start(Security::None);
    let world = busy_world(&smtp);
    let browser = open_console(&world);
    browser.inspect("console-overview");
    assert_eq!(browser.text_of("//*[@class='counts']//strong"), "30");
    browser.click("//summary");
    assert!(browser.text_of("//tbody/tr[2]").ends_with("1 12 2"), "{}", browser.text_of("//tbody"));
}

#[test]
#[ignore = "needs Chromium"]
fn an_admin_pages_through_accounts_and_approves_one() {
    let smtp = SmtpServer::start(Security::None);
    let world = busy_world(&smtp);
    let browser = open_console(&world);
    browser.press("Accounts");
    browser.inspect("console-accounts");
    browser.press("Next");
    browser.expect("page 2 of 2");
    browser.press("Approval queue");
    browser.fill("Name or address", "user1");
    browser.press("Filter");
    browser.inspect("console-queue");
    browser.press("Approve");
    browser.expect("27 in all");
}

#[test]
#[ignore = "needs Chromium"]
fn the_consoles_forms_and_lists_are_accessible() {
    let smtp = SmtpServer::start(Security::None);
    let world = busy_world(&smtp);
    let browser = open_console(&world);
    for (path, name) in [
        ("accounts?q=nothing", "console-accounts-empty"),
        ("accounts/new", "console-new-account"),
        ("accounts/1/edit", "console-edit-account"),
        ("accounts/2/roles", "console-account-roles"),
        ("roles", "console-roles"),
        ("roles/4", "console-edit-role"),
        ("audit", "console-audit"),
    ] {
        browser.open(&format!("{}/console/{path}", world.base));
        browser.inspect(name);
    }
}

#[test]
#[ignore = "needs Chromium"]
fn an_admin_retries_a_failed_mail() {
    let smtp = SmtpServer::start(Security::None);
    let world = busy_world(&smtp);
    let browser = open_console(&world);
    browser.open(&format!("{}/console/mail?status=failed", world.base));
    browser.inspect("console-mail");
    browser.expect("Mailbox unavailable");
    browser.press("Retry");
    eventually("the second attempt", || {
        (world.home.sql().count("mail WHERE status = 'failed' AND attempts = 2") == 1).then_some(())
    });
}

#[test]
#[ignore = "needs Chromium"]
fn the_api_viewers_need_no_network_and_authorize_logs_in() {
    let browser = Chromium::start();
    let world = World::new(Engine::Sqlite);
    for (path, text) in [
        ("/redoc", "Register a new user"),
        ("/api/swagger-ui/", "Deactivate a user"),
        ("/docs", "Register a new user"),
    ] {
        browser.open(&format!("{}{path}", world.base));
        browser.expect(text);
    }
    browser.click("//button[normalize-space()='Authorize']");
    browser.fill("username", "admin1");
    browser.fill("password", PASSWORD);
    browser.click("//button[@aria-label='Apply given OAuth2 credentials']");
    browser.expect("Logout");
    browser.click("//button[@class='close-modal']");
    browser.click("//*[@id='operations-template-get_users_me']//button");
    browser.click("//button[normalize-space()='Try it out']");
    browser.click("//button[normalize-space()='Execute']");
    browser.expect("\"admin@example.com\"");
    assert_eq!(browser.errors(), [""; 0]);
}
