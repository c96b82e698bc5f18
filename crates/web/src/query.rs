//! Parameters in the query.

use doorward_domain::Problem;
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};
use serde_json::json;
use utoipa::IntoParams;
use utoipa::openapi::path::ParameterIn;

use crate::body::from_pairs;
use crate::{Context, Failure, Input, Operation, Outcome};

impl Context {
    pub fn query_pairs(&self) -> Vec<(String, String)> {
        url::form_urlencoded::parse(self.request.query_string().as_bytes()).into_owned().collect()
    }
}

/// A parameter with an empty value counts as absent, as it does in a form left blank.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned + IntoParams + 'static> Input for Query<T> {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let mut pairs = context.query_pairs();
        pairs.retain(|(_, value)| !value.is_empty());
        from_pairs(&pairs).map(Self).map_err(Failure::in_query)
    }

    fn describe(operation: &mut Operation) {
        operation
            .parameters
            .extend(T::into_params(|| Some(ParameterIn::Query)).iter().map(|p| json!(p)));
    }
}

/// A boolean, in the spellings that Python and HTML clients send.
#[derive(Debug, Clone, Copy)]
pub struct Flag(pub bool);

impl Flag {
    pub fn parse(text: &str) -> Option<Self> {
        match text.to_ascii_lowercase().as_str() {
            "true" | "1" | "yes" | "on" => Some(Self(true)),
            "false" | "0" | "no" | "off" => Some(Self(false)),
            _ => None,
        }
    }
}

impl<'de> Deserialize<'de> for Flag {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(deserializer)?)
            .ok_or_else(|| D::Error::custom("expected true or false"))
    }
}

/// A number that must be from `min` to `max`.
pub fn bounded(value: i64, min: u32, max: u32) -> Result<u32, Problem> {
    let within = u32::try_from(value).ok().filter(|value| (min..=max).contains(value));
    within.ok_or(Problem::OutOfRange(min.into(), max.into()))
}
