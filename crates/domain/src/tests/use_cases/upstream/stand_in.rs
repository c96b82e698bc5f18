//! A stand-in for an identity provider, whose ID tokens are their claims in plain JSON.

use std::collections::HashMap;
use std::sync::mpsc::{self, Receiver, Sender};

use secrecy::ExposeSecret;
use serde_json::{Value, json};

use crate::internal::Fetch;
use crate::ports::upstream::{MockUpstreamClient, MockUpstreamSignatures};
use crate::tests::fixtures::{ISSUER, discovery, id_claims, patched};

pub(super) const DISCOVERY: &str = "/.well-known/openid-configuration";
/// The only text that passes for a private key.
pub(super) const PRIVATE_KEY: &str = "private key";

/// It cannot be reached at any path for which it has no answer.
#[derive(Default)]
pub(super) struct StandIn {
    answers: HashMap<String, (u16, String)>,
    watcher: Option<Sender<Fetch>>,
}

impl StandIn {
    pub(super) fn working() -> Self {
        Self::default()
            .answering(DISCOVERY, 200, discovery())
            .answering("/keys", 200, json!({"keys": ["current"]}))
            .answering("/userinfo", 200, json!({"sub": "s-1"}))
    }

    pub(super) fn answering(mut self, path: &str, status: u16, body: impl ToString) -> Self {
        self.answers.insert(format!("{ISSUER}{path}"), (status, body.to_string()));
        self
    }

    pub(super) fn issuing(self, nonce: &str, claims: Value) -> Self {
        let id_token = patched(id_claims(nonce), &claims).to_string();
        self.answering("/token", 200, json!({"access_token": "access", "id_token": id_token}))
    }

    /// Receives each request that it gets.
    pub(super) fn watch(&mut self) -> Receiver<Fetch> {
        let (sender, requests) = mpsc::channel();
        self.watcher = Some(sender);
        requests
    }

    pub(super) fn client(self) -> MockUpstreamClient {
        let mut client = MockUpstreamClient::new();
        client.expect_fetch().returning(move |request| {
            self.watcher.iter().for_each(|watcher| watcher.send(request.clone()).unwrap());
            self.answers.get(&request.url).cloned().ok_or_else(|| "no connection".into())
        });
        client
    }
}

/// Every token is signed by the key `current`.
pub(super) fn signatures() -> MockUpstreamSignatures {
    let mut signatures = MockUpstreamSignatures::new();
    signatures.expect_verify().returning(|token, keys| match keys["keys"][0].as_str() {
        Some("current") => Ok(serde_json::from_str(token).unwrap()),
        _ => Err("no key signed it".into()),
    });
    signatures.expect_sign().returning(|key, key_id, _| match key.expose_secret() {
        PRIVATE_KEY => Ok(format!("signed by {key_id}").into()),
        _ => Err("it is no key".into()),
    });
    signatures
}
