//! A client that registers itself (RFC 7591). Nobody vouches for it, so it gets less than an admin
//! can give: people are always asked, it never acts for itself, and Doorward never calls it.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{ErrorCode, ProtocolError};
use crate::model::Timestamp;
use crate::model::applications::{
    Algorithm, Application, ApplicationChanges, ApplicationName, ClientChanges, GrantType,
    RedirectUri, Registrar, Slug,
};

pub(crate) const MAX_SELF_REGISTERED: u64 = 5000;
const MAX_URIS: usize = 10;
/// How long it is kept before anyone has signed in to it, and after anyone last did.
const UNUSED: TimeDelta = TimeDelta::days(1);
pub(crate) const IN_USE: TimeDelta = TimeDelta::days(90);

/// The metadata that Doorward keeps, by the RFC's names.
#[derive(Debug, Clone, Default)]
pub struct Registration {
    pub client_name: Option<String>,
    pub redirect_uris: Vec<String>,
    pub post_logout_redirect_uris: Vec<String>,
    pub token_endpoint_auth_method: Option<String>,
    pub grant_types: Option<Vec<String>>,
    pub response_types: Vec<String>,
    pub id_token_signed_response_alg: Option<String>,
}

impl Registration {
    pub(crate) fn into_application(
        self,
        id: Uuid,
        now: Timestamp,
    ) -> Result<Application, ProtocolError> {
        let grant_types = self.parse_grant_types()?;
        if grant_types.contains(&GrantType::AuthorizationCode) && self.redirect_uris.is_empty() {
            return Err(ErrorCode::InvalidRedirectUri.because("redirect_uris: list at least one"));
        }
        if self.response_types.iter().any(|kind| kind != "code") {
            return Err(bad("response_types", "the only one is code"));
        }
        let public = match self.token_endpoint_auth_method.as_deref() {
            None | Some("client_secret_basic" | "client_secret_post") => false,
            Some("none") => true,
            Some(_) => {
                let known = "expected none, client_secret_basic or client_secret_post";
                return Err(bad("token_endpoint_auth_method", known));
            }
        };
        let name = self.client_name.as_deref().filter(|name| !name.trim().is_empty());
        let name = ApplicationName::parse(name.unwrap_or("Unnamed application"));
        let algorithm = self.id_token_signed_response_alg.as_deref().map(Algorithm::parse);
        let changes = ApplicationChanges {
            name: Some(name.map_err(|problem| bad("client_name", problem))?),
            slug: Some(Slug::from_stored(format!("client-{}", id.simple()))),
            client: ClientChanges {
                redirect_uris: Some(uris("redirect_uris", &self.redirect_uris)?),
                post_logout_redirect_uris: Some(uris(
                    "post_logout_redirect_uris",
                    &self.post_logout_redirect_uris,
                )?),
                public: Some(public),
                grant_types: Some(grant_types),
                consent: Some(true),
                id_token_algorithm: (algorithm.transpose())
                    .map_err(|problem| bad("id_token_signed_response_alg", problem))?,
                ..ClientChanges::default()
            },
            ..ApplicationChanges::default()
        };
        (changes.into_application(id, Registrar::Itself { expires_at: now + UNUSED }, now))
            .map_err(|invalid| ErrorCode::InvalidClientMetadata.because(invalid.to_string()))
    }

    fn parse_grant_types(&self) -> Result<Vec<GrantType>, ProtocolError> {
        let Some(names) = self.grant_types.as_ref().filter(|names| !names.is_empty()) else {
            return Ok(vec![GrantType::AuthorizationCode]);
        };
        let parsed = names.iter().map(|name| GrantType::parse(name));
        parsed.collect::<Result<_, _>>().map_err(|problem| bad("grant_types", problem))
    }
}

fn uris(field: &str, texts: &[String]) -> Result<Vec<RedirectUri>, ProtocolError> {
    let refuse = |fault: &str| ErrorCode::InvalidRedirectUri.because(format!("{field}: {fault}"));
    if texts.len() > MAX_URIS {
        return Err(refuse(&format!("list at most {MAX_URIS}")));
    }
    let parse = |text: &String| match RedirectUri::parse(text) {
        Ok(uri) if uri.is_sent_in_the_clear() => {
            Err(refuse("use https, unless the host is loopback"))
        }
        parsed => parsed.map_err(|problem| refuse(&problem.to_string())),
    };
    texts.iter().map(parse).collect()
}

fn bad(field: &str, fault: impl std::fmt::Display) -> ProtocolError {
    ErrorCode::InvalidClientMetadata.because(format!("{field}: {fault}"))
}
