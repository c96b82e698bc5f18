//! Signing in.

mod login;

pub use login::{BrowserLogin, Login, LoginRefusal};
