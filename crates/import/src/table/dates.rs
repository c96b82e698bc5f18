//! Dates as people and programs spell them. A time without a zone is UTC.

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use doorward_domain::{Problem, Timestamp};

/// How to read a date like 01/02/2024.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    #[doc(hidden)]
    pub fn parse(text: &str) -> Result<Self, Problem> {
        match text {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err(Problem::rule("expected dmy or mdy")),
        }
    }
}

/// Spellings with one meaning. The comma of "Jan 5, 2024" is removed beforehand.
const PLAIN_DAYS: [&str; 9] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d %B %Y",
    "%d-%B-%Y",
    "%d-%B-%y",
    "%B %d %Y",
    "%a %d %B %Y",
    "%A %B %d %Y",
];
const DAY_FIRST: [&str; 5] = ["%d/%m/%Y", "%d-%m-%Y", "%d/%m/%y", "%d.%m.%Y", "%d.%m.%y"];
const MONTH_FIRST: [&str; 5] = ["%m/%d/%Y", "%m-%d-%Y", "%m/%d/%y", "%m.%d.%Y", "%m.%d.%y"];
const TIMES: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

/// How MySQL, Go, .NET and PostgreSQL write that there is no such time.
pub(crate) fn is_never(text: &str) -> bool {
    ["0000-00-00", "0001-01-01", "-infinity"].iter().any(|never| text.starts_with(never))
}

/// Whether it is a date, whichever of its day and month comes first.
pub(crate) fn is_date(text: &str) -> bool {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    text == "infinity" || orders.into_iter().any(|order| parse(text, Some(order)).is_ok())
}

pub(crate) fn parse(text: &str, order: Option<DateOrder>) -> Result<Timestamp, Problem> {
    let plain = text.replace(", ", " ");
    let read = |days: &[&str]| days.iter().find_map(|day| with_day_form(&plain, day));
    if let Some(time) = from_number(text).or_else(|| read(&PLAIN_DAYS)) {
        return Ok(time);
    }
    // Wherever dates are written with dots, the day comes first.
    let is_dotted = text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
    let order = order.or(is_dotted.then_some(DateOrder::DayFirst));
    let reason = match (read(&DAY_FIRST), read(&MONTH_FIRST), order) {
        (Some(time), _, Some(DateOrder::DayFirst))
        | (_, Some(time), Some(DateOrder::MonthFirst)) => return Ok(time),
        (Some(time), None, None) | (None, Some(time), None) => return Ok(time),
        (Some(one), Some(other), None) if one == other => return Ok(one),
        (Some(_), Some(_), None) => {
            "could have the day or the month first; say which with --date-order dmy or mdy"
        }
        _ => "is not a date; write it like 2024-01-31 12:00:00",
    };
    Err(Problem::Rule(format!("{text:?} {reason}").into()))
}

fn with_day_form(text: &str, form: &str) -> Option<Timestamp> {
    // `%Y` would also read "24" as the year 24.
    let (day, rest) = NaiveDate::parse_and_remainder(text, form)
        .ok()
        .filter(|(day, _)| (1900..=9999).contains(&day.year()))?;
    if rest.is_empty() {
        return Some(day.and_time(NaiveTime::MIN).and_utc());
    }
    let rest = rest.strip_prefix([' ', 'T', 't'])?.trim();
    TIMES.iter().find_map(|form| {
        let (time, zone) = NaiveTime::parse_and_remainder(rest, form).ok()?;
        at_offset(day.and_time(time), zone.trim())
    })
}

fn at_offset(local: NaiveDateTime, zone: &str) -> Option<Timestamp> {
    if matches!(zone, "" | "UTC" | "GMT") {
        return Some(local.and_utc());
    }
    let offset =
        *DateTime::parse_from_str(&format!("2000-01-01 00:00 {zone}"), "%F %R %#z").ok()?.offset();
    Some(local.checked_sub_offset(offset)?.and_utc())
}

/// The sizes tell the kinds apart: a spreadsheet's day number, 20240131, Unix seconds, milliseconds.
fn from_number(text: &str) -> Option<Timestamp> {
    let number: f64 = text.parse().ok()?;
    match number as i64 {
        20_000..80_000 => {
            let start = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN).and_utc();
            Some(start + TimeDelta::seconds((number * 86_400.0).round() as i64))
        }
        19_000_000..30_000_000 => with_day_form(
            &format!("{}-{}-{}", text.get(..4)?, text.get(4..6)?, text.get(6..)?),
            "%F",
        ),
        100_000_000..10_000_000_000 => {
            DateTime::from_timestamp_millis((number * 1000.0).round() as i64)
        }
        millis @ 100_000_000_000..253_402_300_800_000 => DateTime::from_timestamp_millis(millis),
        _ => None,
    }
}
