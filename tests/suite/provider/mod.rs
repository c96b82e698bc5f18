//! The OpenID Connect provider. `plans` has the checks of the OpenID conformance plans.

mod access;
mod commands;
mod connections;
mod console;
mod device;
mod groups;
mod keys;
mod machines;
mod notices;
pub mod party;
mod plans;
mod real_clients;
mod registration;
mod requests;
mod resources;
mod separation;
mod tokens;

use self::party::{Party, Tab};
use crate::harness::*;

/// A server with a stopped clock, whose logout notices may go to this machine.
fn server(engine: &Engine) -> World {
    World::on(installation(engine))
}

fn installation(engine: &Engine) -> Installation {
    Installation::new(engine).with_clock().with("OUTBOUND_ALLOW", "127.0.0.1")
}

/// That server with the application `notes`, and Ann in a browser.
struct Stage {
    world: World,
    notes: Party,
    ann: Person,
    tab: Tab,
}

impl Stage {
    fn new(engine: &Engine) -> Self {
        Self::with(engine, json!({}))
    }

    fn with(engine: &Engine, fields: Value) -> Self {
        Self::on(server(engine), fields)
    }

    /// Ann's one role, `ann`, gives her `notes:use`.
    fn on(world: World, fields: Value) -> Self {
        let ann = world.user_with_permissions("ann", &["notes:use"]);
        let notes = Party::add(&world, "Notes", fields);
        Self { tab: Tab::signed_in(&world, &ann.email), world, notes, ann }
    }
}

/// The audit entries with this action, newest first.
fn audited(world: &World, action: &str) -> Value {
    world.admin.get(&format!("/api/v1/audit/logs?action={action}")).is(200)
}

/// The status with which an application's gate answers a bearer of `token`.
fn at_gate(server: &Client, slug: &str, line: &str, token: &str) -> Response {
    crate::gate::forwarding(&server.bearer(token), line).get(&format!("/api/v1/auth/gate/{slug}"))
}
