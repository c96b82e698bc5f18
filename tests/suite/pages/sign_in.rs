use crate::harness::*;

fn world_with_a_cookie_domain() -> World {
    World::on(
        Installation::new(&Engine::Sqlite)
            .with("BASE_URL", "https://auth.example.com")
            .with("COOKIE_DOMAIN", "example.com"),
    )
}

fn sign_in_heading_elsewhere(visitor: &mut Visitor) -> Response {
    visitor.submit(
        "/account/sign-in",
        &[("username", "admin1"), ("password", PASSWORD), ("next", "https://evil.example/")],
    )
}

/// What the console, the gate and the API say to `value` as a cookie, and the API to it as a token.
fn opens(world: &World, value: &str) -> [u16; 4] {
    let client = world.with("cookie", &format!("doorward_session={value}; doorward_gate={value}"));
    [
        client.get("/console").status,
        client.get("/auth/check").status,
        client.standing(),
        world.bearer(value).standing(),
    ]
}

#[test]
fn signing_in_leads_to_no_foreign_site() {
    let world = world_with_a_cookie_domain();
    let response = sign_in_heading_elsewhere(&mut Visitor::new(&world));
    assert_eq!(response.header("location"), "/account");
}

#[test]
fn cookies_are_guarded_and_only_the_gates_is_shared() {
    let world = world_with_a_cookie_domain();
    let response = sign_in_heading_elsewhere(&mut Visitor::new(&world));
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
}

#[test]
fn each_cookie_opens_one_door_and_no_api() {
    let world = world_with_a_cookie_domain();
    let visitor = Visitor::signed_in(&world, "admin1");
    let session = &visitor.cookies["doorward_session"];
    let gate = &visitor.cookies["doorward_gate"];
    assert_eq!(opens(&world, session), [200, 401, 401, 401]);
    assert_eq!(opens(&world, gate), [303, 200, 401, 401]);
    assert_eq!(opens(&world, &world.admin.token), [303, 401, 401, 200]);
}

#[test]
fn ending_a_browsers_session_ends_both_its_cookies() {
    let world = world_with_a_cookie_domain();
    let visitor = Visitor::signed_in(&world, "admin1");
    let session = &visitor.cookies["doorward_session"];
    let gate = &visitor.cookies["doorward_gate"];
    assert_eq!([opens(&world, session)[0], opens(&world, gate)[1]], [200; 2]);
    let listed = world.admin.get("/profile/sessions").is(200);
    world
        .admin
        .delete(&format!(
            "/profile/sessions/{}",
            listed[0].has(json!({"dialect": "browser"})).text("id")
        ))
        .is(200);
    assert_eq!([opens(&world, session), opens(&world, gate)], [[303, 401, 401, 401]; 2]);
}

#[test]
fn signing_in_again_ends_the_browsers_old_session() {
    let world = World::new(Engine::Sqlite);
    let mut visitor = Visitor::new(&world);
    let fields = [("username", "admin1"), ("password", PASSWORD)];
    let other_tab = visitor.get("/account/sign-in").field("csrf");
    visitor.submit("/account/sign-in", &fields).is(303);
    let old = visitor.client();
    visitor.post("/account", &other_tab, &[]).is(403);
    visitor.post("/account/sign-in", &other_tab, &fields).is(303);
    assert_eq!((old.get("/account").status, visitor.get("/account").status), (303, 200));
}

#[test]
fn the_second_step_of_signing_in_needs_the_first() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    let (_, recovery) = world.enrol(&world.admin);
    let mut visitor = Visitor::new(&world);
    let page =
        visitor.submit("/account/sign-in", &[("username", "admin1"), ("password", PASSWORD)]);
    let token = page.field("csrf");
    let ticket = page.field("ticket");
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
