use std::borrow::Cow;
use std::fmt;

use super::readings::readings;
use crate::model::text::{breaks_layout, fold, single_line};
use crate::model::{FieldRule, Problem};

/// The part of an application that a rule is about: a path, and all that is below it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RulePath {
    /// Decoded, without a slash at the end. The root is empty.
    exact: String,
    caseless: String,
}

impl RulePath {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, 255)?;
        if !text.starts_with('/') {
            return Err(FieldRule::RulePathStart.broken());
        }
        // Taken for text, a pattern would guard nothing.
        if text.contains(['*', '^', '|', '[', '{', '<'])
            || text.contains("/:")
            || text.ends_with('$')
        {
            return Err(FieldRule::RulePathPattern.broken());
        }
        match readings(text.as_bytes()).as_deref() {
            Some([only]) if !only.contains(|c| c == '%' || breaks_layout(c)) => Ok(Self::of(only)),
            _ => Err(FieldRule::RulePathSpelling.broken()),
        }
    }

    /// Reads what [`fmt::Display`] wrote.
    pub fn from_stored(text: &str) -> Self {
        Self::of(&text.replace("%20", " "))
    }

    fn of(decoded: &str) -> Self {
        let exact = decoded.trim_end_matches('/');
        Self { exact: exact.into(), caseless: caseless(exact).into() }
    }

    pub(super) fn depth(&self) -> usize {
        self.exact.matches('/').count()
    }

    pub(super) fn covers(&self, path: &str) -> bool {
        is_at_or_below(path, &self.exact)
    }

    /// `path` has been through [`caseless`].
    pub(super) fn covers_in_any_case(&self, path: &str) -> bool {
        is_at_or_below(path, &self.caseless)
    }

    pub(super) fn is_same_in_any_case(&self, other: &Self) -> bool {
        self.caseless == other.caseless
    }
}

impl fmt::Display for RulePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exact.as_str() {
            "" => f.write_str("/"),
            path => f.write_str(&path.replace(' ', "%20")),
        }
    }
}

/// Java and .NET can also take the two Turkish letters for an `i`.
pub(super) fn caseless(path: &str) -> Cow<'_, str> {
    if path.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase()) {
        return path.into();
    }
    fold(&path.replace(['ı', 'İ'], "i")).into()
}

/// The boundary is tested first, since that rules out most rules at the cost of one byte.
fn is_at_or_below(path: &str, top: &str) -> bool {
    matches!(path.as_bytes().get(top.len()), None | Some(b'/')) && path.starts_with(top)
}
