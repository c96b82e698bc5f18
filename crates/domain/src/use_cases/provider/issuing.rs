//! Signing the tokens that an application gets.

use std::sync::Arc;

use serde_json::json;

use super::Provider;
use super::clients::{ClientRequest, KnownClient};
use super::handles::Handle;
use super::standing::LiveGrant;
use crate::model::access::Caller;
use crate::model::applications::GrantType;
use crate::model::events::ProviderEvent;
use crate::model::provider::{
    AccessClaims, Audience, Basis, ErrorCode, IdClaims, IssuedTokens, Provided, ResourceUri, Scope,
    Scopes, TokenType, permissions_asked, person_claims, token_lifetime,
};
use crate::model::{Result, Timestamp};
use crate::ports::signatures::Signer;

/// Those of an application's two algorithms.
pub(super) struct Signers {
    access: Arc<dyn Signer>,
    id: Arc<dyn Signer>,
}

impl Provider<'_> {
    pub(super) fn signers(&self, audience: &Audience) -> Result<Signers> {
        let client = &audience.application.client;
        let algorithms = [client.access_token_algorithm, client.id_token_algorithm];
        let [access, id] = self.doorward.provider_keys().signers(algorithms)?;
        Ok(Signers { access, id })
    }

    /// The tokens of a grant that has just moved on to its present generation.
    pub(super) fn issue(
        &self,
        signers: &Signers,
        live: &LiveGrant,
        scopes: &Scopes,
        nonce: Option<String>,
    ) -> Result<IssuedTokens> {
        let LiveGrant { grant, visit, audience, .. } = live;
        let client = &audience.application.client;
        let basis = Basis::Grant(grant.id);
        let access = AccessClaims {
            sub: visit.subject,
            ..self.access_claims(audience, basis, audience.scope(scopes), Some(grant.expires_at))?
        };
        let mut tokens = sign_access(signers, &access)?;
        if scopes.has(Scope::OpenId) {
            let AccessClaims { iss, sub, client_id, iat, exp, .. } = access;
            let claims = IdClaims { iss, aud: client_id, sub, sid: visit.id, iat, exp, nonce };
            let claims =
                claims.beside(&grant.proofs, person_claims(live.account()?, client, scopes));
            tokens.id = Some(signers.id.sign(TokenType::Id.name(), &claims)?);
        }
        tokens.refresh =
            client.may_use(GrantType::RefreshToken).then(|| Handle::sign(self.doorward, grant));
        Ok(tokens)
    }

    /// The client credentials grant. Nothing is stored for its token.
    pub(super) fn issue_to_client(
        &self,
        client: &KnownClient,
        request: &ClientRequest,
    ) -> Provided<IssuedTokens> {
        let KnownClient { application, secret } = client;
        let ClientRequest { parameters, origin, .. } = request;
        let secret =
            secret.ok_or(ErrorCode::UnauthorizedClient.because("This takes a client_secret"))?;
        let permissions = permissions_asked(&application.client, parameters)?;
        let scope = Vec::from_iter(permissions.iter().map(|name| name.as_str())).join(" ");
        let audience = match ResourceUri::of(parameters)? {
            None => {
                Audience { application: application.clone(), resource: None, servers: Vec::new() }
            }
            resource => self.read(|db| self.audience(db, application.clone(), resource))?,
        };
        let caller = Caller::of_client(application.acting(permissions, secret), origin.clone());
        audience.check_client(&caller).map_err(|unmet| unmet.as_error(ErrorCode::InvalidTarget))?;

        let event = ProviderEvent::ClientAdmitted { application, scope: &scope };
        self.record_unless_repeated(origin, application.id, "admitted", event)?;
        let claims = self.access_claims(&audience, Basis::Secret(secret), scope, None)?;
        Ok(sign_access(&self.signers(&audience)?, &claims)?)
    }

    /// Those of a token whose subject is the application itself.
    fn access_claims(
        &self,
        audience: &Audience,
        basis: Basis,
        scope: String,
        latest: Option<Timestamp>,
    ) -> Result<AccessClaims> {
        let now = self.doorward.now();
        let expiry = now + token_lifetime(&self.doorward.policy);
        Ok(AccessClaims {
            iss: self.issuer.into(),
            sub: audience.application.id,
            aud: audience.name(),
            client_id: audience.application.id,
            scope,
            iat: now.timestamp(),
            exp: latest.map_or(expiry, |latest| expiry.min(latest)).timestamp(),
            jti: self.doorward.new_id()?,
            basis,
        })
    }
}

fn sign_access(signers: &Signers, claims: &AccessClaims) -> Result<IssuedTokens> {
    Ok(IssuedTokens {
        access: signers.access.sign(TokenType::Access.name(), &json!(claims))?,
        expires_in: claims.exp - claims.iat,
        scope: claims.scope.clone(),
        refresh: None,
        id: None,
    })
}
