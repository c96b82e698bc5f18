use std::fmt;

use passwords::analyzer::is_common_password;
use secrecy::{ExposeSecret, SecretString};
use unicode_normalization::UnicodeNormalization;

use crate::model::Problem;
use crate::model::text::check_length;

/// A new password, in NFC so that every keyboard produces the same bytes.
#[derive(Debug, Clone)]
pub struct Password {
    text: SecretString,
    generated: bool,
}

/// Composition rules that some contracts add to the length rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Strength {
    /// A capital, a digit and a symbol.
    ThreeClasses,
    /// Those, and a small letter.
    FourClasses,
}

impl Password {
    pub const MIN_LENGTH: usize = 8;
    pub const MAX_LENGTH: usize = 256;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text: String = text.nfc().collect();
        check_length(&text, Self::MIN_LENGTH, Self::MAX_LENGTH)?;
        Ok(Self { text: text.into(), generated: false })
    }

    pub fn parse_with(text: &str, strength: Strength) -> Result<Self, Problem> {
        let password = Self::parse(text)?;
        let has = |class: fn(char) -> bool| password.expose().chars().any(class);
        let three = has(char::is_uppercase)
            && has(char::is_numeric)
            && has(|c| !c.is_alphanumeric() && !c.is_whitespace());
        match strength {
            Strength::ThreeClasses if !three => {
                Err(Problem::rule("include an uppercase letter, a number and a special character"))
            }
            Strength::FourClasses if !(three && has(char::is_lowercase)) => Err(Problem::rule(
                "include an uppercase letter, a lowercase letter, a number and a special character",
            )),
            Strength::ThreeClasses | Strength::FourClasses => Ok(password),
        }
    }

    /// Checks that a password typed twice is the same text both times.
    pub fn confirm(typed: &str, repeated: &str) -> Result<(), Problem> {
        if typed.nfc().eq(repeated.nfc()) { Ok(()) } else { Err(Problem::Mismatch) }
    }

    pub fn expose(&self) -> &str {
        self.text.expose_secret()
    }

    pub fn is_generated(&self) -> bool {
        self.generated
    }

    pub(crate) fn generated(text: String) -> Self {
        Self { text: text.into(), generated: true }
    }

    pub(crate) fn as_attempt(&self) -> PasswordAttempt {
        PasswordAttempt(self.text.clone())
    }

    pub(crate) fn is_common(&self) -> bool {
        let lower = self.expose().to_lowercase();
        is_common_password(&lower) || lower != self.expose() && is_common_password(self.expose())
    }
}

/// A password to be checked. No length rule applies: an imported one may be shorter or longer.
#[derive(Debug, Clone)]
pub struct PasswordAttempt(SecretString);

impl PasswordAttempt {
    /// Bounds the work of one check, far above any password in use.
    pub const MAX_LENGTH: usize = 4096;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        check_length(text, 0, Self::MAX_LENGTH)?;
        Ok(Self(text.into()))
    }

    /// The text as it was sent, which is what other systems hashed.
    pub fn as_typed(&self) -> &str {
        self.0.expose_secret()
    }

    /// The text as Doorward hashes it.
    pub fn normalized(&self) -> Password {
        Password { text: self.as_typed().nfc().collect::<String>().into(), generated: false }
    }
}

const WITH_SECRET: &str = "with secret:";

/// A hash in a format that only the hasher reads.
#[derive(Clone, PartialEq, Eq)]
pub struct PasswordHash(String);

impl PasswordHash {
    pub fn from_stored(text: String) -> Self {
        Self(text)
    }

    pub fn expose(&self) -> &str {
        &self.0
    }

    /// Marks an imported hash as one that needs its account's secret. No hasher reads the result.
    pub(crate) fn with_secret(self) -> Self {
        Self(format!("{WITH_SECRET}{}", self.0))
    }

    /// The hash as the hasher reads it, if it is marked so.
    pub(crate) fn without_secret(&self) -> Option<Self> {
        self.0.strip_prefix(WITH_SECRET).map(|hash| Self(hash.into()))
    }
}

impl fmt::Debug for PasswordHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PasswordHash(..)")
    }
}
