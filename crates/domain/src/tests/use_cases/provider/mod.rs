//! The provider. In its scene, Ann has signed in to `notes`, and has redeemed the code.

mod authorizing;
mod bearers;
mod clients;
mod devices;
mod ending;
mod groups;
mod keys;
mod redeeming;

use chrono::TimeDelta;
use serde_json::json;
use uuid::Uuid;

use super::fixtures::{admin, ann, origin};
use crate::internal::*;
use crate::mocks::NOW;
use crate::secrets::Digest;
use crate::tests::fixtures::{CALLBACK, client, grant, parameters, visit};
use crate::tests::scene::{Journal, Scene, provider_key, signed};

const ISSUER: &str = "https://auth.example.com";
const SECRET: &str = "the secret";

fn scene() -> Scene {
    let mut notes = client();
    notes.client.secrets = ClientSecrets {
        number: 1,
        current: Some(Digest::from_stored(hex::encode(SECRET))),
        previous: None,
    };
    let mut scene = Scene { applications: vec![notes], ..Scene::with(&[&admin(), &ann()]) };
    scene.provider.visits.push(visit());
    scene.provider.grants.push(grant());
    for (kid, algorithm) in [("rsa", Algorithm::Rs256), ("ec", Algorithm::Es256)] {
        scene.provider.keys.push(provider_key(kid, algorithm, NOW - TimeDelta::days(90)));
        scene.secrets.push((format!("provider-key/{kid}"), "private".into()));
    }
    scene
}

impl Scene {
    fn edit(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    fn notes(&mut self) -> &mut Application {
        &mut self.applications[0]
    }

    fn provide<T>(self, use_case: impl FnOnce(&Provider) -> T) -> (T, Journal) {
        self.run(|d| use_case(&d.provider(ISSUER)))
    }
}

/// A request of `notes`, with its secret.
fn from_notes(fields: &[(&str, &str)]) -> ClientRequest {
    let basic = Some((client().id.to_string(), SECRET.into()));
    ClientRequest { basic, parameters: parameters(fields), origin: origin() }
}

fn authorization(fields: &[(&str, &str)]) -> Parameters {
    let id = client().id.to_string();
    let usual = [
        ("client_id", &*id),
        ("redirect_uri", CALLBACK),
        ("response_type", "code"),
        ("scope", "openid"),
    ];
    parameters(&[&usual, fields].concat())
}

/// The code of the scene's grant, or its refresh token of a later generation.
fn handle(generation: i32) -> String {
    let name = format!("{}-{generation}", grant().id.simple());
    format!("{name}.{}", hex::encode(format!("grant/{name}")))
}

/// An access token of the scene's grant, with `changes` to its claims. `null` removes one.
fn access_token(changes: serde_json::Value) -> String {
    let mut claims = json!({
        "iss": ISSUER, "sub": ann().uuid, "aud": client().id, "client_id": client().id, "scope": "openid",
        "iat": NOW.timestamp(), "exp": NOW.timestamp() + 1, "jti": Uuid::nil(), "grant": grant().id,
    });
    let fields = claims.as_object_mut().unwrap();
    fields.extend(changes.as_object().unwrap().clone());
    fields.retain(|_, value| !value.is_null());
    signed("at+jwt", &claims, "ec")
}

fn id_token() -> String {
    let claims = json!({"iss": ISSUER, "aud": client().id, "sub": ann().uuid, "sid": visit().id, "iat": 0, "exp": 1});
    signed("JWT", &claims, "rsa")
}

#[track_caller]
fn refusal<T>(outcome: Provided<T>) -> ErrorCode {
    match outcome {
        Err(ProviderError::Refused(error)) => error.code,
        Err(failure) => panic!("{failure}"),
        Ok(_) => panic!("it was not refused"),
    }
}
