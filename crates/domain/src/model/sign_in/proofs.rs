use chrono::TimeDelta;

use crate::model::Timestamp;

/// How long a proof is good for sensitive acts.
pub(crate) const RECENT: TimeDelta = TimeDelta::minutes(10);

named_enum! {
    /// A way to show who one is.
    pub enum Method {
        Password = "password",
        OneTimeCode = "one_time_code",
        RecoveryCode = "recovery_code",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Proof {
    pub method: Method,
    pub at: Timestamp,
}

/// What someone has shown so far: the latest proof by each method.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Proofs(Vec<Proof>);

impl Method {
    /// Whether it can start a sign-in. The other methods count only beside one that can.
    const fn is_first_factor(self) -> bool {
        match self {
            Self::Password => true,
            Self::OneTimeCode | Self::RecoveryCode => false,
        }
    }
}

impl Proofs {
    pub fn with(mut self, method: Method, at: Timestamp) -> Self {
        self.0.retain(|earlier| earlier.method != method);
        self.0.push(Proof { method, at });
        self
    }

    pub fn as_slice(&self) -> &[Proof] {
        &self.0
    }

    pub(crate) fn of_password(at: Timestamp) -> Self {
        Self::default().with(Method::Password, at)
    }

    /// A session of the first release has no proofs, and was opened with a password.
    pub(crate) fn or_password_at(self, opened: Timestamp) -> Self {
        if self.0.is_empty() { Self::of_password(opened) } else { self }
    }

    pub(crate) fn since(mut self, earliest: Timestamp) -> Self {
        self.0.retain(|proof| proof.at > earliest);
        self
    }

    pub(crate) fn latest(&self) -> Option<Timestamp> {
        self.0.iter().map(|proof| proof.at).max()
    }

    pub(crate) fn first_factors(mut self) -> Self {
        self.0.retain(|proof| proof.method.is_first_factor());
        self
    }

    pub(crate) fn has_first_factor(&self) -> bool {
        self.0.iter().any(|proof| proof.method.is_first_factor())
    }

    pub(crate) fn has_two_factors(&self) -> bool {
        self.has_first_factor() && self.0.iter().any(|proof| !proof.method.is_first_factor())
    }
}
