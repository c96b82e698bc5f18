//! In a dialect that rotates, each refresh token works once. An old one that comes back at once is
//! a second tab or a retry; one that comes back later was copied, and ends the session.

use chrono::TimeDelta;

use crate::model::Timestamp;
use crate::model::access::Dialect;

pub(crate) const GRACE: TimeDelta = TimeDelta::seconds(10);

/// Which refresh token is the current one, and which were current a moment ago.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Rotation {
    pub generation: i32,
    /// When `generation` began.
    pub at: Timestamp,
    /// The first generation to be replaced in the latest run of quick rotations.
    pub burst_generation: i32,
    /// When that happened.
    pub burst_at: Timestamp,
}

/// What it means that a refresh token came back after it was replaced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reuse {
    /// It gets the session's current tokens.
    Retry,
    /// It gets nothing, and the session goes on.
    TooLate,
    /// The session must end.
    Theft,
}

impl Dialect {
    pub(crate) fn rotates(self) -> bool {
        matches!(self, Self::Main | Self::Accessvault)
    }

    /// Main and rbac share their refresh route.
    pub(crate) fn refreshes_sessions_of(self, opener: Self) -> bool {
        self == opener
            || matches!((self, opener), (Self::Main, Self::Rbac) | (Self::Rbac, Self::Main))
    }
}

impl Rotation {
    pub(super) fn advanced(self, now: Timestamp) -> Self {
        let next = Self { generation: self.generation.saturating_add(1), at: now, ..self };
        let starts_burst = self.generation == 0 || now - self.burst_at > GRACE;
        if starts_burst {
            Self { burst_generation: self.generation, burst_at: now, ..next }
        } else {
            next
        }
    }

    /// Judges a token of an earlier `generation`, in a session that `dialect` opened.
    pub(crate) fn judge_reuse(&self, generation: i32, dialect: Dialect, now: Timestamp) -> Reuse {
        let was_just_replaced = generation == self.generation - 1 && now - self.at <= GRACE;
        let is_in_burst = generation >= self.burst_generation && now - self.burst_at <= GRACE;
        if !was_just_replaced && !is_in_burst {
            Reuse::Theft
        } else if dialect == Dialect::Main {
            Reuse::Retry
        } else {
            // Accessvault's contract revokes the old token at once.
            Reuse::TooLate
        }
    }
}
