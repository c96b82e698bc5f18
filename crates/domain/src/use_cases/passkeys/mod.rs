//! Adding passkeys, and signing in with them.

pub(crate) mod adding;
pub(crate) mod signing;

use serde_json::Value;

use crate::model::Result;
use crate::model::passkeys::PasskeySite;
use crate::model::sign_in::Ceremony;
use crate::model::tokens::Token;
use crate::ports::passkeys::WebAuthn;
use crate::use_cases::Doorward;
use crate::use_cases::sign_in::ceremonies::{Secret, token_of};
use crate::use_cases::ways_in::facts::needed;

pub struct Passkeys<'a> {
    doorward: &'a Doorward,
    site: &'a PasskeySite,
}

/// What a browser needs to ask an authenticator.
#[derive(Debug)]
pub struct PasskeyOptions {
    /// The handle that the answer must come with.
    pub flow: Token,
    pub public_key: Value,
}

impl Doorward {
    #[doc(hidden)]
    pub fn passkeys<'a>(&'a self, site: &'a PasskeySite) -> Passkeys<'a> {
        Passkeys { doorward: self, site }
    }
}

impl Passkeys<'_> {
    fn webauthn(&self) -> Result<&dyn WebAuthn> {
        needed(self.doorward.webauthn.as_deref())
    }

    fn options(&self, ceremony: &Ceremony, public_key: Value) -> PasskeyOptions {
        PasskeyOptions { flow: token_of(self.doorward, ceremony.id, Secret::Handle), public_key }
    }
}
