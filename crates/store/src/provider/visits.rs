use diesel::dsl::exists;
use diesel::prelude::*;
use doorward_domain::Timestamp;
use doorward_domain::accounts::AccountId;
use doorward_domain::internal::{Visit, VisitStore, Visits};
use doorward_domain::roles::RoleName;
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::connection::Connection;
use crate::schema::{account_roles, visits};
use crate::unit::Unit;
use crate::values::{listed, micros, parsed, spaced, time};

/// A time that has passed by any instance's clock.
const AT_ONCE: i64 = 0;

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = visits)]
pub(crate) struct VisitRow {
    id: String,
    application_id: String,
    account_id: i64,
    subject: String,
    session_id: String,
    group_roles: String,
    review_at: i64,
}

impl VisitRow {
    pub(super) fn into_visit(self) -> Stored<Visit> {
        Ok(Visit {
            id: parsed(&self.id, "visits.id")?,
            application: parsed(&self.application_id, "visits.application_id")?,
            account: AccountId(self.account_id),
            subject: parsed(&self.subject, "visits.subject")?,
            session: parsed(&self.session_id, "visits.session_id")?,
            groups: listed(&self.group_roles, RoleName::from_stored),
            review_at: time(self.review_at),
        })
    }
}

/// Makes the visits that `$rows` finds due. Locking them in order keeps two such updates from
/// waiting for each other.
macro_rules! mark {
    ($unit:expr, $rows:expr) => {{
        let in_order = $rows.select(visits::sequence).order(visits::sequence);
        $unit.lock_with(|conn| in_order.for_no_key_update().execute(conn))?;
        query!($unit, |conn| diesel::update($rows).set(visits::review_at.eq(AT_ONCE)).execute(conn))
    }};
}

impl VisitStore for Unit {
    fn insert(&self, visit: &Visit) -> Stored<()> {
        let row = VisitRow {
            id: visit.id.to_string(),
            application_id: visit.application.to_string(),
            account_id: visit.account.0,
            subject: visit.subject.to_string(),
            session_id: visit.session.to_string(),
            group_roles: spaced(&visit.groups),
            review_at: micros(visit.review_at),
        };
        query!(self, |conn| diesel::insert_into(visits::table).values(&row).execute(conn)).map(drop)
    }

    fn of_account(&self, account: AccountId, application: Uuid) -> Stored<Vec<Visit>> {
        let own = (visits::table.filter(visits::account_id.eq(account.0)))
            .filter(visits::application_id.eq(application.to_string()))
            .order(visits::sequence);
        let rows = query!(self, |conn| own.select(VisitRow::as_select()).load(conn))?;
        rows.into_iter().map(VisitRow::into_visit).collect()
    }

    fn find(&self, id: Uuid) -> Stored<Option<Visit>> {
        let it = visits::table.filter(visits::id.eq(id.to_string()));
        let row = query!(self, |conn| it.select(VisitRow::as_select()).first(conn).optional())?;
        row.map(VisitRow::into_visit).transpose()
    }

    fn delete(&self, id: Uuid) -> Stored<bool> {
        let it = visits::table.filter(visits::id.eq(id.to_string()));
        Ok(query!(self, |conn| diesel::delete(it).execute(conn))? > 0)
    }

    fn hand_over(&self, account: AccountId, from: Uuid, to: Uuid) -> Stored<usize> {
        let own = (visits::table.filter(visits::account_id.eq(account.0)))
            .filter(visits::session_id.eq(from.to_string()));
        let change = visits::session_id.eq(to.to_string());
        query!(self, |conn| diesel::update(own).set(change).execute(conn))
    }

    fn mark(&self, which: Visits) -> Stored<()> {
        match which {
            Visits::OfAccount(id) => mark!(self, visits::table.filter(visits::account_id.eq(id.0))),
            Visits::ToApplication(id) => {
                mark!(self, visits::table.filter(visits::application_id.eq(id.to_string())))
            }
            Visits::OfHolders(role) => {
                let holders = account_roles::table
                    .filter(account_roles::role_id.eq(role.0))
                    .select(account_roles::account_id);
                mark!(self, visits::table.filter(visits::account_id.eq_any(holders)))
            }
            Visits::All => mark!(self, visits::table),
        }
        .map(drop)
    }

    fn any_due(&self, now: Timestamp) -> Stored<bool> {
        let due = visits::table.filter(visits::review_at.le(micros(now))).select(visits::sequence);
        query!(self, |conn| diesel::select(exists(due)).get_result(conn))
    }

    fn lock_due(&self, now: Timestamp, limit: u32) -> Stored<Vec<Visit>> {
        let due = (visits::table.filter(visits::review_at.le(micros(now))))
            .order(visits::review_at)
            .limit(limit.into());
        let rows = self.run(|connection| match connection {
            Connection::Sqlite(conn) => due.select(VisitRow::as_select()).load(conn),
            Connection::Postgres(conn) => {
                due.select(VisitRow::as_select()).for_update().skip_locked().load(conn)
            }
        })?;
        rows.into_iter().map(VisitRow::into_visit).collect()
    }

    fn save_review(&self, visit: &Visit) -> Stored<()> {
        let it = visits::table.filter(visits::id.eq(visit.id.to_string()));
        let changes = (
            visits::group_roles.eq(spaced(&visit.groups)),
            visits::review_at.eq(micros(visit.review_at)),
        );
        query!(self, |conn| diesel::update(it).set(changes).execute(conn)).map(drop)
    }
}
