//! The database: whether it can be reached, and whether it is fit for Doorward.

use std::ops::RangeInclusive;

use chrono::TimeDelta;
use doorward_domain::{Clock, Timestamp};
use doorward_store::inspection::{Inspection, OWN_SCHEMA, OWNERS_JOB, Schema, Server, UPGRADE};
use doorward_store::{Location, StoreOptions};
use doorward_web::Finding;

const URL: &str = "DATABASE_URL";
const OLDEST_VERSION: i64 = 13;
/// One step of a one-time code.
const MOST_SKEW: TimeDelta = TimeDelta::seconds(30);
const USUAL_SKEW: TimeDelta = TimeDelta::seconds(5);

/// Words in an error, and what to do about it. libpq gives no code for a failed connection.
const CURES: [(&[&str], &str); 8] = [
    (
        &["startup parameter"],
        "a pooler passes on no `options`; take them out of DATABASE_URL, and use `ALTER ROLE … SET` instead",
    ),
    (&["password", "role \""], "correct the role and the password in DATABASE_URL"),
    (&["does not exist"], "create that database, or correct its name in DATABASE_URL"),
    (
        &["standby", "read-only"],
        "let DATABASE_URL name the primary, or list every host of the cluster",
    ),
    (&["pg_hba"], "let the server's pg_hba.conf admit the role in DATABASE_URL from this machine"),
    (
        &["SSL", "certificate"],
        "check sslmode and sslrootcert in DATABASE_URL, and the server's certificate",
    ),
    (
        &["permission denied"],
        "grant the role in DATABASE_URL the use of Doorward's schema and tables",
    ),
    (
        &["PostgreSQL"],
        "check the host and the port in DATABASE_URL, and that the server is running",
    ),
];
const SQLITE_CURE: &str = "check that DATA_DIR or DATABASE_URL leads to Doorward's own database, and that this user may write it";

pub fn database_findings(options: &StoreOptions, clock: &dyn Clock) -> Vec<Finding> {
    examine(options, clock).1
}

/// There is no schema to tell of if the database cannot be read.
pub(super) fn examine(options: &StoreOptions, clock: &dyn Clock) -> (Option<Schema>, Vec<Finding>) {
    let asked_at = clock.now();
    let Inspection { schema, server } = match Inspection::of(options) {
        Ok(inspection) => inspection,
        Err(fault) => return (None, vec![unreachable(&options.location, &fault.0)]),
    };
    let may_migrate = server.as_ref().is_none_or(|server| server.may_migrate);
    let mut findings = vec![of_schema(&options.location, &schema, may_migrate)];
    if let Some(server) = &server {
        findings.extend(unfitness(server));
        findings.extend(risks(server));
        findings.extend(skew(server.clock(), asked_at..=clock.now()));
        if schema == Schema::Current && !server.has_search_index {
            findings.push(no_search_index(server));
        }
    }
    let is_readable = server.is_none_or(|server| server.forbidden_tables.is_empty());
    (is_readable.then_some(schema), findings)
}

fn unreachable(location: &Location, error: &str) -> Finding {
    let known = CURES.iter().find(|(signs, _)| signs.iter().any(|sign| error.contains(sign)));
    match (location, known) {
        (Location::Postgres(_), Some((_, cure))) => Finding::of_error(URL, error, cure),
        (Location::Postgres(_), None) => Finding::of_error(URL, error, "check DATABASE_URL"),
        (Location::Sqlite(_), _) => Finding::fault(URL, error, SQLITE_CURE),
    }
}

fn of_schema(location: &Location, schema: &Schema, may_migrate: bool) -> Finding {
    let database = match location {
        Location::Sqlite(path) => format!("the SQLite database {}", path.display()),
        Location::Postgres(_) => "the database on the PostgreSQL primary".into(),
    };
    match schema {
        Schema::Current => Finding::ok(URL, format!("{database} is up to date")),
        Schema::Absent | Schema::Behind { .. } if !may_migrate => Finding::fault(
            URL,
            format!("{database} has pending migrations that this role may not run"),
            OWNERS_JOB,
        ),
        Schema::Absent => {
            Finding::ok(URL, format!("{database} is new, and the first start will migrate it"))
        }
        Schema::Behind { migrations } => Finding::warning(
            URL,
            format!("{database} has pending migrations: {migrations}"),
            "make a backup and run `doorward migrate`; accounts, applications and mail can be examined only after that",
        ),
        Schema::Ahead(version) => Finding::fault(
            URL,
            format!(
                "{database} is newer than this binary, which does not know its migration {version}"
            ),
            UPGRADE,
        ),
        Schema::Occupied(tables) => Finding::fault(
            URL,
            format!("another program has tables in {database}: {}", tables.join(", ")),
            OWN_SCHEMA,
        ),
    }
}

