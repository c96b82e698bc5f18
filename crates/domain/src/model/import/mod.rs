//! People from another system, the operator's choices about them, and what became of them.

mod memberships;
mod newcomer;
mod old_password;
mod report;
mod rows;

pub(crate) use memberships::Grants;
pub use memberships::Membership;
pub use newcomer::{ImportChoices, Newcomer, OldFactor, Standing};
pub(crate) use old_password::check_plain;
pub use old_password::{HashKind, OldPassword};
pub use report::{Census, ImportReport, PasswordKind};
pub use rows::{ImportCounts, Imported, ImportedAccount, ImportedKey, WaysLeftBehind};
