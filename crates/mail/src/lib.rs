//! The mail port: letters rendered with askama, then sent over SMTP or written to files.

mod files;
mod letters;
mod smtp;

pub use files::FileMailer;
pub use letters::Letterhead;
pub use smtp::{SmtpMailer, SmtpOptions, SmtpSecurity};
