//! Running counts of entries per hour, action and resource.
//!
//! Sealing keeps them, since it already runs one batch at a time. A count therefore adds the few
//! entries that are not sealed yet, and must run in a snapshot.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{NaiveDate, NaiveTime};
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{BigInt, Bool, Nullable};
use doorward_domain::audit::{AuditFilter, SealedEntry, Tally};
use doorward_domain::storage::Stored;
use uuid::Uuid;

use crate::schema::{audit_log, audit_tallies};
use crate::unit::Unit;
use crate::values::{micros, time};

pub(super) const HOUR: i64 = 3_600_000_000;
/// PostgreSQL's sum of integers is a decimal.
const SUM: &str = "CAST(SUM(entries) AS BIGINT)";

/// Adds `step` to the tally of each entry.
pub(super) fn adjust(unit: &Unit, entries: &[SealedEntry], step: i64) -> Stored<()> {
    let mut changes = BTreeMap::<_, i64>::new();
    for SealedEntry { entry, .. } in entries {
        *changes.entry((hour_of(micros(entry.at)), &entry.action, &entry.resource)).or_default() +=
            step;
    }
    for ((hour, action, resource), change) in changes {
        let row = (
            audit_tallies::hour.eq(hour),
            audit_tallies::action.eq(action),
            audit_tallies::resource.eq(resource),
            audit_tallies::entries.eq(change),
        );
        query!(unit, |conn| {
            (diesel::insert_into(audit_tallies::table).values(row))
                .on_conflict((audit_tallies::hour, audit_tallies::action, audit_tallies::resource))
                .do_update()
                .set(audit_tallies::entries.eq(audit_tallies::entries + change))
                .execute(conn)
        })?;
    }
    Ok(())
}

/// A query for what the tallies should be.
fn recount() -> String {
    format!(
        "SELECT at / {HOUR}, action, resource, COUNT(*) FROM audit_log WHERE position IS NOT NULL GROUP BY 1, 2, 3"
    )
}

/// Fills the empty tallies from a log that was restored.
pub(crate) fn rebuild(unit: &Unit) -> Stored<()> {
    let fill = diesel::sql_query(format!("INSERT INTO audit_tallies {}", recount()));
    query!(unit, |conn| fill.execute(conn)).map(drop)
}

pub(super) fn match_entries(unit: &Unit) -> Stored<bool> {
    let kept = "SELECT hour, action, resource, entries FROM audit_tallies WHERE entries <> 0";
    let counted = recount();
    let differ = format!("EXISTS ({kept} EXCEPT {counted}) OR EXISTS ({counted} EXCEPT {kept})");
    query!(unit, |conn| diesel::select(sql::<Bool>(&differ)).get_result(conn))
        .map(|differ: bool| !differ)
}

/// The number of entries in `hours` with the filter's action and resource.
pub(super) fn count(unit: &Unit, hours: Range<i64>, filter: &AuditFilter<Uuid>) -> Stored<i64> {
    let sealed: Option<i64> = query!(unit, |conn| {
        let mut query = audit_tallies::table
            .filter(audit_tallies::hour.between(hours.start, hours.end - 1))
            .into_boxed();
        if let Some(action) = &filter.action {
            query = query.filter(audit_tallies::action.eq(action));
        }
        if let Some(resource) = &filter.resource {
            query = query.filter(audit_tallies::resource.eq(resource));
        }
        query.select(sql::<Nullable<BigInt>>(SUM)).get_result(conn)
    })?;
    let fits =
        |wanted: &Option<String>, value| wanted.as_ref().is_none_or(|wanted| wanted == value);
    let tail = unsealed(unit)?;
    let tail = tail.iter().filter(|(at, action, resource)| {
        hours.contains(&hour_of(*at))
            && fits(&filter.action, action)
            && fits(&filter.resource, resource)
    });
    Ok(sealed.unwrap_or(0) + tail.count() as i64)
}

pub(super) fn by_day(unit: &Unit, since: Option<NaiveDate>) -> Stored<Vec<Tally>> {
    let first_hour =
        since.map_or(i64::MIN, |day| hour_of(micros(day.and_time(NaiveTime::MIN).and_utc())));
    let sealed = audit_tallies::table.filter(audit_tallies::hour.ge(first_hour)).select((
        audit_tallies::hour,
        audit_tallies::action,
        audit_tallies::entries,
    ));
    let sealed: Vec<(i64, String, i64)> = query!(unit, |conn| sealed.load(conn))?;
    let tail = unsealed(unit)?.into_iter().map(|(at, action, _)| (hour_of(at), action, 1));
    let mut days = BTreeMap::<_, i64>::new();
    for (hour, action, count) in sealed.into_iter().chain(tail).filter(|row| row.0 >= first_hour) {
        *days.entry((time(hour.saturating_mul(HOUR)).date_naive(), action)).or_default() += count;
    }
    let tally =
        |((day, action), count): (_, i64)| Tally { day, action, count: count.unsigned_abs() };
    Ok(days.into_iter().filter(|(_, count)| *count > 0).map(tally).collect())
}

fn unsealed(unit: &Unit) -> Stored<Vec<(i64, String, String)>> {
    let tail = (audit_log::table.filter(audit_log::position.is_null())).select((
        audit_log::at,
        audit_log::action,
        audit_log::resource,
    ));
    query!(unit, |conn| tail.load(conn))
}

fn hour_of(micros: i64) -> i64 {
    micros.div_euclid(HOUR)
}
