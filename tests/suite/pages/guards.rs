use crate::harness::*;

#[test]
fn every_form_needs_its_own_browsers_token() {
    let world = World::new(Engine::Sqlite);
    world.user("ann");
    let mut admin = Visitor::signed_in(&world, "admin1");
    let foreign = Visitor::signed_in(&world, "ann1").get("/account").field("csrf");
    let own = admin.get("/account").field("csrf");
    let id = uuid::Uuid::nil();
    let credentials = [
        "sessions/end".into(),
        format!("sessions/{id}/end"),
        format!("keys/{id}/delete"),
        format!("keys/{id}/switch"),
    ];
    let account = "sign-in sign-in/code sign-out sign-up forgot-password resend-verification email password two-factor \
                   two-factor/confirm two-factor/off keys delete";
    let actions = "edit roles approve ban unban delete remove-two-factor reset-link";
    let mut paths = vec!["/account".into(), format!("/console/mail/{id}/retry")];
    paths.extend(
        ["accounts/new", "roles/new", "roles/1", "roles/1/delete"]
            .map(|path| format!("/console/{path}")),
    );
    for (base, own_paths) in [("/account", account), ("/console/accounts/2", actions)] {
        paths.extend(
            own_paths
                .split_whitespace()
                .chain(credentials.iter().map(String::as_str))
                .map(|path| format!("{base}/{path}")),
        );
    }
    for path in paths {
        admin.post(&path, "", &[]).shows(403, "This form has expired");
        admin.post(&path, &foreign, &[]).shows(403, "This form has expired");
        admin
            .client()
            .with("sec-fetch-site", "same-site")
            .form(&path, &[("csrf", &own)])
            .shows(403, "This form has expired");
    }
}

#[test]
fn the_console_shows_and_does_only_what_the_viewer_may() {
    let world = World::new(Engine::Sqlite);
    world.user("ann");
    world.user_with_roles("auditor", &["auditor"]);
    world.user_with_permissions("reader", &["users:read"]);
    let pages = [
        "",
        "/accounts",
        "/accounts/2",
        "/accounts/2/edit",
        "/roles",
        "/audit",
        "/audit/export",
        "/mail",
    ];
    for (name, expected) in [
        ("ann1", [403, 403, 403, 403, 403, 403, 403, 403]),
        ("auditor1", [200, 403, 403, 403, 403, 200, 200, 403]),
        ("reader1", [200, 200, 200, 403, 403, 403, 403, 200]),
    ] {
        let mut visitor = Visitor::signed_in(&world, name);
        assert_eq!(
            pages.map(|page| visitor.get(&format!("/console{page}")).status),
            expected,
            "{name}"
        );
        let token = visitor.get("/account").field("csrf");
        visitor.post("/console/accounts/1/ban", &token, &[]).is(403);
        visitor.get("/console/accounts/1/sessions/end").is(403);
    }
}

#[test]
fn the_console_offers_nothing_that_the_viewer_may_not_do() {
    let world = World::new(Engine::Sqlite);
    world.user("ann");
    world.user_with_permissions("reader", &["users:read"]);
    let page = Visitor::signed_in(&world, "reader1").get("/console/accounts/2");
    for hidden in ["/console/roles", "/console/audit", "/ban", "/delete", "/end", "API keys"] {
        assert!(!page.text.contains(hidden), "{hidden}");
    }
}

#[test]
fn the_console_sends_a_stranger_to_sign_in_and_back() {
    let world = World::new(Engine::Sqlite);
    assert_eq!(
        world.get("/console/audit?action=login").header("location"),
        "/account/sign-in?next=%2Fconsole%2Faudit%3Faction%3Dlogin"
    );
}

#[test]
fn each_set_of_pages_can_be_switched_off() {
    let statuses = |home: Installation| {
        let server = home.start();
        ["/account/sign-up", "/account/sign-in", "/console/sign-in", "/console", "/reset-password/"]
            .map(|path| server.get(path).status)
    };
    let without = |name| Installation::new(&Engine::Sqlite).with(name, "false");
    assert_eq!(statuses(without("CONSOLE_ENABLED")), [200, 200, 404, 404, 200]);
    assert_eq!(statuses(without("ACCOUNT_PAGES_ENABLED")), [404, 404, 200, 303, 200]);
    assert_eq!(
        statuses(without("ACCOUNT_PAGES_ENABLED").with("CONSOLE_ENABLED", "false")),
        [404, 404, 404, 404, 200]
    );
}
