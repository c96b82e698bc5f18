//! Identity providers: their records, and the trips to them.

mod arriving;
mod departing;
mod editing;
mod linking;
mod records;
mod settling;
mod stand_in;

use std::sync::Arc;

use serde_json::Value;

use self::stand_in::StandIn;
use crate::Doorward;
use crate::accounts::Account;
use crate::internal::{
    Departure, IdentityProvider, Itinerary, ProviderAnswer, Reached, Tried, Upstream,
};
use crate::tests::fixtures::{company, query_of};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{browser, destination};

const BASE_URL: &str = "https://auth.example.com";

/// Someone who is away at the provider.
struct Away {
    handle: String,
    url: String,
    journal: Journal,
}

impl Away {
    fn by(scene: Scene, leave: impl FnOnce(Upstream) -> Tried<Departure>) -> Self {
        let (outcome, journal) = run(scene, StandIn::working(), |d| leave(d.upstream(BASE_URL)));
        let Departure { flow, url } = outcome.unwrap().unwrap();
        Self { handle: flow.expose().into(), url, journal }
    }

    /// The browser `own`, which came to sign in.
    fn signing_in(provider: &IdentityProvider) -> Self {
        Self::by(offering(provider, &[]), |it| it.depart(&browser("own"), itinerary()))
    }

    fn sent(&self, parameter: &str) -> String {
        query_of(&self.url)[parameter].clone()
    }

    /// A provider that says this of the person, beyond what every ID token has.
    fn met_by(&self, claims: Value) -> StandIn {
        StandIn::working().issuing(&self.sent("nonce"), claims)
    }

    fn arrive(&self, scene: Scene, provider: StandIn) -> (Tried<Reached>, Journal) {
        run(scene.after(&self.journal), provider, |d| {
            d.upstream(BASE_URL).arrive(&browser("own"), &self.handle, &with_code())
        })
    }
}

fn run<T>(scene: Scene, provider: StandIn, use_case: impl FnOnce(&Doorward) -> T) -> (T, Journal) {
    let (client, signatures) = (Arc::new(provider.client()), Arc::new(stand_in::signatures()));
    scene.run_equipped(|d| d.with_upstream(client, signatures), use_case)
}

fn offering(provider: &IdentityProvider, accounts: &[&Account]) -> Scene {
    let mut scene = Scene::with(accounts);
    scene.ways.providers.push(provider.clone());
    scene.secrets.push((provider.secret_name(), "secret".into()));
    scene
}

fn itinerary() -> Itinerary {
    Itinerary {
        slug: company().slug.to_string(),
        destination: destination(),
        ..Itinerary::default()
    }
}

fn with_code() -> ProviderAnswer {
    ProviderAnswer { code: Some("code".into()), user: None }
}

/// A whole trip to the scene's provider, whose ID token has these claims.
fn sign_in(scene: Scene, claims: Value) -> (Tried<Reached>, Journal) {
    let away = Away::signing_in(&scene.ways.providers[0]);
    away.arrive(scene, away.met_by(claims))
}
