//! What an access token opens: userinfo, a gate, and for a client with permissions, the main API.

use serde_json::{Map, Value};
use uuid::Uuid;

use super::stores::grants;
use super::{Provider, split};
use crate::model::Result;
use crate::model::access::{Caller, Origin};
use crate::model::applications::Application;
use crate::model::provider::{
    AccessClaims, Audience, Basis, ErrorCode, Provided, ResourceUri, Scope, Scopes, TokenType,
    person_claims,
};
use crate::model::roles::built_in_permissions;
use crate::ports::storage::Records;

/// An access token that works right now.
pub(super) struct Bearer {
    pub(super) claims: AccessClaims,
    pub(super) audience: Audience,
    pub(super) caller: Caller,
    /// It is in the name of a person who never saw the request.
    is_unasked: bool,
}

impl Provider<'_> {
    pub fn userinfo(&self, token: &str, origin: &Origin) -> Provided<Map<String, Value>> {
        let Bearer { claims, audience, caller, .. } =
            self.read(|db| self.bearer(db, token, origin))?;
        let scopes = Scopes::parse(&claims.scope);
        match caller.account() {
            Some(account) if scopes.has(Scope::OpenId) => {
                Ok(person_claims(account, &audience.application.client, &scopes))
            }
            Some(_) | None => Err(ErrorCode::InsufficientScope
                .because("This takes a token in a person's name, with the scope openid")
                .into()),
        }
    }

    /// Whether `token` says that it is one of the provider's access tokens, rightly or not.
    pub fn could_have_issued(&self, token: &str) -> bool {
        AccessClaims::unverified(token).is_some_and(|claims| claims.iss == self.issuer)
    }

    /// Who is at the gate of `application`, if `token` works and is meant for it.
    ///
    /// What is behind a gate cannot tell which client has come. So another application's token passes
    /// only if the person agreed to that.
    pub fn caller_at_gate(
        &self,
        token: &str,
        application: Uuid,
        origin: &Origin,
    ) -> Result<Option<Caller>> {
        let bearer = split(self.read(|db| self.bearer(db, token, origin)))?.ok();
        let passes = |it: &Bearer| {
            it.audience.includes(application)
                && (it.claims.client_id == application || !it.is_unasked)
        };
        Ok(bearer.filter(passes).map(|it| it.caller))
    }

    /// The caller of the main API, if `token` is a client's own and has one of Doorward's permissions.
    /// One with a resource does not count, since that service has seen it.
    pub fn caller_of_api(&self, token: &str, origin: &Origin) -> Result<Option<Caller>> {
        let is_for_api = |Bearer { audience, caller, .. }: &Bearer| {
            caller.client_id().is_some()
                && audience.resource.is_none()
                && built_in_permissions().any(|(name, access)| caller.holds(name, access))
        };
        let bearer = split(self.read(|db| self.bearer(db, token, origin)))?.ok();
        Ok(bearer.filter(is_for_api).map(|it| it.caller))
    }

    /// Refuses with `invalid_token` and the cause.
    pub(super) fn bearer(
        &self,
        db: &dyn Records,
        token: &str,
        origin: &Origin,
    ) -> Provided<Bearer> {
        let refuse = |cause: &str| ErrorCode::InvalidToken.because(cause);
        let claims = self.unexpired_claims(db, token)?;
        let claims = claims
            .ok_or(refuse("The token has expired, or is no access token of this provider"))?;
        let application = self.find_client(db, claims.client_id)?;
        let application = application.ok_or(refuse("Its application has been deleted"))?;
        let checked = match claims.basis {
            Basis::Grant(id) => {
                let found = grants(db)?
                    .find(id)?
                    .ok_or(refuse("The token has been revoked, or the person is signed out"))?;
                self.check_grant(db, found, application, origin)
                    .map(|it| (it.audience, it.caller, !it.grant.was_asked))
            }
            Basis::Secret(secret) => self
                .check_own_token(db, &claims, secret, application, origin)
                .map(|(audience, caller)| (audience, caller, false)),
        };
        let (audience, caller, is_unasked) =
            split(checked)?.map_err(|error| refuse(&error.description))?;
        Ok(Bearer { claims, audience, caller, is_unasked })
    }

    pub(super) fn unexpired_claims(
        &self,
        db: &dyn Records,
        token: &str,
    ) -> Result<Option<AccessClaims>> {
        let claims = self.doorward.provider_keys().verify(db, token, TokenType::Access)?;
        let now = self.doorward.now().timestamp();
        Ok(claims.filter(|claims: &AccessClaims| claims.iss == self.issuer && now < claims.exp))
    }

    fn check_own_token(
        &self,
        db: &dyn Records,
        claims: &AccessClaims,
        secret: i32,
        application: Application,
        origin: &Origin,
    ) -> Provided<(Audience, Caller)> {
        if !application.client.acts_with(secret, self.doorward.now())
            || grants(db)?.is_revoked(claims.jti)?
        {
            return Err(ErrorCode::InvalidToken.because("The token has been revoked").into());
        }
        let mut permissions = application.client.permissions.clone();
        permissions.retain(|name| claims.scope.split(' ').any(|scope| scope == name.as_str()));
        let caller = Caller::of_client(application.acting(permissions, secret), origin.clone());
        let names_resource = claims.aud != application.id.to_string();
        let resource = names_resource.then(|| ResourceUri::from_stored(claims.aud.clone()));
        let audience = self.audience(db, application, resource)?;
        audience.check_client(&caller).map_err(|unmet| unmet.as_error(ErrorCode::InvalidToken))?;
        Ok((audience, caller))
    }
}
