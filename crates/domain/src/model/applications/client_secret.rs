//! The secret with which an application's server shows who it is.

use chrono::TimeDelta;
use secrecy::{ExposeSecret, SecretString};

use crate::model::secrets::Digest;
use crate::model::{Problem, Timestamp};

/// It is shown once and never stored. It needs no escaping, which clients disagree about.
#[derive(Debug)]
pub struct ClientSecret(SecretString);

impl ClientSecret {
    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    pub(crate) fn from_random(random: &str) -> Self {
        Self(format!("cs_{random}").into())
    }
}

/// How long a secret goes on working once it has been replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overlap(TimeDelta);

impl Overlap {
    pub const USUAL_SECONDS: i64 = 86_400;
    const MOST_SECONDS: i64 = 30 * Self::USUAL_SECONDS;

    pub fn of_seconds(seconds: i64) -> Result<Self, Problem> {
        if (0..=Self::MOST_SECONDS).contains(&seconds) {
            Ok(Self(TimeDelta::seconds(seconds)))
        } else {
            Err(Problem::OutOfRange(0, Self::MOST_SECONDS))
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ClientSecrets {
    /// Counts the secrets so far. A token that the client got for itself names the one that it used,
    /// and ends when that does.
    pub number: i32,
    pub current: Option<Digest>,
    /// The one before, and when it stops working.
    pub previous: Option<(Digest, Timestamp)>,
}

impl ClientSecrets {
    pub(crate) fn replaced_by(self, new: Digest, overlap: Option<Overlap>, now: Timestamp) -> Self {
        let until = overlap.map(|Overlap(span)| now + span).filter(|until| *until > now);
        Self { number: self.number + 1, current: Some(new), previous: self.current.zip(until) }
    }

    pub(super) fn withdrawn(self) -> Self {
        Self { number: self.number, ..Self::default() }
    }

    /// The number of the working secret that has this digest.
    pub(crate) fn number_of(&self, presented: &Digest, now: Timestamp) -> Option<i32> {
        self.working(now).find(|(_, digest)| *digest == presented).map(|(number, _)| number)
    }

    pub(super) fn still_works(&self, number: i32, now: Timestamp) -> bool {
        self.working(now).any(|(own, _)| own == number)
    }

    /// Whether the secret of this number is the present one, or was given an overlap.
    pub(crate) fn has_number(&self, number: i32) -> bool {
        self.working(Timestamp::MIN_UTC).any(|(own, _)| own == number)
    }

    /// When the secret before the present one stops working, if it has not yet.
    pub fn overlap_ends(&self, now: Timestamp) -> Option<Timestamp> {
        self.previous.as_ref().map(|(_, until)| *until).filter(|until| now < *until)
    }

    fn working(&self, now: Timestamp) -> impl Iterator<Item = (i32, &Digest)> {
        let current = self.current.iter().map(|digest| (self.number, digest));
        let previous = self.previous.iter().filter(move |(_, until)| now < *until);
        current.chain(previous.map(|(digest, _)| (self.number - 1, digest)))
    }
}
