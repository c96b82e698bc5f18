//! The secret that an authenticator app shares with the server, and how it makes codes from it.

use std::ops::RangeInclusive;

use secrecy::{ExposeSecret, SecretSlice};

use crate::model::Problem;

/// Starts a stored secret that says how its codes are made. Any other is a bare key, whose codes are
/// made in the usual way.
const MARK: &[u8] = b"totp with parameters:";
/// Many systems hand out 80 bits, although RFC 4226 asks for 128.
const KEY_BYTES: RangeInclusive<usize> = 10..=256;
const DIGITS: RangeInclusive<u8> = 6..=8;
const PERIOD_SECONDS: RangeInclusive<u16> = 10..=300;

named_enum! {
    pub enum CodeAlgorithm {
        Sha1 = "SHA1",
        Sha256 = "SHA256",
        Sha512 = "SHA512",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct CodeParameters {
    pub algorithm: CodeAlgorithm,
    pub digits: u8,
    pub period_seconds: u16,
}

impl Default for CodeParameters {
    fn default() -> Self {
        Self { algorithm: CodeAlgorithm::Sha1, digits: 6, period_seconds: 30 }
    }
}

#[derive(Debug)]
pub struct Authenticator {
    key: SecretSlice<u8>,
    parameters: CodeParameters,
}

impl Authenticator {
    pub fn new(key: Vec<u8>, parameters: CodeParameters) -> Result<Self, Problem> {
        let is_sound = KEY_BYTES.contains(&key.len())
            && DIGITS.contains(&parameters.digits)
            && PERIOD_SECONDS.contains(&parameters.period_seconds);
        let authenticator = is_sound.then(|| Self { key: key.into(), parameters });
        authenticator.ok_or(Problem::rule("its secret, digits or period are out of range"))
    }

    pub fn from_stored(stored: &[u8]) -> Option<Self> {
        let Some(marked) = stored.strip_prefix(MARK) else {
            return Some(Self {
                key: stored.to_vec().into(),
                parameters: CodeParameters::default(),
            });
        };
        let mut parts = marked.splitn(4, |byte| *byte == b':');
        let mut text = || str::from_utf8(parts.next()?).ok();
        let parameters = CodeParameters {
            algorithm: CodeAlgorithm::named(text()?)?,
            digits: text()?.parse().ok()?,
            period_seconds: text()?.parse().ok()?,
        };
        Self::new(parts.next()?.to_vec(), parameters).ok()
    }

    pub fn to_stored(&self) -> SecretSlice<u8> {
        if self.parameters == CodeParameters::default() && !self.key().starts_with(MARK) {
            return self.key.clone();
        }
        let CodeParameters { algorithm, digits, period_seconds } = self.parameters;
        let parameters = format!("{}:{digits}:{period_seconds}:", algorithm.name());
        [MARK, parameters.as_bytes(), self.key()].concat().into()
    }

    pub fn key(&self) -> &[u8] {
        self.key.expose_secret()
    }

    pub fn parameters(&self) -> CodeParameters {
        self.parameters
    }
}
