use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use chrono::TimeDelta;
use doorward_domain::rate_limits::{RateCounter, Usage};
use doorward_domain::{Fault, Timestamp};
use parking_lot::Mutex;
use redis::{Client, Connection, RedisResult, Script};
use secrecy::{ExposeSecret, SecretString};

use crate::MemoryCounter;

/// The most that a stalled Redis adds to a request, per step, before it is given up.
const TIMEOUT: Duration = Duration::from_millis(250);
const IDLE_CONNECTIONS: usize = 16;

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
        Ok(Self { client, script, idle, up: AtomicBool::new(true), local })
    }

    pub fn is_up(&self) -> bool {
        self.up.load(Ordering::Relaxed)
    }

    /// Tries Redis, and uses it again if it can count. Call this every second or so.
    pub fn probe(&self) {
        if self.count("probe", TimeDelta::seconds(1)).is_some()
            && !self.up.swap(true, Ordering::Relaxed)
        {
            tracing::info!("Redis is back; rate limits are shared again");
        }
    }

    fn count(&self, key: &str, window: TimeDelta) -> Option<(u32, i64)> {
        let counted = self.connection().and_then(|mut connection| {
            let key = format!("doorward:rate:{key}");
            let counted =
                self.script.key(key).arg(window.num_milliseconds()).invoke(&mut connection)?;
            let mut idle = self.idle.lock();
            if idle.len() < IDLE_CONNECTIONS {
                idle.push(connection);
            }
            Ok(counted)
        });
        let fall_back = |error: &redis::RedisError| {
            self.idle.lock().clear();
            if self.up.swap(false, Ordering::Relaxed) {
                tracing::warn!(%error, "Redis is unavailable; rate limits fall back to this instance's memory");
            }
        };
        counted.inspect_err(fall_back).ok()
    }

    fn connection(&self) -> RedisResult<Connection> {
        if let Some(connection) = self.idle.lock().pop() {
            return Ok(connection);
        }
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
