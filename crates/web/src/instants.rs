//! Days and timestamps as clients write them.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use doorward_domain::internal::FieldRule;
use doorward_domain::{Problem, Timestamp};

/// Which instant a bare day stands for.
#[derive(Debug, Clone, Copy)]
pub enum Edge {
    StartOfDay,
    EndOfDay,
}

/// Reads an ISO 8601 day or timestamp. Without an offset it is UTC.
pub fn instant(text: &str, edge: Edge) -> Result<Timestamp, Problem> {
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
    (zoned.into_iter().chain(bare).find_map(Result::ok)).ok_or(FieldRule::Instant.broken())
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
