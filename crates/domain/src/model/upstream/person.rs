//! What a provider says about someone, read with each kind's quirks. A name or an e-mail address
//! that Doorward would not take is left out, and keeps nobody from signing in.

use serde_json::Value;

use super::{IdentityProvider, ProviderKind};
use crate::model::accounts::{Email, PersonName, Username, check_new_username};
use crate::model::sign_in::Method;

/// The limit of OpenID Connect, with room for Microsoft's tenant.
const MAX_SUBJECT_LENGTH: usize = 300;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Person {
    pub(crate) subject: String,
    pub(crate) email: Option<Email>,
    /// Whether the provider answers for it that the e-mail address is this person's.
    pub(crate) is_email_verified: bool,
    pub(crate) username: Option<Username>,
    pub(crate) first_name: PersonName,
    pub(crate) last_name: PersonName,
    pub(crate) groups: Vec<String>,
    /// What their sign-in there counts for.
    pub(crate) method: Method,
}

impl Person {
    /// `userinfo` fills in what the ID token lacks, and is `null` if it was not asked.
    pub(crate) fn of_claims(
        provider: &IdentityProvider,
        token: &Value,
        userinfo: &Value,
    ) -> Result<Self, String> {
        let subject =
            token["sub"].as_str().filter(|it| !it.is_empty()).ok_or("the ID token has no sub")?;
        if !userinfo.is_null() && userinfo["sub"] != subject {
            return Err("userinfo is about another person than the ID token".into());
        }
        let claim =
            |name: &str| [&token[name], &userinfo[name]].into_iter().find_map(Value::as_str);
        let address = claim("email");
        // Each source answers only for the address that it names itself.
        let verifies =
            |claims: &Value| claims["email"].as_str() == address && verifies(provider.kind, claims);
        let groups = [token, userinfo].map(|claims| at_path(claims, &provider.groups_claim));
        let (first_name, last_name) = match (claim("given_name"), claim("family_name")) {
            (None, None) => split_name(claim("name")),
            (first, last) => (name(first), name(last)),
        };
        let has_two_factors =
            provider.trust_amr && texts(&token["amr"]).iter().any(|it| it == "mfa");
        Self {
            subject: match (provider.kind, token["tid"].as_str()) {
                (ProviderKind::Microsoft, Some(tenant)) => format!("{tenant}/{subject}"),
                _ => subject.into(),
            },
            email: address.and_then(|text| Email::parse(text).ok()),
            is_email_verified: verifies(token) || verifies(userinfo),
            username: username(claim("preferred_username")),
            first_name,
            last_name,
            groups: groups.into_iter().find(|it| !it.is_null()).map(texts).unwrap_or_default(),
            method: if has_two_factors { Method::UpstreamTwoFactors } else { Method::Upstream },
        }
        .checked()
    }

    /// Whether userinfo could add something that matters to what `token` says.
    pub(crate) fn needs_userinfo(provider: &IdentityProvider, token: &Value) -> bool {
        let lacks_groups =
            !provider.group_roles.is_empty() && at_path(token, &provider.groups_claim).is_null();
        let lacks_name = token["name"].is_null() && token["given_name"].is_null();
        let spreads_claims = matches!(provider.kind, ProviderKind::Oidc | ProviderKind::GitLab);
        spreads_claims && (lacks_groups || lacks_name || token["email_verified"].is_null())
    }

    /// From GitHub's `/user` and `/user/emails`. Its groups are the person's `organizations`, and
    /// their `teams` as `organization/team`.
    pub(crate) fn of_github(
        user: &Value,
        emails: &[Value],
        organizations: &[Value],
        teams: &[Value],
    ) -> Result<Self, String> {
        // A login can be given up, and taken by someone else.
        let id = user["id"].as_u64().ok_or("GitHub named no user id")?;
        let rank = |entry: &&Value| (entry["verified"] != true, entry["primary"] != true);
        let best = emails.iter().min_by_key(rank).unwrap_or(&Value::Null);
        let team = |team: &Value| {
            Some(format!("{}/{}", team["organization"]["login"].as_str()?, team["slug"].as_str()?))
        };
        let organizations = organizations.iter().flat_map(|it| texts(&it["login"]));
        let (first_name, last_name) = split_name(user["name"].as_str());
        Ok(Self {
            subject: id.to_string(),
            email: best["email"].as_str().and_then(|text| Email::parse(text).ok()),
            is_email_verified: best["verified"] == true,
            username: username(user["login"].as_str()),
            first_name,
            last_name,
            groups: organizations.chain(teams.iter().filter_map(team)).collect(),
            method: Method::Upstream,
        })
    }

    /// Takes the name, and nothing else, from what Apple sends beside the code. It is not signed.
    pub(crate) fn named_by_apple(self, user: &str) -> Self {
        let user: Value = serde_json::from_str(user).unwrap_or_default();
        let part = |part: &str| name(user["name"][part].as_str());
        Self { first_name: part("firstName"), last_name: part("lastName"), ..self }
    }

    pub(crate) fn verified_email(&self) -> Option<&Email> {
        self.email.as_ref().filter(|_| self.is_email_verified)
    }

    /// What the person would recognise this identity by.
    pub(crate) fn label(&self) -> String {
        let username = self.username.as_ref().map(Username::as_str);
        self.email.as_ref().map(Email::as_str).or(username).unwrap_or_default().into()
    }

    fn checked(self) -> Result<Self, String> {
        if self.subject.len() > MAX_SUBJECT_LENGTH || self.subject.contains(char::is_control) {
            return Err("the ID token's sub is too long, or has control characters".into());
        }
        Ok(self)
    }
}

fn verifies(kind: ProviderKind, claims: &Value) -> bool {
    // Apple, Microsoft and Cognito may send a boolean as a string.
    let is_true =
        |name: &str| claims[name] == true || ["true", "1"].iter().any(|it| claims[name] == *it);
    match kind {
        // Any other address was this person's once, and its domain may have changed hands since.
        ProviderKind::Google => {
            let is_gmail = claims["email"]
                .as_str()
                .is_some_and(|it| it.to_lowercase().ends_with("@gmail.com"));
            is_gmail || is_true("email_verified") && claims["hd"].is_string()
        }
        // Without this claim, the admin of any tenant may have typed it.
        ProviderKind::Microsoft => is_true("xms_edov"),
        ProviderKind::Oidc | ProviderKind::GitHub | ProviderKind::Apple | ProviderKind::GitLab => {
            is_true("email_verified")
        }
    }
}

/// The claim of this name, or else the one that its dots lead to, as in `realm_access.roles`.
fn at_path<'a>(claims: &'a Value, path: &str) -> &'a Value {
    claims.get(path).unwrap_or_else(|| path.split('.').fold(claims, |value, name| &value[name]))
}

/// A list of texts, or one alone.
fn texts(value: &Value) -> Vec<String> {
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    items.iter().filter_map(Value::as_str).map(String::from).collect()
}

fn name(text: Option<&str>) -> PersonName {
    text.and_then(|text| PersonName::parse(text).ok()).unwrap_or_default()
}

fn split_name(text: Option<&str>) -> (PersonName, PersonName) {
    text.and_then(|text| PersonName::split(text).ok()).unwrap_or_default()
}

fn username(text: Option<&str>) -> Option<Username> {
    Username::parse(text?).ok().filter(|name| check_new_username(Some(name)).is_ok())
}
