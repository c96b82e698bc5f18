//! An application's questions about a token (RFC 7662), and its giving one up (RFC 7009).

use uuid::Uuid;

use super::bearers::Bearer;
use super::clients::{ClientRequest, KnownClient};
use super::handles::Handle;
use super::stores::grants;
use super::{Provider, split};
use crate::model::access::Origin;
use crate::model::applications::Application;
use crate::model::events::{Actor, Event, ProviderEvent};
use crate::model::provider::{AccessClaims, Basis, ErrorCode, Provided, Scope, Scopes};
use crate::model::rate_limits::RateLimit;
use crate::model::{Result, Timestamp};
use crate::ports::storage::Records;
use crate::use_cases::throttle::charge;

/// Each takes a row until the token would have expired. Replacing the secret ends them all.
const OWN_REVOCATIONS: RateLimit = RateLimit::per_hour(10_000);

/// A token that works right now. Times are seconds since the Unix epoch.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TokenFacts {
    /// `None` for a refresh token.
    pub access_token_id: Option<Uuid>,
    pub client_id: Uuid,
    pub subject: Uuid,
    /// Only with the scope `profile`.
    pub username: Option<String>,
    pub audience: String,
    pub scope: String,
    pub issued_at: i64,
    pub expires_at: i64,
}

impl Provider<'_> {
    /// `None` for anything but a working token that the asker got or is to accept, with no hint of why.
    pub fn describe_token(&self, request: &ClientRequest) -> Provided<Option<TokenFacts>> {
        self.for_client(request, |KnownClient { application, secret }| {
            if secret.is_none() {
                return Err(ErrorCode::InvalidClient
                    .because("Introspection takes a client_secret")
                    .into());
            }
            let token = request.parameters.require("token")?;
            let facts = self.read(|db| match Handle::of_refresh_token(self.doorward, token) {
                Some(handle) => self.describe_refresh(db, application, handle, &request.origin),
                None => Ok(describe_access(self.bearer(db, token, &request.origin)?, application)),
            });
            Ok(split(facts)?.unwrap_or_default())
        })
    }

    /// A token in a person's name takes its whole grant with it. For one that is unknown or another
    /// application's, this succeeds and does nothing.
    pub fn revoke(&self, request: &ClientRequest) -> Provided<()> {
        self.for_client(request, |KnownClient { application, .. }| {
            let doorward = self.doorward;
            let token = request.parameters.require("token")?;
            let grant = match Handle::of_refresh_token(doorward, token) {
                Some(handle) => handle.grant,
                None => match doorward.read(|db| self.unexpired_claims(db, token))? {
                    Some(AccessClaims { basis: Basis::Grant(grant), .. }) => grant,
                    Some(claims) if claims.client_id == application.id => {
                        return Ok(self.revoke_own(application, &claims, &request.origin)?);
                    }
                    Some(_) | None => return Ok(()),
                },
            };
            self.write(|tx| {
                let found = grants(tx)?.find(grant)?;
                if let Some((_, visit)) =
                    found.filter(|(_, visit)| visit.application == application.id)
                {
                    grants(tx)?.delete(grant)?;
                    let event =
                        ProviderEvent::Revoked { subject: Some(visit.subject), application };
                    doorward.record(
                        tx,
                        Actor::Stranger(&request.origin),
                        Event::Provider(event),
                    )?;
                }
                Ok(())
            })
        })
    }

    fn revoke_own(
        &self,
        application: &Application,
        claims: &AccessClaims,
        origin: &Origin,
    ) -> Result<()> {
        let doorward = self.doorward;
        doorward.write(|tx| {
            charge(doorward, tx, &format!("revocations/{}", application.id), "*", OWN_REVOCATIONS)?;
            let expires_at = Timestamp::from_timestamp(claims.exp, 0).unwrap_or(Timestamp::MAX_UTC);
            grants(tx)?.revoke_token(claims.jti, expires_at)?;
            let event = ProviderEvent::Revoked { subject: None, application };
            doorward.record(tx, Actor::Stranger(origin), Event::Provider(event))
        })
    }

    fn describe_refresh(
        &self,
        db: &dyn Records,
        asker: &Application,
        handle: Handle,
        origin: &Origin,
    ) -> Provided<Option<TokenFacts>> {
        let found = grants(db)?.find(handle.grant)?.filter(|(grant, visit)| {
            visit.application == asker.id && grant.generation == handle.generation
        });
        let Some(found) = found else { return Ok(None) };
        let live = self.check_grant(db, found, asker.clone(), origin)?;
        Ok(Some(TokenFacts {
            access_token_id: None,
            client_id: asker.id,
            subject: live.visit.subject,
            username: None,
            // No service may take it for an access token.
            audience: self.issuer.into(),
            scope: live.grant.scopes.to_string(),
            issued_at: live.grant.rotated_at.timestamp(),
            expires_at: live.grant.expires_at.timestamp(),
        }))
    }
}

fn describe_access(
    Bearer { claims, audience, caller, .. }: Bearer,
    asker: &Application,
) -> Option<TokenFacts> {
    let has_profile = Scopes::parse(&claims.scope).has(Scope::Profile);
    let username = caller.account().and_then(|account| account.username.as_ref());
    (claims.client_id == asker.id || audience.includes(asker.id)).then(|| TokenFacts {
        access_token_id: Some(claims.jti),
        client_id: claims.client_id,
        subject: claims.sub,
        username: username.filter(|_| has_profile).map(ToString::to_string),
        audience: claims.aud,
        scope: match claims.basis {
            Basis::Grant(_) => claims.scope,
            // The client may have lost some of them since.
            Basis::Secret(_) => caller.granted_scopes().join(" "),
        },
        issued_at: claims.iat,
        expires_at: claims.exp,
    })
}
