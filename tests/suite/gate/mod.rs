//! Applications behind a proxy.

mod applications;
mod base_path;
mod check;
mod command;
mod console;
mod credentials;
mod deciding;
mod proxies;
mod step_up;
mod way_back;

use crate::harness::*;

const CHECK: &str = "/api/v1/auth/check";
const GATE: &str = "/api/v1/auth/gate/notes";
const NOTES: &str = "/api/v1/admin/applications/notes";
const ORIGIN: &str = "https://notes.example.com";

fn add_notes(world: &World, origin: &str) {
    let rules = json!([
        {"path": "/reports", "permission": "reports:read"},
        {"path": "/safe", "second_factor": true},
        {"path": "/open", "public": true},
    ]);
    let fields = json!({"name": "Notes", "origins": [origin], "rules": rules});
    world.admin.post("/api/v1/admin/applications", fields).is(201);
}

/// A server with a stopped clock, and the application `notes` at [`ORIGIN`].
fn with_notes(engine: &Engine) -> World {
    let world = World::on(Installation::new(engine).with_clock());
    add_notes(&world, ORIGIN);
    world
}

/// The client as a proxy that holds a request to [`ORIGIN`]. `line` is a method and a path.
pub fn forwarding(client: &Client, line: &str) -> Client {
    let (method, path) = line.split_once(' ').unwrap();
    client
        .with("x-forwarded-method", method)
        .with("x-forwarded-proto", "https")
        .with("x-forwarded-host", "notes.example.com")
        .with("x-forwarded-uri", path)
}

fn ask(client: &Client, line: &str) -> Response {
    forwarding(client, line).get(GATE)
}

fn gate_cookie(visitor: &Visitor) -> String {
    format!("doorward_gate={}", visitor.cookies["doorward_gate"])
}

/// The visitor's browser as an application sees it.
fn browser(server: &Client, visitor: &Visitor) -> Client {
    server.with("accept", "text/html").with("cookie", &gate_cookie(visitor))
}

/// Where the link with this text leads.
#[track_caller]
fn link(page: &Response, text: &str) -> String {
    let before = page.text.split_once(&format!("\">{text}</a>"));
    let before = before.unwrap_or_else(|| panic!("no link {text}: {}", page.text)).0;
    before.rsplit_once("href=\"").unwrap().1.replace("&#38;", "&")
}

/// Signs in at `page`, and returns where that leads.
#[track_caller]
fn sign_in_at(visitor: &mut Visitor, page: &str, email: &str) -> String {
    let answer = visitor.submit(page, &[("username", email), ("password", PASSWORD)]);
    answer.is(303);
    answer.header("location").into()
}
