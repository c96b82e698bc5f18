//! Signing in a device that has no browser, on another that has one (RFC 8628).

use std::fmt;

use chrono::TimeDelta;
use uuid::Uuid;

use super::{ErrorCode, ProtocolError, ResourceUri, Scopes};
use crate::model::Timestamp;
use crate::model::rate_limits::RateLimit;
use crate::model::secrets::Digest;

pub(crate) const DEVICE_LIFETIME: TimeDelta = TimeDelta::minutes(10);
pub(crate) const POLL_INTERVAL: TimeDelta = TimeDelta::seconds(5);
/// A poll that was sent on time can arrive early, after one that was held up.
const POLL_TOLERANCE: TimeDelta = TimeDelta::seconds(1);
/// Those that wait for an answer, for each application.
pub(crate) const MAX_DEVICE_REQUESTS: u64 = 10_000;
/// For each account, and for each IP address.
pub(crate) const WRONG_USER_CODES: RateLimit =
    RateLimit { requests: 10, window: TimeDelta::minutes(10) };

/// Without vowels, a code spells no word, and no letter looks like a digit.
const LETTERS: &[u8; 20] = b"BCDFGHJKLMNPQRSTVWXZ";
const CODE_LENGTH: usize = 8;

/// What the device shows, and the person types.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UserCode(String);

impl UserCode {
    pub(crate) fn from_random(bytes: [u8; 16]) -> Self {
        let base = LETTERS.len() as u128;
        let number = u128::from_le_bytes(bytes);
        let digit = |place| LETTERS[(number / base.pow(place) % base) as usize];
        Self((0..CODE_LENGTH as u32).map(|place| char::from(digit(place))).collect())
    }

    /// Case, spaces and hyphens do not count.
    pub(crate) fn parse(typed: &str) -> Option<Self> {
        let letters =
            String::from_iter(typed.chars().filter(|c| c.is_alphanumeric())).to_uppercase();
        let is_code = letters.len() == CODE_LENGTH && letters.bytes().all(|b| LETTERS.contains(&b));
        is_code.then_some(Self(letters))
    }
}

impl fmt::Display for UserCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, second) = self.0.split_at(CODE_LENGTH / 2);
        write!(f, "{first}-{second}")
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DeviceRequest {
    pub device_code: Digest,
    pub user_code: Digest,
    pub application: Uuid,
    pub scopes: Scopes,
    pub resource: Option<ResourceUri>,
    pub state: DeviceState,
    /// The least time between two polls.
    pub interval: TimeDelta,
    pub polled_at: Option<Timestamp>,
    pub expires_at: Timestamp,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeviceState {
    Waiting,
    Refused,
    Approved { grant: Uuid },
}

impl DeviceRequest {
    pub(crate) fn is_open(&self, now: Timestamp) -> bool {
        self.state == DeviceState::Waiting && now < self.expires_at
    }

    /// The request after a poll that came while it was waiting, and what the device is told.
    pub(crate) fn polled(self, now: Timestamp) -> (Self, ProtocolError) {
        if self.polled_at.is_none_or(|at| now - at + POLL_TOLERANCE >= self.interval) {
            let answer = ErrorCode::AuthorizationPending.because("Nobody has approved it yet");
            return (Self { polled_at: Some(now), ..self }, answer);
        }
        let interval = (self.interval + POLL_INTERVAL).min(DEVICE_LIFETIME);
        let advice = format!("Wait {} seconds between requests", interval.num_seconds());
        (Self { polled_at: Some(now), interval, ..self }, ErrorCode::SlowDown.because(advice))
    }
}
