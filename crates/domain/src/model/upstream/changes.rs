//! Making and changing an identity provider's record.

use secrecy::SecretString;
use uuid::Uuid;

use super::endpoints::safe_url;
use super::{GroupRole, IdentityProvider, ProviderKind};
use crate::model::applications::{ApplicationName, Slug};
use crate::model::roles::{Role, RoleName};
use crate::model::text::{check_length, single_line};
use crate::model::{FieldRule, Invalid, Problem, Timestamp, optional};

const MAX_GROUP_ROLES: usize = 200;
const MAX_SCOPES: usize = 20;

/// A record as a request, a form or a command gives it. A field that is `None` stays as it is.
#[derive(Debug, Clone, Default)]
pub struct ProviderFields {
    pub kind: Option<String>,
    pub name: Option<String>,
    pub slug: Option<String>,
    pub issuer: Option<String>,
    pub client_id: Option<String>,
    pub client_secret: Option<SecretString>,
    pub team_id: Option<String>,
    pub key_id: Option<String>,
    pub scopes: Option<Vec<String>>,
    pub enabled: Option<bool>,
    pub admit_all: Option<bool>,
    pub trust_email: Option<bool>,
    pub trust_amr: Option<bool>,
    pub allow_other_ways_in: Option<bool>,
    pub groups_claim: Option<String>,
    /// Each group with the name of a role.
    pub group_roles: Option<Vec<(String, String)>>,
}

/// [`ProviderFields`] whose values have each been checked.
#[derive(Debug, Clone)]
pub struct IdentityProviderChanges {
    kind: Option<ProviderKind>,
    name: Option<ApplicationName>,
    slug: Option<Slug>,
    group_roles: Option<Vec<(String, RoleName)>>,
    /// The rest, trimmed.
    rest: ProviderFields,
}

impl ProviderFields {
    /// Reads `GROUP=ROLE`. A group's name may itself have that sign, and a role's may not.
    pub fn split_group_role(line: &str) -> Result<(String, String), Problem> {
        let (group, role) = line.rsplit_once('=').ok_or(FieldRule::GroupRole.broken())?;
        Ok((group.trim().into(), role.trim().into()))
    }

    pub fn parse(self) -> Result<IdentityProviderChanges, Invalid> {
        let known_kind =
            |text: &str| ProviderKind::named(text).ok_or(FieldRule::ProviderKind.broken());
        let group_role =
            |(group, role): &(String, String)| Ok((line(group)?, RoleName::parse(role)?));
        let secret = self.client_secret.as_ref().map(secrecy::ExposeSecret::expose_secret);
        parse_fields! {
            kind = optional(&self.kind, known_kind),
            name = optional(&self.name, ApplicationName::parse),
            slug = optional(&self.slug, Slug::parse),
            issuer = optional(&self.issuer, parse_issuer),
            client_id = optional(&self.client_id, line),
            client_secret = secret.map(|text| parse_secret(text.trim())).transpose(),
            team_id = optional(&self.team_id, line),
            key_id = optional(&self.key_id, line),
            scopes = each(&self.scopes, MAX_SCOPES, |text| parse_scope(text)),
            groups_claim = optional(&self.groups_claim, line),
            group_roles = each(&self.group_roles, MAX_GROUP_ROLES, group_role),
        }
        let rest = Self {
            issuer,
            client_id,
            client_secret,
            team_id,
            key_id,
            scopes,
            groups_claim,
            ..self
        };
        Ok(IdentityProviderChanges { kind, name, slug, group_roles, rest })
    }
}

impl IdentityProviderChanges {
    pub(crate) fn secret(&self) -> Option<&SecretString> {
        self.rest.client_secret.as_ref()
    }

    /// `roles` are all that there are.
    pub(crate) fn to_provider(
        &self,
        id: Uuid,
        roles: &[Role],
        now: Timestamp,
    ) -> Result<IdentityProvider, Invalid> {
        let kind = self.kind.unwrap_or(ProviderKind::Oidc);
        let usual_issuer = kind.usual_issuer();
        let usual_name = usual_issuer.map(|_| kind.title());
        let name =
            self.name.clone().or(usual_name.map(|it| ApplicationName::from_stored(it.into())));
        parse_fields! {
            name = name.ok_or(Problem::Missing),
            issuer = self.rest.issuer.as_deref().or(usual_issuer).ok_or(Problem::Missing),
            client_id = self.rest.client_id.clone().ok_or(Problem::Missing),
        }
        parse_fields!(slug = self.slug.clone().map_or_else(|| Slug::from_name(&name), Ok));
        let blank = IdentityProvider {
            id,
            slug,
            name,
            kind,
            issuer: issuer.into(),
            client_id,
            has_secret: false,
            team_id: None,
            key_id: None,
            scopes: Vec::new(),
            enabled: true,
            admit_all: false,
            trust_email: false,
            trust_amr: false,
            allow_other_ways_in: false,
            groups_claim: "groups".into(),
            group_roles: Vec::new(),
            created_at: now,
            updated_at: now,
        };
        self.applied_to(blank, roles)
    }

