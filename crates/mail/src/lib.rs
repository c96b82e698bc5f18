//! The mail port: letters rendered with askama, then sent over SMTP or written to files.

// A new kind of mail must get words of its own.
#![warn(clippy::wildcard_enum_match_arm)]

mod files;
mod letters;
mod smtp;

pub use files::FileMailer;
pub use letters::{Letterhead, Links};
#[doc(hidden)]
pub use smtp::Trouble;
pub use smtp::{SmtpMailer, SmtpOptions, SmtpSecurity};
