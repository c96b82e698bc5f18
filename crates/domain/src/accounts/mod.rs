//! Accounts: who they are, how they come to be, and how they change.

mod account;
mod creation;
mod directory;
mod editing;
mod names;
mod profile;
mod registration;
mod standing;
mod store;

pub use account::{Account, AccountId, AccountRef, Approval, Bar, Target};
pub use creation::{NewAccount, Seeded};
pub use editing::AccountChanges;
pub use names::{Email, LoginName, PersonName, Username};
pub use profile::{AvatarUrl, JsonObject, PhoneNumber, Profile, ProfileChanges};
pub use registration::{Identity, Registered};
#[cfg(any(test, feature = "mocks"))]
pub use store::MockAccountStore;
pub use store::{AccountCounts, AccountFilter, AccountStore, Search, SearchField};
