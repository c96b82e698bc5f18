//! Managing identity providers. Whoever edits one could sign in as anyone, so that takes the `admin` role.

use secrecy::ExposeSecret;

use super::conversation::Conversation;
use crate::model::access::Caller;
use crate::model::applications::{ApplicationName, ApplicationRef, Slug};
use crate::model::events::{Change, WayInEvent};
use crate::model::sign_in::Method;
use crate::model::upstream::{
    IdentityProvider, IdentityProviderChanges, MAX_IDENTITY_PROVIDERS, ProviderKind,
};
use crate::model::ways_in::{Tried, WayIn, WayInRefusal};
use crate::model::{FieldRule, Result};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::{confirm_caller, require_recent_proof};
use crate::use_cases::secrets::keep_secret;
use crate::use_cases::ways_in::facts::{needed, providers};
use crate::use_cases::ways_in::listing::ways_of;

pub struct IdentityProviders<'a> {
    doorward: &'a Doorward,
}

/// What anyone may know of a provider that is on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OfferedProvider {
    pub slug: Slug,
    pub name: ApplicationName,
    pub kind: ProviderKind,
}

impl Doorward {
    #[doc(hidden)]
    pub fn identity_providers(&self) -> IdentityProviders<'_> {
        IdentityProviders { doorward: self }
    }
}

