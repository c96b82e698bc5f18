//! What an import did, or would do.
//!
//! Its remarks quote files and other systems, so they are in English, as the log is.

use std::collections::BTreeMap;

use super::{Grants, HashKind, ImportCounts, Standing};
use crate::model::roles::RoleName;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct ImportReport {
    /// The system that the files come from.
    pub source: &'static str,
    /// False for a dry run, and when refused rows kept the others out.
    pub is_imported: bool,
    pub counts: ImportCounts,
    pub census: Census,
    /// By the name of their file.
    pub unused_columns: Vec<(String, Vec<String>)>,
    /// What the files cannot tell.
    pub warnings: Vec<String>,
    pub refused: u64,
    /// The reasons for the first [`Self::MOST_REFUSALS`] refused rows.
    pub refusals: Vec<String>,
}

impl ImportReport {
    pub const MOST_REFUSALS: usize = 100;

    /// Whether a refused row keeps the others out.
    pub fn is_doomed(&self, skip_invalid: bool) -> bool {
        self.refused > 0 && !skip_invalid
    }
}

/// How many of the new accounts come with what.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Census {
    pub standings: BTreeMap<Standing, u64>,
    pub passwords: BTreeMap<PasswordKind, u64>,
    pub authenticators: u64,
    pub dropped_factors: u64,
    /// The first [`Self::MOST_MEMBERSHIPS`] roles and groups, and all that bring a role here.
    pub memberships: BTreeMap<(String, Option<RoleName>), u64>,
    pub left_behind: BTreeMap<&'static str, u64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PasswordKind {
    Hashed(HashKind),
    Plain,
    None,
}

impl Census {
    pub const MOST_MEMBERSHIPS: usize = 100;

    pub(crate) fn leave_behind(&mut self, what: &'static str, count: u64) {
        *self.left_behind.entry(what).or_default() += count;
    }

    pub(crate) fn count_grants(&mut self, Grants(grants): Grants) {
        for (membership, role) in grants {
            let has_room = role.is_some() || self.memberships.len() < Self::MOST_MEMBERSHIPS;
            let key = (membership.name().to_lowercase(), role);
            if has_room || self.memberships.contains_key(&key) {
                *self.memberships.entry(key).or_default() += 1;
            } else {
                self.leave_behind("memberships of further roles and groups", 1);
            }
        }
    }
}
