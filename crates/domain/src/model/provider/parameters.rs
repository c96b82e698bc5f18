use super::{ErrorCode, ProtocolError};

/// The fields of a request's query or form. Those that nobody asks for do no harm.
#[derive(Clone, Default)]
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// A field without a value counts as absent (RFC 6749).
    pub fn new(mut pairs: Vec<(String, String)>) -> Self {
        pairs.retain(|(_, value)| !value.is_empty());
        Self(pairs)
    }

    pub fn get(&self, name: &str) -> Result<Option<&str>, ProtocolError> {
        let mut values = self.0.iter().filter(|(own, _)| own == name);
        match (values.next(), values.next()) {
            (_, Some(_)) => Err(invalid(name, "is given more than once")),
            (Some((_, value)), _) if value.contains('\0') => Err(invalid(name, "contains a NUL")),
            (first, None) => Ok(first.map(|(_, value)| value.as_str())),
        }
    }

    pub fn require(&self, name: &str) -> Result<&str, ProtocolError> {
        self.get(name)?.ok_or_else(|| invalid(name, "is missing"))
    }

    pub(crate) fn within(&self, name: &str, most: usize) -> Result<Option<&str>, ProtocolError> {
        match self.get(name)? {
            Some(value) if value.len() > most => {
                Err(invalid(name, &format!("is longer than {most} bytes")))
            }
            value => Ok(value),
        }
    }

    pub(crate) fn without(mut self, name: &str) -> Self {
        self.0.retain(|(own, _)| own != name);
        self
    }

    pub(crate) fn with(self, name: &str, value: impl ToString) -> Self {
        let mut others = self.without(name);
        others.0.push((name.into(), value.to_string()));
        others
    }

    /// Those with one of these names, as a query.
    pub(crate) fn query_of(&self, names: &[&str]) -> String {
        let kept = self.0.iter().filter(|(name, _)| names.contains(&name.as_str()));
        url::form_urlencoded::Serializer::new(String::new()).extend_pairs(kept).finish()
    }
}

pub(super) fn invalid(name: &str, fault: &str) -> ProtocolError {
    ErrorCode::InvalidRequest.because(format!("The parameter {name} {fault}"))
}