impl IdentityProviders<'_> {
    pub fn offered(&self) -> Result<Vec<OfferedProvider>> {
        let offer =
            |IdentityProvider { slug, name, kind, .. }| OfferedProvider { slug, name, kind };
        Ok(self.doorward.read(providers)?.into_iter().filter(|it| it.enabled).map(offer).collect())
    }

    pub fn list(&self, caller: &Caller) -> Result<Vec<IdentityProvider>> {
        self.doorward.on_behalf_of(caller, || Ok(caller.require_admin()?))?;
        self.doorward.read(providers)
    }

    pub fn get(&self, caller: &Caller, which: &ApplicationRef) -> Tried<IdentityProvider> {
        Ok(pick(self.list(caller)?, which))
    }

    /// Asks the provider for what a sign-in would need first. Returns what is wrong, if anything is.
    pub fn probe(&self, caller: &Caller, which: &ApplicationRef) -> Tried<Option<String>> {
        match self.get(caller, which)? {
            Ok(provider) => Ok(Ok(Conversation::with(self.doorward, &provider)?.probe().err())),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    pub fn create(
        &self,
        caller: &Caller,
        fields: &IdentityProviderChanges,
    ) -> Tried<IdentityProvider> {
        let doorward = self.doorward;
        self.edit(caller, |tx| {
            let provider =
                fields.to_provider(doorward.new_id()?, &tx.roles().all()?, doorward.now())?;
            let others = providers(tx)?;
            if others.iter().any(|other| other.slug == provider.slug) {
                return Ok(Err(WayInRefusal::SlugTaken));
            }
            if others.len() >= MAX_IDENTITY_PROVIDERS {
                return Ok(Err(WayInRefusal::TooManyProviders));
            }
            self.save(tx, &provider, fields)?;
            doorward.record(tx, caller, WayInEvent::ProviderCreated(&provider).into())?;
            Ok(Ok(provider))
        })
    }

    /// A subject means nothing at another issuer, so a new one drops all links. Sessions end with the
    /// trust that they rested on.
    pub fn update(
        &self,
        caller: &Caller,
        which: &ApplicationRef,
        changes: &IdentityProviderChanges,
    ) -> Tried<IdentityProvider> {
        let doorward = self.doorward;
        self.edit_one(caller, which, |tx, before| {
            let mut after = changes.applied_to(before.clone(), &tx.roles().all()?)?;
            let has_new_secret = changes.secret().is_some();
            if after == before && !has_new_secret {
                return Ok(Ok(after));
            }
            let has_moved = after.issuer != before.issuer;
            let stops = has_moved || before.enabled && !after.enabled;
            if stops && self.is_last_way_in(tx, caller, &before)? {
                return Ok(Err(WayInRefusal::LastWayIn));
            }
            after.updated_at = doorward.now();
            self.save(tx, &after, changes)?;

            let identities = needed(tx.identities())?;
            if before.allow_other_ways_in && !after.allow_other_ways_in {
                identities.end_credentials_of_made_by(after.id)?;
            }
            if stops {
                identities.withdraw_proofs_at(after.id, Method::BY_UPSTREAM)?;
            } else if before.trust_amr && !after.trust_amr {
                identities.withdraw_proofs_at(after.id, &[Method::UpstreamTwoFactors])?;
            }
            if has_moved {
                identities.delete_all_at(after.id)?;
            }
            let change = Change { before: &before, after: &after };
            doorward.record(
                tx,
                caller,
                WayInEvent::ProviderChanged { change, has_new_secret }.into(),
            )?;
            Ok(Ok(after))
        })
    }

    /// The accounts that it made stay without another way in, unless it allowed them one.
    pub fn delete(&self, caller: &Caller, which: &ApplicationRef) -> Tried<IdentityProvider> {
        self.edit_one(caller, which, |tx, provider| {
            if self.is_last_way_in(tx, caller, &provider)? {
                return Ok(Err(WayInRefusal::LastWayIn));
            }
            needed(tx.identities())?.withdraw_proofs_at(provider.id, Method::BY_UPSTREAM)?;
            if provider.allow_other_ways_in {
                needed(tx.history())?.forget_maker(provider.id)?;
            }
            needed(tx.identity_providers())?.delete(provider.id)?;
            tx.secrets().delete(&provider.secret_name())?;
            self.doorward.record(tx, caller, WayInEvent::ProviderDeleted(&provider).into())?;
            Ok(Ok(provider))
        })
    }

    /// Whether the caller could not sign in again without `provider`.
    fn is_last_way_in(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        provider: &IdentityProvider,
    ) -> Result<bool> {
        let Some(own) = caller.account() else { return Ok(false) };
        let ways = ways_of(self.doorward, tx, own)?;
        let mut there = ways
            .identities
            .iter()
            .filter(|it| it.is_enabled && it.identity.provider == provider.id);
        Ok(there.any(|it| !ways.can_spare(WayIn::Identity(it.identity.id))))
    }

    fn save(
        &self,
        tx: &dyn Records,
        provider: &IdentityProvider,
        changes: &IdentityProviderChanges,
    ) -> Result<()> {
        let doorward = self.doorward;
        if let Some(secret) = changes.secret() {
            if provider.kind == ProviderKind::Apple
                && Conversation::with(doorward, provider)?.apple_secret(secret).is_err()
            {
                return Err(FieldRule::AppleKey.broken().at("client_secret").into());
            }
            keep_secret(
                doorward,
                tx,
                &provider.secret_name(),
                None,
                secret.expose_secret().as_bytes(),
            )?;
        }
        Ok(needed(tx.identity_providers())?.save(provider)?)
    }

    fn edit_one<T>(
        &self,
        caller: &Caller,
        which: &ApplicationRef,
        edit: impl FnOnce(&dyn Records, IdentityProvider) -> Tried<T>,
    ) -> Tried<T> {
        self.edit(caller, |tx| match pick(providers(tx)?, which) {
            Ok(provider) => edit(tx, provider),
            Err(refusal) => Ok(Err(refusal)),
        })
    }

    fn edit<T>(&self, caller: &Caller, edit: impl FnOnce(&dyn Records) -> Result<T>) -> Result<T> {
        self.doorward.on_behalf_of(caller, || {
            caller.require_admin()?;
            require_recent_proof(self.doorward, caller, None)?;
            self.doorward.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                confirm_caller(tx, caller)?;
                edit(tx)
            })
        })
    }
}

fn pick(
    all: Vec<IdentityProvider>,
    which: &ApplicationRef,
) -> Result<IdentityProvider, WayInRefusal> {
    let is_it = |provider: &IdentityProvider| match which {
        ApplicationRef::Id(id) => provider.id == *id,
        ApplicationRef::Slug(slug) => provider.slug == *slug,
    };
    all.into_iter().find(is_it).ok_or(WayInRefusal::UnknownProvider)
}
