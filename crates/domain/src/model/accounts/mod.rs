//! Accounts: who they are, how they come to be, and how they change.

mod account;
mod consequences;
mod creation;
mod directory;
mod editing;
mod fields;
mod lookalikes;
mod names;
mod profile;
mod provenance;
mod shown_fields;

pub use account::{Account, AccountId, AccountRef, Approval, Bar, Target};
pub(crate) use consequences::{
    Consequence, Safeguards, consequences, is_sensitive, loss_of_admin, opens_way_in,
};
pub use creation::{Identity, NewAccount, Registered, Seeded};
pub use directory::{AccountCounts, AccountFilter, Search, SearchField};
pub use editing::AccountChanges;
pub(crate) use editing::{check_grantee, check_new_username};
pub(crate) use fields::AccountField;
pub(crate) use lookalikes::{check_distinct, is_invisible};
pub use names::{Email, LoginName, PersonName, Username};
pub use profile::{AvatarUrl, JsonObject, PhoneNumber, Profile, ProfileChanges};
pub use provenance::Provenance;
pub use shown_fields::{ShownFields, Statement};
