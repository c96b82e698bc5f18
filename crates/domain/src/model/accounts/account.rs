use uuid::Uuid;

use super::{Email, LoginName, PersonName, Profile, Username};
use crate::model::access::Admission;
use crate::model::passwords::PasswordHash;
use crate::model::roles::{BuiltInRole, Permission, Role};
use crate::model::{Policy, Problem, Timestamp};

/// Never reused, even after its account is deleted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AccountId(pub i64);

/// One of the ways to name an account.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum AccountRef {
    Id(AccountId),
    Uuid(Uuid),
    Login(LoginName),
}

impl AccountRef {
    /// A number is taken for a username.
    #[doc(hidden)]
    pub fn parse_uuid_or_name(text: &str) -> Result<Self, Problem> {
        text.trim().parse().map(Self::Uuid).or_else(|_| LoginName::parse(text).map(Self::Login))
    }

    /// Reads either kind of id.
    pub fn parse_id(text: &str) -> Result<Self, Problem> {
        (text.parse().map(|id| Self::Id(AccountId(id))))
            .or_else(|_| text.parse().map(Self::Uuid))
            .map_err(|_| Problem::rule("value is not a valid integer or UUID"))
    }
}

/// The account that a use case acts on. Naming one takes a permission, even if it is one's own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    Own,
    Named(AccountRef),
}

impl From<AccountRef> for Target {
    fn from(account: AccountRef) -> Self {
        Self::Named(account)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Account {
    pub id: AccountId,
    pub uuid: Uuid,
    pub email: Option<Email>,
    pub email_confirmed: bool,
    pub username: Option<Username>,
    pub first_name: PersonName,
    pub last_name: PersonName,
    /// `None` for an imported account that must get a password by reset.
    pub password: Option<PasswordHash>,
    /// Counts changes of the password, but not upgrades of its hash.
    pub password_version: i32,
    pub must_change_password: bool,
    pub disabled: bool,
    /// Whether the account is past e-mail verification. A later change of address leaves it so.
    pub admitted: bool,
    /// `None` while the account waits for an admin.
    pub approval: Option<Approval>,
    /// The time step of the last one-time code accepted; `None` without a second factor.
    pub totp_step: Option<i64>,
    /// In order of id.
    pub roles: Vec<Role>,
    pub profile: Profile,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
    pub last_login_at: Option<Timestamp>,
}

/// Both fields are `None` when no approval was needed.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Approval {
    pub by: Option<String>,
    pub at: Option<Timestamp>,
}

/// What keeps an account with the right credentials out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Bar {
    #[error("Account is deactivated. Please contact admin.")]
    Disabled,
    #[error("You need to verify your Email before logging in")]
    Unverified,
    #[error("Your account is waiting for an administrator's approval")]
    Unapproved,
}

impl Bar {
    /// A stable name for programs.
    #[doc(hidden)]
    pub const fn code(self) -> &'static str {
        match self {
            Self::Disabled => "account_disabled",
            Self::Unverified => "email_not_verified",
            Self::Unapproved => "approval_required",
        }
    }
}

impl Account {
    /// An enabled, admitted account with no name or role, as yet unsaved.
    pub fn blank(uuid: Uuid, now: Timestamp) -> Self {
        Self {
            id: AccountId(0),
            uuid,
            email: None,
            email_confirmed: false,
            username: None,
            first_name: PersonName::default(),
            last_name: PersonName::default(),
            password: None,
            password_version: 0,
            must_change_password: false,
            disabled: false,
            admitted: true,
            approval: Some(Approval::default()),
            totp_step: None,
            roles: Vec::new(),
            profile: Profile::default(),
            created_at: now,
            updated_at: now,
            last_login_at: None,
        }
    }

    /// The address, or failing that the username.
    pub fn label(&self) -> &str {
        let username = || self.username.as_ref().map(Username::as_str);
        self.email.as_ref().map(Email::as_str).or_else(username).unwrap_or_default()
    }

    pub fn full_name(&self) -> String {
        PersonName::join(&self.first_name, &self.last_name)
    }

