//! How a database's schema stands to this binary's. Finding out takes no lock and no right to change it.

use diesel::dsl::sql;
use diesel::migration::MigrationSource;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Text};

use crate::connection::Connection;

const LEDGER: &str = "__diesel_schema_migrations";

/// Every table that both engines have.
#[rustfmt::skip]
pub(crate) const TABLES: [&str; 37] = [
    "account_roles", "account_ties", "accounts", "api_keys", "applications", "audit_chain",
    "audit_log", "audit_tallies", "ceremonies", "connections", "device_requests", "flows", "grants",
    "group_roles", "identities", "identity_providers", "imported_rows", "invitation_roles",
    "invitations", "known_addresses", "links", "logout_notices", "mail", "passkeys", "permissions",
    "provider_keys", "recovery_codes", "retired_account_ids", "retired_account_uuids",
    "retired_slugs", "revoked_tokens", "roles", "secrets", "sessions", "signing_keys", "throttles",
    "visits",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Schema {
    Current,
    /// Doorward has never used this database.
    Absent,
    Behind {
        migrations: usize,
    },
    /// Holds a migration that this binary does not know.
    Ahead(String),
    /// Holds the tables that another program has under Doorward's names.
    Occupied(Vec<String>),
}

#[derive(QueryableByName)]
struct Name {
    #[diesel(sql_type = Text)]
    name: String,
}

impl Schema {
    pub(crate) fn of(connection: &mut Connection) -> diesel::migration::Result<Self> {
        // Both engines' migrations have the same names.
        let known = MigrationSource::<Pg>::migrations(&doorward_migrations::POSTGRES)?;
        let known = Vec::from_iter(known.iter().map(|each| each.name().version().to_string()));
        let applied = applied(connection)?;
        if !applied.iter().any(|version| known.contains(version)) {
            let mut taken = own_tables(connection)?;
            taken.retain(|name| TABLES.contains(&&**name) || name == LEDGER && !applied.is_empty());
            return Ok(if taken.is_empty() { Self::Absent } else { Self::Occupied(taken) });
        }
        if let Some(unknown) = applied.iter().find(|version| !known.contains(version)) {
            return Ok(Self::Ahead(unknown.clone()));
        }
        Ok(match known.len() - applied.len() {
            0 => Self::Current,
            migrations => Self::Behind { migrations },
        })
    }
}

fn applied(connection: &mut Connection) -> QueryResult<Vec<String>> {
    let has_ledger = match connection {
        Connection::Sqlite(_) => own_tables(connection)?.iter().any(|name| name == LEDGER),
        // One that is further along the search path is another installation's, unless this role
        // could not make its own.
        Connection::Postgres(conn) => {
            let is_found = format!(
                "EXISTS (SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
                 WHERE pg_class.oid = to_regclass('{LEDGER}') AND (nspname = current_schema()
                     OR NOT has_schema_privilege(current_schema(), 'CREATE')))"
            );
            diesel::select(sql::<Bool>(&is_found)).get_result(conn)?
        }
    };
    if !has_ledger {
        return Ok(Vec::new());
    }
    names(connection, &format!("SELECT CAST(version AS TEXT) AS name FROM {LEDGER}"))
}

/// The tables and views in the schema where new ones would go.
fn own_tables(connection: &mut Connection) -> QueryResult<Vec<String>> {
    let query = match connection {
        Connection::Sqlite(_) => {
            "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') ORDER BY name"
        }
        Connection::Postgres(_) => {
            "SELECT relname::text AS name FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
             WHERE nspname = current_schema() AND relkind IN ('r', 'p', 'v', 'm', 'f') ORDER BY name"
        }
    };
    names(connection, query)
}

fn names(connection: &mut Connection, query: &str) -> QueryResult<Vec<String>> {
    let rows: Vec<Name> = on_engine!(connection, |conn| diesel::sql_query(query).load(conn))?;
    Ok(rows.into_iter().map(|row| row.name).collect())
}
