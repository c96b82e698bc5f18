//! The requests to one identity provider.
//!
//! Nothing is cached: each sign-in reads the discovery document and the keys as they are now. So a
//! new key works at once and a withdrawn one stops at once, on every instance.

use secrecy::SecretString;
use serde_json::Value;

use crate::model::upstream::{
    Endpoints, Expected, Fetch, IdentityProvider, Person, ProviderAnswer, ProviderKind,
    TripSecrets, check_id_token, time_of_proof,
};
use crate::model::ways_in::WayInRefusal;
use crate::model::{Result, Timestamp};
use crate::ports::upstream::{UpstreamClient, UpstreamSignatures};
use crate::use_cases::Doorward;
use crate::use_cases::ways_in::facts::needed;

const GITHUB_PAGE_SIZE: usize = 100;
const MAX_GITHUB_PAGES: usize = 10;
const MAX_CAUSE_LENGTH: usize = 300;

pub(super) struct Conversation<'a> {
    doorward: &'a Doorward,
    provider: &'a IdentityProvider,
    client: &'a dyn UpstreamClient,
    signatures: &'a dyn UpstreamSignatures,
}

/// Why a conversation ended without a person.
pub(super) struct Breakdown {
    pub(super) refusal: WayInRefusal,
    /// For admins alone. Some of it may come from the provider.
    pub(super) cause: String,
}

impl From<String> for Breakdown {
    fn from(cause: String) -> Self {
        let cause = cause.chars().filter(|c| !c.is_control()).take(MAX_CAUSE_LENGTH).collect();
        Self { refusal: WayInRefusal::ProviderFailed, cause }
    }
}

impl Breakdown {
    fn refused(cause: String) -> Self {
        Self { refusal: WayInRefusal::ProviderRefused, ..cause.into() }
    }
}

/// What a trip that has come back needs to redeem its code.
pub(super) struct Redemption<'a> {
    pub(super) endpoints: &'a Endpoints,
    pub(super) base_url: &'a str,
    pub(super) secrets: TripSecrets,
    pub(super) stored_secret: Option<SecretString>,
}

impl<'a> Conversation<'a> {
    pub(super) fn with(doorward: &'a Doorward, provider: &'a IdentityProvider) -> Result<Self> {
        let (client, signatures) = needed(doorward.upstream_ports.as_ref())?;
        Ok(Self { doorward, provider, client: &**client, signatures: &**signatures })
    }

    pub(super) fn discover(&self) -> Result<Endpoints, Breakdown> {
        let issuer = &self.provider.issuer;
        if self.provider.kind == ProviderKind::GitHub {
            return Ok(Endpoints::of_github(issuer));
        }
        let document =
            self.get(&Fetch::of(format!("{issuer}/.well-known/openid-configuration")))?;
        Ok(Endpoints::discovered(self.provider, &document)?)
    }

    /// Tries all that can be tried without a person. An error is the cause.
    pub(super) fn probe(&self) -> Result<(), String> {
        let endpoints = self.discover().map_err(|breakdown| breakdown.cause)?;
        match &endpoints.keys {
            Some(url) if self.get(&Fetch::of(url))?["keys"].is_array() => Ok(()),
            Some(url) => Err(format!("{url} is no set of keys")),
            None => self.client.fetch(&Fetch::of(endpoints.token)).map(drop),
        }
    }

