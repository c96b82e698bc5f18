//! Who is calling, and what they may do.

mod activity;
mod authentication;
mod caller;
mod gate;
mod origin;
mod rejection;

pub(crate) use activity::Activity;
#[cfg(any(test, feature = "mocks"))]
pub use authentication::MockCredentialStore;
pub use authentication::{CredentialStore, Credentials, Found, Lookup};
pub(crate) use caller::may_alter;
pub use caller::{Access, Caller, Credential, Denial, Holder};
pub use gate::Introspection;
pub use origin::{Admission, Dialect, Origin};
pub use rejection::{Presented, Reason, Rejection};
