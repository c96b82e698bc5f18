//! Who gets in: sign-up, invitations, the first admin, a required second factor and strict mode.

mod first_admin;
mod invitations;
mod journey;
mod required_factor;
mod sign_up;
mod strict;
mod vouching;

use crate::harness::*;

const ANN: &str = "ann@example.com";
const ADMIN: &str = "admin@example.com";
const OTHER_PASSWORD: &str = "Another-horse-8";
const INVITATIONS: &str = "/api/v1/admin/invitations";
const CHECK: &str = "/api/v1/auth/check";

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;

/// With a stopped clock.
fn home_on(engine: &Engine, settings: &[(&str, &str)]) -> Installation {
    let home = Installation::new(engine).with_clock().with("PORT", "0");
    settings.iter().fold(home, |home, (name, value)| home.with(name, value))
}

fn world_on(engine: Engine, settings: &[(&str, &str)]) -> World {
    World::on(home_on(&engine, settings))
}

fn world_with(settings: &[(&str, &str)]) -> World {
    world_on(Engine::Sqlite, settings)
}

fn restart_with(world: &mut World, name: &str, value: &str) {
    world.home.set(name, value);
    world.restart();
}

/// The ways to register with an e-mail address: the main API, the template dialect and the page.
fn registrations(server: &Client, emails: [&str; 3]) -> [Response; 3] {
    let mut visitor = Visitor::new(server);
    let token = visitor.get("/account/sign-in").field("csrf");
    [
        server.post("/api/v1/auth/register", json!({"email": emails[0], "password": PASSWORD})),
        server.register(emails[1]),
        visitor.post("/account/sign-up", &token, &[("email", emails[2]), ("password", PASSWORD)]),
    ]
}

/// The accessvault dialect's, which has no e-mail address.
fn register_by_name(server: &Client, username: &str) -> Response {
    let fields = json!({"name": "New User", "username": username, "password": PASSWORD, "confirm_password": PASSWORD});
    server.post("/api/auth/register", fields)
}

/// A login in each dialect: main, rbac, template and accessvault.
fn logins(server: &Client, email: &str, password: &str) -> [Response; 4] {
    [
        server.log_in(email, password),
        server.form("/api/v1/auth/login", &[("username", email), ("password", password)]),
        server.post("/login/", json!({"email": email, "password": password})),
        server.post("/api/auth/login", json!({"username": email, "password": password})),
    ]
}

fn statuses<const N: usize>(responses: [Response; N]) -> [u16; N] {
    responses.map(|response| response.status)
}

fn sign_in(visitor: &mut Visitor, email: &str, more: &[(&str, &str)]) -> Response {
    visitor.submit(
        "/account/sign-in",
        &[&[("username", email), ("password", PASSWORD)], more].concat(),
    )
}

fn emails_of_accounts(home: &Installation) -> Value {
    home.run("user list --json").json().each("email")
}

fn invite(inviter: &Client, email: &str, roles: &[&str]) -> Response {
    inviter.post(INVITATIONS, json!({"email": email, "roles": roles}))
}

fn invitation_code(home: &Installation, email: &str) -> String {
    home.mail(email, "You are invited").code()
}

fn accept(server: &Client, code: &str, password: &str) -> Response {
    server.post("/api/v1/auth/accept-invitation", json!({"token": code, "password": password}))
}

fn enrolment_token(server: &Client, email: &str) -> String {
    server.log_in(email, PASSWORD).is(403).text("enrolment_token")
}

/// Enrols an account that must, and returns its secret.
fn enrol_as_required(home: &Installation, server: &Client, email: &str) -> String {
    let enrolling = server.bearer(&enrolment_token(server, email));
    let secret = enrolling.post("/api/v1/profile/totp", json!({})).is(201).text("secret");
    let code = next_code(home, &secret);
    enrolling.post("/api/v1/profile/totp/confirm", json!({"otp": code})).is(200);
    secret
}

/// Moves the clock on a step, so that the code has not been used.
fn next_code(home: &Installation, secret: &str) -> String {
    home.advance(30);
    totp(secret, home.now())
}

fn log_in_with_factor(world: &World, email: &str, secret: &str) -> Person {
    Person::log_in_with_code(world, email, &next_code(&world.home, secret))
}

/// A server that was restarted with this setting, whose admin has a second factor and has just
/// proved it. Returns the admin's secret too.
fn guarded_world(engine: Engine, name: &str, value: &str) -> (World, String) {
    let mut world = world_on(engine, &[]);
    let (secret, _) = world.enrol(&world.admin);
    restart_with(&mut world, name, value);
    world.admin = log_in_with_factor(&world, ADMIN, &secret);
    (world, secret)
}

/// Makes an account without signing in to it, and returns its path in the admin routes.
fn create(world: &World, email: &str) -> String {
    let fields = json!({"email": email, "password": PASSWORD});
    let id = world.admin.post("/api/v1/admin/users", fields).is(201).text("user_id");
    format!("/api/v1/admin/users/{id}")
}
