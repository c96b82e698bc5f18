use diesel::prelude::*;
use doorward_domain::Timestamp;
use doorward_domain::accounts::AccountId;
use doorward_domain::storage::Stored;
use doorward_domain::throttle::{Counter, ThrottleStore};

use crate::schema::{known_addresses, throttles};
use crate::unit::Unit;
use crate::values::{micros, time};

impl ThrottleStore for Unit {
    fn get(&self, subject: &str, source: &str, now: Timestamp) -> Stored<Option<Counter>> {
        let live = (throttles::table.find((subject, source)))
            .filter(throttles::expires_at.gt(micros(now)))
            .select((throttles::hits, throttles::last_at, throttles::expires_at));
        let row = query!(self, |conn| live.first(conn).optional())?;
        Ok(row.map(|(count, last, expiry)| Counter {
            count,
            last_at: time(last),
            expires_at: time(expiry),
        }))
    }

    fn put(&self, subject: &str, source: &str, counter: &Counter) -> Stored<()> {
        let key = (throttles::subject.eq(subject), throttles::source.eq(source));
        let state = (
            throttles::hits.eq(counter.count),
            throttles::last_at.eq(micros(counter.last_at)),
            throttles::expires_at.eq(micros(counter.expires_at)),
        );
        query!(self, |conn| {
            (diesel::insert_into(throttles::table).values((key, state)))
                .on_conflict((throttles::subject, throttles::source))
                .do_update()
                .set(state)
                .execute(conn)
        })
        .map(drop)
    }

    fn clear(&self, subject: &str, source: &str) -> Stored<()> {
        query!(self, |conn| diesel::delete(throttles::table.find((subject, source))).execute(conn))
            .map(drop)
    }

    fn clear_all(&self, subject: &str) -> Stored<()> {
        let all = throttles::table.filter(throttles::subject.eq(subject));
        query!(self, |conn| diesel::delete(all).execute(conn)).map(drop)
    }

    fn remember_address(&self, account: AccountId, source: &str, until: Timestamp) -> Stored<()> {
        let key = (known_addresses::account_id.eq(account.0), known_addresses::source.eq(source));
        let expiry = known_addresses::expires_at.eq(micros(until));
        query!(self, |conn| {
            (diesel::insert_into(known_addresses::table).values((key, expiry)))
                .on_conflict((known_addresses::account_id, known_addresses::source))
                .do_update()
                .set(expiry)
                .execute(conn)
        })
        .map(drop)
    }

    fn knows_address(&self, account: AccountId, source: &str, now: Timestamp) -> Stored<bool> {
        let live = (known_addresses::table.find((account.0, source)))
            .filter(known_addresses::expires_at.gt(micros(now)));
        query!(self, |conn| diesel::select(diesel::dsl::exists(live)).get_result(conn))
    }

    fn forget_addresses(&self, account: AccountId) -> Stored<()> {
        let all = known_addresses::table.filter(known_addresses::account_id.eq(account.0));
        query!(self, |conn| diesel::delete(all).execute(conn)).map(drop)
    }
}
