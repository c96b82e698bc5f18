//! An application as a client of the OpenID Connect provider.

use super::{ClientSecrets, NoticeUri, RedirectUri};
use crate::model::accounts::Account;
use crate::model::roles::{PermissionName, RoleName};
use crate::model::{FieldRule, Invalid, Problem, Timestamp};

const MAX_URIS: usize = 20;
/// Both go into tokens, which must fit in a header or a URL.
const MAX_NAMES: usize = 50;

named_enum! {
    /// A way to get tokens.
    pub enum GrantType {
        AuthorizationCode = "authorization_code",
        RefreshToken = "refresh_token",
        ClientCredentials = "client_credentials",
        DeviceCode = "urn:ietf:params:oauth:grant-type:device_code",
    }
}

impl GrantType {
    /// For those who register an application, and may leave out the device flow's URN.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let short = (text == "device_code").then_some(Self::DeviceCode);
        Self::named(text).or(short).ok_or(FieldRule::GrantType.broken())
    }
}

impl std::fmt::Display for GrantType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

named_enum! {
    pub enum Algorithm {
        Rs256 = "RS256",
        Es256 = "ES256",
    }
}

impl Algorithm {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        Self::named(text).ok_or(Problem::rule("expected RS256 or ES256"))
    }
}

/// Who has had a say in where an application's tokens go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Registrar {
    /// Only the operator, and people with the `admin` role.
    Admins,
    /// Also someone who may edit this application, but perhaps not enter all others.
    Editors,
    /// It registered itself, and is deleted when it has gone unused until then.
    Itself { expires_at: Timestamp },
}

/// What an application has Doorward do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// At most guard it behind a proxy.
    Gate,
    /// Sign people in by OpenID Connect.
    SignIn,
    /// Vouch for the tokens that others bring to its origins. No browser signs in to it.
    Service,
    /// Give it tokens for itself. No person enters it.
    Machine,
}

