//! Parameters in the path and the query.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use doorward_domain::accounts::{AccountRef, Target};
use doorward_domain::roles::RoleId;
use doorward_domain::{Problem, Timestamp};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer};
use serde_json::json;
use utoipa::IntoParams;
use utoipa::openapi::path::ParameterIn;
use uuid::Uuid;

use super::body::from_pairs;
use super::{Context, Failure, Input, Operation, Outcome, Source};

/// Declares an [`Input`] that parses the path segment `{$segment}`.
macro_rules! path_parameter {
    ($name:ident($value:ty), $segment:literal, $schema:expr, $parse:expr) => {
        pub(crate) struct $name(pub(crate) $value);

        impl $crate::http::Input for $name {
            async fn take(context: &mut $crate::http::Context) -> $crate::http::Outcome<Self> {
                context.path_segment($segment, $parse).map(Self)
            }

            fn describe(operation: &mut $crate::http::Operation) {
                operation.has_path_parameter($segment, $schema);
            }
        }
    };
}
pub(crate) use path_parameter;

path_parameter!(
    UserId(AccountRef),
    "user_id",
    json!({"anyOf": [{"type": "integer", "format": "int64"}, {"type": "string", "format": "uuid"}]}),
    AccountRef::parse_id
);
path_parameter!(KeyId(Uuid), "key_id", json!({"type": "string", "format": "uuid"}), uuid);
path_parameter!(SessionId(Uuid), "session_id", json!({"type": "string", "format": "uuid"}), uuid);
path_parameter!(
    RoleIdParameter(RoleId),
    "role_id",
    json!({"type": "integer", "format": "int64"}),
    |text| { text.parse().map(RoleId).map_err(|_| Problem::rule("value is not a valid integer")) }
);

/// The account in the path, or the caller's own on a route whose path names none.
pub(crate) struct Owner(pub(crate) Target);

impl Input for Owner {
    async fn take(context: &mut Context) -> Outcome<Self> {
        match context.segment("user_id") {
            Some(_) => UserId::take(context).await.map(|UserId(id)| Self(id.into())),
            None => Ok(Self(Target::Own)),
        }
    }

    fn describe(operation: &mut Operation) {
        if operation.path.contains("{user_id}") {
            UserId::describe(operation);
        }
    }
}

pub(crate) fn uuid(text: &str) -> Result<Uuid, Problem> {
    text.parse().map_err(|_| Problem::rule("value is not a valid UUID"))
}

impl Context {
    pub(crate) fn path_segment<T>(
        &self,
        name: &str,
        parse: fn(&str) -> Result<T, Problem>,
    ) -> Outcome<T> {
        parse(self.segment(name).unwrap_or_default())
            .map_err(|problem| Failure::Invalid(Source::Path, problem.at(name)))
    }

    fn segment(&self, name: &str) -> Option<&str> {
        self.segments.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub(crate) fn query_pairs(&self) -> Vec<(String, String)> {
        url::form_urlencoded::parse(self.request.query_string().as_bytes()).into_owned().collect()
    }
}

/// A parameter with an empty value counts as absent, as it does in a form left blank.
pub(crate) struct Query<T>(pub(crate) T);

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
pub(crate) struct Flag(pub(crate) bool);

impl Flag {
    pub(super) fn parse(text: &str) -> Option<Self> {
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
pub(crate) fn bounded(value: i64, min: u32, max: u32) -> Result<u32, Problem> {
    let within = u32::try_from(value).ok().filter(|value| (min..=max).contains(value));
    within.ok_or(Problem::OutOfRange(min.into(), max.into()))
}

/// Which instant a bare day stands for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Edge {
    StartOfDay,
    EndOfDay,
}

/// Reads an ISO 8601 day or timestamp. Without an offset it is UTC.
pub(crate) fn instant(text: &str, edge: Edge) -> Result<Timestamp, Problem> {
    let text = text.trim();
    if let Ok(day) = NaiveDate::parse_from_str(text, "%F") {
        let last = NaiveTime::from_hms_micro_opt(23, 59, 59, 999_999)
            .filter(|_| matches!(edge, Edge::EndOfDay));
        return Ok(day.and_time(last.unwrap_or(NaiveTime::MIN)).and_utc());
    }
    // A `+` that the client did not escape has become a space by now.
    let (day, time) = text.split_once(['T', 't', ' ']).unwrap_or_default();
    let text = format!("{day}T{}", time.replace(' ', "+"));
    let zoned = ["%FT%T%.f%#z", "%FT%R%#z"]
        .map(|form| DateTime::parse_from_str(&text, form).map(|at| at.to_utc()));
    let bare = ["%FT%T%.f", "%FT%R"]
        .map(|form| NaiveDateTime::parse_from_str(&text, form).map(|at| at.and_utc()));
    (zoned.into_iter().chain(bare).find_map(Result::ok)).ok_or(Problem::rule(
        "expected a day like 2026-01-31 or a timestamp like 2026-01-31T12:00:00Z",
    ))
}

#[cfg(test)]
mod tests {
    use chrono::FixedOffset;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_day_covers_all_of_itself() {
        let edge = |edge| instant("2026-01-31", edge).unwrap().to_rfc3339();
        assert_eq!(edge(Edge::StartOfDay), "2026-01-31T00:00:00+00:00");
        assert_eq!(edge(Edge::EndOfDay), "2026-01-31T23:59:59.999999+00:00");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn an_instant_is_the_same_at_any_offset(micros in 0..4_000_000_000_000_000_i64, quarters in -48..56) {
            let at = DateTime::from_timestamp_micros(micros).unwrap();
            let text = at.with_timezone(&FixedOffset::east_opt(quarters * 900).unwrap()).to_rfc3339();
            prop_assert_eq!(instant(&text, Edge::EndOfDay), Ok(at));
            prop_assert_eq!(instant(&text.replace(['+', 'T'], " "), Edge::StartOfDay), Ok(at));
        }

        #[test]
        fn text_without_a_date_is_refused(text in "[^0-9]*") {
            prop_assert!(instant(&text, Edge::StartOfDay).is_err());
        }
    }
}
