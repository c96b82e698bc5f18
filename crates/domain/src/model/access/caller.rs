//! The acting principal, and every rule about what it may do.

use std::sync::Arc;

use uuid::Uuid;

use super::{Access, ActingClient, Credential, CredentialId, Denial, Holder, Origin, Reach};
use crate::model::accounts::{Account, AccountRef, Target};
use crate::model::keys::ApiKey;
use crate::model::roles::{BuiltInRole, LaterPermission, Permission, Role};
use crate::model::sessions::Session;
use crate::model::sign_in::{Method, Proofs, RECENT};
use crate::model::{Result, Timestamp};

/// Someone whose credentials were just checked, or the operator at the command line.
#[derive(Debug, Clone)]
pub struct Caller {
    authority: Authority,
    origin: Origin,
}

#[derive(Debug, Clone)]
enum Authority {
    Operator,
    /// The holder is shared with the store's cache, so that a check copies no account.
    Credential(Arc<Holder>, Proofs, Reach),
    Client(Arc<ActingClient>),
}

/// The kinds of caller. Every rule about rights matches on this without a catch-all arm, so a new
/// kind has no rights until each rule names it.
#[derive(Clone, Copy)]
pub(crate) enum Principal<'a> {
    Operator,
    Account {
        account: &'a Account,
        session: &'a Session,
    },
    /// Has given the password of an account that must have a second factor, and may only enrol one.
    Enrolling {
        account: &'a Account,
        session: &'a Session,
    },
    Key {
        owner: &'a Account,
        key: &'a ApiKey,
    },
    /// An application with a token in a person's name. It passes a gate as they would, and has none
    /// of their rights in Doorward itself.
    Application {
        account: &'a Account,
        session: &'a Session,
    },
    /// An application that acts for itself.
    Client(&'a ActingClient),
}

impl Caller {
    /// Whoever can run commands on the server holds its secret, and so may do everything.
    pub fn operator() -> Self {
        Self { authority: Authority::Operator, origin: Origin::default() }
    }

    pub(crate) fn holding(
        holder: Arc<Holder>,
        proofs: Proofs,
        reach: Reach,
        origin: Origin,
    ) -> Self {
        Self { authority: Authority::Credential(holder, proofs, reach), origin }
    }

    pub(crate) fn of_client(client: ActingClient, origin: Origin) -> Self {
        Self { authority: Authority::Client(Arc::new(client)), origin }
    }

    /// The id of the application, if that is acting for itself.
    #[doc(hidden)]
    pub fn client_id(&self) -> Option<Uuid> {
        if let Principal::Client(client) = self.principal() { Some(client.id) } else { None }
    }

    /// The caller's own account. Every valid credential may read it.
    pub fn own_account(&self) -> Result<&Account> {
        Ok(self.account().ok_or(Denial::SessionRequired)?)
    }

    pub fn session(&self) -> Option<&Session> {
        match self.principal() {
            Principal::Account { session, .. } => Some(session),
            Principal::Operator
            | Principal::Enrolling { .. }
            | Principal::Key { .. }
            | Principal::Application { .. }
            | Principal::Client(_) => None,
        }
    }

    pub fn key(&self) -> Option<&ApiKey> {
        match self.principal() {
            Principal::Key { key, .. } => Some(key),
            Principal::Operator
            | Principal::Account { .. }
            | Principal::Enrolling { .. }
            | Principal::Application { .. }
            | Principal::Client(_) => None,
        }
    }

    /// For routes that serve both owners and admins: one's own id means [`Target::Own`].
    pub fn target(&self, account: AccountRef) -> Target {
        match self.account() {
            Some(own) if own.is_named_by(&account) => Target::Own,
            _ => Target::Named(account),
        }
    }

    /// For deciding what to offer. The use cases check again.
    pub fn may(&self, permission: Permission) -> bool {
        self.holds(permission.name(), permission.access())
    }

    #[doc(hidden)]
    pub fn may_later(&self, permission: LaterPermission) -> bool {
        self.holds(permission.name(), permission.access())
    }

    /// Whether the caller may do to its own account what takes `permission` for another.
    #[doc(hidden)]
    pub fn may_for_itself(&self, permission: Permission) -> bool {
        self.has_access(permission.access()) || self.may(permission)
    }

