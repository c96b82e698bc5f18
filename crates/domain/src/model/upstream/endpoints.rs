//! Where an identity provider is reached. An error here is the cause, for an admin to read.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use url::Url;
use uuid::Uuid;

use super::{IdentityProvider, ProviderKind};

use crate::model::passkeys::is_loopback;

const MAX_URL_LENGTH: usize = 2048;

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Endpoints {
    /// As the provider spells it. Microsoft's may have `{tenantid}` in it.
    pub(crate) issuer: String,
    pub(crate) authorization: String,
    pub(crate) token: String,
    /// `None` for GitHub, which has no ID token.
    pub(crate) keys: Option<String>,
    /// For GitHub, the root of its API.
    pub(crate) userinfo: Option<String>,
    /// Whether the client's secret goes into the request's body, and not into a header.
    pub(crate) posts_secret: bool,
    /// Whether it names itself in each answer (RFC 9207).
    pub(crate) sends_issuer: bool,
    pub(crate) has_groups_scope: bool,
}

/// What is kept while someone is away at a provider.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trip {
    pub(crate) provider: Uuid,
    /// As the provider's record had it, so that an answer never counts under another.
    pub(crate) issuer: String,
    pub(crate) endpoints: Endpoints,
    /// The front end that began it. `None` for the pages.
    pub(crate) return_to: Option<String>,
    pub(crate) pages_at: Option<String>,
}

impl Endpoints {
    /// GitHub has no discovery. Its own servers differ from a company's in where the API is.
    pub(crate) fn of_github(issuer: &str) -> Self {
        let api = match issuer.strip_prefix("https://") {
            Some(host) if host == "github.com" || host.ends_with(".ghe.com") => {
                format!("https://api.{host}")
            }
            _ => format!("{issuer}/api/v3"),
        };
        Self {
            issuer: issuer.into(),
            authorization: format!("{issuer}/login/oauth/authorize"),
            token: format!("{issuer}/login/oauth/access_token"),
            userinfo: Some(api),
            posts_secret: true,
            ..Self::default()
        }
    }

    pub(crate) fn discovered(
        provider: &IdentityProvider,
        document: &Value,
    ) -> Result<Self, String> {
        let url = |name: &str| {
            let text = document[name].as_str().filter(|text| safe_url(text).is_some());
            text.map(String::from)
                .ok_or_else(|| format!("the discovery document has no https URL as {name}"))
        };
        let lists = |name: &str, item: &str| {
            document[name].as_array().is_some_and(|items| items.iter().any(|it| it == item))
        };
        let takes = |method| lists("token_endpoint_auth_methods_supported", method);
        let issuer = url("issuer")?;
        if !is_own_issuer(provider, &issuer) {
            return Err(format!("the discovery document is that of another issuer, {issuer}"));
        }
        let has_userinfo = !document["userinfo_endpoint"].is_null();
        Ok(Self {
            issuer,
            authorization: url("authorization_endpoint")?,
            token: url("token_endpoint")?,
            keys: Some(url("jwks_uri")?),
            userinfo: has_userinfo.then(|| url("userinfo_endpoint")).transpose()?,
            // Providers disagree on how a header's secret is escaped, and agree on a form's.
            posts_secret: provider.kind != ProviderKind::Oidc
                || takes("client_secret_post") && !takes("client_secret_basic"),
            sends_issuer: document["authorization_response_iss_parameter_supported"] == true,
            has_groups_scope: lists("scopes_supported", "groups"),
        })
    }

    /// Whether an answer that names this issuer, or none, can be this provider's.
    pub(crate) fn could_have_sent(&self, issuer: Option<&str>) -> bool {
        match (issuer, self.issuer.split_once("{tenantid}")) {
            // GitHub publishes no issuer to compare with.
            _ if self.keys.is_none() => true,
            (None, _) => !self.sends_issuer,
            (Some(named), Some((start, end))) => named.starts_with(start) && named.ends_with(end),
            (Some(named), None) => named == self.issuer,
        }
    }
}

/// Microsoft puts a tenant's id, or a placeholder for it, where it was asked about a name.
fn is_own_issuer(provider: &IdentityProvider, named: &str) -> bool {
    match (Url::parse(named), Url::parse(&provider.issuer)) {
        (Ok(named), Ok(own)) if provider.kind == ProviderKind::Microsoft => {
            named.origin() == own.origin()
        }
        _ => named.trim_end_matches('/') == provider.issuer,
    }
}

/// A URL that secrets may go to: by https, unless it stays on this machine.
pub(super) fn safe_url(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok().filter(|_| text.len() <= MAX_URL_LENGTH)?;
    let is_private = url.scheme() == "https" || url.scheme() == "http" && is_loopback(&url);
    let is_plain =
        url.username().is_empty() && url.password().is_none() && url.fragment().is_none();
    (is_private && is_plain).then_some(url)
}
