//! Back-channel logout: finding the visits that have ended, and telling their applications.

use std::collections::HashMap;

use uuid::Uuid;

use super::stores::{applications, grants, notices, visits};
use super::visits::{end_visit, queue_notice};
use crate::model::access::{Caller, Origin, Reach};
use crate::model::applications::{Application, ApplicationRef, ApplicationRefusal, Managed};
use crate::model::events::{Event, ProviderEvent};
use crate::model::outbox::Sending;
use crate::model::provider::{LogoutNotice, Review, TokenType, Visit, logout_claims};
use crate::model::{Page, Result, Window};
use crate::ports::outbound::Outbound;
use crate::ports::provider::Recipients;
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authentication::working_sessions;

/// Keeps each transaction short, so that requests which write are not held up.
const BATCH: u32 = 200;

pub struct LogoutNotices<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn logout_notices(&self) -> LogoutNotices<'_> {
        LogoutNotices { doorward: self }
    }
}

impl LogoutNotices<'_> {
    /// So that one request holds the database only briefly.
    pub const MOST_RETRIES: u32 = 500;

    /// Reviews a batch of the visits that are due, and returns how many that was.
    pub fn review_visits(&self) -> Result<usize> {
        let doorward = self.doorward;
        if !doorward.read(|db| Ok(visits(db)?.any_due(doorward.now())?))? {
            return Ok(0);
        }
        doorward.write(|tx| {
            // Locked before anything else is read, so that a later change marks them again.
            let due = visits(tx)?.lock_due(doorward.now(), BATCH)?;
            let sessions =
                working_sessions(doorward, &Vec::from_iter(due.iter().map(Visit::lookup)))?;
            let visited = visited_applications(tx, &due)?;
            for (visit, session) in due.iter().zip(sessions) {
                let caller = session.map(|(holder, proofs)| {
                    Caller::holding(holder, proofs, Reach::Full, Origin::default())
                });
                if let Some(application) = visited.get(&visit.application) {
                    self.review(tx, visit, application, caller.as_ref())?;
                }
            }
            Ok(due.len())
        })
    }

    /// Takes the next notice that is due for one of these applications, for this instance alone.
    pub fn claim_for(&self, recipients: &Recipients) -> Result<Option<LogoutNotice>> {
        self.doorward.outbox().claim_among(|db, now| Ok(notices(db)?.next_due(recipients, now)?))
    }

    /// Makes one attempt, and returns the state for the outbox to save.
    pub fn deliver(
        &self,
        outbound: &dyn Outbound,
        issuer: &str,
        claimed: &LogoutNotice,
    ) -> Result<LogoutNotice> {
        let doorward = self.doorward;
        let which = ApplicationRef::Id(claimed.application);
        let client = doorward.read(|db| Ok(applications(db)?.find(&which)?))?.map(|it| it.client);
        let Some((uri, algorithm)) =
            client.and_then(|it| Some((it.backchannel_logout_uri?, it.id_token_algorithm)))
        else {
            return Ok(doorward.outbox().attempted(claimed, Sending::Cancelled));
        };
        let [signer] = doorward.provider_keys().signers([algorithm])?;
        let claims = logout_claims(claimed, issuer, doorward.new_id()?, doorward.now());
        let form =
            format!("logout_token={}", signer.sign(TokenType::Logout.name(), &claims)?.expose());
        let sent = outbound.post(uri.as_str(), "application/x-www-form-urlencoded", &form);
        Ok(doorward
            .outbox()
            .attempted(claimed, sent.map_or_else(Sending::Failed, |()| Sending::Sent)))
    }

    pub fn of_application(
        &self,
        caller: &Caller,
        which: &ApplicationRef,
        window: Window,
    ) -> Managed<Page<LogoutNotice>> {
        match self.doorward.applications().get(caller, which)? {
            Ok(application) => {
                self.doorward.read(|db| Ok(Ok(notices(db)?.list(application.id, window)?)))
            }
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// Queues the newest [`Self::MOST_RETRIES`] that were given up again, and returns how many that was.
    pub fn send_failed_again(&self, caller: &Caller, which: &ApplicationRef) -> Managed<usize> {
        let doorward = self.doorward;
        doorward.applications().edit(caller, |tx| {
            let Some(application) = &applications(tx)?.find(which)? else {
                return Ok(Err(ApplicationRefusal::NotFound));
            };
            let mut count = 0;
            for id in notices(tx)?.failed(application.id, Self::MOST_RETRIES)? {
                count += usize::from(doorward.outbox::<LogoutNotice>().retry(tx, id)?);
            }
            if count > 0 {
                let event = ProviderEvent::NoticesRetried { application, count };
                doorward.record(tx, caller, Event::Provider(event))?;
            }
            Ok(Ok(count))
        })
    }

    fn review(
        &self,
        tx: &dyn Records,
        visit: &Visit,
        application: &Application,
        caller: Option<&Caller>,
    ) -> Result<()> {
        match visit.review(
            application,
            caller,
            grants(tx)?.last_expiry(visit.id)?,
            self.doorward.now(),
        ) {
            Review::End => end_visit(self.doorward, tx, visit, application),
            Review::Keep(kept) => Ok(visits(tx)?.save_review(&kept)?),
            Review::KeepAndNotify(kept) => {
                visits(tx)?.save_review(&kept)?;
                queue_notice(self.doorward, tx, visit, application)
            }
        }
    }
}

fn visited_applications(db: &dyn Records, visits: &[Visit]) -> Result<HashMap<Uuid, Application>> {
    let mut found = HashMap::new();
    for Visit { application: id, .. } in visits {
        if !found.contains_key(id) {
            found.extend(applications(db)?.find(&ApplicationRef::Id(*id))?.map(|it| (*id, it)));
        }
    }
    Ok(found)
}
