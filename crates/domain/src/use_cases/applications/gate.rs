//! What the gate needs besides its decision, which is [`Application::decide`].

use super::Applications;
use crate::model::Result;
use crate::model::access::{Caller, CredentialId, Denial};
use crate::model::applications::{Application, Occurrence};
use crate::model::events::Event;
use crate::model::keys::KeySecret;
use crate::model::tokens::Claims;
use crate::use_cases::access::authentication::{Identified, Inquiry, identify_all};

impl Applications<'_> {
    /// Authenticates several requests, and finds their applications, with one visit to the store.
    pub fn identify_all(&self, inquiries: Vec<Inquiry>) -> Vec<Result<Identified>> {
        identify_all(self.doorward, inquiries)
    }

    /// Whether `text` has the form of one of Doorward's keys. Other keys are an application's own.
    pub fn could_be_own_key(&self, text: &str) -> bool {
        KeySecret::parse(text).is_some()
    }

    /// Whether `text` says that it is a token from this server, rightly or not.
    pub fn could_be_own_token(&self, text: &str) -> bool {
        Claims::unverified(text).is_some_and(|claims| claims.iss == self.doorward.policy.issuer)
    }

    /// Audits a denial at the gate, unless it repeats one of the last few seconds.
    pub fn record_denial(
        &self,
        caller: &Caller,
        application: &Application,
        denial: &Denial,
    ) -> Result<()> {
        let doorward = self.doorward;
        let who = caller.credential_id().or(caller.client_id().map(CredentialId::Key));
        if !doorward.repeats.is_new(Occurrence::denial(who, application.id, denial), doorward.now())
        {
            return Ok(());
        }
        let event = Event::TurnedAway { account: caller.account(), application, denial };
        doorward.write(|tx| doorward.record(tx, caller, event))
    }
}
