use crate::harness::*;

on_both_engines!(
    an_address_signs_up_once,
    login_waits_for_verification_whose_mail_can_be_sent_again,
    logout_ends_both_tokens,
    a_reset_token_works_once_and_ends_the_old_password,
    without_dialects_their_routes_are_gone_but_the_forms_stay,
    approval_holds_in_every_dialect,
    an_approval_is_recorded_and_mailed_once,
);

/// The contract's routes under one prefix, and the address of the account that uses them.
struct Newcomer<'a> {
    world: &'a World,
    prefix: &'static str,
    email: &'static str,
}

impl Newcomer<'_> {
    fn post(&self, path: &str, body: Value) -> Response {
        self.world.post(&format!("{}/auth/{path}", self.prefix), body)
    }

    fn fields(&self) -> Value {
        json!({"email": self.email, "password": "securePassword123!", "confirm_password": "securePassword123!", "first_name": "John", "last_name": "Doe"})
    }

    fn credentials(&self) -> Value {
        json!({"email": self.email, "password": "securePassword123!"})
    }

    fn register(&self) -> Value {
        self.post("register", self.fields()).is(201)
    }

    fn verify(&self) {
        self.post(
            "verify-email",
            json!({"token": self.world.home.mail(self.email, "Verify").code()}),
        )
        .is(200)
        .text("message");
    }

    fn log_in(&self) -> Value {
        self.post("login", self.credentials()).is(200)
    }
}

fn world_without_dialects(engine: Engine) -> World {
    World::on(Installation::new(&engine).with("DIALECTS", "none"))
}

fn with_and_without_the_prefix(world: &World) -> [Newcomer<'_>; 2] {
    [("/api/v1", "newuser@example.com"), ("", "other@example.com")]
        .map(|(prefix, email)| Newcomer { world, prefix, email })
}

fn an_address_signs_up_once(engine: Engine) {
    let world = world_without_dialects(engine);
    for user in with_and_without_the_prefix(&world) {
        let registered = user.register();
        registered.has(json!({"email": user.email, "verification_required": true, "approval_required": false, "verification_token": null}));
        user.post("register", user.fields()).has_code(409, "email_taken");
    }
}

fn login_waits_for_verification_whose_mail_can_be_sent_again(engine: Engine) {
    let world = world_without_dialects(engine);
    for user in with_and_without_the_prefix(&world) {
        let registered = user.register();
        user.post("login", user.credentials()).has_code(403, "email_not_verified");
        world.home.mail(user.email, "Verify");
        user.post("resend-verification", json!({"email": user.email})).is(200);
        user.verify();
        let login = user.log_in();
        login.has(json!({"token_type": "bearer", "expires_in": 3600, "user": {"user_id": registered["user_id"], "role": "user"}}));
    }
}

fn logout_ends_both_tokens(engine: Engine) {
    let world = world_without_dialects(engine);
    for user in with_and_without_the_prefix(&world) {
        user.register();
        user.verify();
        let login = user.log_in();
        let client = world.bearer(&login.text("access_token"));
        client.post(&format!("{}/auth/logout", user.prefix), Value::Null).is(200).text("message");
        client.get("/profile/me").fails(401, "Could not validate credentials");
        user.post("refresh", json!({"refresh_token": login["refresh_token"]})).is(401);
    }
}

fn a_reset_token_works_once_and_ends_the_old_password(engine: Engine) {
    let world = world_without_dialects(engine);
    for user in with_and_without_the_prefix(&world) {
        user.register();
        user.verify();
        let reset =
            json!({"token": world.reset_code(user.email), "new_password": "NewPassword123!"});
        user.post("reset-password", reset.clone()).is(200).text("message");
        user.post("reset-password", reset).has_code(400, "invalid_token");
        user.post("login", user.credentials()).has_code(401, "invalid_credentials");
    }
}

fn without_dialects_their_routes_are_gone_but_the_forms_stay(engine: Engine) {
    let world = world_without_dialects(engine);
    for off in ["/users/me", "/api/v1/users/me", "/api/profile/"] {
        world.admin.get(off).is(404);
    }
    world.form("/api/v1/auth/login", &[("username", "admin1"), ("password", PASSWORD)]).is(200);
    world
        .form("/reset-password/", &[("code", "x"), ("new_password", PASSWORD)])
        .shows(400, "That token is Invalid");
}

fn world_where_ann_awaits_approval(engine: Engine) -> World {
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
    world
}

/// Returns the approval queue, which holds Ann alone.
fn waiting(world: &World) -> Value {
    let waiting = world.admin.get("/admin/users?is_approved=false").is(200);
    waiting.has(json!([{"email": "ann@example.com", "is_approved": false, "approved_by": null}]));
    waiting
}

fn approve(world: &World, account: &Value) -> Value {
    world
        .admin
        .post(&format!("/admin/users/{}/approve", account.text("user_id")), Value::Null)
        .is(200)
}

fn approval_holds_in_every_dialect(engine: Engine) {
    let world = world_where_ann_awaits_approval(engine);
    let logins = || {
        let body = json!({"email": "ann@example.com", "username": "ann1", "password": PASSWORD});
        ["/auth/login", "/login/", "/api/auth/login"]
            .map(|path| world.post(path, body.clone()).status)
    };
    assert_eq!(logins(), [403, 401, 403]);
    approve(&world, &waiting(&world)[0]);
    assert_eq!(logins(), [200, 200, 200]);
}

fn an_approval_is_recorded_and_mailed_once(engine: Engine) {
    let world = world_where_ann_awaits_approval(engine);
    let ann = &waiting(&world)[0];
    let approved = approve(&world, ann);
    approved.has(json!({"is_approved": true, "approved_by": "admin@example.com"}));
    assert_eq!(approve(&world, ann).text("approved_at"), approved.text("approved_at"));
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
