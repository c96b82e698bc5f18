//! What a database says about itself. Asking changes nothing.

use diesel::prelude::*;
use diesel::sql_types::{Array, BigInt, Bool, Nullable, Text};
use doorward_domain::{Fault, Timestamp};

use crate::connection::{Connection, Connector};
use crate::migration::TABLES;
pub use crate::migration::{OWN_SCHEMA, OWNERS_JOB, Schema, UPGRADE};
use crate::values::time;
use crate::{Location, Store, StoreOptions};

pub struct Inspection {
    pub schema: Schema,
    /// `None` on SQLite.
    pub server: Option<Server>,
}

/// A PostgreSQL primary, as Doorward's role sees it.
#[derive(QueryableByName)]
pub struct Server {
    /// As in 150004 for 15.4.
    #[diesel(sql_type = BigInt)]
    pub version: i64,
    #[diesel(sql_type = Text)]
    pub role: String,
    #[diesel(sql_type = Text)]
    pub encoding: String,
    #[diesel(sql_type = BigInt)]
    clock: i64,
    #[diesel(sql_type = Bool)]
    pub is_read_only: bool,
    #[diesel(sql_type = Bool)]
    pub is_encrypted: bool,
    /// Its last hop, which a pooler's may be, is through loopback or a socket file.
    #[diesel(sql_type = Bool)]
    pub is_local: bool,
    /// A setting under which a commit can be lost after it was acknowledged.
    #[diesel(sql_type = Nullable<Text>)]
    pub lossy_setting: Option<String>,
    /// Standbys follow it, and no commit waits for them.
    #[diesel(sql_type = Bool)]
    pub replicates_asynchronously: bool,
    /// Commits wait for a synchronous standby, and none is there.
    #[diesel(sql_type = Bool)]
    pub misses_standby: bool,
    #[diesel(sql_type = Bool)]
    pub may_migrate: bool,
    /// An import sets the sequences behind the tables' ids, which serving does not.
    #[diesel(sql_type = Bool)]
    pub may_import: bool,
    /// Those of Doorward's tables in which the role may not read, add, change and delete rows.
    #[diesel(sql_type = Array<Text>)]
    pub forbidden_tables: Vec<String>,
    #[diesel(sql_type = Bool)]
    pub has_search_index: bool,
    /// Where `pg_trgm` is installed, as SQL spells it.
    #[diesel(sql_type = Nullable<Text>)]
    pub trigram_schema: Option<String>,
}

const SERVER: &str = "
    WITH own AS (SELECT name, relowner, pg_class.oid FROM unnest($1) AS name
                 JOIN pg_class ON pg_class.oid = to_regclass(name))
    SELECT current_setting('server_version_num')::bigint AS version,
        quote_ident(current_user) AS role,
        current_setting('server_encoding') AS encoding,
        (extract(epoch FROM clock_timestamp()) * 1e6)::bigint AS clock,
        current_setting('transaction_read_only')::bool AS is_read_only,
        EXISTS (SELECT FROM pg_stat_ssl WHERE pid = pg_backend_pid() AND ssl) AS is_encrypted,
        COALESCE(inet_client_addr() = inet_server_addr() OR inet_client_addr() << '127.0.0.0/8', true)
            AS is_local,
        (SELECT min(name) FROM unnest(ARRAY['fsync', 'synchronous_commit']) AS name
         WHERE current_setting(name) = 'off') AS lossy_setting,
        EXISTS (SELECT FROM pg_stat_replication) AND (current_setting('synchronous_standby_names') = ''
            OR current_setting('synchronous_commit') = 'local') AS replicates_asynchronously,
        current_setting('synchronous_standby_names') <> ''
            AND current_setting('synchronous_commit') NOT IN ('off', 'local')
            AND NOT EXISTS (SELECT FROM pg_stat_replication
                            WHERE COALESCE(sync_state, 'sync') IN ('sync', 'quorum')) AS misses_standby,
        NOT EXISTS (SELECT FROM pg_sequence JOIN pg_depend ON objid = seqrelid AND classid = 'pg_class'::regclass
                    JOIN own ON own.oid = refobjid
                    WHERE NOT has_sequence_privilege(seqrelid, 'UPDATE')) AS may_import,
        COALESCE(has_schema_privilege(current_schema(), 'CREATE'), false)
            AND NOT EXISTS (SELECT FROM own WHERE NOT pg_has_role(relowner, 'USAGE')) AS may_migrate,
        ARRAY(SELECT DISTINCT name FROM own, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) AS act
              WHERE NOT has_table_privilege(oid, act) ORDER BY name) AS forbidden_tables,
        to_regclass('accounts_search') IS NOT NULL AS has_search_index,
        (SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm')
            AS trigram_schema";

impl Inspection {
    pub fn of(options: &StoreOptions) -> Result<Self, Fault> {
        if matches!(&options.location, Location::Sqlite(path) if !path.exists()) {
            return Ok(Self { schema: Schema::Absent, server: None });
        }
        let unreadable = |cause: &dyn std::fmt::Display| {
            Fault(format!("cannot read the database: {}", cause.to_string().trim()))
        };
        let mut connection = Connector::looking(options).connect()?;
        let schema = Schema::of(&mut connection).map_err(|error| unreadable(&error))?;
        let Connection::Postgres(conn) = &mut connection else {
            return Ok(Self { schema, server: None });
        };
        let own_tables = if schema == Schema::Absent { &[] } else { &TABLES[..] };
        let query = diesel::sql_query(SERVER).bind::<Array<Text>, _>(own_tables);
        let server = query.get_result(conn).map_err(|error| unreadable(&error))?;
        Ok(Self { schema, server: Some(server) })
    }
}

impl Server {
    /// Its time when it was asked.
    pub fn clock(&self) -> Timestamp {
        time(self.clock)
    }
}

impl Store {
    /// A store for reading a database as it is. It creates nothing and migrates nothing.
    #[doc(hidden)]
    pub fn looking_into(options: &StoreOptions) -> Self {
        Self::on(Connector::looking(options), options)
    }
}
