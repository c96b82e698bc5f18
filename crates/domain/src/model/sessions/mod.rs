//! Sessions: opened by signing in, kept alive by refreshing, and ended at once by deleting the row.

mod rotation;
mod session;

pub(crate) use rotation::Reuse;
pub use rotation::Rotation;
pub(crate) use session::LONGEST_ACCESS_LIFETIME;
pub use session::{Cookies, Session, SignedIn, Tokens};
