use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use chrono::TimeDelta;
use doorward_domain::rate_limits::{RateCounter, Usage};
use doorward_domain::{Fault, Timestamp};
use parking_lot::Mutex;
use redis::{Client, Connection, RedisError, RedisResult, Script};
use secrecy::{ExposeSecret, SecretString};

use crate::MemoryCounter;

/// The most that a stalled Redis adds to a request, per step, before it is given up.
const TIMEOUT: Duration = Duration::from_millis(250);
const IDLE_CONNECTIONS: usize = 16;
const PREFIX: &str = "doorward:rate:";
const NO_CLUSTER: &str = "Redis Cluster is not supported, and neither is Sentinel";

/// Counts and starts the window in one atomic step, so that no key is left without an expiry.
const COUNT: &str = "
    local count = redis.call('INCR', KEYS[1])
    if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
    return {count, redis.call('PTTL', KEYS[1])}";

/// Counts in Redis while it answers, and in memory until [`RedisCounter::probe`] finds it again.
pub struct RedisCounter {
    client: Client,
    script: Script,
    idle: Mutex<Vec<Connection>>,
    up: AtomicBool,
    is_cluster: AtomicBool,
    /// Counts every request, so that an outage does not hand each client a fresh allowance.
    local: MemoryCounter,
}

impl RedisCounter {
    /// Fails only on a malformed URL: Redis need not be running.
    pub fn new(url: &SecretString, local: MemoryCounter) -> Result<Self, Fault> {
        let client = Client::open(url.expose_secret())
            .map_err(|_| Fault::new("REDIS_URL is not a redis://, rediss:// or unix:// URL"))?;
        let script = Script::new(COUNT);
        let idle = Mutex::default();
        let is_cluster = AtomicBool::new(false);
        Ok(Self { client, script, idle, up: AtomicBool::new(true), is_cluster, local })
    }

    pub fn is_up(&self) -> bool {
        self.up.load(Ordering::Relaxed)
    }

    /// Tries Redis, and uses it again if it can count. Call this every second or so.
    pub fn probe(&self) {
        if !self.is_cluster.load(Ordering::Relaxed)
            && self.count("probe", TimeDelta::seconds(1)).is_some()
            && !self.up.swap(true, Ordering::Relaxed)
        {
            tracing::info!("Redis is back; rate limits are shared again");
        }
    }

    /// Whether Redis could count, found out without counting anything.
    #[doc(hidden)]
    pub fn examine(&self) -> Result<(), Fault> {
        let mut connection = self.connect().map_err(Fault::new)?;
        // A restricted user may be allowed to count, and not to ask this.
        let info: String = redis::cmd("INFO").query(&mut connection).unwrap_or_default();
        if info.contains("cluster_enabled:1") || info.contains("redis_mode:sentinel") {
            return Err(Fault::new(NO_CLUSTER));
        }
        if info.contains("role:slave") {
            return Err(Fault::new("it is a replica, which cannot count"));
        }
        let read = Script::new("return redis.call('PTTL', KEYS[1])");
        read.key(format!("{PREFIX}probe"))
            .invoke::<i64>(&mut connection)
            .map(drop)
            .map_err(Fault::new)
    }

    fn count(&self, key: &str, window: TimeDelta) -> Option<(u32, i64)> {
        let count_on = |mut connection: Connection| {
            let mut call = self.script.key(format!("{PREFIX}{key}"));
            let counted = call.arg(window.num_milliseconds()).invoke(&mut connection)?;
            let mut idle = self.idle.lock();
            if idle.len() < IDLE_CONNECTIONS {
                idle.push(connection);
            }
            Ok(counted)
        };
        let kept = self.idle.lock().pop();
        let counted: RedisResult<_> = match kept.map(count_on) {
            Some(Ok(counted)) => Ok(counted),
            // It may have counted, and to ask again would double the wait.
            Some(Err(error)) if RedisError::is_timeout(&error) => Err(error),
            // Redis closes connections that have been idle, and a restart closes them all.
            Some(Err(_)) | None => self.connect().and_then(count_on),
        };
        counted.inspect_err(|error| self.fall_back(error)).ok()
    }

    fn fall_back(&self, error: &RedisError) {
        self.idle.lock().clear();
        let was_up = self.up.swap(false, Ordering::Relaxed);
        // A node counts the keys that are its own, so it would seem to come back again and again.
        if error.redirect_node().is_some() && !self.is_cluster.swap(true, Ordering::Relaxed) {
            tracing::error!("REDIS_URL: {NO_CLUSTER}; rate limits stay in this instance's memory");
        } else if was_up {
            tracing::warn!(%error, "Redis is unavailable; rate limits fall back to this instance's memory");
        }
    }

    fn connect(&self) -> RedisResult<Connection> {
        let connection = self.client.get_connection_with_timeout(TIMEOUT)?;
        connection.set_read_timeout(Some(TIMEOUT))?;
        connection.set_write_timeout(Some(TIMEOUT))?;
        Ok(connection)
    }
}

impl RateCounter for RedisCounter {
    fn hit(&self, key: &str, window: TimeDelta, now: Timestamp) -> Usage {
        let local = self.local.hit(key, window, now);
        match self.is_up().then(|| self.count(key, window)).flatten() {
            Some((count, left)) => Usage { count, resets_at: now + TimeDelta::milliseconds(left) },
            None => local,
        }
    }
}