    /// Who it is, and when they proved that.
    pub(super) fn identify(
        &self,
        trip: &Redemption,
        answer: &ProviderAnswer,
    ) -> Result<(Person, Timestamp), Breakdown> {
        let code =
            answer.code.as_deref().ok_or_else(|| Breakdown::refused("it sent no code".into()))?;
        let tokens = self.redeem(trip, code)?;
        let access_token =
            tokens["access_token"].as_str().ok_or("it sent no access token".to_owned());
        let Endpoints { issuer, keys, userinfo, .. } = trip.endpoints;
        let Some(keys) = keys else {
            let person = self.ask_github(userinfo.as_deref().unwrap_or_default(), access_token?)?;
            return Ok((person, self.doorward.now()));
        };

        let id_token = tokens["id_token"].as_str().ok_or("it sent no ID token".to_owned())?;
        let claims = self.signatures.verify(id_token, &self.get(&Fetch::of(keys))?)?;
        let provider = self.provider;
        check_id_token(
            &claims,
            &Expected { provider, issuer, nonce: &trip.secrets.nonce, now: self.doorward.now() },
        )?;
        let userinfo = match userinfo.as_ref().filter(|_| Person::needs_userinfo(provider, &claims))
        {
            Some(url) => self.get(&Fetch::of(url).bearing(access_token?))?,
            None => Value::Null,
        };
        let person = Person::of_claims(provider, &claims, &userinfo)?;
        let person = match &answer.user {
            Some(user) if provider.kind == ProviderKind::Apple => person.named_by_apple(user),
            _ => person,
        };
        Ok((person, time_of_proof(&claims, self.doorward.now())))
    }

    /// Apple takes no fixed secret, but a short-lived token under the private key that it gave out.
    pub(super) fn apple_secret(&self, key: &SecretString) -> Result<SecretString, String> {
        let claims = self.provider.apple_secret_claims(self.doorward.now());
        self.signatures.sign(key, self.provider.key_id.as_deref().unwrap_or_default(), &claims)
    }

    fn redeem(&self, trip: &Redemption, code: &str) -> Result<Value, Breakdown> {
        let secret = match &trip.stored_secret {
            Some(key) if self.provider.kind == ProviderKind::Apple => Some(self.apple_secret(key)?),
            stored => stored.clone(),
        };
        let request = self.provider.token_request(
            trip.endpoints,
            trip.base_url,
            &trip.secrets,
            secret.as_ref(),
            code,
        );
        let (status, body) = self.fetch(&request)?;
        // GitHub's errors come with 200.
        match body["error"].as_str() {
            Some(error @ ("invalid_grant" | "bad_verification_code")) => {
                Err(Breakdown::refused(format!("it refused the code with {error}")))
            }
            Some(error) => Err(format!("{} answered {error}", request.url).into()),
            None => Ok(accepted(&request, status, body)?),
        }
    }

    fn ask_github(&self, api: &str, token: &str) -> Result<Person, String> {
        let list = |path: &str| {
            let mut items = Vec::new();
            for page in 1..=MAX_GITHUB_PAGES {
                let url = format!("{api}/user/{path}?per_page={GITHUB_PAGE_SIZE}&page={page}");
                let Value::Array(more) = self.get(&Fetch::of(&url).bearing(token))? else {
                    return Err(format!("{url} answered no list"));
                };
                // A server may have smaller pages than were asked for, so only an empty one is the end.
                if more.first().is_none_or(|first| items.contains(first)) {
                    break;
                }
                items.extend(more);
            }
            Ok(items)
        };
        let groups =
            |path| if self.provider.group_roles.is_empty() { Ok(Vec::new()) } else { list(path) };
        let user = self.get(&Fetch::of(format!("{api}/user")).bearing(token))?;
        Person::of_github(&user, &list("emails")?, &groups("orgs")?, &groups("teams")?)
    }

    fn get(&self, request: &Fetch) -> Result<Value, String> {
        let (status, body) = self.fetch(request)?;
        accepted(request, status, body)
    }

    /// A body that is no JSON is `null`.
    fn fetch(&self, request: &Fetch) -> Result<(u16, Value), String> {
        let (status, body) =
            self.client.fetch(request).map_err(|cause| format!("{}: {cause}", request.url))?;
        Ok((status, serde_json::from_str(&body).unwrap_or_default()))
    }
}

fn accepted(request: &Fetch, status: u16, body: Value) -> Result<Value, String> {
    match status {
        200 if body.is_object() || body.is_array() => Ok(body),
        200 => Err(format!("{} answered something that is not JSON", request.url)),
        _ => Err(format!("{} answered with the status {status}", request.url)),
    }
}
