//! Signing in at another provider, which here is a stand-in. `in_chromium` has real ones.

mod accounts;
mod managing;
mod presets;
mod protocol;
pub mod stand_in;
mod transferring;
mod trust;

use self::stand_in::StandIn;
use super::{FRONT_END, and, installation};
use crate::harness::web_server::fields_in;
use crate::harness::*;

/// A stand-in that a server has a record of.
pub struct Upstream {
    pub stand_in: StandIn,
    pub slug: String,
}

/// The claims of someone whose provider has verified `<name>@example.com`.
pub fn person(name: &str) -> Value {
    json!({"sub": format!("{name}-id"), "email": format!("{name}@example.com"), "email_verified": true, "name": format!("{name} Upstream")})
}

/// A server with the provider `corp`, whose record also has these fields.
fn with_corp(engine: &Engine, fields: Value) -> (World, Upstream) {
    let world = World::on(installation(engine));
    let corp = Upstream::add(&world, "oidc", fields);
    (world, corp)
}

impl Upstream {
    #[track_caller]
    pub fn add(world: &World, kind: &'static str, fields: Value) -> Self {
        let stand_in = StandIn::start(kind, world.home.now());
        let slug = world
            .admin
            .post("/admin/identity-providers", and(&stand_in.record(), fields))
            .is(201)
            .text("slug");
        Self { stand_in, slug }
    }

    fn path(&self) -> String {
        format!("/api/v1/admin/identity-providers/{}", self.slug)
    }

    /// Signs in as a front end would.
    #[track_caller]
    pub fn log_in(&self, server: &Client, person: Value) -> Response {
        server.post(
            "/api/v1/auth/upstream/confirm",
            self.trip(server, "/api/v1/auth/upstream", person),
        )
    }

    #[track_caller]
    pub fn link(&self, owner: &Client, person: Value) -> Response {
        owner.post("/profile/identities", self.trip(owner, "/profile/identities/options", person))
    }

    fn depart(&self, client: &Client, path: &str) -> Response {
        client.post(
            path,
            json!({"provider": self.slug, "return_to": format!("{FRONT_END}/auth/callback")}),
        )
    }

    /// Returns the flow, with what the browser has brought back to the front end.
    #[track_caller]
    fn trip(&self, client: &Client, path: &str, person: Value) -> Value {
        let begun = self.depart(client, path).is(200);
        let relayed = client.get(&self.stand_in.approve(&begun.text("url"), person));
        let query = relayed.header("location").strip_prefix(&format!("{FRONT_END}/auth/callback?"));
        and(
            &fields_in(query.unwrap_or_else(|| panic!("{relayed:?}"))),
            json!({"flow": begun["flow"]}),
        )
    }

    /// Signs in on the pages, and returns the answer that follows the provider's.
    #[track_caller]
    fn sign_in(&self, browser: &mut Visitor, person: Value) -> Response {
        let departed =
            browser.get(&format!("/account/sign-in/with/{}?next=/account/sessions", self.slug));
        let relayed = browser.get(&self.stand_in.approve(departed.header("location"), person));
        browser.get(relayed.header("location"))
    }
}
