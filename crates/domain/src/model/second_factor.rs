//! Two-factor login with time-based one-time codes (RFC 6238) and recovery codes.

use secrecy::{ExposeSecret, SecretString};

use crate::model::Problem;
use crate::model::accounts::Account;
use crate::model::text::check_length;

pub(crate) const RECOVERY_CODES: usize = 10;
/// Crockford's alphabet, which has no letters that pass for digits.
const RECOVERY_ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

/// A code from an authenticator, or a recovery code, less the spaces and dashes that people add.
#[derive(Debug, Clone)]
pub struct OneTimeCode(SecretString);

impl OneTimeCode {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        check_length(text, 1, 64)?;
        Ok(Self(bare(text).into()))
    }

    /// For an optional field, where blank means absent.
    pub fn parse_optional(text: Option<&str>) -> Result<Option<Self>, Problem> {
        text.filter(|text| !text.trim().is_empty()).map(Self::parse).transpose()
    }
}

/// What an authenticator app needs.
#[derive(Debug)]
pub struct Enrolment {
    /// In Base32.
    pub secret: SecretString,
    pub otpauth_uri: SecretString,
}

impl OneTimeCode {
    pub(crate) fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

/// Whether an authenticator's code for the time step `step` is still good. Accepting a code uses up
/// its step and all earlier ones, so that someone who saw it cannot replay it.
pub(crate) fn is_unused_step(step: i64, account: &Account) -> bool {
    account.totp_step.is_none_or(|last_accepted| step > last_accepted)
}

/// Each byte gives five bits, and 120 bits are enough for a plain hash to be safe to store.
pub(crate) fn recovery_code(random: [u8; 24]) -> String {
    let letters = random.map(|byte| RECOVERY_ALPHABET[usize::from(byte % 32)]);
    Vec::from_iter(letters.chunks(6).map(String::from_utf8_lossy)).join("-")
}

pub(crate) fn bare(code: &str) -> String {
    code.chars().filter(|c| !c.is_whitespace() && *c != '-').collect::<String>().to_lowercase()
}
