//! Reading and changing accounts.

mod credentials;
mod directory;
mod editing;
mod guards;
mod mail_caps;
