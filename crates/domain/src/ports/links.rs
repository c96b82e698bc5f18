use uuid::Uuid;

use crate::model::accounts::AccountId;
use crate::model::links::Link;
use crate::model::roles::RoleId;
use crate::ports::Stored;

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait LinkStore {
    fn insert(&self, link: &Link) -> Stored<()>;
    fn find(&self, id: Uuid) -> Stored<Option<Link>>;
    fn of_account(&self, account: AccountId) -> Stored<Vec<Link>>;
    fn delete(&self, id: Uuid) -> Stored<()>;
    fn delete_issued_by(&self, issuer: AccountId) -> Stored<()>;
    /// Deletes the admin-made links whose account or issuer has `role`.
    fn delete_involving_role(&self, role: RoleId) -> Stored<()>;
}
