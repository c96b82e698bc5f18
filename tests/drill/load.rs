//! People who are created, log in, log out and are banned, with a ledger of what was acknowledged.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crate::harness::*;

const WRITERS_PER_INSTANCE: usize = 2;
/// Between the rounds of one writer, and between the checks of one checker.
const PACE: Duration = Duration::from_millis(20);
/// The load stops by itself, whatever becomes of the drill.
const LONGEST: Duration = Duration::from_secs(300);

pub struct Load {
    instances: Vec<Client>,
    admin: Client,
    ledger: Mutex<Ledger>,
    rounds: AtomicUsize,
    is_over: AtomicBool,
}

/// A write that was not acknowledged may have happened or not, so its subject is left out.
#[derive(Default)]
struct Ledger {
    accounts: Vec<String>,
    live_tokens: Vec<String>,
    revoked_tokens: Vec<String>,
    /// The checkers try it too, so that every instance has it cached when it is revoked.
    newest_token: String,
    /// The instance and the time of each acknowledged write.
    writes: Vec<(usize, Instant)>,
    checks: usize,
    breaches: Vec<String>,
}

impl Load {
    pub fn new(instances: &[Server], admin: &Client) -> Self {
        Self {
            instances: instances.iter().map(|instance| Client::new(&instance.base)).collect(),
            admin: admin.clone(),
            ledger: Mutex::default(),
            rounds: AtomicUsize::new(0),
            is_over: AtomicBool::new(false),
        }
    }

    pub fn during<T>(&self, drill: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let repeat = |work: &dyn Fn()| {
            while !self.is_over.load(Ordering::SeqCst) && started.elapsed() < LONGEST {
                work();
                thread::sleep(PACE);
            }
        };
        thread::scope(|scope| {
            for instance in 0..self.instances.len() {
                for _ in 0..WRITERS_PER_INSTANCE {
                    scope.spawn(move || repeat(&|| _ = self.live_a_life(instance)));
                }
                scope.spawn(move || repeat(&|| self.check_revoked(instance)));
            }
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(drill));
            self.is_over.store(true, Ordering::SeqCst);
            outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    /// Waits until each of `instances` has made fifty more writes, and returns that moment.
    pub fn settle(&self, instances: &[usize]) -> Instant {
        let began = Instant::now();
        let is_busy = |instance: &usize| self.writes_since(*instance, began).len() >= 50;
        eventually("the instances to write", || instances.iter().all(is_busy).then(Instant::now))
    }

    pub fn first_write_after(&self, instance: usize, moment: Instant) -> Instant {
        eventually("an instance to write", || self.writes_since(instance, moment).first().copied())
    }

    /// The longest time since `began` in which one of `instances` acknowledged no write.
    pub fn longest_gap(&self, instances: &[usize], began: Instant) -> Duration {
        self.settle(instances);
        let gaps = instances.iter().flat_map(|instance| {
            let times = [vec![began], self.writes_since(*instance, began)].concat();
            Vec::from_iter(times.windows(2).map(|pair| pair[1] - pair[0]))
        });
        gaps.max().unwrap()
    }

    /// Holds each instance to the whole ledger, and says how much that was.
    pub fn verify(self) -> String {
        let Ledger { accounts, live_tokens, revoked_tokens, writes, checks, breaches, .. } =
            self.ledger.into_inner().unwrap();
        assert_eq!(breaches, [""; 0]);
        assert!(checks > 0 && !live_tokens.is_empty());
        for instance in &self.instances {
            for path in &accounts {
                assert_eq!(self.admin.at(instance).get(path).status, 200, "an account was lost");
            }
            let status = |token: &String| instance.bearer(token).get("/auth/check").status;
            assert!(live_tokens.iter().all(|token| status(token) == 200), "a login was lost");
            assert!(
                revoked_tokens.iter().all(|token| status(token) == 401),
                "a revocation was lost"
            );
        }
        format!(
            "Acknowledged: {} writes, {} of them logouts and bans. Revoked tokens were tried {checks} times under load.",
            writes.len(),
            revoked_tokens.len()
        )
    }

    /// Stops at the first write that is not acknowledged.
    fn live_a_life(&self, instance: usize) -> Option<()> {
        let server = &self.instances[instance];
        let admin = self.admin.at(server);
        let round = self.rounds.fetch_add(1, Ordering::SeqCst);
        let person = json!({"email": format!("user{round}@example.com"), "password": PASSWORD});
        let write = |client: &Client, method, path: &str, body| {
            self.acknowledged(instance, client.try_send(method, path, body).ok()?)
        };

        let id = write(&admin, "POST", "/admin/users", person.clone())?.text("user_id");
        let path = format!("/admin/users/{id}");
        self.ledger.lock().unwrap().accounts.push(path.clone());
        let token = write(server, "POST", "/auth/login", person)?.text("access_token");
        self.ledger.lock().unwrap().newest_token.clone_from(&token);
        let _ = server.bearer(&token).try_send("GET", "/auth/check", Value::Null);
        match round % 3 {
            0 => write(&server.bearer(&token), "POST", "/auth/logout", Value::Null)?,
            1 => write(&admin, "PUT", &path, json!({"is_active": false}))?,
            _ => {
                self.ledger.lock().unwrap().live_tokens.push(token);
                return Some(());
            }
        };
        self.ledger.lock().unwrap().revoked_tokens.push(token);
        Some(())
    }

    /// Only 503 may stand in for a success.
    fn acknowledged(&self, instance: usize, response: Response) -> Option<Value> {
        let mut ledger = self.ledger.lock().unwrap();
        match response.status {
            200 | 201 => ledger.writes.push((instance, Instant::now())),
            503 => return None,
            status => {
                ledger.breaches.push(format!("a write got {status}: {}", response.text));
                return None;
            }
        }
        Some(response.is(response.status))
    }

    /// Tries the token that was revoked last, and an older one.
    fn check_revoked(&self, instance: usize) {
        let status = |token: &str| {
            let client = self.instances[instance].bearer(token);
            client.try_send("GET", "/auth/check", Value::Null).map(|response| response.status).ok()
        };
        let (newest, revoked) = {
            let Ledger { newest_token, revoked_tokens: all, checks, .. } =
                &*self.ledger.lock().unwrap();
            let older = all.get(checks % all.len().max(1));
            (newest_token.clone(), Vec::from_iter(all.last().into_iter().chain(older).cloned()))
        };
        status(&newest);
        for token in revoked {
            let status = status(&token);
            let mut ledger = self.ledger.lock().unwrap();
            ledger.checks += 1;
            if !matches!(status, None | Some(401 | 503)) {
                ledger.breaches.push(format!("a revoked token got {status:?}"));
            }
        }
    }

    fn writes_since(&self, instance: usize, moment: Instant) -> Vec<Instant> {
        let writes = &self.ledger.lock().unwrap().writes;
        writes
            .iter()
            .filter(|(by, at)| *by == instance && *at > moment)
            .map(|(_, at)| *at)
            .collect()
    }
}
