//! A stand-in for WebAuthn, and the answers that a browser gives it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::PAGES;
use crate::internal::{Passkey, PasskeyKey, PasskeyState, Prompt};
use crate::ports::passkeys::MockWebAuthn;

const CHALLENGE: &str = "challenge";

#[derive(Serialize, Deserialize)]
pub(super) struct Answer {
    pub(super) id: String,
    pub(super) origin: String,
    pub(super) verified_user: bool,
    pub(super) counter: u32,
}

impl Answer {
    /// A good one on the pages, by the passkey with this id.
    pub(super) fn by(id: u128) -> Self {
        Self {
            id: format!("credential-{id}"),
            origin: PAGES.into(),
            verified_user: true,
            counter: 6,
        }
    }

    pub(super) fn at(self, origin: &str) -> Self {
        Self { origin: origin.into(), ..self }
    }

    pub(super) fn unverified(self) -> Self {
        Self { verified_user: false, ..self }
    }

    pub(super) fn to_json(&self) -> Value {
        json!(self)
    }

    fn checked(
        origins: &[String],
        state: &str,
        credential: &Value,
    ) -> Option<(String, PasskeyState)> {
        let Self { id, origin, verified_user, counter } = Self::deserialize(credential).ok()?;
        let shown = PasskeyState { verified_user, counter, ..PasskeyState::default() };
        (state == CHALLENGE && origins.contains(&origin)).then_some((id, shown))
    }
}

/// Its options are the credential ids that it was given.
pub(super) fn webauthn() -> MockWebAuthn {
    let mut webauthn = MockWebAuthn::new();
    webauthn.expect_ask_to_create().returning(|_, _, _, known| Ok(prompt(known)));
    webauthn.expect_ask_to_sign().returning(|_, allowed| Ok(prompt(allowed)));
    webauthn.expect_credential_id().returning(|answer| answer["id"].as_str().map(String::from));
    webauthn.expect_check_created().returning(|_, origins, state, answer| {
        let (credential_id, shown) = Answer::checked(origins, state, answer)?;
        let key = PasskeyKey { credential_id, public_key: "public".into(), transports: Vec::new() };
        Some((key, shown))
    });
    webauthn.expect_check_signed().returning(|_, origins, state, answer, _| {
        Answer::checked(origins, state, answer).map(|(_, shown)| shown)
    });
    webauthn
}

fn prompt(passkeys: &[Passkey]) -> Prompt {
    let public_key = passkeys.iter().map(|it| it.key.credential_id.as_str()).collect();
    Prompt { public_key, state: CHALLENGE.into() }
}
