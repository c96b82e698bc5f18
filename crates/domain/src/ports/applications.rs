use uuid::Uuid;

use crate::model::accounts::Account;
use crate::model::applications::{Application, ApplicationRef, Outline, Slug};
use crate::model::roles::{PermissionName, RoleId};
use crate::model::{Page, Timestamp, Window};
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait ApplicationStore {
    /// No other application has its slug.
    fn insert(&self, application: &Application) -> Stored<()>;
    fn update(&self, application: &Application) -> Stored<()>;
    fn delete(&self, id: Uuid) -> Stored<()>;
    fn find(&self, which: &ApplicationRef) -> Stored<Option<Application>>;
    /// Oldest first.
    fn list(&self, window: Window) -> Stored<Page<Application>>;
    /// All but those that registered themselves, oldest first.
    fn outlines(&self) -> Stored<Vec<Outline>>;
    /// Those whose `groups` claim may name any role.
    fn naming_groups(&self) -> Stored<Vec<Application>>;
    /// Such an application goes with the purge once it has expired.
    fn count_self_registered(&self) -> Stored<u64>;
    /// Moves the expiry of an application that registered itself.
    fn keep_until(&self, id: Uuid, expires_at: Timestamp) -> Stored<()>;
    /// Notes what an application demanded when it gave up `slug`, in place of any earlier note.
    fn retire(&self, slug: &Slug, permissions: &[PermissionName]) -> Stored<()>;
    /// Empty for a slug that was never retired.
    fn last_demanded_at(&self, slug: &Slug) -> Stored<Vec<PermissionName>>;
    /// The accounts that `entrants` describes, in order of id.
    fn entrants(&self, entrants: &Entrants, window: Window) -> Stored<Page<Account>>;
}

/// The accounts that are not banned, and meet each condition that is set.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entrants {
    pub any_role_of: Option<Vec<RoleId>>,
    pub only_admitted: bool,
    pub only_approved: bool,
}
