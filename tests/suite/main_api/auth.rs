use crate::harness::*;

on_both_engines!(
    the_contracts_sign_up_login_and_reset_work_with_and_without_the_prefix,
    approval_holds_in_every_dialect
);

fn the_contracts_sign_up_login_and_reset_work_with_and_without_the_prefix(engine: Engine) {
    let world = World::on(Installation::new(&engine).with("DIALECTS", "none"));
    for (prefix, email) in [("/api/v1", "newuser@example.com"), ("", "other@example.com")] {
        let post = |path: &str, body| world.post(&format!("{prefix}/auth/{path}"), body);
        let fields = json!({"email": email, "password": "securePassword123!", "confirm_password": "securePassword123!", "first_name": "John", "last_name": "Doe"});
        let registered = post("register", fields.clone()).is(201);
        registered.has(json!({"email": email, "verification_required": true, "approval_required": false, "verification_token": null}));
        post("register", fields).has_code(409, "email_taken");

        let credentials = json!({"email": email, "password": "securePassword123!"});
        post("login", credentials.clone()).has_code(403, "email_not_verified");
        world.home.mail(email, "Verify");
        post("resend-verification", json!({"email": email})).is(200);
        post("verify-email", json!({"token": world.home.mail(email, "Verify").code()}))
            .is(200)
            .text("message");
        let login = post("login", credentials.clone()).is(200);
        login.has(json!({"token_type": "bearer", "expires_in": 3600, "user": {"user_id": registered["user_id"], "role": "user"}}));

        let client = world.bearer(&login.text("access_token"));
        client.post(&format!("{prefix}/auth/logout"), Value::Null).is(200).text("message");
        client.get("/profile/me").fails(401, "Could not validate credentials");
        post("refresh", json!({"refresh_token": login["refresh_token"]})).is(401);

        let reset = json!({"token": world.reset_code(email), "new_password": "NewPassword123!"});
        post("reset-password", reset.clone()).is(200).text("message");
        post("reset-password", reset).has_code(400, "invalid_token");
        post("login", credentials).has_code(401, "invalid_credentials");
    }
    for off in ["/users/me", "/api/v1/users/me", "/api/profile/"] {
        world.admin.get(off).is(404);
    }
    world.form("/api/v1/auth/login", &[("username", "admin1"), ("password", PASSWORD)]).is(200);
    world
        .form("/reset-password/", &[("code", "x"), ("new_password", PASSWORD)])
        .shows(400, "That token is Invalid");
}

fn approval_holds_in_every_dialect(engine: Engine) {
    let world = World::on(
        Installation::new(&engine)
            .with("REQUIRE_APPROVAL", "true")
            .with("EXPOSE_VERIFICATION_TOKEN", "true"),
    );
    let registered = world
        .post(
            "/auth/register",
            json!({"email": "ann@example.com", "username": "ann1", "password": PASSWORD}),
        )
        .is(201);
    registered.has(json!({"approval_required": true}));
    world.post("/auth/verify-email", json!({"token": registered["verification_token"]})).is(200);
    let logins = || {
        let body = json!({"email": "ann@example.com", "username": "ann1", "password": PASSWORD});
        ["/auth/login", "/login/", "/api/auth/login"]
            .map(|path| world.post(path, body.clone()).status)
    };
    assert_eq!(logins(), [403, 401, 403]);

    let waiting = world.admin.get("/admin/users?is_approved=false").is(200);
    waiting.has(json!([{"email": "ann@example.com", "is_approved": false, "approved_by": null}]));
    let approve = || {
        world
            .admin
            .post(&format!("/admin/users/{}/approve", waiting[0].text("user_id")), Value::Null)
            .is(200)
    };
    let approved = approve();
    approved.has(json!({"is_approved": true, "approved_by": "admin@example.com"}));
    assert_eq!(approve().text("approved_at"), approved.text("approved_at"));
    assert_eq!(logins(), [200, 200, 200]);
    assert_eq!(
        world.home.all_mail().iter().filter(|mail| mail.subject.contains("approved")).count(),
        1
    );
}

#[test]
fn invalid_registration_is_400_with_a_message_that_names_the_field() {
    let world = World::new(Engine::Sqlite);
    let register = |body| world.post("/auth/register", body);
    register(json!({"email": "ann", "password": PASSWORD}))
        .fails(400, "email: value is not a valid email address");
    register(json!({"email": "a@example.com", "password": PASSWORD, "confirm_password": "x"}))
        .shows(400, "confirm_password");
    register(json!({"email": "a@example.com", "password": "Password1"})).shows(400, "too common");
    register(json!({"email": "a@example.com", "password": PASSWORD, "username": "ADMIN1"}))
        .has_code(409, "username_taken");
}

#[test]
fn every_byte_of_a_password_counts_and_equal_text_is_equal() {
    let world = World::new(Engine::Sqlite);
    let long = format!("caf\u{e9} {}", "x".repeat(250));
    world
        .admin
        .post("/admin/users", json!({"email": "ann@example.com", "password": format!("{long}1")}))
        .is(201);
    world.log_in("ann@example.com", &format!("{long}2")).is(401);
    world.log_in("ann@example.com", &format!("{}1", long.replace('\u{e9}', "e\u{301}"))).is(200);
    world
        .admin
        .post("/admin/users", json!({"email": "bob@example.com", "password": format!("{long}12")}))
        .blames("body", "password");
}

#[test]
fn a_hash_is_upgraded_at_login_when_the_costs_change() {
    let mut world = World::new(Engine::Sqlite);
    world.home.set("ARGON2_ITERATIONS", "2");
    world.restart();
    world.log_in("admin@example.com", PASSWORD).is(200);
    assert!(
        world.home.sql().column("password_hash", "accounts")[0]
            .starts_with("$argon2id$v=19$m=128,t=2,p=1$")
    );
    assert_eq!(world.admin.standing(), 200);
}
