//! Finding and counting accounts.

use super::Email;
use crate::model::Problem;
use crate::model::roles::RoleName;
use crate::model::text::{fold, single_line};

/// Every condition that is set must hold.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct AccountFilter {
    pub role: Option<RoleName>,
    pub enabled: Option<bool>,
    pub approved: Option<bool>,
    pub verified: Option<bool>,
    pub search: Option<Search>,
}

/// Literal text to find, without regard to case.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Search {
    /// Folded like the fields that it is compared with.
    pub text: String,
    pub field: SearchField,
    /// Whether the text must be the whole field, not just part of it.
    pub exact: bool,
}

impl Search {
    pub fn parse(text: &str, field: SearchField) -> Result<Self, Problem> {
        Ok(Self { text: fold(single_line(text, 0, Email::MAX_LENGTH)?), field, exact: false })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SearchField {
    Any,
    Email,
    Username,
    FirstName,
    LastName,
    FullName,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct AccountCounts {
    pub total: u64,
    pub disabled: u64,
    pub admins: u64,
    pub unverified: u64,
    pub unapproved: u64,
}