    /// Whether `account` holds nothing that the caller lacks.
    pub fn outranks(&self, account: &Account) -> bool {
        self.require_all_of(&account.roles).is_ok()
    }

    pub fn is(&self, account: &Account) -> bool {
        self.account().is_some_and(|own| own.id == account.id)
    }

    #[doc(hidden)]
    pub fn is_enrolling(&self) -> bool {
        matches!(self.principal(), Principal::Enrolling { .. })
    }

    pub(crate) fn credential_id(&self) -> Option<CredentialId> {
        match self.principal() {
            Principal::Account { session, .. }
            | Principal::Enrolling { session, .. }
            | Principal::Application { session, .. } => Some(CredentialId::Session(session.id)),
            Principal::Key { key, .. } => Some(CredentialId::Key(key.id)),
            Principal::Operator | Principal::Client(_) => None,
        }
    }

    /// Whether a first factor was given so lately that asking for it again would prove nothing.
    #[doc(hidden)]
    pub fn has_just_signed_in(&self, now: Timestamp) -> bool {
        match self.principal() {
            Principal::Enrolling { .. } => true,
            Principal::Account { .. } => self.proofs().since(now - RECENT).has_first_factor(),
            Principal::Operator
            | Principal::Key { .. }
            | Principal::Application { .. }
            | Principal::Client(_) => false,
        }
    }

    /// The same, for an authenticator app, a passkey or a recovery code.
    #[doc(hidden)]
    pub fn has_just_proved_factor(&self, now: Timestamp) -> bool {
        self.session().is_some() && self.proofs().since(now - RECENT).has_enrolled_factor()
    }

    /// The caller with one more proof, which counts for this request alone.
    pub(crate) fn having_proved(mut self, method: Method, at: Timestamp) -> Self {
        if let Authority::Credential(_, proofs, _) = &mut self.authority {
            *proofs = std::mem::take(proofs).with(method, at);
        }
        self
    }

    /// A factor that has since been removed no longer counts.
    #[doc(hidden)]
    pub fn has_two_factors(&self) -> bool {
        match &self.authority {
            Authority::Credential(holder, proofs, _) => proofs.are_two_factors_of(&holder.account),
            Authority::Operator | Authority::Client(_) => false,
        }
    }

    /// What the caller's session has proved, or the session that made its key. The operator has
    /// proved nothing.
    pub(crate) fn proofs(&self) -> Proofs {
        match &self.authority {
            Authority::Credential(_, proofs, _) => proofs.clone(),
            Authority::Operator | Authority::Client(_) => Proofs::default(),
        }
    }

    /// Like [`Caller::proofs`], with the password that opened a session of the first release.
    pub(crate) fn sign_in_proofs(&self) -> Proofs {
        let opened = self.session().map(|session| session.created_at);
        opened.into_iter().fold(self.proofs(), Proofs::or_password_at)
    }

