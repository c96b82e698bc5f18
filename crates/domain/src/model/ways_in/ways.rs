use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::access::{Caller, Denial, Requirement};
use crate::model::applications::{ApplicationName, Slug};
use crate::model::passkeys::Passkey;
use crate::model::upstream::{IdentityProvider, UpstreamIdentity};

/// One that can be removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WayIn {
    Password,
    Passkey(Uuid),
    Identity(Uuid),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct WaysIn {
    pub has_password: bool,
    /// Whether the account can ask for a code by mail.
    pub by_email: bool,
    pub passkeys: Vec<Passkey>,
    pub identities: Vec<LinkedIdentity>,
    /// Whether every sign-in with one factor is asked for another.
    pub has_two_factor_login: bool,
    pub has_authenticator: bool,
    /// The identity provider that made the account, if that allows it no other way in.
    pub bound_to: Option<Uuid>,
}

/// An identity, with what its provider's record says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LinkedIdentity {
    pub identity: UpstreamIdentity,
    pub provider_slug: Slug,
    pub provider_name: ApplicationName,
    pub is_enabled: bool,
}

impl LinkedIdentity {
    pub(crate) fn new(identity: UpstreamIdentity, provider: &IdentityProvider) -> Self {
        Self {
            identity,
            provider_slug: provider.slug.clone(),
            provider_name: provider.name.clone(),
            is_enabled: provider.enabled,
        }
    }
}

impl WaysIn {
    pub fn has(&self, way: WayIn) -> bool {
        match way {
            WayIn::Password => self.has_password,
            WayIn::Passkey(id) => self.passkeys.iter().any(|passkey| passkey.id == id),
            WayIn::Identity(id) => self.identities.iter().any(|it| it.identity.id == id),
        }
    }

    /// Whether the owner could still sign in without `way`. A passkey that was made without verifying
    /// its user is only a second step, and a reset is no way in.
    pub fn can_spare(&self, way: WayIn) -> bool {
        let works = |linked: &LinkedIdentity| {
            linked.is_enabled
                && way != WayIn::Identity(linked.identity.id)
                && self.bound_to.is_none_or(|maker| maker == linked.identity.provider)
        };
        let opens =
            |passkey: &Passkey| passkey.state.verified_user && way != WayIn::Passkey(passkey.id);
        let has_own_way = self.has_password && way != WayIn::Password
            || self.by_email
            || self.passkeys.iter().any(opens);
        self.identities.iter().any(works) || self.bound_to.is_none() && has_own_way
    }
}

/// Allows an owner to add or remove a way in. Once the account is guarded, by an authenticator app or
/// a passkey, a password is not enough: its thief would enrol a factor of their own.
pub(crate) fn check_recent_proof_of_owner(
    caller: &Caller,
    is_guarded: bool,
    now: Timestamp,
) -> Result<(), Denial> {
    caller.require_any_session()?;
    if is_guarded && !caller.has_just_proved_factor(now) {
        Err(Requirement::RecentFactor.unmet())
    } else if !is_guarded && !caller.has_just_signed_in(now) {
        Err(Requirement::RecentProof.unmet())
    } else {
        Ok(())
    }
}