impl Usage {
    pub fn of(has_redirect_uris: bool, has_origins: bool, grant_types: &[GrantType]) -> Self {
        if has_redirect_uris || grant_types.contains(&GrantType::DeviceCode) {
            Self::SignIn
        } else if !has_origins && grant_types.contains(&GrantType::ClientCredentials) {
            Self::Machine
        } else if has_origins && !grant_types.contains(&GrantType::AuthorizationCode) {
            Self::Service
        } else {
            Self::Gate
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Client {
    pub redirect_uris: Vec<RedirectUri>,
    pub post_logout_redirect_uris: Vec<RedirectUri>,
    pub backchannel_logout_uri: Option<NoticeUri>,
    /// The roles that its `groups` claim may name. They need not exist yet.
    pub groups: Vec<RoleName>,
    /// It runs on people's own devices, and so can keep no secret.
    pub public: bool,
    pub grant_types: Vec<GrantType>,
    /// Whether people are asked before it learns who they are.
    pub consent: bool,
    /// What it may do when it acts for itself.
    pub permissions: Vec<PermissionName>,
    pub id_token_algorithm: Algorithm,
    pub access_token_algorithm: Algorithm,
    pub secrets: ClientSecrets,
    pub registrar: Registrar,
}

impl Default for Client {
    fn default() -> Self {
        Self {
            redirect_uris: Vec::new(),
            post_logout_redirect_uris: Vec::new(),
            backchannel_logout_uri: None,
            groups: Vec::new(),
            public: false,
            grant_types: vec![GrantType::AuthorizationCode, GrantType::RefreshToken],
            consent: false,
            permissions: Vec::new(),
            // Some applications read no other.
            id_token_algorithm: Algorithm::Rs256,
            // It signs about ten times as fast.
            access_token_algorithm: Algorithm::Es256,
            secrets: ClientSecrets::default(),
            registrar: Registrar::Editors,
        }
    }
}

impl Client {
    pub fn may_use(&self, grant_type: GrantType) -> bool {
        self.grant_types.contains(&grant_type)
    }

    /// When it is deleted unless it is used, if it registered itself.
    pub fn expires_at(&self) -> Option<Timestamp> {
        match self.registrar {
            Registrar::Itself { expires_at } => Some(expires_at),
            Registrar::Admins | Registrar::Editors => None,
        }
    }

    pub fn registered_itself(&self) -> bool {
        self.expires_at().is_some()
    }

    pub fn lacks_secret(&self) -> bool {
        !self.public && self.secrets.current.is_none()
    }

    /// Whether a token that it got for itself, with the secret of this number, may still work.
    pub(crate) fn acts_with(&self, secret: i32, now: Timestamp) -> bool {
        self.may_use(GrantType::ClientCredentials) && self.secrets.still_works(secret, now)
    }

    /// The account's roles, as far as this application may know them.
    pub(crate) fn groups_of(&self, account: &Account) -> Vec<RoleName> {
        let held = account.roles.iter().map(|role| &role.name);
        held.filter(|name| self.groups.contains(name)).cloned().collect()
    }

    fn check(&self) -> Result<(), Invalid> {
        check_count("redirect_uris", self.redirect_uris.len(), MAX_URIS)?;
        check_count("post_logout_redirect_uris", self.post_logout_redirect_uris.len(), MAX_URIS)?;
        check_count("groups", self.groups.len(), MAX_NAMES)?;
        check_count("client_permissions", self.permissions.len(), MAX_NAMES)?;
        let acts_for_itself = self.may_use(GrantType::ClientCredentials);
        let broken = if acts_for_itself && self.public {
            FieldRule::PublicMachine.broken().at("grant_types")
        } else if !acts_for_itself && !self.permissions.is_empty() {
            FieldRule::IdlePermissions.broken().at("client_permissions")
        } else if self.registered_itself() && acts_for_itself {
            FieldRule::SelfRegistered.broken().at("grant_types")
        } else if self.registered_itself() && !self.consent {
            FieldRule::SelfRegistered.broken().at("consent")
        } else {
            return Ok(());
        };
        Err(broken)
    }
}

/// A field that is `None` stays as it is.
#[derive(Debug, Clone, Default)]
pub struct ClientChanges {
    pub redirect_uris: Option<Vec<RedirectUri>>,
    pub post_logout_redirect_uris: Option<Vec<RedirectUri>>,
    pub backchannel_logout_uri: Option<Option<NoticeUri>>,
    pub groups: Option<Vec<RoleName>>,
    pub public: Option<bool>,
    pub grant_types: Option<Vec<GrantType>>,
    pub consent: Option<bool>,
    pub permissions: Option<Vec<PermissionName>>,
    pub id_token_algorithm: Option<Algorithm>,
    pub access_token_algorithm: Option<Algorithm>,
}

impl ClientChanges {
    pub(crate) fn applied_to(self, before: Client) -> Result<Client, Invalid> {
        let public = self.public.unwrap_or(before.public);
        let client = Client {
            redirect_uris: self.redirect_uris.map_or(before.redirect_uris, distinct),
            post_logout_redirect_uris: (self.post_logout_redirect_uris)
                .map_or(before.post_logout_redirect_uris, distinct),
            backchannel_logout_uri: (self.backchannel_logout_uri)
                .unwrap_or(before.backchannel_logout_uri),
            groups: self.groups.map_or(before.groups, distinct),
            public,
            grant_types: self.grant_types.map_or(before.grant_types, distinct),
            consent: self.consent.unwrap_or(before.consent),
            permissions: self.permissions.map_or(before.permissions, distinct),
            id_token_algorithm: self.id_token_algorithm.unwrap_or(before.id_token_algorithm),
            access_token_algorithm: (self.access_token_algorithm)
                .unwrap_or(before.access_token_algorithm),
            secrets: if public { before.secrets.withdrawn() } else { before.secrets },
            registrar: before.registrar,
        };
        client.check().map(|()| client)
    }
}

pub(super) fn check_count(field: &str, count: usize, most: usize) -> Result<(), Invalid> {
    if count > most {
        let limit = format!("an application has at most {most} {field}");
        return Err(Problem::Rule(limit.into()).at(field));
    }
    Ok(())
}

fn distinct<T: PartialEq>(items: Vec<T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}
