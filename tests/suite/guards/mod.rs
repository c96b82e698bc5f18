//! The guards that decide who gets in, each tried in every dialect, page and command that it covers.

mod address_changes;
mod admins;
mod audit_trail;
mod confirmation;
mod contests;
mod floods;
mod keys;
mod limits;
mod long_lists;
mod names;
mod reset_tokens;
mod unconfirmed;
mod upgrade;

use crate::harness::*;

/// The mailbox of someone whose e-mail address a stranger has entered.
const OWNER: &str = "owner@example.com";
const OTHER_PASSWORD: &str = "Another-horse-8";
/// That of an account from [`username_only`].
const USERNAME_PASSWORD: &str = "Correct@Horse7";

fn world_with(settings: &[(&str, &str)]) -> World {
    let home = Installation::new(&Engine::Sqlite).with_clock();
    World::on(settings.iter().fold(home, |home, (name, value)| home.with(name, value)))
}

/// A world in which a stranger can use an account before its e-mail address is confirmed.
fn lax_world(engine: &Engine) -> World {
    World::on(Installation::new(engine).with_clock().with("REQUIRE_VERIFIED_EMAIL", "false"))
}

/// Signs up as [`OWNER`], and returns a session and a key of the account.
fn squat(world: &World) -> (Person, Client) {
    world.register(OWNER).is(201);
    let squatter = Person::log_in(world, OWNER);
    let key = squatter.new_key(Value::Null);
    (squatter, key)
}

/// Changes the e-mail address at once and leaves it unconfirmed, as the template dialect does.
fn move_to(world: &World, person: &Person, email: &str) -> Client {
    let session = world.template_session(&person.email);
    session.put(&format!("/users/{}", person.id), json!({"email": email})).is(200);
    session
}

/// Registers an account that has only a username, and returns its session.
fn username_only(world: &World, username: &str) -> Client {
    let fields = json!({
        "name": "No Mail", "username": username, "password": USERNAME_PASSWORD, "confirm_password": USERNAME_PASSWORD,
    });
    world.post("/api/auth/register", fields).is(201);
    let login = json!({"username": username, "password": USERNAME_PASSWORD});
    world.bearer(&world.post("/api/auth/login", login).is(200).text("access_token"))
}

fn shown(home: &Installation, account: &str) -> Value {
    home.run(&format!("user show {account} --json")).json()
}

fn verification_code(world: &World, email: &str) -> String {
    world.home.mail(email, "Verify").code()
}

fn mails_to(home: &Installation, email: &str, subject: &str) -> usize {
    home.all_mail().iter().filter(|mail| mail.to == email && mail.subject.contains(subject)).count()
}

fn reset(world: &World, token: &str) -> Response {
    world.post("/auth/reset-password", json!({"token": token, "new_password": OTHER_PASSWORD}))
}

/// Posts a form that has no page of its own.
fn press(visitor: &mut Visitor, path: &str) -> Response {
    let token = visitor.get("/account").field("csrf");
    visitor.post(path, &token, &[])
}

fn asks_for(page: &Response, field: &str) -> bool {
    page.text.contains(&format!("name=\"{field}\""))
}
