//! Who gets in: the operator's choices that came after [`Policy`](crate::model::Policy) was released.

mod policy;
mod sign_up;
mod strict;

pub use policy::{EntryPolicy, FactorRule};
pub use sign_up::{MailDomain, SignUpPolicy};