    pub(crate) fn principal(&self) -> Principal<'_> {
        match &self.authority {
            Authority::Operator => Principal::Operator,
            Authority::Client(client) => Principal::Client(client),
            Authority::Credential(holder, _, reach) => {
                let account = &holder.account;
                match (&holder.credential, reach) {
                    (Credential::Session(session), Reach::Full) => {
                        Principal::Account { account, session }
                    }
                    (Credential::Session(session), Reach::Enrolment) => {
                        Principal::Enrolling { account, session }
                    }
                    (Credential::Session(session), Reach::Application) => {
                        Principal::Application { account, session }
                    }
                    (Credential::Key(key), _) => Principal::Key { owner: account, key },
                }
            }
        }
    }

    /// Whom the caller acts as. `None` says nothing about their rights.
    pub(crate) fn account(&self) -> Option<&Account> {
        match self.principal() {
            Principal::Account { account, .. }
            | Principal::Enrolling { account, .. }
            | Principal::Application { account, .. }
            | Principal::Key { owner: account, .. } => Some(account),
            Principal::Operator | Principal::Client(_) => None,
        }
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.origin
    }

    pub(crate) fn label(&self) -> Option<String> {
        if let Principal::Client(client) = self.principal() {
            return Some(client.name.clone());
        }
        self.account().map(|account| account.label().into())
    }

    /// Whether the credential leaves its account's rights whole for this kind of access.
    pub(crate) fn has_access(&self, access: Access) -> bool {
        match self.principal() {
            Principal::Operator | Principal::Account { .. } => true,
            Principal::Enrolling { .. } | Principal::Application { .. } | Principal::Client(_) => {
                false
            }
            Principal::Key { key, .. } => key.allows(access),
        }
    }

    pub(crate) fn holds(&self, permission: &str, access: Access) -> bool {
        match self.principal() {
            Principal::Operator => true,
            Principal::Account { account, .. } => account.holds(permission),
            Principal::Enrolling { .. } | Principal::Application { .. } => false,
            Principal::Client(client) => client.holds(permission),
            Principal::Key { owner, key } if key.allows(access) => owner.holds(permission),
            // An admin holds any name at all, but a scope counts only if it is a real permission.
            Principal::Key { owner, key } => {
                key.has_scope(permission) && owner.is_granted(permission)
            }
        }
    }

    pub(crate) fn require(&self, permission: Permission) -> Result<(), Denial> {
        if self.may(permission) { Ok(()) } else { Err(Denial::Lacks(permission.name().into())) }
    }

    pub(crate) fn require_later(&self, permission: LaterPermission) -> Result<(), Denial> {
        if self.may_later(permission) {
            Ok(())
        } else {
            Err(Denial::Lacks(permission.name().into()))
        }
    }

    /// Allows an act on `target` that takes `permission` for any account but one's own.
    pub(crate) fn authorize(&self, target: &Target, permission: Permission) -> Result<AccountRef> {
        match target {
            Target::Named(account) => Ok(self.require(permission).map(|()| account.clone())?),
            Target::Own if self.may_for_itself(permission) => {
                Ok(AccountRef::Id(self.own_account()?.id))
            }
            Target::Own => Err(Denial::OutOfScope.into()),
        }
    }

    /// Nobody hands out, or meddles with the holder of, a permission that they lack.
    pub(crate) fn require_all_of(&self, roles: &[Role]) -> Result<(), Denial> {
        let covered = self.acts_as_admin() || covers(roles, |name| self.holds(name, Access::Write));
        if covered { Ok(()) } else { Err(Denial::Outranked) }
    }

    /// Whether the caller has all the rights of the `admin` role, also those that no role lists.
    #[doc(hidden)]
    pub fn acts_as_admin(&self) -> bool {
        match self.principal() {
            Principal::Operator => true,
            Principal::Account { account, .. } => account.is_admin(),
            Principal::Enrolling { .. } | Principal::Application { .. } | Principal::Client(_) => {
                false
            }
            Principal::Key { owner, key } => owner.is_admin() && key.allows(Access::Write),
        }
    }

    pub(crate) fn require_admin(&self) -> Result<(), Denial> {
        if self.acts_as_admin() { Ok(()) } else { Err(Denial::Outranked) }
    }

    pub(crate) fn require_session(&self) -> Result<&Session, Denial> {
        self.session().ok_or(Denial::SessionRequired)
    }

    /// Like [`Caller::require_session`], for the few acts that are also open to someone who must enrol.
    pub(crate) fn require_any_session(&self) -> Result<&Session, Denial> {
        match self.principal() {
            Principal::Account { session, .. } | Principal::Enrolling { session, .. } => {
                Ok(session)
            }
            Principal::Operator
            | Principal::Key { .. }
            | Principal::Application { .. }
            | Principal::Client(_) => Err(Denial::SessionRequired),
        }
    }
}

/// Whether `admin`, if signed in, could alter `other`.
pub(crate) fn may_alter(admin: &Account, other: &Account) -> bool {
    may_grant(admin, &other.roles)
}

/// Whether `admin`, if signed in, could give someone these roles.
pub(crate) fn may_grant(admin: &Account, roles: &[Role]) -> bool {
    holds_roles(admin, roles) && admin.may_alter_others()
}

pub(crate) fn holds_all_of(account: &Account, other: &Account) -> bool {
    holds_roles(account, &other.roles)
}

fn holds_roles(account: &Account, roles: &[Role]) -> bool {
    account.is_admin() || covers(roles, |name| account.is_granted(name))
}

/// Admins also hold permissions yet to be defined, so no list of permissions covers their role.
fn covers(roles: &[Role], holds: impl Fn(&str) -> bool) -> bool {
    roles.iter().all(|role| {
        role.id != BuiltInRole::Admin.id()
            && role.permissions.iter().all(|name| holds(name.as_str()))
    })
}