    pub(crate) fn applied_to(
        &self,
        before: IdentityProvider,
        roles: &[Role],
    ) -> Result<IdentityProvider, Invalid> {
        if self.kind.is_some_and(|kind| kind != before.kind) {
            return Err(FieldRule::Fixed.broken().at("kind"));
        }
        if self.slug.as_ref().is_some_and(|slug| *slug != before.slug) {
            return Err(FieldRule::Fixed.broken().at("slug"));
        }
        let new = self.rest.clone();
        let group_roles =
            self.group_roles.as_ref().map(|named| resolve(named, roles)).transpose()?;
        let provider = IdentityProvider {
            name: self.name.clone().unwrap_or(before.name),
            issuer: new.issuer.unwrap_or(before.issuer),
            client_id: new.client_id.unwrap_or(before.client_id),
            has_secret: before.has_secret || new.client_secret.is_some(),
            team_id: new.team_id.or(before.team_id),
            key_id: new.key_id.or(before.key_id),
            scopes: new.scopes.unwrap_or(before.scopes),
            enabled: new.enabled.unwrap_or(before.enabled),
            admit_all: new.admit_all.unwrap_or(before.admit_all),
            trust_email: new.trust_email.unwrap_or(before.trust_email),
            trust_amr: new.trust_amr.unwrap_or(before.trust_amr),
            allow_other_ways_in: new.allow_other_ways_in.unwrap_or(before.allow_other_ways_in),
            groups_claim: new.groups_claim.unwrap_or(before.groups_claim),
            group_roles: group_roles.unwrap_or(before.group_roles),
            ..before
        };
        check_whole(&provider).map(|()| provider)
    }
}

fn check_whole(provider: &IdentityProvider) -> Result<(), Invalid> {
    let is_apple = provider.kind == ProviderKind::Apple;
    let needs_secret = !matches!(provider.kind, ProviderKind::Oidc | ProviderKind::GitLab);
    // There, whoever runs any tenant says what its people's groups and factors are.
    let is_shared = provider.kind == ProviderKind::Microsoft
        && provider
            .issuer
            .to_lowercase()
            .split('/')
            .any(|it| ["common", "organizations"].contains(&it));
    let faults = [
        (needs_secret && !provider.has_secret, "client_secret", Problem::Missing),
        (is_apple && provider.team_id.is_none(), "team_id", Problem::Missing),
        (is_apple && provider.key_id.is_none(), "key_id", Problem::Missing),
        (!is_apple && provider.team_id.is_some(), "team_id", FieldRule::AppleOnly.broken()),
        (!is_apple && provider.key_id.is_some(), "key_id", FieldRule::AppleOnly.broken()),
        (is_shared && provider.trust_amr, "trust_amr", FieldRule::OwnTenant.broken()),
        (
            is_shared && !provider.group_roles.is_empty(),
            "group_roles",
            FieldRule::OwnTenant.broken(),
        ),
    ];
    let first = faults.into_iter().find(|(applies, ..)| *applies);
    first.map_or(Ok(()), |(_, field, problem)| Err(problem.at(field)))
}

/// Sorted, and without repeats.
fn resolve(named: &[(String, RoleName)], roles: &[Role]) -> Result<Vec<GroupRole>, Invalid> {
    let mut resolved = Vec::new();
    for (group, name) in named {
        let role = roles.iter().find(|role| role.name == *name).cloned();
        let role = role.ok_or_else(|| Problem::UnknownRole(name.to_string()).at("group_roles"))?;
        resolved.push(GroupRole { group: group.clone(), role });
    }
    resolved.sort_by_key(|it| (it.group.clone(), it.role.id));
    resolved.dedup();
    Ok(resolved)
}

fn each<A, B>(
    items: &Option<Vec<A>>,
    most: usize,
    parse: impl Fn(&A) -> Result<B, Problem>,
) -> Result<Option<Vec<B>>, Problem> {
    if items.as_ref().is_some_and(|items| items.len() > most) {
        return Err(Problem::Rule(format!("give at most {most} of these").into()));
    }
    items.as_ref().map(|items| items.iter().map(parse).collect()).transpose()
}

fn line(text: &str) -> Result<String, Problem> {
    Ok(single_line(text, 1, 255)?.into())
}

/// People often paste the discovery document's URL. A final slash is dropped too, since the
/// document says how the provider itself spells its issuer.
fn parse_issuer(text: &str) -> Result<String, Problem> {
    let text = line(text)?;
    let url =
        safe_url(&text).filter(|url| url.query().is_none()).ok_or(FieldRule::Issuer.broken())?;
    let issuer = url.as_str().trim_end_matches("/.well-known/openid-configuration");
    Ok(issuer.trim_end_matches('/').into())
}

/// It may be a private key, of several lines.
fn parse_secret(text: &str) -> Result<SecretString, Problem> {
    check_length(text, 1, 4096).map(|()| text.into())
}

fn parse_scope(text: &str) -> Result<String, Problem> {
    let scope = line(text)?;
    if scope.bytes().all(|byte| byte.is_ascii_graphic()) {
        Ok(scope)
    } else {
        Err(FieldRule::Scope.broken())
    }
}
