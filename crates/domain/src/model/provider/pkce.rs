//! Proof that whoever redeems a code is the one who asked for it (RFC 7636).

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

use super::parameters::invalid;
use super::{Parameters, ProtocolError};
use crate::model::secrets::Digest;

text_value! {
    /// The SHA-256 of a verifier, in URL-safe Base64.
    Challenge
}

impl Challenge {
    pub(super) fn of(parameters: &Parameters) -> Result<Option<Self>, ProtocolError> {
        let is_hash = |text| BASE64_URL_SAFE_NO_PAD.decode(text).is_ok_and(|hash| hash.len() == 32);
        match (parameters.get("code_challenge")?, parameters.get("code_challenge_method")?) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(invalid("code_challenge", "is missing, though it has a method")),
            (Some(text), Some("S256")) if is_hash(text) => Ok(Some(Self(text.into()))),
            (Some(_), Some("S256")) => {
                Err(invalid("code_challenge", "must be 43 characters of URL-safe Base64"))
            }
            (Some(_), _) => Err(invalid("code_challenge_method", "must be S256")),
        }
    }

    pub(super) fn is_met_by(&self, verifier: &Digest) -> bool {
        BASE64_URL_SAFE_NO_PAD
            .decode(&self.0)
            .is_ok_and(|hash| hex::encode(hash) == verifier.as_str())
    }
}
