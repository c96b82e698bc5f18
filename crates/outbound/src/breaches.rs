//! A range service in the manner of Pwned Passwords. It is sent five hex digits of a password's SHA-1,
//! and answers with the rest of each leaked hash that starts so.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use aws_lc_rs::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};
use doorward_domain::Clock;
use doorward_domain::internal::{BreachedPasswords, Pause};
use doorward_domain::passwords::Password;
use parking_lot::Mutex;

use crate::HttpClient;

/// Someone is waiting, and their request holds a turn at hashing.
const TIME_LIMIT: Duration = Duration::from_secs(2);
const PREFIX_LENGTH: usize = 5;
const SUFFIX_LENGTH: usize = 35;

type Watcher = Box<dyn Fn() + Send + Sync>;

pub struct RangeService {
    client: Arc<HttpClient>,
    /// It ends in `/range`.
    url: String,
    clock: Arc<dyn Clock>,
    /// After a failure it is left alone for a while, so that not every new password waits for it.
    pause: Mutex<Pause>,
    watcher: OnceLock<Watcher>,
}

impl RangeService {
    /// `url` may name the service, or its `/range/`.
    pub fn new(client: Arc<HttpClient>, url: &str, clock: Arc<dyn Clock>) -> Self {
        let url = format!("{}/range", url.trim_end_matches('/').trim_end_matches("/range"));
        Self { client, url, clock, pause: Mutex::default(), watcher: OnceLock::new() }
    }

    /// `watcher` hears of each password that goes unchecked.
    pub fn watch(&self, watcher: impl Fn() + Send + Sync + 'static) {
        self.watcher.get_or_init(|| Box::new(watcher));
    }

    /// Asks about no password. An error is the cause.
    pub fn examine(&self) -> Result<(), String> {
        self.lists(&"0".repeat(PREFIX_LENGTH + SUFFIX_LENGTH)).map(drop)
    }

    fn lists(&self, hash: &str) -> Result<bool, String> {
        let (prefix, suffix) = hash.split_at(PREFIX_LENGTH);
        // With padding, the answer's size does not give the prefix away.
        match self.client.exchange(
            &format!("{}/{prefix}", self.url),
            &[("add-padding", "true")],
            None,
            TIME_LIMIT,
        )? {
            (200, body) => {
                has_suffix(&body, suffix).ok_or_else(|| "its answer is no list of hashes".into())
            }
            (status, _) => Err(format!("it answered with the status {status}")),
        }
    }
}

impl BreachedPasswords for RangeService {
    fn includes(&self, password: &Password) -> Option<bool> {
        let is_paused = self.pause.lock().holds(self.clock.now());
        let hash =
            hex::encode_upper(digest(&SHA1_FOR_LEGACY_USE_ONLY, password.expose().as_bytes()));
        let answer = (!is_paused).then(|| self.lists(&hash));
        let mut pause = self.pause.lock();
        match answer {
            Some(Ok(is_listed)) => {
                *pause = Pause::default();
                return Some(is_listed);
            }
            Some(Err(cause)) => {
                tracing::warn!(
                    cause,
                    "BREACHED_PASSWORDS_URL is away, so the built-in list decides"
                );
                *pause = pause.after_failure(self.clock.now());
            }
            None => {}
        }
        self.watcher.get().inspect(|watcher| watcher());
        None
    }
}

/// Each line is `SUFFIX:COUNT`, and padding has the count 0. `None` if any line is something else.
fn has_suffix(body: &str, wanted: &str) -> Option<bool> {
    let mut is_listed = false;
    for line in body.trim_start_matches('\u{FEFF}').split_whitespace() {
        let (suffix, count) =
            line.split_once(':').filter(|(suffix, _)| suffix.len() == SUFFIX_LENGTH)?;
        is_listed |= count.parse::<u64>().ok()? > 0 && suffix.eq_ignore_ascii_case(wanted);
    }
    Some(is_listed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_is_listed_only_with_a_count_and_in_an_answer_that_is_a_list() {
        let wanted = "1E4C9B93F3F0682250B6CF8331B7EE68FD8";
        let other = "0".repeat(SUFFIX_LENGTH);
        let cases = [
            (format!("{other}:3\r\n{wanted}:12"), Some(true)),
            (format!("\u{FEFF}{}:1\n", wanted.to_lowercase()), Some(true)),
            (format!("{wanted}:0\r\n{other}:3"), Some(false)),
            (String::new(), Some(false)),
            ("<html>Sign in to the hotel's network</html>".into(), None),
            (format!("{wanted}:many"), None),
            // The list of NTLM hashes.
            (format!("{}:1", &wanted[8..]), None),
        ];
        for (body, listed) in cases {
            assert_eq!(has_suffix(&body, wanted), listed, "{body}");
        }
    }
}
