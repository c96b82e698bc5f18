//! The record of an identity provider.

use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::accounts::Account;
use crate::model::applications::{ApplicationName, Slug};
use crate::model::roles::{Role, RoleChoice, RoleId};

/// The sign-in page shows them all.
pub const MAX_IDENTITY_PROVIDERS: usize = 20;

named_enum! {
    pub enum ProviderKind {
        /// Any OpenID Connect issuer, found by discovery.
        Oidc = "oidc",
        Google = "google",
        GitHub = "github",
        Microsoft = "microsoft",
        Apple = "apple",
        GitLab = "gitlab",
    }
}

impl ProviderKind {
    pub const fn title(self) -> &'static str {
        match self {
            Self::Oidc => "OpenID Connect",
            Self::Google => "Google",
            Self::GitHub => "GitHub",
            Self::Microsoft => "Microsoft",
            Self::Apple => "Apple",
            Self::GitLab => "GitLab",
        }
    }

    /// That of a preset, which a record has unless it gives its own.
    pub const fn usual_issuer(self) -> Option<&'static str> {
        match self {
            Self::Oidc => None,
            Self::Google => Some("https://accounts.google.com"),
            Self::GitHub => Some("https://github.com"),
            Self::Microsoft => Some("https://login.microsoftonline.com/common/v2.0"),
            Self::Apple => Some("https://appleid.apple.com"),
            Self::GitLab => Some("https://gitlab.com"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IdentityProvider {
    pub id: Uuid,
    /// It is part of the redirect URI, and so never changes.
    pub slug: Slug,
    pub name: ApplicationName,
    pub kind: ProviderKind,
    pub issuer: String,
    pub client_id: String,
    /// The secret itself is stored encrypted, under [`IdentityProvider::secret_name`].
    pub has_secret: bool,
    /// With these two, Apple's secret is made from a private key.
    pub team_id: Option<String>,
    pub key_id: Option<String>,
    /// Empty for the usual ones of its kind.
    pub scopes: Vec<String>,
    pub enabled: bool,
    /// Its people get an account whatever the sign-up policy says.
    pub admit_all: bool,
    /// An e-mail address that it has verified may join the account that has the same one.
    pub trust_email: bool,
    /// Its `amr` claim may count as two factors.
    pub trust_amr: bool,
    /// The accounts that it makes may have other ways in.
    pub allow_other_ways_in: bool,
    pub groups_claim: String,
    pub group_roles: Vec<GroupRole>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// Gives the role to the group's members.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GroupRole {
    pub group: String,
    pub role: Role,
}

impl IdentityProvider {
    /// What the provider must be told to send people back to.
    pub fn redirect_uri(&self, base_url: &str) -> String {
        format!("{base_url}/oauth/callback/{}", self.slug)
    }

    pub(crate) fn secret_name(&self) -> String {
        format!("identity-provider/{}", self.id)
    }

    /// The roles of `account`, for someone in `groups`. A role that no group maps to stays as it is.
    pub(crate) fn roles_for(&self, account: &Account, groups: &[String]) -> RoleChoice {
        let is_mapped = |id: &RoleId| self.group_roles.iter().any(|it| it.role.id == *id);
        let kept = account.roles.iter().map(|role| role.id).filter(|id| !is_mapped(id));
        let earned = self.group_roles.iter().filter(|it| groups.contains(&it.group));
        RoleChoice::Ids(kept.chain(earned.map(|it| it.role.id)).collect())
    }
}
