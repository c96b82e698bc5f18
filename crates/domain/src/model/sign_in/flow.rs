//! A sign-in between two requests.

use chrono::TimeDelta;
use uuid::Uuid;

use super::Proofs;
use crate::model::accounts::Account;
use crate::model::secrets::Digest;
use crate::model::text::single_line;
use crate::model::{Problem, Timestamp};

/// Time to find the authenticator.
pub(crate) const FLOW_LIFETIME: TimeDelta = TimeDelta::minutes(5);
/// Each browser tab has a flow of its own. One more than this replaces the account's oldest.
pub(crate) const MAX_FLOWS: u32 = 20;

/// It is named by a random handle, works once, and only in the browser that began it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Flow {
    /// Its UUID, since after a restore its id may be another account's.
    pub account: Uuid,
    /// The account's, when the first proof was made.
    pub password_version: i32,
    pub proofs: Proofs,
    /// The digest of a cookie that the browser holds.
    pub binding: Digest,
    pub destination: Option<Destination>,
    pub expires_at: Timestamp,
}

impl Flow {
    /// `presented` are the digests of the browser's cookies.
    pub(crate) fn is_open_to(&self, presented: &[Digest], now: Timestamp) -> bool {
        now < self.expires_at && presented.contains(&self.binding)
    }

    /// Whether nothing that the flow rests on has changed since it began.
    pub(crate) fn holds_for(&self, account: &Account, is_guarded: bool) -> bool {
        account.password_version == self.password_version && is_guarded
    }
}

text_value! {
    /// Where the browser goes once it is signed in. Whoever makes one has checked that it may.
    Destination
}

impl Destination {
    /// The longest request line that proxies commonly pass on.
    pub const MAX_LENGTH: usize = 8192;

    pub fn parse(text: &str) -> Result<Self, Problem> {
        Ok(Self(single_line(text, 1, Self::MAX_LENGTH)?.into()))
    }
}