    /// The address, if others can rely on it.
    pub fn confirmed_email(&self) -> Option<&Email> {
        self.email.as_ref().filter(|_| self.email_confirmed)
    }

    pub fn has_second_factor(&self) -> bool {
        self.totp_step.is_some()
    }

    pub fn is_admin(&self) -> bool {
        self.has_role(BuiltInRole::Admin)
    }

    /// The highest of the account's roles among those that a dialect knows.
    pub fn role_among(&self, known: &[BuiltInRole]) -> BuiltInRole {
        let held = known.iter().copied().filter(|role| self.has_role(*role));
        held.max().unwrap_or(BuiltInRole::User)
    }

    pub fn role_names(&self) -> Vec<&str> {
        self.roles.iter().map(|role| role.name.as_str()).collect()
    }

    /// What the account's roles permit, sorted.
    pub fn permissions(&self) -> Vec<&str> {
        let mut names: Vec<_> = self
            .roles
            .iter()
            .flat_map(|role| &role.permissions)
            .map(|name| name.as_str())
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn is_named_by(&self, reference: &AccountRef) -> bool {
        match reference {
            AccountRef::Id(id) => self.id == *id,
            AccountRef::Uuid(uuid) => self.uuid == *uuid,
            AccountRef::Login(name) => {
                self.email.as_ref().map(LoginName::from).as_ref() == Some(name)
                    || self.username.as_ref().map(LoginName::from).as_ref() == Some(name)
            }
        }
    }

    pub fn awaits_verification(&self, policy: &Policy) -> bool {
        policy.require_verified_email && !self.admitted
    }

    pub fn awaits_approval(&self, policy: &Policy) -> bool {
        policy.require_approval && self.approval.is_none()
    }

    /// The one test of whether an account may sign in and use its credentials.
    pub(crate) fn check_entry(&self, policy: &Policy, admission: Admission) -> Result<(), Bar> {
        let excused = admission == Admission::AddressOptional && self.email.is_none();
        if self.disabled {
            Err(Bar::Disabled)
        } else if self.awaits_verification(policy) && !excused {
            Err(Bar::Unverified)
        } else if self.awaits_approval(policy) {
            Err(Bar::Unapproved)
        } else {
            Ok(())
        }
    }

    /// Whether one of the account's roles lists `permission`.
    pub(crate) fn is_granted(&self, permission: &str) -> bool {
        self.roles.iter().any(|role| role.lists(permission))
    }

    /// Admins also hold the permissions that no role lists yet.
    pub(crate) fn holds(&self, permission: &str) -> bool {
        self.is_admin() || self.is_granted(permission)
    }

    pub(crate) fn has_hash_with_secret(&self) -> bool {
        self.password.as_ref().and_then(PasswordHash::without_secret).is_some()
    }

    pub(crate) fn may_alter_others(&self) -> bool {
        !self.disabled && self.is_granted(Permission::UsersWrite.name())
    }

    pub(crate) fn is_enabled_admin(&self) -> bool {
        self.is_admin() && !self.disabled
    }

    #[doc(hidden)]
    pub fn has_unconfirmed_email(&self) -> bool {
        self.email.is_some() && !self.email_confirmed
    }

    pub(crate) fn confirm_email(&mut self) {
        self.email_confirmed = true;
        self.admitted = true;
    }

    pub(crate) fn set_password(&mut self, hash: PasswordHash) {
        self.password = Some(hash);
        self.password_version = self.password_version.wrapping_add(1);
        self.must_change_password = false;
    }

    /// Leaves the account to get a password by reset.
    pub(crate) fn end_password(&mut self) {
        self.password = None;
        self.password_version = self.password_version.wrapping_add(1);
    }

    /// Whether the address is another mailbox than it was in `before`.
    pub(crate) fn has_moved_from(&self, before: &Self) -> bool {
        match (&self.email, &before.email) {
            (Some(new), Some(old)) => !new.as_str().eq_ignore_ascii_case(old.as_str()),
            (new, old) => new != old,
        }
    }

    fn has_role(&self, wanted: BuiltInRole) -> bool {
        self.roles.iter().any(|role| role.id == wanted.id())
    }
}
