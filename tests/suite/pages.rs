//! The pages' guards, over plain HTTP. What they look like is tested in a browser.

use crate::harness::*;

#[test]
fn each_cookie_opens_one_door_and_no_api() {
    let world = World::on(
        Installation::new(&Engine::Sqlite)
            .with("BASE_URL", "https://auth.example.com")
            .with("COOKIE_DOMAIN", "example.com"),
    );
    let mut visitor = Visitor::new(&world);
    let response = visitor.submit(
        "/account/sign-in",
        &[("username", "admin1"), ("password", PASSWORD), ("next", "https://evil.example/")],
    );
    assert_eq!(response.header("location"), "/account");
    let lines = Vec::from_iter(
        response.headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap()),
    );
    assert!(
        lines.iter().all(|line| ["HttpOnly", "SameSite=Lax", "Secure"]
            .iter()
            .all(|flag| line.contains(flag)))
    );
    for line in lines {
        let is_shared = line.contains("Domain=example.com") || line.contains("Path=/;");
        assert_eq!(is_shared, line.starts_with("doorward_gate="), "{line}");
    }

    let (session, gate) = (&visitor.cookies["doorward_session"], &visitor.cookies["doorward_gate"]);
    let opens = |value: &str| {
        let client =
            world.with("cookie", &format!("doorward_session={value}; doorward_gate={value}"));
        [
            client.get("/console").status,
            client.get("/auth/check").status,
            client.standing(),
            world.bearer(value).standing(),
        ]
    };
    assert_eq!(opens(session), [200, 401, 401, 401]);
    assert_eq!(opens(gate), [303, 200, 401, 401]);
    assert_eq!(opens(&world.admin.token), [303, 401, 401, 200]);

    let listed = world.admin.get("/profile/sessions").is(200);
    world
        .admin
        .delete(&format!(
            "/profile/sessions/{}",
            listed[0].has(json!({"dialect": "browser"})).text("id")
        ))
        .is(200);
    assert_eq!([opens(session), opens(gate)], [[303, 401, 401, 401]; 2]);
}

#[test]
fn signing_in_again_ends_the_browsers_old_session() {
    let world = World::new(Engine::Sqlite);
    let (mut visitor, fields) =
        (Visitor::new(&world), [("username", "admin1"), ("password", PASSWORD)]);
    let other_tab = visitor.get("/account/sign-in").field("csrf");
    visitor.submit("/account/sign-in", &fields).is(303);
    let old = visitor.client();
    visitor.post("/account", &other_tab, &[]).is(403);
    visitor.post("/account/sign-in", &other_tab, &fields).is(303);
    assert_eq!((old.get("/account").status, visitor.get("/account").status), (303, 200));
}

#[test]
fn every_form_needs_its_own_browsers_token() {
    let world = World::new(Engine::Sqlite);
    world.user("ann");
    let (mut admin, foreign) = (
        Visitor::signed_in(&world, "admin1"),
        Visitor::signed_in(&world, "ann1").get("/account").field("csrf"),
    );
    let (own, id) = (admin.get("/account").field("csrf"), uuid::Uuid::nil());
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
    let page = Visitor::signed_in(&world, "reader1").get("/console/accounts/2");
    for hidden in ["/console/roles", "/console/audit", "/ban", "/delete", "/end", "API keys"] {
        assert!(!page.text.contains(hidden), "{hidden}");
    }
    assert_eq!(
        world.get("/console/audit?action=login").header("location"),
        "/account/sign-in?next=%2Fconsole%2Faudit%3Faction%3Dlogin"
    );
}

#[test]
fn an_admin_can_do_it_all_in_the_console() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    let mut admin = Visitor::signed_in(&world, "admin1");
    admin
        .submit("/console/accounts/new", &[("email", "ann@example.com"), ("password", "short")])
        .shows(400, "value=\"ann@example.com\"");
    admin
        .submit("/console/accounts/new", &[("email", "ann@example.com"), ("password", PASSWORD)])
        .is(303);
    admin
        .submit(
            "/console/roles/new",
            &[("name", "staff"), ("permissions", "users:read"), ("new_permissions", "a:b, c:d")],
        )
        .is(303);
    admin.submit("/console/accounts/2/roles", &[("roles", "user"), ("roles", "staff")]).is(303);
    admin.submit("/console/roles/4", &[("name", "crew"), ("permissions", "a:b")]).is(303);
    admin
        .submit("/console/accounts/2/edit", &[("email", "ann@example.com"), ("first_name", "Ann")])
        .is(303);
    admin
        .submit("/console/accounts/2/edit", &[("email", ""), ("first_name", "Lost")])
        .shows(400, "not removed");
    admin.get("/console/roles/3").shows(400, "Built-in");
    let ann = Person::log_in(&world, "ann@example.com");
    ann.get("/profile/me")
        .is(200)
        .has(json!({"first_name": "Ann", "roles": ["user", "crew"], "permissions": ["a:b"]}));

    let (token, key) = (
        admin.get("/account").field("csrf"),
        ann.post("/profile/keys", json!({"name": "k"})).is(201),
    );
    let mut act = |action: &str| admin.post(&format!("/console/accounts/2/{action}"), &token, &[]);
    world.enrol(&ann);
    for (action, standings) in [
        ("remove-two-factor", [200, 200]),
        ("ban", [401, 401]),
        ("unban", [200, 200]),
        (&format!("keys/{}/switch", key.text("id")), [200, 401]),
        (&format!("keys/{}/delete", key.text("id")), [200, 401]),
        ("sessions/end", [401, 401]),
    ] {
        act(action).is(303);
        assert_eq!([ann.standing(), world.key(&key.text("key")).standing()], standings, "{action}");
    }
    world.log_in(&ann.email, PASSWORD).is(200);
    let link = act("reset-link")
        .text
        .split(['>', '<'])
        .find(|text| text.starts_with("http"))
        .unwrap()
        .to_owned();
    world.get(&link).shows(200, "new_password");
    act("delete").is(303);
    admin.submit("/console/roles/4/delete", &[]).is(303);
    admin.submit("/console/accounts/1/delete", &[]).shows(400, "Cannot delete the last admin");
    assert_eq!((world.home.sql().count("accounts"), world.home.sql().count("roles")), (1, 3));
}

#[test]
fn the_second_step_of_signing_in_needs_the_first() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    let (_, recovery) = world.enrol(&world.admin);
    let mut visitor = Visitor::new(&world);
    let page =
        visitor.submit("/account/sign-in", &[("username", "admin1"), ("password", PASSWORD)]);
    let (token, ticket) = (page.field("csrf"), page.field("ticket"));
    assert!(!page.text.contains(PASSWORD) && world.bearer(&ticket).standing() == 401);
    world.home.run_with_input("user set-password admin1 --password-stdin", PASSWORD).ok();
    for ticket in [&ticket, &world.admin.token, ""] {
        let response = visitor.post(
            "/account/sign-in/code",
            &token,
            &[("ticket", ticket), ("otp", &recovery[0])],
        );
        assert_eq!(
            (response.header("location"), response.header("set-cookie")),
            ("/account/sign-in", "")
        );
    }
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
