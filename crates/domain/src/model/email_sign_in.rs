//! Signing in with a code or a link that was mailed.

use chrono::TimeDelta;
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};

use crate::model::accounts::{Account, Provenance};
use crate::model::second_factor::bare;
use crate::model::secrets::Digest;
use crate::model::text::check_length;
use crate::model::{Policy, Problem};

/// Counted from the request, and not from when the mail went out.
pub(crate) const CODE_LIFETIME: TimeDelta = TimeDelta::minutes(10);
const DIGITS: u32 = 8;
const MAX_WRONG_GUESSES: u8 = 5;

/// A code as it was typed, less the spaces that people add.
#[derive(Debug, Clone)]
pub struct EmailCode(SecretString);

impl EmailCode {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        check_length(text, 1, 64)?;
        Ok(Self(bare(text).into()))
    }

    /// `secret` has far more bits than the code, so no code is noticeably likelier than another.
    pub(crate) fn from_secret(secret: &Digest) -> Self {
        let append = |rest: u64, digit: u32| (rest * 16 + u64::from(digit)) % 10_u64.pow(DIGITS);
        let number = secret.as_str().chars().filter_map(|c| c.to_digit(16)).fold(0, append);
        Self(format!("{number:0width$}", width = DIGITS as usize).into())
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }
}

/// What is kept of a request for a code, also for an e-mail address that got none.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MailedCode {
    /// Stands for the e-mail address, and does not give it away.
    pub(crate) mailbox: String,
    /// The account's, so that a change of its password voids the code.
    pub(crate) password_version: i32,
    pub(crate) wrong_guesses: u8,
}

impl MailedCode {
    /// `None` once the code is spent.
    pub(crate) fn after_wrong_guess(self) -> Option<Self> {
        let wrong_guesses = self.wrong_guesses + 1;
        (wrong_guesses < MAX_WRONG_GUESSES).then_some(Self { wrong_guesses, ..self })
    }
}

impl Account {
    /// Whether the owner of its mailbox is the account's, or may become that.
    pub(crate) fn belongs_to_mailbox(
        &self,
        provenance: Option<Provenance>,
        policy: &Policy,
    ) -> bool {
        self.confirmed_email().is_some() || self.is_only_registered(provenance, policy)
    }
}
