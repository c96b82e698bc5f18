//! Filtering and paging the log.

use diesel::prelude::*;
use doorward_domain::audit::{AuditEntry, AuditFilter};
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Window};
use uuid::Uuid;

use super::EntryRow;
use super::tallies::{self, HOUR};
use crate::schema::audit_log;
use crate::unit::Unit;
use crate::values::{limit, micros, offset, page, total};

/// The entries from `$from` to `$until` that match the rest of `$filter`, as a boxed query.
macro_rules! matching {
    ($filter:expr, $from:expr, $until:expr) => {{
        let mut query = audit_log::table.filter(audit_log::at.between($from, $until)).into_boxed();
        let action = &$filter.action;
        let resource = &$filter.resource;
        // Wrapping a column hides its index. One account's entries are few, and so are one
        // action's next to a whole resource's, but SQLite has no statistics to tell it so.
        let by_account = $filter.actor.is_some() || $filter.subject.is_some();
        query = match action {
            Some(action) if by_account => query.filter(audit_log::action.concat("").eq(action)),
            Some(action) => query.filter(audit_log::action.eq(action)),
            None => query,
        };
        query = match resource {
            Some(resource) if by_account || action.is_some() => {
                query.filter(audit_log::resource.concat("").eq(resource))
            }
            Some(resource) => query.filter(audit_log::resource.eq(resource)),
            None => query,
        };
        if let Some(actor) = $filter.actor {
            query = query.filter(audit_log::actor.eq(actor.to_string()));
        }
        if let Some(subject) = $filter.subject {
            query = query.filter(audit_log::subject.eq(subject.to_string()));
        }
        query
    }};
}

/// Far beyond any real time, yet safe to do arithmetic on.
const END_OF_TIME: i64 = i64::MAX / 2;

pub(super) fn list(
    unit: &Unit,
    filter: &AuditFilter<Uuid>,
    window: Window,
) -> Stored<Page<AuditEntry>> {
    let from = filter.from.map_or(-END_OF_TIME, micros);
    let until = filter.until.map_or(END_OF_TIME, micros);
    // Entries are ordered by time, which the indexes share, and the cursor is an entry's sequence.
    let (before_time, before_sequence) = match window.after {
        None => (END_OF_TIME, i64::MAX),
        Some(sequence) => {
            let at = audit_log::table.find(sequence).select(audit_log::at);
            (query!(unit, |conn| at.first(conn).optional())?.unwrap_or(-END_OF_TIME), sequence)
        }
    };
    let rows: Vec<(i64, EntryRow)> = query!(unit, |conn| {
        matching!(filter, from, until.min(before_time))
            .filter(audit_log::at.ne(before_time).or(audit_log::sequence.lt(before_sequence)))
            .order((audit_log::at.desc(), audit_log::sequence.desc()))
            .offset(offset(window))
            .limit(limit(window))
            .select((audit_log::sequence, EntryRow::as_select()))
            .load(conn)
    })?;
    let total = total(window, rows.len(), || count(unit, filter, from, until))?;
    let rows = rows.into_iter().map(|(sequence, row)| (sequence, row.into_entry(sequence)));
    page(rows.collect(), window, total, Ok)
}

/// Reads only the entries of the two hours at the ends of the range; tallies cover the rest.
fn count(unit: &Unit, filter: &AuditFilter<Uuid>, from: i64, until: i64) -> Stored<i64> {
    let read = |from: i64, until: i64| -> Stored<i64> {
        query!(unit, |conn| matching!(filter, from, until).count().get_result(conn))
    };
    let whole_hours = (from + HOUR - 1).div_euclid(HOUR)..(until + 1).div_euclid(HOUR);
    if whole_hours.is_empty() || filter.actor.is_some() || filter.subject.is_some() {
        return read(from, until);
    }
    let ends = read(from, whole_hours.start * HOUR - 1)? + read(whole_hours.end * HOUR, until)?;
    Ok(ends + tallies::count(unit, whole_hours, filter)?)
}
