//! Who is calling, and what they may do.

mod activity;
mod caller;
mod client;
mod credentials;
mod denial;
mod gate;
mod mode;
mod origin;
mod reach;
mod rejection;
mod requirement;

pub(crate) use activity::Activity;
pub use caller::Caller;
pub(crate) use caller::{Principal, holds_all_of, may_alter, may_grant};
pub(crate) use client::ActingClient;
pub use credentials::{Credential, CredentialId, Credentials, Found, Holder, Lookup, Proven};
pub use denial::Denial;
pub use gate::Introspection;
pub use mode::Access;
pub use origin::{Admission, Dialect, Origin};
pub(crate) use reach::Reach;
pub use rejection::{Presented, Reason, Rejection};
pub use requirement::Requirement;
