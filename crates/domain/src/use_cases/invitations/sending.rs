//! Mailing an invitation.

use super::Invitations;
use super::tokens::token_for;
use crate::model::invitations::{Invitation, InvitationLetter};
use crate::model::links::Lifetime;
use crate::model::outbox::Sending;
use crate::ports::invitations::InvitationMailer;

impl Invitations<'_> {
    /// Makes one attempt, and returns the state for the outbox to save.
    pub fn send(&self, mailer: &dyn InvitationMailer, claimed: &Invitation) -> Invitation {
        let doorward = self.doorward;
        let now = doorward.now();
        let sending = if claimed.has_expired(doorward.entry.lifetimes().invitation, now) {
            Sending::Cancelled
        } else {
            let letter = InvitationLetter {
                id: claimed.link,
                to: claimed.email.clone(),
                token: token_for(doorward, claimed.link),
                lifetime: Lifetime(claimed.expires_at - claimed.delivery.queued_at),
                date: now,
            };
            mailer.send_invitation(&letter).map_or_else(Sending::Failed, |()| Sending::Sent)
        };
        doorward.outbox().attempted(claimed, sending)
    }
}
