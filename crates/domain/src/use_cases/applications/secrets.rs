//! Giving an application a secret.

use super::editing::{find_alterable, give_secret};
use super::{Applications, store};
use crate::model::access::Caller;
use crate::model::applications::{
    Application, ApplicationRef, ApplicationRefusal, ClientSecret, Managed, Overlap,
};
use crate::model::events::{Event, ProviderEvent};

impl Applications<'_> {
    /// The present secret works for `overlap` more, as do the tokens that the client got for itself
    /// with it. Any earlier one stops at once.
    pub fn replace_secret(
        &self,
        caller: &Caller,
        which: &ApplicationRef,
        overlap: Overlap,
    ) -> Managed<(Application, ClientSecret)> {
        self.edit(caller, |tx| {
            let Some(application) = find_alterable(tx, caller, which)? else {
                return Ok(Err(ApplicationRefusal::NotFound));
            };
            if application.client.public {
                return Ok(Err(ApplicationRefusal::PublicClient));
            }
            let mut application = application.edited_by(caller);
            let secret = give_secret(self.doorward, &mut application, Some(overlap))?;
            application.updated_at = self.doorward.now();
            store(tx)?.update(&application)?;
            let event = ProviderEvent::SecretReplaced(&application);
            self.doorward.record(tx, caller, Event::Provider(event))?;
            Ok(Ok((application, secret)))
        })
    }
}
