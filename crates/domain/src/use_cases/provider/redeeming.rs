//! The token endpoint: trading a code, a refresh token or a secret for tokens.

use super::Provider;
use super::clients::{ClientRequest, KnownClient};
use super::handles::Handle;
use super::standing::LiveGrant;
use super::stores::grants;
use crate::model::applications::{Application, GrantType};
use crate::model::events::{Actor, Event, ProviderEvent};
use crate::model::provider::{
    ErrorCode, Grant, IssuedTokens, Presentation, ProtocolError, Provided, ResourceUri, Visit,
};
use crate::model::sessions::Session;
use crate::ports::storage::Records;
use crate::use_cases::secrets::digest_of;

impl Provider<'_> {
    pub fn exchange(&self, request: &ClientRequest) -> Provided<IssuedTokens> {
        self.for_client(request, |client| {
            let parameters = &request.parameters;
            let grant_type =
                GrantType::named(parameters.require("grant_type")?).ok_or_else(|| {
                    let known =
                        Vec::from_iter(GrantType::ALL.iter().map(|each| each.name())).join(", ");
                    ErrorCode::UnsupportedGrantType.because(format!("The grant types are: {known}"))
                })?;
            ProtocolError::unless_allowed(&client.application.client, grant_type)?;
            let handle = match grant_type {
                GrantType::ClientCredentials => return self.issue_to_client(client, request),
                GrantType::AuthorizationCode => {
                    Handle::of_code(self.doorward, parameters.require("code")?)
                }
                GrantType::RefreshToken => {
                    Handle::of_refresh_token(self.doorward, parameters.require("refresh_token")?)
                }
                GrantType::DeviceCode => {
                    Some(self.poll(client, parameters.require("device_code")?)?)
                }
            };
            self.redeem(client, request, handle.ok_or_else(unknown)?)
        })
    }

    fn redeem(
        &self,
        client: &KnownClient,
        request: &ClientRequest,
        handle: Handle,
    ) -> Provided<IssuedTokens> {
        let ClientRequest { parameters, origin, .. } = request;
        let application = &client.application;
        let is_first = handle.generation == 0;
        let mut live = self.read(|db| {
            let (grant, visit) = own_grant(db, application, handle)?;
            // Before a reuse counts, so that someone who has only seen the code ends nothing.
            if let Some(terms) = grant.terms.as_ref().filter(|_| is_first) {
                let verifier =
                    parameters.get("code_verifier")?.map(|it| digest_of(self.doorward, it));
                terms.check(parameters.get("redirect_uri")?, verifier.as_ref())?;
            }
            self.check_grant(db, (grant, visit), application.clone(), origin)
        })?;
        live.grant.check_resource(ResourceUri::of(parameters)?.as_ref())?;
        let scopes = live.grant.narrowed_to(parameters.get("scope")?.filter(|_| !is_first))?;
        let nonce = live.grant.terms.as_ref().filter(|_| is_first).and_then(|it| it.nonce.clone());

        // First, so that a fault with the keys does not use up the code.
        let signers = self.signers(&live.audience)?;
        live.grant = self.write(|tx| self.spend(tx, &live, handle))?;
        Ok(self.issue(&signers, &live, &scopes, nonce)?)
    }

    /// The grant at the generation after that of `handle`.
    fn spend(&self, tx: &dyn Records, live: &LiveGrant, handle: Handle) -> Provided<Grant> {
        let doorward = self.doorward;
        let application = &live.audience.application;
        if live.grant.judge(handle.generation, doorward.now()) == Presentation::Current {
            let mut next = live.grant.advanced(&live.session, doorward.now());
            if next.expires_at > live.session.expires_at {
                let session = Session { expires_at: next.expires_at, ..live.session.clone() };
                let session = doorward.entry.bounded(session);
                tx.sessions().replace(session.rotation.generation, &session)?;
                next.expires_at = session.expires_at;
            }
            self.note_use(tx, application)?;
            if grants(tx)?.advance(&next)? {
                return Ok(next);
            }
        }
        let (grant, Visit { subject, .. }) = own_grant(tx, application, handle)?;
        if grant.judge(handle.generation, doorward.now()) == Presentation::Retry {
            return Ok(grant);
        }
        grants(tx)?.delete(grant.id)?;
        let event = match handle.generation {
            0 => ProviderEvent::CodeReused { subject, application },
            _ => ProviderEvent::RefreshTokenReused { subject, application },
        };
        doorward.record(tx, Actor::Stranger(live.caller.origin()), Event::Provider(event))?;
        Err(ErrorCode::InvalidGrant
            .because("This code or refresh token was used before, so all of its tokens are revoked")
            .into())
    }
}

/// Another application's grant is as unknown as one that never was.
fn own_grant(
    db: &dyn Records,
    application: &Application,
    handle: Handle,
) -> Provided<(Grant, Visit)> {
    let found = grants(db)?.find(handle.grant)?;
    Ok(found.filter(|(_, visit)| visit.application == application.id).ok_or_else(unknown)?)
}

fn unknown() -> ProtocolError {
    ErrorCode::InvalidGrant.because(
        "This code or refresh token is unknown, has ended, or was issued to another client",
    )
}
