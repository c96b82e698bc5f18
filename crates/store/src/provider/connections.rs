use diesel::prelude::*;
use doorward_domain::internal::{ApplicationName, Connection, ConnectionStore, Scopes};
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Window};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::{applications, connections};
use crate::unit::Unit;
use crate::values::{limit, micros, offset, page, parsed, time, total};

#[derive(Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = connections, treat_none_as_null = true, treat_none_as_default_value = false)]
pub(crate) struct ConnectionRow {
    account_uuid: String,
    application_id: String,
    scopes: String,
    agreed: Option<String>,
    connected_at: i64,
    last_sign_in_at: i64,
}

impl ConnectionRow {
    fn into_connection(self) -> Stored<Connection> {
        Ok(Connection {
            account: parsed(&self.account_uuid, "connections.account_uuid")?,
            application: parsed(&self.application_id, "connections.application_id")?,
            scopes: Scopes::parse(&self.scopes),
            agreed: self.agreed.as_deref().map(Scopes::parse),
            connected_at: time(self.connected_at),
            last_sign_in_at: time(self.last_sign_in_at),
        })
    }
}

macro_rules! between {
    ($account:expr, $application:expr) => {
        (connections::table.filter(connections::account_uuid.eq($account.to_string())))
            .filter(connections::application_id.eq($application.to_string()))
    };
}

impl ConnectionStore for Unit {
    fn find(&self, account: Uuid, application: Uuid) -> Stored<Option<Connection>> {
        let it = between!(account, application);
        let row =
            query!(self, |conn| it.select(ConnectionRow::as_select()).first(conn).optional())?;
        row.map(ConnectionRow::into_connection).transpose()
    }

    fn put(&self, connection: &Connection) -> Stored<()> {
        let row = ConnectionRow {
            account_uuid: connection.account.to_string(),
            application_id: connection.application.to_string(),
            scopes: connection.scopes.to_string(),
            agreed: connection.agreed.as_ref().map(ToString::to_string),
            connected_at: micros(connection.connected_at),
            last_sign_in_at: micros(connection.last_sign_in_at),
        };
        let pair = (connections::account_uuid, connections::application_id);
        query!(self, |conn| {
            let insert = diesel::insert_into(connections::table).values(&row);
            insert.on_conflict(pair).do_update().set(&row).execute(conn)
        })
        .map(drop)
    }

    fn list(&self, account: Uuid, window: Window) -> Stored<Page<(Connection, ApplicationName)>> {
        let account = account.to_string();
        let own = connections::table.filter(connections::account_uuid.eq(&account));
        let rows: Vec<(i64, (ConnectionRow, String))> = query!(self, |conn| {
            own.inner_join(applications::table.on(applications::id.eq(connections::application_id)))
                .filter(connections::sequence.gt(window.after.unwrap_or(i64::MIN)))
                .order(connections::sequence)
                .offset(offset(window))
                .limit(limit(window))
                .select((connections::sequence, (ConnectionRow::as_select(), applications::name)))
                .load(conn)
        })?;
        let total =
            total(window, rows.len(), || query!(self, |conn| own.count().get_result(conn)))?;
        page(rows, window, total, |(row, name)| {
            Ok((row.into_connection()?, ApplicationName::from_stored(name)))
        })
    }

    fn delete(&self, account: Uuid, application: Uuid) -> Stored<bool> {
        Ok(query!(self, |conn| diesel::delete(between!(account, application)).execute(conn))? > 0)
    }
}
