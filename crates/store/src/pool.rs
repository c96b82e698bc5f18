//! Connections that are kept for the next caller.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use diesel::r2d2::R2D2Connection;
use doorward_domain::Fault;
use parking_lot::{Condvar, Mutex};

use crate::connection::{Connection, Connector};
use crate::postgres;

/// After this long a connection may have lost its primary, and is tried before it is handed out.
const TRUST_FOR: Duration = Duration::from_millis(250);
/// How often a server that is away is tried again, and so how long its return can go unnoticed.
const RETRY_EVERY: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(crate) struct Pool {
    connections: r2d2::Pool<Connector>,
    share: Option<Arc<Share>>,
}

/// How many more connections a [`Pool::share`] may hand out.
struct Share {
    left: Mutex<u32>,
    returned: Condvar,
}

/// A connection that goes back to its pool when this is dropped.
pub(crate) struct Lease {
    pub(crate) pooled: r2d2::PooledConnection<Connector>,
    _turn: Option<Turn>,
}

struct Turn(Arc<Share>);

pub(crate) struct Pooled {
    pub(crate) connection: Connection,
    /// Set after a failure that may have been the connection's, so that the pool drops it.
    pub(crate) suspect: bool,
    /// The server processes that have answered on it: one, or several behind a pooler.
    pub(crate) backends: HashSet<i32>,
    tried_at: Instant,
}

impl Pool {
    pub(crate) fn new(connector: &Connector, size: u32) -> Self {
        let connections = r2d2::Pool::builder()
            .max_size(size)
            .min_idle(Some(0))
            .idle_timeout(Some(Duration::from_secs(120)))
            // r2d2 backs off up to half of this between attempts to connect.
            .connection_timeout(RETRY_EVERY * 2)
            .error_handler(Box::new(r2d2::NopErrorHandler))
            .build_unchecked(connector.clone());
        Self { connections, share: None }
    }

    /// The same connections, of which the result hands out at most `size` at a time.
    pub(crate) fn share(&self, size: u32) -> Self {
        let share = Share { left: Mutex::new(size), returned: Condvar::new() };
        Self { connections: self.connections.clone(), share: Some(Arc::new(share)) }
    }

    pub(crate) fn lease(&self, until: Instant) -> Result<Lease, Fault> {
        let turn = self.share.as_ref().map(|share| Turn::wait(share, until)).transpose()?;
        let mut cause = String::new();
        // In slices, because r2d2 does not tell those who wait that it has dropped a connection.
        loop {
            let left = until.saturating_duration_since(Instant::now());
            match self.connections.get_timeout(left.min(RETRY_EVERY)) {
                Ok(pooled) => return Ok(Lease { pooled, _turn: turn }),
                // Only some of its errors say why it could not connect.
                Err(error) => cause = std::cmp::max_by_key(cause, error.to_string(), String::len),
            }
            if left <= RETRY_EVERY {
                return Err(Fault(format!("the database is unavailable: {cause}")));
            }
        }
    }
}

impl Turn {
    fn wait(share: &Arc<Share>, until: Instant) -> Result<Self, Fault> {
        let mut left = share.left.lock();
        share.returned.wait_while_until(&mut left, |left| *left == 0, until);
        let is_busy = || Fault::new("the database is unavailable: too many writes are waiting");
        *left = left.checked_sub(1).ok_or_else(is_busy)?;
        Ok(Self(share.clone()))
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        *self.0.left.lock() += 1;
        self.0.returned.notify_one();
    }
}

impl r2d2::ManageConnection for Connector {
    type Connection = Pooled;
    type Error = Fault;

    fn connect(&self) -> Result<Pooled, Fault> {
        let connection = self.connect()?;
        let backends = HashSet::new();
        Ok(Pooled { connection, suspect: false, backends, tried_at: Instant::now() })
    }

    fn is_valid(&self, pooled: &mut Pooled) -> Result<(), Fault> {
        if let Connection::Postgres(connection) = &mut pooled.connection
            && pooled.tried_at.elapsed() > TRUST_FOR
        {
            postgres::require_primary(connection)?;
            pooled.tried_at = Instant::now();
        }
        Ok(())
    }

    fn has_broken(&self, pooled: &mut Pooled) -> bool {
        pooled.suspect || on_engine!(&mut pooled.connection, |conn| conn.is_broken())
    }
}
