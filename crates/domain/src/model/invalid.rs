//! Input that breaks a rule, and the field it came from.

use std::fmt;

/// Why a value was refused. No message repeats a secret.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Problem {
    #[error("field required")]
    Missing,
    #[error("this value cannot be empty")]
    Empty,
    #[error("ensure this value has at least {0} characters")]
    TooShort(usize),
    #[error("ensure this value has at most {0} characters")]
    TooLong(usize),
    #[error("this value cannot contain control characters")]
    ControlCharacter,
    #[error("value is not a valid email address")]
    NotAnEmail,
    #[error("this password is too common; choose another")]
    CommonPassword,
    #[error("passwords do not match")]
    Mismatch,
    #[error("ensure this value is between {0} and {1}")]
    OutOfRange(i64, i64),
    #[error("there is no role {0}")]
    UnknownRole(String),
    /// Any other rule, stated in full.
    #[error("{0}")]
    Rule(std::borrow::Cow<'static, str>),
}

impl Problem {
    pub const fn rule(statement: &'static str) -> Self {
        Self::Rule(std::borrow::Cow::Borrowed(statement))
    }

    pub fn at(self, field: impl Into<String>) -> Invalid {
        Invalid(vec![FieldProblem { field: field.into(), problem: self }])
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FieldProblem {
    /// Empty when the problem is with the request as a whole.
    pub field: String,
    pub problem: Problem,
}

/// Everything that is wrong with one request.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Invalid(pub Vec<FieldProblem>);

impl Invalid {
    /// Notes a failed parse under `field`; [`parse_fields!`](crate::parse_fields) is built on it.
    pub fn note<T>(&mut self, field: &str, parsed: Result<T, Problem>) -> Option<T> {
        parsed.map_err(|problem| self.0.push(FieldProblem { field: field.into(), problem })).ok()
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, FieldProblem { field, problem }) in self.0.iter().enumerate() {
            let gap = if index == 0 { "" } else { "; " };
            let colon = if field.is_empty() { "" } else { ": " };
            write!(f, "{gap}{field}{colon}{problem}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Invalid {}

/// Parses a field that may be absent.
pub fn optional<T>(
    text: &Option<String>,
    parse: impl FnOnce(&str) -> Result<T, Problem>,
) -> Result<Option<T>, Problem> {
    text.as_deref().map(parse).transpose()
}

/// Binds each name to its parsed value, or returns an [`Invalid`] that lists every failure under
/// the name it was to be bound to.
#[macro_export]
macro_rules! parse_fields {
    ($($field:ident = $parsed:expr),+ $(,)?) => {
        let mut invalid = $crate::Invalid::default();
        #[allow(unused_variables, reason = "some fields are only checked")]
        let ($(Some($field),)+) = ($(invalid.note(stringify!($field), $parsed),)+) else {
            return Err(invalid.into());
        };
    };
}