/// What makes requests fail.
fn unfitness(server: &Server) -> Vec<Finding> {
    let Server { role, encoding, forbidden_tables, .. } = server;
    let mut faults = Vec::new();
    let mut fault = |summary: &str, cure: &str| faults.push(Finding::fault(URL, summary, cure));
    let version = server.version / 10_000;
    if version < OLDEST_VERSION {
        fault(
            &format!("PostgreSQL {version} is too old"),
            &format!("upgrade it to {OLDEST_VERSION} or later"),
        );
    }
    if server.is_read_only {
        fault(
            "transactions in this database are read-only",
            "turn default_transaction_read_only off for the role and the database",
        );
    }
    if server.misses_standby {
        fault(
            "every commit waits for a synchronous standby, and none is connected",
            "bring a standby back, or correct synchronous_standby_names",
        );
    }
    // SQL_ASCII stores whatever bytes it is given.
    if !["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
        fault(
            &format!(
                "the database's encoding is {encoding}, so text in most scripts cannot be stored"
            ),
            "make one with `CREATE DATABASE doorward ENCODING 'UTF8' TEMPLATE template0`, and move there with `doorward export` and `doorward import`",
        );
    }
    if !forbidden_tables.is_empty() {
        fault(
            &format!(
                "the role {role} lacks rights on these tables: {}",
                forbidden_tables.join(", ")
            ),
            &format!(
                "as their owner, run `GRANT SELECT, INSERT, UPDATE, DELETE ON {} TO {role}`",
                forbidden_tables.join(", ")
            ),
        );
    }
    faults
}

/// What works until a bad day.
fn risks(server: &Server) -> Vec<Finding> {
    let mut warnings = Vec::new();
    let mut warn = |summary: &str, cure: &str| warnings.push(Finding::warning(URL, summary, cure));
    if !server.is_encrypted && !server.is_local {
        warn(
            "the connection to PostgreSQL has no TLS",
            "unless the network is private, turn TLS on there and add `sslmode=verify-full` to DATABASE_URL",
        );
    }
    if let Some(name) = &server.lossy_setting {
        warn(
            &format!("PostgreSQL runs with {name} off, so a crash can undo a logout or a ban"),
            &format!("turn {name} on"),
        );
    }
    if !server.may_import {
        let role = &server.role;
        warn(
            &format!(
                "the role {role} may not set the tables' sequences, so `doorward import` fails with it"
            ),
            &format!(
                "import as the tables' owner, or `GRANT UPDATE ON ALL SEQUENCES IN SCHEMA … TO {role}`"
            ),
        );
    }
    if server.replicates_asynchronously {
        warn(
            "PostgreSQL replicates asynchronously, so a failover can undo a logout or a ban",
            "make commits wait for a standby, with synchronous_standby_names or Patroni's synchronous_mode",
        );
    }
    warnings
}

/// `asked` is when this machine asked the database for the time.
fn skew(theirs: Timestamp, asked: RangeInclusive<Timestamp>) -> Option<Finding> {
    let skew = (*asked.start() - theirs).max(theirs - *asked.end());
    let finding = if skew > MOST_SKEW { Finding::fault } else { Finding::warning };
    let summary = format!(
        "this machine's clock is {} seconds from the database's, and tokens and one-time codes go by the clock",
        skew.num_seconds()
    );
    (skew > USUAL_SKEW).then(|| finding(URL, summary, "keep both clocks right with NTP"))
}

fn no_search_index(server: &Server) -> Finding {
    let (first, prefix) = match &server.trigram_schema {
        Some(schema) => ("", format!("{schema}.")),
        None => ("`CREATE EXTENSION pg_trgm`, then ", String::new()),
    };
    Finding::warning(
        URL,
        "account search has no pg_trgm index, so it reads every account",
        format!(
            "as a superuser, run {first}`CREATE INDEX CONCURRENTLY accounts_search ON accounts USING gin (search_text {prefix}gin_trgm_ops)`"
        ),
    )
}
