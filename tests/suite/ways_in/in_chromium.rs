//! The pages in a browser: its virtual authenticator, and providers on other sites.

use super::upstream::Upstream;
use super::*;
use crate::harness::chromium::Chromium;

/// WebAuthn takes no IP address, so the browser goes to `localhost`.
fn by_name(world: &World) -> String {
    world.base.replace("127.0.0.1", "localhost")
}

fn sign_in(browser: &Chromium, email: &str) {
    browser.fill("Email", email);
    browser.fill("Password", PASSWORD);
    browser.press("Sign in");
}

/// Checks the page, and lets its script run again.
fn inspect(browser: &Chromium, name: &str) {
    browser.inspect(name);
    browser.allow_scripts(true);
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn a_passkey_is_added_fills_itself_in_and_replaces_the_password() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let site = by_name(&world);
    let browser = Chromium::start();
    browser.open(&format!("{}/account/sign-in", world.base));
    browser.expect(&format!("Passkeys work only at {site}"));
    inspect(&browser, "sign-in-by-ip-address");

    let authenticator = browser.add_authenticator("internal", true);
    browser.open(&format!("{site}/account/ways-in"));
    inspect(&browser, "sign-in-with-other-ways");
    sign_in(&browser, &ann.email);
    browser.press("Add a passkey");
    inspect(&browser, "add-passkey");
    browser.fill("Name", "Laptop");
    browser.press("Add a passkey");
    browser.expect("Your passkey was added");
    browser.press("I have saved them");
    browser.expect("Laptop");
    inspect(&browser, "ways-in");
    browser.press("Add a passkey");
    browser.click("//button[.='Add a passkey']");
    browser.expect("already has a passkey");

    // Long after, a change takes the passkey again.
    world.home.advance(700);
    browser.open(&format!("{site}/account/ways-in/password/remove"));
    browser.expect("Use your passkey");
    inspect(&browser, "step-up-passkey");
    browser.press("Use your passkey");
    browser.press("Remove");
    browser.expect("It was removed");
    world.log_in(&ann.email, PASSWORD).is(401);

    // The virtual authenticator picks its passkey from the autofill list at once.
    browser.forget_cookies();
    browser.open(&format!("{site}/account/sign-in?next=/account/keys#part"));
    eventually("autofill to sign in", || {
        (browser.url() == format!("{site}/account/keys#part")).then_some(())
    });
    assert_eq!(browser.errors(), [""; 0]);

    world
        .home
        .run(&format!("user remove-way-in ann1 {}", world.home.sql().column("id", "passkeys")[0]))
        .ok();
    browser.open(&format!("{site}/account"));
    browser.expect("That passkey was not accepted");
    // That page does not offer it again by itself, or the two would go round for ever.
    browser.remove_authenticator(&authenticator);
    assert_eq!(world.audited("login_failed").len(), 2);
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn a_security_key_is_enrolled_where_a_factor_is_required_and_is_then_the_second_step() {
    let mut world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();
    let keys = format!("{}/account/keys", by_name(&world));
    let browser = Chromium::start();
    browser.add_authenticator("usb", false);
    browser.open(&keys);
    sign_in(&browser, &ann.email);
    browser.press("Use a passkey instead");
    browser.press("Add a passkey");
    let recovery_code = browser.text_of("//ul[@class='codes']//code");
    browser.press("I have saved them");
    assert_eq!(browser.url(), keys);

    browser.forget_cookies();
    browser.open(&keys);
    sign_in(&browser, &ann.email);
    inspect(&browser, "second-step-passkey");
    browser.press("Use your passkey");
    assert_eq!(browser.url(), keys);

    browser.forget_cookies();
    browser.allow_scripts(false);
    browser.open(&keys);
    assert!(!browser.text_of("//main").contains("passkey"));
    sign_in(&browser, &ann.email);
    browser.fill("Recovery code", &recovery_code);
    browser.press("Sign in");
    assert_eq!(browser.url(), keys);
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn an_autofill_prompt_that_waits_gets_a_new_challenge_before_its_own_expires() {
    let world = server(&Engine::Sqlite);
    let browser = Chromium::start();
    browser.add_authenticator("internal", true);
    browser.hold_prompts();
    browser.open(&format!("{}/account/sign-in", by_name(&world)));
    let wait_for = |count| {
        eventually("a challenge", || (world.home.sql().count("ceremonies") == count).then_some(()))
    };
    wait_for(1);
    eventually("the prompt", || (browser.script("return window.prompts") == 1).then_some(()));
    browser.script("const later = Date.now() + 250000; Date.now = () => later");
    wait_for(2);
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn a_mailed_code_and_a_mailed_link_sign_in_without_scripts() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let keys = format!("{}/account/keys", world.base);
    let browser = Chromium::start();
    for by_link in [false, true] {
        browser.allow_scripts(false);
        browser.forget_cookies();
        browser.open(&keys);
        browser.press("Email me a code");
        browser.inspect("email-sign-in");
        browser.fill("Email", &ann.email);
        browser.press("Send the code");
        browser.inspect("email-sign-in-code");
        let mail = world.home.mail(&ann.email, "Your sign-in code");
        if by_link {
            browser.forget_cookies();
            browser.open(&mail.link());
            browser.inspect("email-sign-in-link");
        } else {
            browser.fill("One-time code", &mail.digits());
        }
        browser.press("Sign in");
        assert_eq!(browser.url(), keys);
    }
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn oidc_provider_signs_people_in_and_is_linked_on_the_account_page() {
    let world = World::on(Installation::new(&Engine::Sqlite).with("OUTBOUND_ALLOW", "localhost"));
    let port = free_port();
    let secret = "a secret+with/signs";
    let record = json!({
        "name": "Corp", "issuer": format!("http://localhost:{port}"), "client_id": "doorward", "client_secret": secret,
        "group_roles": [{"group": "auditors", "role": "auditor"}],
    });
    let record = world.admin.post("/admin/identity-providers", record).is(201);
    std::os::unix::fs::symlink(
        format!("{}/node_modules", configured("DOORWARD_TEST_TOOLS")),
        world.home.path("node_modules"),
    )
    .unwrap();
    let script =
        std::fs::read(repository("tests/fixtures/identity_providers/oidc-provider.mjs")).unwrap();
    let mut command = world.home.command_for(program("node"));
    command.arg(world.home.write("provider.mjs", script)).stderr(std::process::Stdio::null());
    command.envs([
        ("PORT", port.to_string()),
        ("REDIRECT_URI", record.text("redirect_uri")),
        ("CLIENT_SECRET", secret.into()),
    ]);
    let _provider = Process::serving(&mut command, port);

    let browser = Chromium::start();
    let sign_in_there = |name: &str| {
        browser.click("//input[@name='login']");
        browser.script(&format!(
            "document.forms[0].login.value = '{name}'; document.forms[0].password.value = 'any'"
        ));
        browser.press("Sign-in");
        browser.press("Continue");
    };
    let sessions = format!("{}/account/sessions", world.base);
    browser.open(&sessions);
    browser.press("Continue with Corp");
    sign_in_there("zoe");
    assert_eq!(browser.url(), sessions);
    world
        .home
        .run("user show zoe@corp.example --json")
        .json()
        .has(json!({"first_name": "Zoë", "is_verified": true, "roles": ["user", "auditor"]}));

    browser.forget_cookies();
    browser.open(&format!("{}/account/ways-in", world.base));
    sign_in(&browser, "admin@example.com");
    browser.press("Link Corp");
    browser.press("Continue");
    sign_in_there("boss");
    browser.expect("boss@corp.example");
    // Its pages ask for a font from elsewhere.
    browser.errors();
    inspect(&browser, "ways-in-linked");
    for (page, name) in
        [("", "providers"), ("/new?kind=apple", "provider-new"), ("/corp", "provider")]
    {
        browser.open(&format!("{}/console/identity-providers{page}", world.base));
        inspect(&browser, &format!("console-{name}"));
    }
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn a_second_doorward_signs_people_in_with_its_groups_and_its_second_factor() {
    let port = free_port().to_string();
    let issuer = format!("http://localhost:{port}");
    let upstream =
        World::on(Installation::new(&Engine::Sqlite).with("PORT", &port).with("BASE_URL", &issuer));
    let ann = upstream.user_with_permissions("ann", &[]);
    let secret =
        ann.post("/profile/totp", json!({"current_password": PASSWORD})).is(201).text("secret");
    let now = chrono::Utc::now().timestamp();
    let codes = ann.post("/profile/totp/confirm", json!({"otp": totp(&secret, now)})).is(200)["recovery_codes"].clone();

    let mut world = World::on(
        Installation::new(&Engine::Sqlite)
            .with("OUTBOUND_ALLOW", "localhost")
            .with("PORT", &free_port().to_string()),
    );
    let client = json!({"name": "Branch", "redirect_uris": [format!("{}/oauth/callback/head-office", world.base)], "groups": ["ann"]});
    let client = upstream.admin.post("/admin/applications", client).is(201);
    let record = json!({
        "name": "Head office", "issuer": issuer, "client_id": client["client_id"], "client_secret": client["client_secret"],
        "trust_amr": true, "group_roles": [{"group": "ann", "role": "auditor"}],
    });
    world.admin.post("/admin/identity-providers", record).is(201);
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();

    let browser = Chromium::start();
    let audit = format!("{}/console/audit", world.base);
    for code in [&codes[0], &codes[1]] {
        // The second time, the new key is at work.
        browser.forget_cookies();
        browser.open(&audit);
        browser.press("Continue with Head office");
        browser.expect("Sign in to Branch");
        sign_in(&browser, &ann.email);
        browser.fill("One-time code", code.as_str().unwrap());
        browser.press("Sign in");
        assert_eq!((browser.url(), browser.text_of("//h1")), (audit.clone(), "Audit log".into()));
        upstream.home.run("rotate-keys --delay 3").ok();
        upstream.home.sql().run("UPDATE provider_keys SET signs_from = signs_from - 10000000");
    }
    assert_eq!(world.home.sql().count("identities"), 1);
}

#[test]
#[ignore = "needs Chromium and the npm tools"]
fn an_answer_that_another_site_posts_finds_its_browser_again() {
    let world = World::on(installation(&Engine::Sqlite));
    let apple = Upstream::add(&world, "apple", json!({}));
    let elsewhere = apple.stand_in.state().url.replace("127.0.0.1", "localhost");
    apple.stand_in.state().document =
        json!({"authorization_endpoint": format!("{elsewhere}/authorize")});
    apple.stand_in.state().person = super::upstream::person("ann");
    let browser = Chromium::start();
    let sessions = format!("{}/account/sessions", world.base);
    browser.open(&sessions);
    browser.press("Continue with Apple");
    browser.press("Allow");
    assert_eq!(browser.url(), sessions);

    apple.stand_in.state().trouble = Some(("configuration", 500, String::new()));
    browser.open(&format!("{}/account/sign-in/with/apple", world.base));
    browser.expect("not answering");
    browser.errors();
    browser.inspect("provider-down");
}
