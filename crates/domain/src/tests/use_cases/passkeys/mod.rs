//! Adding passkeys, and signing in with them.

mod adding;
mod second_step;
mod signing_in;
mod stand_in;

use std::sync::Arc;

use crate::internal::{PasskeyOptions, PasskeySite, Passkeys};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{admin, ann, ann_with_password};

const PAGES: &str = "https://auth.example.com";
const FRONT_END: &str = "https://app.example.com";

fn run<T>(scene: Scene, use_case: impl FnOnce(Passkeys) -> T) -> (T, Journal) {
    let site = PasskeySite::new(PAGES, Some("example.com"), &[FRONT_END.into()]).unwrap();
    scene.run_equipped(
        |d| d.with_webauthn(Arc::new(stand_in::webauthn())),
        |d| use_case(d.passkeys(&site)),
    )
}

/// Runs a first request, and returns its handle and what it stored.
fn begin(scene: Scene, request: impl FnOnce(Passkeys) -> PasskeyOptions) -> (String, Journal) {
    let (options, journal) = run(scene, request);
    (options.flow.expose().into(), journal)
}

fn without_passkey() -> Scene {
    Scene::with(&[&admin(), &ann_with_password()])
}

fn with_passkey() -> Scene {
    without_passkey().and_passkey_of(&ann())
}
