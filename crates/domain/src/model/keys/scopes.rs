use crate::model::Problem;
use crate::model::access::Access;
use crate::model::text::{breaks_layout, check_length};

const MAX_SCOPES: usize = 50;
const MAX_SCOPE_LENGTH: usize = 100;

/// What a key is limited to: `read`, `write`, or names of permissions. Scopes only ever narrow the
/// owner's rights. Other strings are kept for the client's own use and grant nothing.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Scopes(Vec<String>);

impl Scopes {
    pub fn parse(scopes: Vec<String>) -> Result<Self, Problem> {
        if scopes.len() > MAX_SCOPES {
            return Err(Problem::Rule(format!("a key has at most {MAX_SCOPES} scopes").into()));
        }
        for scope in &scopes {
            check_length(scope, 1, MAX_SCOPE_LENGTH)?;
            if scope.contains(breaks_layout) {
                return Err(Problem::ControlCharacter);
            }
        }
        Ok(Self(scopes))
    }

    pub fn from_stored(scopes: Vec<String>) -> Self {
        Self(scopes)
    }

    pub fn as_slice(&self) -> &[String] {
        &self.0
    }

    pub(crate) fn contains(&self, scope: &str) -> bool {
        self.0.iter().any(|own| own == scope)
    }

    pub(crate) fn allow(&self, access: Access) -> bool {
        self.contains("write") || access == Access::Read && self.contains("read")
    }
}
