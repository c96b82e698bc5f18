//! Connecting to PostgreSQL, and only ever to its primary.

mod tls;
mod url;

use std::time::Duration;

use diesel::connection::CacheSize;
use diesel::dsl::sql;
use diesel::sql_types::Bool;
use diesel::{Connection as _, ConnectionError, PgConnection, RunQueryDsl};
use doorward_domain::Fault;

use self::url::{Parameter, Url};

/// A standby lags, so it would pass a credential that has just been revoked.
pub(crate) const IS_PRIMARY: &str = "NOT pg_is_in_recovery()";
pub(crate) const ON_STANDBY: &str = "the server is a standby, and only the primary knows of every revocation; \
    let DATABASE_URL name the primary, or list every host of the cluster";
/// For each of several hosts, so that a dead one leaves time to try the next.
const PER_HOST_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) fn connect(url: &str, timeout: Duration) -> Result<PgConnection, Fault> {
    let url = Url::new(url);
    let wants_writable = url.setting(&Parameter::TARGET).as_deref() == Some("read-write");
    let target = if wants_writable { "read-write" } else { "primary" };
    let established = match establish(&url, target, timeout) {
        // A pooler may go on saying so after its server was promoted, so the server itself is asked.
        Err(error) if error.to_string().contains("hot standby") && !url.has_several_hosts() => {
            establish(&url, "any", timeout)
        }
        outcome => outcome,
    };
    let cannot_connect = |cause: &str| Fault(format!("cannot connect to PostgreSQL: {cause}"));
    let mut connection =
        established.map_err(|error| cannot_connect(&url.safe_to_show(&error.to_string())))?;
    // Named prepared statements do not survive a pooler in transaction mode.
    connection.set_prepared_statement_cache_size(CacheSize::Disabled);
    require_primary(&mut connection).map_err(|Fault(cause)| cannot_connect(&cause))?;
    Ok(connection)
}

/// Behind a pooler or a balancer, the server can change while the connection stays.
pub(crate) fn require_primary(connection: &mut PgConnection) -> Result<(), Fault> {
    let is_primary = diesel::select(sql::<Bool>(IS_PRIMARY)).get_result(connection);
    if is_primary.map_err(Fault::new)? { Ok(()) } else { Err(Fault::new(ON_STANDBY)) }
}

fn establish(url: &Url, target: &str, timeout: Duration) -> Result<PgConnection, ConnectionError> {
    let per_host = if url.has_several_hosts() { timeout.min(PER_HOST_TIMEOUT) } else { timeout };
    let defaults = [
        ("application_name", "doorward".into()),
        ("connect_timeout", per_host.as_secs().to_string()),
        ("keepalives_idle", "30".into()),
        ("tcp_user_timeout", timeout.as_millis().to_string()),
    ];
    let mut overrides = tls::repairs(url);
    overrides.push((Parameter::TARGET.key, target.into()));
    PgConnection::establish(&url.between(&defaults, &overrides))
}
