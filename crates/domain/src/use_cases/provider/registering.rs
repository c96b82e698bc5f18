//! A client's registering itself. Whether that is open at all is the operator's setting.

use super::Provider;
use super::stores::applications;
use crate::model::access::Origin;
use crate::model::applications::Saved;
use crate::model::events::{Actor, Event, ProviderEvent};
use crate::model::provider::{ErrorCode, MAX_SELF_REGISTERED, Provided, Registration};
use crate::ports::storage::Lock;
use crate::use_cases::applications::editing::give_secret;

impl Provider<'_> {
    pub fn register_client(&self, registration: Registration, origin: &Origin) -> Provided<Saved> {
        let doorward = self.doorward;
        let mut application = registration.into_application(doorward.new_id()?, doorward.now())?;
        let needs_secret = application.client.lacks_secret();
        let secret =
            needs_secret.then(|| give_secret(doorward, &mut application, None)).transpose()?;
        self.write(|tx| {
            tx.upkeep().lock(&Lock::Subject("registration".into()))?;
            if applications(tx)?.count_self_registered()? >= MAX_SELF_REGISTERED {
                let cause = format!(
                    "{MAX_SELF_REGISTERED} clients have registered themselves, which is the limit"
                );
                return Err(ErrorCode::TemporarilyUnavailable.because(cause).into());
            }
            applications(tx)?.insert(&application)?;
            let event = ProviderEvent::Registered(&application);
            Ok(doorward.record(tx, Actor::Stranger(origin), Event::Provider(event))?)
        })?;
        Ok(Saved { application, secret })
    }
}
