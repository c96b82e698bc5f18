//! Reading and changing accounts.

mod credentials;
mod directory;
mod editing;
