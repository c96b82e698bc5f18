use std::borrow::Cow;
use std::fmt;

use super::readings::readings;
use crate::model::text::{breaks_layout, fold, single_line};
use crate::model::{FieldRule, Problem};

/// The part of an application that a rule is about: a path, and all that is below it. It is kept
/// decoded and without a slash at the end, so the root is empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RulePath(String);

impl RulePath {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, 255)?;
        if !text.starts_with('/') {
            return Err(FieldRule::RulePathStart.broken());
        }
        // Taken for text, a pattern or a list would guard nothing.
        if text.contains(['*', '^', '|', '[', '{', '<'])
            || ["/:", "/(", ",/"].iter().any(|sign| text.contains(sign))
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
        Self(decoded.trim_end_matches('/').into())
    }

    pub(super) fn depth(&self) -> usize {
        self.0.matches('/').count()
    }

    pub(super) fn covers(&self, path: &str) -> bool {
        path.strip_prefix(&self.0).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
    }

    pub(super) fn caseless(&self) -> Cow<'_, str> {
        caseless(&self.0)
    }
}

impl fmt::Display for RulePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.as_str() {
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
