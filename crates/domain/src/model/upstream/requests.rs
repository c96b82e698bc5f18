//! What is sent to an identity provider, by way of the browser or directly.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use secrecy::{ExposeSecret, SecretString};
use serde_json::{Value, json};
use url::form_urlencoded::{Serializer, byte_serialize};

use super::{Endpoints, IdentityProvider, ProviderKind};
use crate::model::Timestamp;

const APPLE_SECRET_SECONDS: i64 = 300;

/// A request whose answer is JSON. With a form it is a POST.
#[derive(Debug, Clone)]
pub struct Fetch {
    pub url: String,
    pub authorization: Option<SecretString>,
    pub form: Option<SecretString>,
}

/// What the browser brings back from the provider. None of it is signed.
#[derive(Debug, Clone, Default)]
pub struct ProviderAnswer {
    /// `None` if the provider sent an error.
    pub code: Option<String>,
    /// Apple's JSON with the person's name, which it sends only once.
    pub user: Option<String>,
}

/// What ties one trip's request to its answer.
pub(crate) struct TripSecrets {
    pub(crate) state: String,
    pub(crate) nonce: String,
    pub(crate) verifier: String,
    /// The verifier's SHA-256, in URL-safe Base64.
    pub(crate) challenge: String,
}

impl Fetch {
    pub(crate) fn of(url: impl Into<String>) -> Self {
        Self { url: url.into(), authorization: None, form: None }
    }

    pub(crate) fn bearing(self, token: &str) -> Self {
        Self { authorization: Some(format!("Bearer {token}").into()), ..self }
    }
}

impl IdentityProvider {
    /// Where to send the browser. With `afresh`, a session at the provider is not to be enough.
    pub(crate) fn authorization_url(
        &self,
        endpoints: &Endpoints,
        base_url: &str,
        secrets: &TripSecrets,
        afresh: bool,
    ) -> String {
        let mut query = Serializer::new(String::new());
        query.extend_pairs([
            ("response_type", "code"),
            ("client_id", &self.client_id),
            ("redirect_uri", &self.redirect_uri(base_url)),
            ("scope", &self.scope(endpoints)),
            ("state", &secrets.state),
            ("nonce", &secrets.nonce),
            ("code_challenge", &secrets.challenge),
            ("code_challenge_method", "S256"),
        ]);
        query.extend_pairs(match self.kind {
            ProviderKind::Apple => Some(("response_mode", "form_post")),
            ProviderKind::Google | ProviderKind::GitHub => {
                afresh.then_some(("prompt", "select_account"))
            }
            ProviderKind::Oidc | ProviderKind::Microsoft | ProviderKind::GitLab => {
                afresh.then_some(("prompt", "login"))
            }
        });
        let separator = if endpoints.authorization.contains('?') { '&' } else { '?' };
        // Apple does not read a plus sign as a space.
        format!("{}{separator}{}", endpoints.authorization, query.finish().replace('+', "%20"))
    }

    /// Trades a code for tokens.
    pub(crate) fn token_request(
        &self,
        endpoints: &Endpoints,
        base_url: &str,
        secrets: &TripSecrets,
        client_secret: Option<&SecretString>,
        code: &str,
    ) -> Fetch {
        let mut form = Serializer::new(String::new());
        form.extend_pairs([
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", &self.redirect_uri(base_url)),
            ("code_verifier", &secrets.verifier),
        ]);
        let mut authorization = None;
        match client_secret.map(ExposeSecret::expose_secret) {
            Some(secret) if !endpoints.posts_secret => {
                let escaped = [&self.client_id, secret]
                    .map(|it| String::from_iter(byte_serialize(it.as_bytes())));
                authorization =
                    Some(format!("Basic {}", BASE64_STANDARD.encode(escaped.join(":"))).into());
            }
            secret => {
                form.append_pair("client_id", &self.client_id);
                form.extend_pairs(secret.map(|secret| ("client_secret", secret)));
            }
        }
        Fetch { url: endpoints.token.clone(), authorization, form: Some(form.finish().into()) }
    }

    /// What Apple's client secret says, which is a token that the client signs.
    pub(crate) fn apple_secret_claims(&self, now: Timestamp) -> Value {
        json!({
            "iss": self.team_id,
            "sub": self.client_id,
            "aud": self.issuer,
            "iat": now.timestamp(),
            "exp": now.timestamp() + APPLE_SECRET_SECONDS,
        })
    }

    fn scope(&self, endpoints: &Endpoints) -> String {
        let maps_groups = !self.group_roles.is_empty();
        let usual = match self.kind {
            ProviderKind::GitHub if maps_groups => "read:user user:email read:org",
            ProviderKind::GitHub => "read:user user:email",
            ProviderKind::Apple => "name email",
            ProviderKind::Oidc if maps_groups && endpoints.has_groups_scope => {
                "openid email profile groups"
            }
            ProviderKind::Oidc
            | ProviderKind::Google
            | ProviderKind::Microsoft
            | ProviderKind::GitLab => "openid email profile",
        };
        let lacks_openid =
            usual.starts_with("openid") && !self.scopes.iter().any(|it| it == "openid");
        match self.scopes.join(" ") {
            chosen if chosen.is_empty() => usual.into(),
            chosen if lacks_openid => format!("openid {chosen}"),
            chosen => chosen,
        }
    }
}
