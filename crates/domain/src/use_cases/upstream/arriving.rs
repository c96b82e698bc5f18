//! The end of a trip: signing in as the person whom the provider names, or linking them.

use super::Upstream;
use super::settling::{Settling, link};
use super::trips::provider_of;
use crate::model::Error;
use crate::model::access::{Caller, Requirement};
use crate::model::accounts::Target;
use crate::model::sign_in::{Applicant, Awaited, Ceremony, Proofs};

use crate::model::upstream::ProviderAnswer;
use crate::model::ways_in::{LinkedIdentity, Tried, WayInRefusal};
use crate::ports::storage::Lock;
use crate::use_cases::sign_in::attempt::{Attempt, Progress};
use crate::use_cases::sign_in::ceremonies::{Bindings, own_ceremony};
use crate::use_cases::sign_in::steps::{Reached, Step, conclude, still_waiting};
use crate::use_cases::ways_in::facts::{identities_of, is_guarded, needed};
use crate::use_cases::ways_in::guarding::lock_to_add;

impl Upstream<'_> {
    /// If a second factor is needed, `handle` goes on to name the flow that waits for it.
    pub fn arrive(
        &self,
        applicant: &Applicant,
        handle: &str,
        answer: &ProviderAnswer,
    ) -> Tried<Reached> {
        let doorward = self.doorward;
        let origin = &applicant.origin;
        let ceremony =
            own_ceremony(doorward, handle, &Bindings::of_applicant(doorward, applicant))?;
        let Some(ceremony @ Ceremony { awaits: Awaited::Upstream(trip), .. }) = &ceremony else {
            return Ok(still_waiting(doorward, applicant, handle)?.ok_or(WayInRefusal::SignInOver));
        };
        let (person, proved_at) = match self.come_back(origin, ceremony, trip, answer)? {
            Ok(identified) => identified,
            Err(refusal) => return Ok(Err(refusal)),
        };

        let mut provider = None;
        let outcome = doorward.write(|tx| {
            // It may make an account and change roles, and must not overlap a change to the provider.
            tx.upkeep().lock(&Lock::Governance)?;
            provider = provider_of(tx, trip)?;
            let Some(provider) = &provider else { return Ok(Err(WayInRefusal::SignInOver)) };
            let destination = ceremony.destination.as_ref();
            let settling =
                Settling { doorward, tx, origin, provider, person: &person, destination };
            let account = match settling.settle()? {
                Ok(account) => account,
                Err(refusal) => return Ok(Err(refusal)),
            };
            let receipt = account
                .awaits_verification(&doorward.policy)
                .then(|| doorward.sign_up_receipt(&account));
            let proofs = Proofs::of(person.method, proved_at);
            Ok(Ok((Attempt::of(doorward, applicant).advance(tx, account, proofs, None)?, receipt)))
        });
        let reason = match &outcome {
            Ok(Err(refusal)) => Some(refusal.code()),
            Err(Error::Denied(denial)) => Requirement::of(denial).map(Requirement::code),
            _ => None,
        };
        if let Some(reason) = reason {
            self.record_failure(origin, provider.as_ref(), reason, None)?;
        }
        let destination = ceremony.destination.clone();
        match outcome? {
            Ok((Progress::Refused(error), Some(receipt))) if error == Progress::UNVERIFIED => {
                Ok(Ok(Reached { step: Step::MustConfirm(receipt), destination }))
            }
            Ok((progress, _)) => {
                conclude(doorward, applicant, progress, destination, Some(handle)).map(Ok)
            }
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// Finishes what [`Upstream::depart_to_link`] began, in the same session.
    pub fn link(
        &self,
        caller: &Caller,
        handle: &str,
        answer: &ProviderAnswer,
    ) -> Tried<LinkedIdentity> {
        let doorward = self.doorward;
        doorward.acting_on(caller, &Target::Own, || {
            let ceremony =
                own_ceremony(doorward, handle, &Bindings::of_session(doorward, caller)?)?;
            let Some(
                ceremony @ Ceremony { awaits: Awaited::NewIdentity { trip, was_guarded }, .. },
            ) = &ceremony
            else {
                return Ok(Err(WayInRefusal::RequestOver));
            };
            let person = match self.come_back(caller.origin(), ceremony, trip, answer)? {
                Ok((person, _)) => person,
                Err(WayInRefusal::SignInOver) => return Ok(Err(WayInRefusal::RequestOver)),
                Err(WayInRefusal::ProviderRefused) => return Ok(Err(WayInRefusal::LinkRefused)),
                Err(refusal) => return Ok(Err(refusal)),
            };
            doorward.write(|tx| {
                tx.upkeep().lock(&Lock::Governance)?;
                let account = lock_to_add(tx, caller)?;
                // A password was enough when this began, and may be a thief's.
                let is_overtaken = is_guarded(tx, &account)? && !was_guarded;
                let Some(provider) = provider_of(tx, trip)?.filter(|_| !is_overtaken) else {
                    return Ok(Err(WayInRefusal::RequestOver));
                };
                if identities_of(tx, &account)?.iter().any(|own| own.provider == provider.id) {
                    return Ok(Err(WayInRefusal::AlreadyLinked));
                }
                if needed(tx.identities())?.find(provider.id, &person.subject)?.is_some() {
                    return Ok(Err(WayInRefusal::IdentityTaken));
                }
                let identity = link(doorward, tx, caller.into(), &account, &provider, &person)?;
                Ok(Ok(LinkedIdentity::new(identity, &provider)))
            })
        })
    }
}
