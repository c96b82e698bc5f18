//! How the domain's values sit in columns.

use std::str::FromStr;

use chrono::DateTime;
use doorward_domain::storage::Stored;
use doorward_domain::{Fault, Timestamp, Window};
use uuid::Uuid;

pub(crate) fn micros(time: Timestamp) -> i64 {
    time.timestamp_micros()
}

/// A value out of range reads as 1970, so that a damaged expiry has passed.
pub(crate) fn time(micros: i64) -> Timestamp {
    DateTime::from_timestamp_micros(micros).unwrap_or_default()
}

pub(crate) fn parsed<T: FromStr>(text: &str, column: &str) -> Stored<T> {
    known(text.parse().ok(), column)
}

/// Fails on a value that this release would not have written.
pub(crate) fn known<T>(value: Option<T>, column: &str) -> Stored<T> {
    Ok(value.ok_or_else(|| Fault(format!("the database has an unreadable value in {column}")))?)
}

pub(crate) fn texts(ids: &[Uuid]) -> Vec<String> {
    ids.iter().map(Uuid::to_string).collect()
}

/// A list as one column has it. No item has a space.
pub(crate) fn spaced(items: &[impl ToString]) -> String {
    Vec::from_iter(items.iter().map(ToString::to_string)).join(" ")
}

pub(crate) fn listed<T>(text: &str, item: fn(String) -> T) -> Vec<T> {
    text.split_whitespace().map(|word| item(word.into())).collect()
}

/// One more than the window holds, as [`doorward_domain::Page::of`] wants.
pub(crate) fn limit(window: Window) -> i64 {
    i64::from(window.limit) + 1
}

pub(crate) fn offset(window: Window) -> i64 {
    window.skip.min(i64::MAX as u64 / 2) as i64
}

/// The list's length, if the window asks for it. A first page that is not full already tells.
pub(crate) fn total(
    window: Window,
    rows: usize,
    count: impl FnOnce() -> Stored<i64>,
) -> Stored<Option<u64>> {
    if !window.counted {
        return Ok(None);
    }
    if window.after.is_none() && window.skip == 0 && rows <= window.limit as usize {
        return Ok(Some(rows as u64));
    }
    count().map(|count| Some(count.unsigned_abs()))
}

/// Converts rows that come with their cursor into a page.
pub(crate) fn page<Row, T>(
    rows: Vec<(i64, Row)>,
    window: Window,
    total: Option<u64>,
    convert: impl Fn(Row) -> Stored<T>,
) -> Stored<doorward_domain::Page<T>> {
    let rows = rows.into_iter().map(|(cursor, row)| Ok((cursor, convert(row)?)));
    let page = doorward_domain::Page::of(rows.collect::<Stored<_>>()?, window, total, |row| row.0);
    Ok(page.map(|(_, item)| item))
}
