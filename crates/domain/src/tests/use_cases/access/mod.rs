//! Who is calling, and what they may do.

mod activity;
mod authentication;
mod authorisation;
mod batches;
mod factors;
mod gate;
mod writing;

use chrono::TimeDelta;
use uuid::Uuid;

use crate::Policy;
use crate::access::{Admission, Credential, Credentials, Dialect, Found, Holder, Lookup};
use crate::accounts::Account;
use crate::mocks::{NOW, key, session};
use crate::secrets::Digest;
use crate::tests::scene::{Scene, token_with};
use crate::tests::use_cases::fixtures::{ann, origin};
use crate::tokens::{Claims, TokenKind};

/// Those of an access token for Ann's session, with ten minutes left to run.
fn claims() -> Claims {
    let validity = NOW - TimeDelta::minutes(50)..NOW + TimeDelta::minutes(10);
    Claims {
        sid: Some(session(&ann(), Dialect::Main).id),
        aud: "doorward".into(),
        ..Claims::new(TokenKind::Access, &ann(), Uuid::from_u128(9), validity, &Policy::default())
    }
}

fn key_secret() -> String {
    format!("pk_{}", "a".repeat(43))
}

fn session_lookup() -> Lookup {
    Lookup::Session { id: claims().sid.unwrap(), account: ann().id }
}

fn key_digest() -> Digest {
    Digest::from_stored(hex::encode(key_secret()))
}

fn by_nothing() -> Credentials {
    Credentials { token: None, api_key: None, admission: Admission::Full, origin: origin() }
}

fn bearing(token: &str) -> Credentials {
    Credentials { token: Some((TokenKind::Access, token.into())), ..by_nothing() }
}

fn by_token() -> Credentials {
    bearing(&token_with(&claims()))
}

fn by_key() -> Credentials {
    Credentials { api_key: Some(key_secret()), ..by_nothing() }
}

fn by_both() -> Credentials {
    Credentials { api_key: Some(key_secret()), ..by_token() }
}

fn holding(account: &Account, credential: Credential) -> Found {
    Found::Holder(Holder { account: account.clone(), credential }.into())
}

fn session_of(account: &Account) -> Found {
    holding(account, Credential::Session(session(account, Dialect::Main)))
}

fn key_of(account: &Account) -> Found {
    holding(account, Credential::Key(key(account, None)))
}

/// A scene whose credential store gives these answers, whatever it is asked.
fn answering(answers: &[Found]) -> Scene {
    let mut scene = Scene::with(&[]);
    scene.mocks.credentials.expect_find().return_const(Ok(answers.to_vec()));
    scene
}

/// Expects one visit to the credential store, with exactly these look-ups.
fn expect_visit(scene: &mut Scene, visit: Vec<(Lookup, Found)>) {
    let (lookups, answers): (Vec<_>, Vec<_>) = visit.into_iter().unzip();
    let find = scene.mocks.credentials.expect_find();
    find.withf(move |asked| asked == lookups).once().return_const(Ok(answers));
}
