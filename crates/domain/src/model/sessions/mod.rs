//! Sessions: opened by signing in, kept alive by refreshing, and ended at once by deleting the row.

mod rotation;
mod session;

pub use rotation::Rotation;
pub(crate) use rotation::{GRACE, Reuse};
pub use session::{Cookies, Session, SignedIn, Tokens};
pub(crate) use session::{LONGEST_ACCESS_LIFETIME, MAX_SESSION_AGE};
