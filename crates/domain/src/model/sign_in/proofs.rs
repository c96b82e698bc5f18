use chrono::TimeDelta;

use crate::model::Timestamp;
use crate::model::accounts::Account;

/// How long a proof is good for sensitive acts.
pub(crate) const RECENT: TimeDelta = TimeDelta::minutes(10);

named_enum! {
    /// A way to show who one is.
    pub enum Method {
        Password = "password",
        OneTimeCode = "one_time_code",
        RecoveryCode = "recovery_code",
        /// Someone touched the passkey, and it did not check who.
        Passkey = "passkey",
        /// The passkey also took a PIN, a fingerprint or a face.
        VerifiedPasskey = "verified_passkey",
        EmailCode = "email_code",
        Upstream = "upstream",
        /// The identity provider says that it took two factors, and its record believes that.
        UpstreamTwoFactors = "upstream_two_factors",
    }
}

/// What a method counts for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Weight {
    First,
    /// It counts only beside a first factor.
    Second,
    Both,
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
    pub(crate) const BY_PASSKEY: &[Self] = &[Self::Passkey, Self::VerifiedPasskey];
    pub(crate) const BY_UPSTREAM: &[Self] = &[Self::Upstream, Self::UpstreamTwoFactors];

    pub(crate) const fn of_passkey(verified_user: bool) -> Self {
        if verified_user { Self::VerifiedPasskey } else { Self::Passkey }
    }

    const fn weight(self) -> Weight {
        match self {
            Self::Password | Self::EmailCode | Self::Upstream => Weight::First,
            Self::OneTimeCode | Self::RecoveryCode | Self::Passkey => Weight::Second,
            Self::VerifiedPasskey | Self::UpstreamTwoFactors => Weight::Both,
        }
    }

    /// Whether it takes something that the owner enrolled here and holds.
    const fn is_enrolled(self) -> bool {
        match self {
            Self::OneTimeCode | Self::RecoveryCode | Self::Passkey | Self::VerifiedPasskey => true,
            Self::Password | Self::EmailCode | Self::Upstream | Self::UpstreamTwoFactors => false,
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

    pub(crate) fn of(method: Method, at: Timestamp) -> Self {
        Self::default().with(method, at)
    }

    pub(crate) fn of_password(at: Timestamp) -> Self {
        Self::of(Method::Password, at)
    }

    /// A session of the first release has no proofs, and was opened with a password.
    pub(crate) fn or_password_at(self, opened: Timestamp) -> Self {
        if self.0.is_empty() { Self::of_password(opened) } else { self }
    }

    pub(crate) fn since(self, earliest: Timestamp) -> Self {
        self.only(|proof| proof.at > earliest)
    }

    pub(crate) fn without(self, methods: &[Method]) -> Self {
        self.only(|proof| !methods.contains(&proof.method))
    }

    pub(crate) fn latest(&self) -> Option<Timestamp> {
        self.0.iter().map(|proof| proof.at).max()
    }

    /// Those that can start a sign-in.
    pub(crate) fn first_factors(self) -> Self {
        self.only(|proof| proof.method.weight() != Weight::Second)
    }

    /// Those that together are no more than one factor.
    pub(crate) fn one_factor(self) -> Self {
        self.only(|proof| proof.method.weight() == Weight::First)
    }

    pub(crate) fn include(&self, wanted: Method) -> bool {
        self.any(|method| method == wanted)
    }

    pub(crate) fn has_first_factor(&self) -> bool {
        self.any(|method| method.weight() != Weight::Second)
    }

    /// Whether one is by an authenticator app, a passkey or a recovery code.
    pub(crate) fn has_enrolled_factor(&self) -> bool {
        self.any(Method::is_enrolled)
    }

    pub(crate) fn has_two_factors(&self) -> bool {
        self.has_first_factor() && self.any(|method| method.weight() != Weight::First)
    }

    /// The same, for `account` as it is now: an authenticator app that is gone no longer counts.
    pub(crate) fn are_two_factors_of(&self, account: &Account) -> bool {
        let still_counts = |method| method != Method::OneTimeCode || account.has_second_factor();
        self.has_first_factor()
            && self.any(|method| method.weight() != Weight::First && still_counts(method))
    }

    fn only(mut self, is_kept: impl Fn(&Proof) -> bool) -> Self {
        self.0.retain(is_kept);
        self
    }

    fn any(&self, test: impl Fn(Method) -> bool) -> bool {
        self.0.iter().any(|proof| test(proof.method))
    }
}
