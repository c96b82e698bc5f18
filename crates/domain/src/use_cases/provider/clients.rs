//! Which application is asking.

use uuid::Uuid;

use super::Provider;
use super::stores::applications;
use crate::model::Result;
use crate::model::access::Origin;
use crate::model::applications::{Application, ApplicationRef, Occurrence};
use crate::model::events::{Actor, Event, ProviderEvent};
use crate::model::provider::{
    ErrorCode, IN_USE, Parameters, ProtocolError, Provided, ProviderError,
};
use crate::ports::storage::Records;
use crate::use_cases::secrets::digest_of;

/// A request from an application's own code, which no browser carries.
pub struct ClientRequest {
    /// The id and the secret in its `Authorization` header.
    pub basic: Option<(String, String)>,
    pub parameters: Parameters,
    pub origin: Origin,
}

/// An application that has shown who it is, as far as it can.
pub(super) struct KnownClient {
    pub(super) application: Application,
    /// The number of the secret that it gave. A public client has none.
    pub(super) secret: Option<i32>,
}

impl ClientRequest {
    fn credentials(&self) -> Result<(&str, Option<&str>), ProtocolError> {
        let id = self.parameters.get("client_id")?;
        let secret = self.parameters.get("client_secret")?;
        let Some((basic_id, basic_secret)) = &self.basic else {
            let missing = "Send the client_id, and any secret, by HTTP Basic or in the form";
            return Ok((id.ok_or_else(|| ErrorCode::InvalidClient.because(missing))?, secret));
        };
        if id.is_some_and(|id| id != basic_id) || secret.is_some_and(|it| it != basic_secret) {
            let cause = "The header and the form have different client credentials";
            return Err(ErrorCode::InvalidRequest.because(cause));
        }
        Ok((basic_id, Some(basic_secret.as_str()).filter(|secret| !secret.is_empty())))
    }
}

impl Provider<'_> {
    /// Runs `work` for the application that made `request`, and audits a refusal.
    pub(super) fn for_client<T>(
        &self,
        request: &ClientRequest,
        work: impl FnOnce(&KnownClient) -> Provided<T>,
    ) -> Provided<T> {
        let (id, secret) = request.credentials()?;
        let application = self.read(|db| self.client_named(db, id))?;
        let (secret, outcome) = match self.check_secret(&application, secret) {
            Ok(number) => (number, Ok(())),
            Err(refusal) => (None, Err(refusal.into())),
        };
        let client = KnownClient { application, secret };
        let outcome = outcome.and_then(|()| work(&client));
        if let Err(ProviderError::Refused(ProtocolError { code, .. })) = outcome
            && !matches!(code, ErrorCode::AuthorizationPending | ErrorCode::SlowDown)
        {
            let application = &client.application;
            let event = ProviderEvent::ClientRefused { application, reason: code };
            self.record_unless_repeated(&request.origin, application.id, code.name(), event)?;
        }
        outcome
    }

    pub(super) fn client_named(&self, db: &dyn Records, id: &str) -> Provided<Application> {
        // A UUID has several spellings, and a token's `aud` has only this one.
        let parsed = id.parse::<Uuid>().ok().filter(|uuid| uuid.to_string() == id);
        let found = parsed.map_or(Ok(None), |id| self.find_client(db, id))?;
        Ok(found
            .ok_or_else(|| ErrorCode::InvalidClient.because("No application has this client_id"))?)
    }

    pub(super) fn find_client(&self, db: &dyn Records, id: Uuid) -> Result<Option<Application>> {
        let found = applications(db)?.find(&ApplicationRef::Id(id))?;
        Ok(found.filter(|it| it.client.expires_at().is_none_or(|at| self.doorward.now() < at)))
    }

    /// Puts off the expiry of an application that registered itself.
    pub(super) fn note_use(&self, tx: &dyn Records, application: &Application) -> Result<()> {
        if application.client.registered_itself() {
            applications(tx)?.keep_until(application.id, self.doorward.now() + IN_USE)?;
        }
        Ok(())
    }

    /// `answer` tells this event from others of the same application.
    pub(super) fn record_unless_repeated(
        &self,
        origin: &Origin,
        application: Uuid,
        answer: &str,
        event: ProviderEvent,
    ) -> Result<()> {
        let doorward = self.doorward;
        if !doorward
            .repeats
            .is_new(Occurrence::ClientRequest(application, answer.into()), doorward.now())
        {
            return Ok(());
        }
        doorward.write(|tx| doorward.record(tx, Actor::Stranger(origin), Event::Provider(event)))
    }

    fn check_secret(
        &self,
        application: &Application,
        secret: Option<&str>,
    ) -> Result<Option<i32>, ProtocolError> {
        let client = &application.client;
        let cause = match secret {
            None if client.public => return Ok(None),
            Some(_) if client.public => "This is a public client, which has no secret",
            None => "The client_secret is missing",
            Some(secret) => {
                let digest = digest_of(self.doorward, secret);
                match client.secrets.number_of(&digest, self.doorward.now()) {
                    None => "The client_secret is wrong, or has been replaced",
                    number => return Ok(number),
                }
            }
        };
        Err(ErrorCode::InvalidClient.because(cause))
    }
}
