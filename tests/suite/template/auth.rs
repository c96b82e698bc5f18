use crate::harness::*;

on_both_engines!(
    registration_gives_tokens_that_work_once_the_address_is_verified,
    a_verification_link_works_once_and_a_mail_scanner_does_not_use_it_up,
    login_reveals_an_accounts_state_only_after_the_right_password,
    a_login_gives_tokens_for_two_hours_and_thirty_days,
    one_address_is_one_account_whatever_its_case,
    refresh_gives_a_new_token_and_keeps_the_refresh_token,
);

/// Returns the token.
fn register_john(world: &World) -> String {
    let body = json!({"email": "john@example.com", "password": "securepassword123", "first_name": "John", "last_name": "Doe", "role": "admin"});
    world.post("/register/", body).is(201).text("token")
}

fn log_in(world: &World, email: &str, password: &str) -> Response {
    world.post("/login/", json!({"email": email, "password": password}))
}

fn registration_gives_tokens_that_work_once_the_address_is_verified(engine: Engine) {
    let world = World::new(engine);
    let token = register_john(&world);
    let john = world.bearer(&token);
    john.get("/users/me").fails(401, "That token is Invalid");
    claims(&token).has(json!({"aud": "doorward:pending", "role": "user"}));

    let mail = world.home.mail("john@example.com", "Verify");
    let verify = format!("/verify/?code={}", mail.code());
    assert_eq!(world.get(&verify).is(200), json!({"detail": "User successfully Verified"}));
    assert_eq!(
        john.get("/users/me").is(200),
        json!({"email": "john@example.com", "first_name": "John", "last_name": "Doe"})
    );
}

fn a_verification_link_works_once_and_a_mail_scanner_does_not_use_it_up(engine: Engine) {
    let world = World::new(engine);
    register_john(&world);
    let mail = world.home.mail("john@example.com", "Verify");
    let verify = format!("/verify/?code={}", mail.code());
    world.get(&mail.link()).shows(200, "<button");
    world.send("HEAD", &mail.link(), Value::Null).is(200);
    assert_eq!(world.get(&verify).is(200), json!({"detail": "User successfully Verified"}));
    world.get(&verify).fails(401, "That token is Invalid");
}

fn login_reveals_an_accounts_state_only_after_the_right_password(engine: Engine) {
    let world = World::new(engine);
    world.register("new@example.com").is(201);
    let banned = world.user("banned");
    world.admin.post(&format!("/users/{}/ban", banned.id), Value::Null).is(204);

    let unknown = log_in(&world, "unknown@example.com", PASSWORD);
    unknown.fails(400, "Invalid credentials");
    for email in ["admin@example.com", "new@example.com", "banned@example.com"] {
        assert_eq!(log_in(&world, email, "wrong").is(400), unknown.is(400));
    }
    log_in(&world, "new@example.com", PASSWORD)
        .fails(401, "You need to verify your Email before logging in");
    log_in(&world, "banned@example.com", PASSWORD).has_code(401, "account_disabled");
}

fn a_login_gives_tokens_for_two_hours_and_thirty_days(engine: Engine) {
    let world = World::new(engine);
    let tokens = log_in(&world, " ADMIN@example.com ", PASSWORD).is(200);
    let lifetime = |name| {
        claims(&tokens.text(name))["exp"].as_i64().unwrap()
            - claims(&tokens.text(name))["iat"].as_i64().unwrap()
    };
    assert_eq!((lifetime("token"), lifetime("refresh")), (120 * 60, 30 * 86_400));
}

fn one_address_is_one_account_whatever_its_case(engine: Engine) {
    let world = World::new(engine);
    let spellings = ["émile@example.com", "ÉMILE@EXAMPLE.COM", " e\u{301}mile@ｅxample。com "];
    // These are other mailboxes, and must not block their look-alikes.
    for email in
        ["ſteve@example.com", "steve@example.com", "straße@example.com", "strasse@example.com"]
    {
        world.register(email).is(201);
    }
    let responses = in_parallel(9, |index| world.register(spellings[index % 3]));
    assert_eq!(responses.iter().filter(|response| response.status == 201).count(), 1);
    for refused in responses.iter().filter(|response| response.status != 201) {
        refused.fails(400, "A User with this email already exists");
    }
}

fn refresh_gives_a_new_token_and_keeps_the_refresh_token(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock());
    let tokens =
        world.post("/login/", json!({"email": "admin@example.com", "password": PASSWORD})).is(200);
    let refresh = |token: &str| world.post("/refresh/", json!({"refresh": token}));
    world.home.advance(120 * 60 - 1);
    world.bearer(&tokens.text("token")).get("/users/me").is(200);
    world.home.advance(1);
    world.bearer(&tokens.text("token")).get("/users/me").fails(401, "That token has Expired");
    for _ in 0..2 {
        world
            .bearer(&refresh(&tokens.text("refresh")).is(200).text("token"))
            .get("/users/me")
            .is(200);
    }
    for other in [
        tokens.text("token"),
        world.admin.refresh.clone(),
        String::new(),
        "a.b".into(),
        "a".repeat(1025),
    ] {
        refresh(&other).fails(401, "That token is Invalid");
    }
    world.home.advance(30 * 86_400);
    refresh(&tokens.text("refresh")).fails(401, "That token has Expired");
}

#[test]
fn a_request_without_credentials_is_told_how_to_send_them() {
    let world = World::new(Engine::Sqlite);
    for client in [world.server.clone(), world.with("authorization", "Basic YTpi")] {
        let response = client.get("/users/me");
        response.fails(401, "Not authenticated. Use either JWT token or API key.");
        assert_eq!(response.header("www-authenticate"), "Bearer");
    }
    world.with("authorization", &format!("bEaReR {}", world.admin.token)).get("/users/me/").is(200);
}

#[test]
fn a_verification_link_expires_and_outlives_no_account() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    let [late, gone] = ["late@example.com", "gone@example.com"].map(|email| {
        let id = claims(&world.register(email).is(201).text("token"))["uid"].clone();
        (id, format!("/verify/?code={}", world.home.mail(email, "Verify").code()))
    });
    world.admin.delete(&format!("/users/{}", gone.0)).is(204);
    world.get(&gone.1).fails(404, "User not Found");
    world.home.advance(24 * 3600);
    world.get(&late.1).fails(401, "That token has Expired");
}
