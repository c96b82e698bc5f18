//! Sending someone to an identity provider, and learning who they are when they come back.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use secrecy::ExposeSecret;
use uuid::Uuid;

use super::Upstream;
use super::conversation::{Breakdown, Conversation, Redemption};
use crate::model::access::{Caller, Origin};
use crate::model::accounts::Target;
use crate::model::events::{Actor, WayInEvent};
use crate::model::sign_in::{Applicant, Awaited, Ceremony, Destination, Method};
use crate::model::tokens::Token;
use crate::model::upstream::{IdentityProvider, Person, ProviderAnswer, Trip, TripSecrets};
use crate::model::ways_in::{Tried, WayInRefusal};
use crate::model::{Fault, Result, Timestamp};
use crate::ports::storage::Records;
use crate::use_cases::secrets::{digest_of, open_secret};
use crate::use_cases::sign_in::ceremonies::{
    Bindings, Secret, begin_ceremony, named_ceremony, secret_of, spend_ceremony, token_of,
};
use crate::use_cases::ways_in::facts::providers;
use crate::use_cases::ways_in::guarding::{lock_to_add, require_owner};

/// Where someone is to go, and how they come back.
#[derive(Debug, Default)]
pub struct Itinerary {
    pub slug: String,
    /// A front end's page, which the caller has checked. Without one, they come back to the pages.
    pub return_to: Option<String>,
    /// The pages' root as the browser knows it, if that is not the base URL. The caller has checked it.
    pub pages_at: Option<String>,
    pub destination: Option<Destination>,
    /// Whether a session at the provider is not to be enough.
    pub afresh: bool,
}

#[derive(Debug)]
pub struct Departure {
    /// The handle that the provider's answer must come with.
    pub flow: Token,
    pub url: String,
}

/// Where the provider's answer goes on to. It stays in the browser that brought it: were it stored,
/// whoever began the trip could finish it with someone else's sign-in.
#[derive(Debug)]
pub enum Relay {
    FrontEnd(String),
    SignInPage { flow: Token, destination: Option<Destination>, pages_at: Option<String> },
    AccountPage { flow: Token, pages_at: Option<String> },
}

