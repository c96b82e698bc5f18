//! An exchange with an authenticator, a mailbox or an identity provider, between its two requests.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{Destination, FLOW_LIFETIME};
use crate::model::Timestamp;
use crate::model::email_sign_in::{CODE_LIFETIME, MailedCode};
use crate::model::secrets::Digest;
use crate::model::upstream::Trip;

/// Time to sign in at the provider, perhaps with a reset there.
const TRIP_LIFETIME: TimeDelta = TimeDelta::minutes(15);

/// Like a [`Flow`](super::Flow), it works once, expires, and is bound to whoever began it. It comes
/// before the proof, and so may not know of an account yet. Its secrets are made from its id with
/// the server's key, so none is stored.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ceremony {
    pub id: Uuid,
    pub account: Option<Uuid>,
    /// The digest of a browser's cookie, or of a session's id.
    pub binding: Digest,
    pub destination: Option<Destination>,
    pub awaits: Awaited,
    pub expires_at: Timestamp,
}

/// What ends a ceremony. `state` is what the WebAuthn adapter needs to check the answer.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Awaited {
    NewPasskey {
        state: String,
        /// Whether the account had a factor, which the owner then had to prove.
        was_guarded: bool,
    },
    /// As the first step of a sign-in.
    Passkey {
        state: String,
    },
    PasskeyAsSecondStep {
        state: String,
        /// The id of the flow that has the first proof.
        flow: String,
    },
    /// For a session that is open.
    PasskeyAsStepUp {
        state: String,
    },
    MailedCode(MailedCode),
    Upstream(Trip),
    NewIdentity {
        trip: Trip,
        was_guarded: bool,
    },
}

impl Awaited {
    pub(crate) const fn lifetime(&self) -> TimeDelta {
        match self {
            Self::NewPasskey { .. }
            | Self::Passkey { .. }
            | Self::PasskeyAsSecondStep { .. }
            | Self::PasskeyAsStepUp { .. } => FLOW_LIFETIME,
            Self::MailedCode(_) => CODE_LIFETIME,
            Self::Upstream(_) | Self::NewIdentity { .. } => TRIP_LIFETIME,
        }
    }
}
