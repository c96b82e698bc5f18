use diesel::prelude::*;
use doorward_domain::access::Dialect;
use doorward_domain::accounts::AccountId;
use doorward_domain::sessions::{Rotation, Session, SessionStore};
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Timestamp, Window};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::sessions;
use crate::unit::Unit;
use crate::values::{known, limit, micros, offset, page, parsed, texts, time, total};

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = sessions, treat_none_as_default_value = false)]
pub(crate) struct SessionRow {
    pub(crate) id: String,
    account_id: i64,
    dialect: String,
    address: Option<String>,
    user_agent: Option<String>,
    created_at: i64,
    last_seen_at: i64,
    expires_at: i64,
    generation: i32,
    rotated_at: i64,
    burst_generation: i32,
    burst_at: i64,
}

impl SessionRow {
    pub(crate) fn into_session(self) -> Stored<Session> {
        Ok(Session {
            id: parsed(&self.id, "sessions.id")?,
            account: AccountId(self.account_id),
            dialect: known(Dialect::named(&self.dialect), "sessions.dialect")?,
            address: self.address.and_then(|address| address.parse().ok()),
            user_agent: self.user_agent,
            created_at: time(self.created_at),
            last_seen_at: time(self.last_seen_at),
            expires_at: time(self.expires_at),
            rotation: Rotation {
                generation: self.generation,
                at: time(self.rotated_at),
                burst_generation: self.burst_generation,
                burst_at: time(self.burst_at),
            },
        })
    }
}

impl From<&Session> for SessionRow {
    fn from(session: &Session) -> Self {
        Self {
            id: session.id.to_string(),
            account_id: session.account.0,
            dialect: session.dialect.name().into(),
            address: session.address.map(|address| address.to_string()),
            user_agent: session.user_agent.clone(),
            created_at: micros(session.created_at),
            last_seen_at: micros(session.last_seen_at),
            expires_at: micros(session.expires_at),
            generation: session.rotation.generation,
            rotated_at: micros(session.rotation.at),
            burst_generation: session.rotation.burst_generation,
            burst_at: micros(session.rotation.burst_at),
        }
    }
}

impl SessionStore for Unit {
    fn insert(&self, session: &Session) -> Stored<()> {
        let row = SessionRow::from(session);
        query!(self, |conn| diesel::insert_into(sessions::table).values(&row).execute(conn))
            .map(drop)
    }

    fn find(&self, id: Uuid) -> Stored<Option<Session>> {
        let it = sessions::table.filter(sessions::id.eq(id.to_string()));
        let row = query!(self, |conn| it.select(SessionRow::as_select()).first(conn).optional())?;
        row.map(SessionRow::into_session).transpose()
    }

    fn replace(&self, generation: i32, session: &Session) -> Stored<bool> {
        let row = SessionRow::from(session);
        let changes = (
            sessions::last_seen_at.eq(row.last_seen_at),
            sessions::expires_at.eq(row.expires_at),
            sessions::generation.eq(row.generation),
            sessions::rotated_at.eq(row.rotated_at),
            sessions::burst_generation.eq(row.burst_generation),
            sessions::burst_at.eq(row.burst_at),
        );
        let it = sessions::table
            .filter(sessions::id.eq(&row.id).and(sessions::generation.eq(generation)));
        Ok(query!(self, |conn| diesel::update(it).set(changes).execute(conn))? > 0)
    }

    fn list(&self, account: AccountId, now: Timestamp, window: Window) -> Stored<Page<Session>> {
        let live = sessions::table
            .filter(sessions::account_id.eq(account.0))
            .filter(sessions::expires_at.gt(micros(now)));
        let rows: Vec<(i64, SessionRow)> = query!(self, |conn| {
            live.filter(sessions::sequence.lt(window.after.unwrap_or(i64::MAX)))
                .order(sessions::sequence.desc())
                .offset(offset(window))
                .limit(limit(window))
                .select((sessions::sequence, SessionRow::as_select()))
                .load(conn)
        })?;
        let total =
            total(window, rows.len(), || query!(self, |conn| live.count().get_result(conn)))?;
        page(rows, window, total, SessionRow::into_session)
    }

    fn delete(&self, account: AccountId, id: Uuid) -> Stored<bool> {
        let it = sessions::id.eq(id.to_string()).and(sessions::account_id.eq(account.0));
        Ok(query!(self, |conn| diesel::delete(sessions::table.filter(it)).execute(conn))? > 0)
    }

    fn delete_all(&self, account: AccountId, except: Option<Uuid>) -> Stored<usize> {
        let spared = except.map(|id| id.to_string()).unwrap_or_default();
        let others = sessions::account_id.eq(account.0).and(sessions::id.ne(spared));
        query!(self, |conn| diesel::delete(sessions::table.filter(others)).execute(conn))
    }

    fn touch(&self, ids: &[Uuid], at: Timestamp) -> Stored<()> {
        let mut ids = texts(ids);
        // Waiting for a lock could deadlock with a transaction that ends several sessions.
        self.lock_with(|conn| {
            let wanted = sessions::table.filter(sessions::id.eq_any(&ids)).select(sessions::id);
            wanted.for_update().skip_locked().load(conn).map(|locked| ids = locked)
        })?;
        let rows = sessions::table.filter(sessions::id.eq_any(&ids));
        query!(self, |conn| diesel::update(rows)
            .set(sessions::last_seen_at.eq(micros(at)))
            .execute(conn))
        .map(drop)
    }
}