impl Upstream<'_> {
    pub fn depart(&self, applicant: &Applicant, itinerary: Itinerary) -> Tried<Departure> {
        let doorward = self.doorward;
        let by = Bindings::of_applicant(doorward, applicant);
        self.set_out(&applicant.origin, &itinerary, |tx, trip| {
            begin_ceremony(
                doorward,
                tx,
                &by,
                None,
                itinerary.destination.clone(),
                Awaited::Upstream(trip),
            )
        })
    }

    /// For someone who is signed in, and wants the provider as a way into their account.
    pub fn depart_to_link(&self, caller: &Caller, itinerary: Itinerary) -> Tried<Departure> {
        let doorward = self.doorward;
        doorward.acting_on(caller, &Target::Own, || {
            caller.require_session()?;
            self.set_out(caller.origin(), &itinerary, |tx, trip| {
                let account = lock_to_add(tx, caller)?;
                let was_guarded = require_owner(doorward, tx, caller, &account)?;
                let by = Bindings::of_session(doorward, caller)?;
                begin_ceremony(
                    doorward,
                    tx,
                    &by,
                    Some(&account),
                    None,
                    Awaited::NewIdentity { trip, was_guarded },
                )
            })
        })
    }

    /// For an answer at the redirect URI of `slug`, with its `state` and its `iss`. It spends nothing.
    /// An answer from another provider than was asked goes no further.
    pub fn relay(&self, slug: &str, state: &str, issuer: Option<&str>) -> Tried<Relay> {
        let doorward = self.doorward;
        let Some(Ceremony { id, awaits, destination, .. }) =
            named_ceremony(doorward, state, Secret::State)?
        else {
            return Ok(Err(WayInRefusal::SignInOver));
        };
        let (Awaited::Upstream(trip) | Awaited::NewIdentity { trip, .. }) = &awaits else {
            return Ok(Err(WayInRefusal::SignInOver));
        };
        if doorward
            .read(|db| provider_of(db, trip))?
            .is_none_or(|provider| provider.slug.as_str() != slug)
        {
            return Ok(Err(WayInRefusal::SignInOver));
        }
        if !trip.endpoints.could_have_sent(issuer) {
            return Ok(Err(WayInRefusal::ProviderFailed));
        }
        let flow = token_of(doorward, id, Secret::Handle);
        let pages_at = trip.pages_at.clone();
        Ok(Ok(match &trip.return_to {
            Some(url) => Relay::FrontEnd(url.clone()),
            None if matches!(awaits, Awaited::Upstream(_)) => {
                Relay::SignInPage { flow, destination, pages_at }
            }
            None => Relay::AccountPage { flow, pages_at },
        }))
    }

    /// Spends the ceremony, and asks the provider whom its answer is about.
    pub(super) fn come_back(
        &self,
        origin: &Origin,
        ceremony: &Ceremony,
        trip: &Trip,
        answer: &ProviderAnswer,
    ) -> Tried<(Person, Timestamp)> {
        let doorward = self.doorward;
        let spent = doorward.write(|tx| spend_ceremony(tx, ceremony))?;
        let Some(provider) = spent.and(doorward.read(|db| provider_of(db, trip))?) else {
            return Ok(Err(WayInRefusal::SignInOver));
        };
        let stored = doorward.read(|db| open_secret(doorward, db, &provider.secret_name()))?;
        let redemption = Redemption {
            endpoints: &trip.endpoints,
            base_url: self.base_url,
            secrets: self.secrets_of(ceremony.id)?,
            stored_secret: stored
                .map(|it| String::from_utf8_lossy(it.expose_secret()).as_ref().into()),
        };
        let identified = Conversation::with(doorward, &provider)?.identify(&redemption, answer);
        self.unless_broken(origin, &provider, identified)
    }

    pub(super) fn record_failure(
        &self,
        origin: &Origin,
        provider: Option<&IdentityProvider>,
        reason: &'static str,
        cause: Option<&str>,
    ) -> Result<()> {
        let event = WayInEvent::SignInFailed {
            account: None,
            method: Method::Upstream,
            reason,
            provider,
            cause,
        };
        self.doorward.write(|tx| self.doorward.record(tx, Actor::Stranger(origin), event.into()))
    }

    fn set_out(
        &self,
        origin: &Origin,
        itinerary: &Itinerary,
        begin: impl FnOnce(&dyn Records, Trip) -> Result<Ceremony>,
    ) -> Tried<Departure> {
        let doorward = self.doorward;
        let is_it = |provider: &IdentityProvider| {
            provider.enabled && provider.slug.as_str() == itinerary.slug
        };
        let Some(provider) = doorward.read(providers)?.into_iter().find(is_it) else {
            return Ok(Err(WayInRefusal::UnknownProvider));
        };
        let discovered = Conversation::with(doorward, &provider)?.discover();
        let endpoints = match self.unless_broken(origin, &provider, discovered)? {
            Ok(endpoints) => endpoints,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let trip = Trip {
            provider: provider.id,
            issuer: provider.issuer.clone(),
            endpoints: endpoints.clone(),
            return_to: itinerary.return_to.clone(),
            pages_at: itinerary.pages_at.clone(),
        };
        let id = doorward.write(|tx| begin(tx, trip))?.id;
        let url = provider.authorization_url(
            &endpoints,
            self.base_url,
            &self.secrets_of(id)?,
            itinerary.afresh,
        );
        Ok(Ok(Departure { flow: token_of(doorward, id, Secret::Handle), url }))
    }

    fn unless_broken<T>(
        &self,
        origin: &Origin,
        provider: &IdentityProvider,
        outcome: Result<T, Breakdown>,
    ) -> Tried<T> {
        if let Err(Breakdown { refusal, cause }) = &outcome {
            self.record_failure(origin, Some(provider), refusal.code(), Some(cause))?;
        }
        Ok(outcome.map_err(|breakdown| breakdown.refusal))
    }

    fn secrets_of(&self, ceremony: Uuid) -> Result<TripSecrets> {
        let doorward = self.doorward;
        let verifier = secret_of(doorward, ceremony, Secret::Verifier).to_string();
        let hash = hex::decode(digest_of(doorward, &verifier).as_str()).map_err(Fault::new)?;
        Ok(TripSecrets {
            state: token_of(doorward, ceremony, Secret::State).expose().into(),
            nonce: secret_of(doorward, ceremony, Secret::Nonce).to_string(),
            verifier,
            challenge: BASE64_URL_SAFE_NO_PAD.encode(hash),
        })
    }
}

/// The trip's provider, unless it has been switched off or has got another issuer since.
pub(super) fn provider_of(db: &dyn Records, trip: &Trip) -> Result<Option<IdentityProvider>> {
    let is_it = |provider: &IdentityProvider| {
        provider.id == trip.provider && provider.issuer == trip.issuer
    };
    Ok(providers(db)?.into_iter().find(|provider| is_it(provider) && provider.enabled))
}
