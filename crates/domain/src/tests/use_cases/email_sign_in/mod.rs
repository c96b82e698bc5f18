//! Signing in with a code or a link that was mailed.

mod codes;
mod links;
mod requests;

use crate::accounts::Account;
use crate::internal::SignInSecrets;
use crate::tests::fixtures::with_email_sign_in;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{browser, destination, email};
use crate::use_cases::email_sign_in::mailed_secrets;

/// A request by the browser `own` for a code to Ann's address.
struct Request {
    handle: String,
    /// What its mail says, or would say.
    secrets: SignInSecrets,
    journal: Journal,
}

fn offering(account: &Account) -> Scene {
    Scene::with(&[account]).under(with_email_sign_in())
}

fn request(scene: Scene) -> Request {
    let (outcome, journal) = scene.run(|d| {
        d.email_sign_in(&browser("own")).request_code(&email("User2@example.com"), destination())
    });
    let (secrets, _) = Scene::with(&[]).run(|d| mailed_secrets(d, &journal.ways.ceremonies[0]));
    Request { handle: outcome.unwrap().unwrap().expose().into(), secrets, journal }
}
