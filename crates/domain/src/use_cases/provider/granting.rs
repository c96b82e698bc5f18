//! Letting an application in, for a browser and for a device alike.

use uuid::Uuid;

use super::Provider;
use super::stores::{connections, grants, visits};
use crate::model::Result;
use crate::model::Timestamp;
use crate::model::access::Caller;
use crate::model::accounts::{Account, AccountRef};
use crate::model::applications::Application;
use crate::model::events::{Event, ProviderEvent};
use crate::model::provider::{
    Audience, Choice, CodeTerms, Connection, Grant, MAX_CODES, MAX_GRANTS, Scopes, Visit,
};
use crate::ports::storage::Records;
use crate::use_cases::accounts::saving::lock_for_upkeep;

/// What is about to be granted.
pub(super) struct Offer<'a> {
    pub(super) id: Uuid,
    pub(super) audience: &'a Audience,
    pub(super) scopes: &'a Scopes,
    pub(super) terms: Option<CodeTerms>,
    pub(super) choice: Choice,
    /// When it lapses unless the application has redeemed it.
    pub(super) expires_at: Timestamp,
}

impl Provider<'_> {
    pub(super) fn grant(&self, tx: &dyn Records, caller: &Caller, offer: Offer) -> Result<Grant> {
        let doorward = self.doorward;
        let now = doorward.now();
        let Offer { id, audience, scopes, terms, choice, expires_at } = offer;
        let application = &audience.application;
        let account = &lock_for_upkeep(tx, caller, &AccountRef::Id(caller.own_account()?.id))?;
        self.note_use(tx, application)?;

        let grant = Grant {
            id,
            visit: self.visit(tx, caller, account, application)?,
            scopes: scopes.clone(),
            resource: audience.resource.clone(),
            was_asked: choice == Choice::Allow,
            proofs: caller.sign_in_proofs(),
            terms,
            generation: 0,
            rotated_at: now,
            expires_at,
        };
        grants(tx)?.insert(&grant)?;
        grants(tx)?.keep_newest(grant.visit, MAX_CODES, MAX_GRANTS)?;

        let connection = connections(tx)?.find(account.uuid, application.id)?;
        let connection = connection.unwrap_or(Connection::new(account.uuid, application.id, now));
        connections(tx)?.put(&connection.granting(scopes, choice, now))?;

        let event = ProviderEvent::Granted { account, application, grant: &grant };
        doorward.record(tx, caller, Event::Provider(event))?;
        Ok(grant)
    }

    pub(super) fn record_declined(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        application: &Application,
    ) -> Result<()> {
        let event = ProviderEvent::Declined { account: caller.own_account()?, application };
        self.doorward.record(tx, caller, Event::Provider(event))
    }

    /// The id of the session's visit to the application, which begins now if it has none.
    fn visit(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        account: &Account,
        application: &Application,
    ) -> Result<Uuid> {
        let session = caller.require_session()?;
        let earlier = visits(tx)?.of_account(account.id, application.id)?;
        if let Some(visit) = earlier.iter().find(|visit| visit.session == session.id) {
            return Ok(visit.id);
        }
        let visit = Visit {
            id: self.doorward.new_id()?,
            application: application.id,
            account: account.id,
            subject: account.uuid,
            session: session.id,
            groups: application.client.groups_of(account),
            review_at: Visit::first_review(self.doorward.now()),
        };
        visits(tx)?.insert(&visit)?;
        Ok(visit.id)
    }
}
