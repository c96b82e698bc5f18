//! The handlers' way into the domain. The domain is synchronous, so each method here decides which
//! thread a call may block.

mod authenticator;
mod queue;
mod ways_in;

use std::ops::Deref;
use std::sync::Arc;
use std::time::{Duration, Instant};

use doorward_domain::access::{Admission, Caller, Credentials, Dialect, Origin};
use doorward_domain::accounts::{Account, AccountChanges, Target};
use doorward_domain::internal::{
    Identified, ImportReport, Inquiry, LoginStep, Provided, Provider, ProviderError, ShownFields,
};
use doorward_domain::rate_limits::{Allowance, RateLimiter};
use doorward_domain::sessions::{
    Login, LoginRefusal, PendingRotation, Refreshed, SignedIn, Tokens,
};
use doorward_domain::tokens::TokenKind;
use doorward_domain::{Doorward, Error, Fault, Problem, Result};
use tokio::sync::{Notify, Semaphore};
use tokio::time::{timeout, timeout_at};

use self::authenticator::Authenticator;
use self::queue::Queue;
use crate::metrics::Metrics;
use crate::{Config, Examiner, Failure, Finding, ImportRequest, Importer, Outcome, deadline};

/// How long a request waits for its turn to hash before it gets a 503.
const HASH_QUEUE_TIMEOUT: Duration = Duration::from_secs(30);
/// Threads per worker for calls that wait on the database.
const DATABASE_THREADS: usize = 32;

/// What the adapters' calls cost.
#[derive(Clone, Copy)]
pub struct Placement {
    /// A credential look-up takes microseconds, less than handing it to another thread would.
    pub credentials_are_local: bool,
    /// Writers take turns, so each would wait for the disk alone unless they share a transaction.
    pub one_writer: bool,
    pub counters_are_local: bool,
    pub hash_concurrency: usize,
    /// How long a call may take. A stalled database would otherwise hold requests for ever.
    pub deadline: Duration,
}

#[derive(Clone)]
pub struct App(Arc<State>);

pub struct State {
    pub doorward: Arc<Doorward>,
    pub config: Config,
    pub metrics: Metrics,
    limiter: RateLimiter,
    examiner: Arc<dyn Examiner>,
    importer: Arc<dyn Importer>,
    /// One at a time, which bounds their memory.
    importing: Arc<Semaphore>,
    upstream_threads: Arc<Semaphore>,
    placement: Placement,
    authenticator: Authenticator,
    /// For a database with one writer. One with many groups their commits by itself.
    rotations: Option<Queue<PendingRotation, Tokens>>,
    /// Keeps a burst of logins waiting here, where it costs no thread.
    hashing: Semaphore,
    /// Tells that queue that the database has failed, so that it does not wait in vain.
    outage: Notify,
}

impl Deref for App {
    type Target = State;

    fn deref(&self) -> &State {
        &self.0
    }
}

impl App {
    pub fn new(
        doorward: Arc<Doorward>,
        limiter: RateLimiter,
        examiner: Arc<dyn Examiner>,
        importer: Arc<dyn Importer>,
        config: Config,
        placement: Placement,
    ) -> Result<Self, Fault> {
        let rotations = placement.one_writer.then(|| {
            let doorward = doorward.clone();
            let work = move |batch: Vec<_>| doorward.rotate_all(&batch);
            Queue::start("rotations", 1, placement.deadline, work)
        });
        Ok(Self(Arc::new(State {
            metrics: Metrics::new(&doorward.policy().title, config.metrics)?,
            authenticator: Authenticator::new(doorward.clone(), config.workers, placement)?,
            rotations: rotations.transpose()?,
            hashing: Semaphore::new(hashing_threads(placement)),
            outage: Notify::new(),
            doorward,
            config,
            limiter,
            examiner,
            importer,
            importing: Arc::new(Semaphore::new(1)),
            upstream_threads: Arc::new(Semaphore::new(ways_in::UPSTREAM_THREADS)),
            placement,
        })))
    }

    pub fn blocking_threads(&self) -> usize {
        DATABASE_THREADS + hashing_threads(self.placement)
    }

    /// Runs a use case off the request thread.
    pub async fn run<T: Send + 'static>(
        &self,
        use_case: impl FnOnce(&Doorward) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let doorward = self.doorward.clone();
        let answered_at = Instant::now() + self.placement.deadline;
        let task = tokio::task::spawn_blocking(move || {
            if Instant::now() >= answered_at {
                return Err(too_slow());
            }
            deadline::before(answered_at, || use_case(&doorward))
        });
        let outcome = match timeout_at(answered_at.into(), task).await {
            Ok(joined) => joined.unwrap_or_else(|panic| Err(Fault::new(panic).into())),
            Err(_) => Err(too_slow()),
        };
        self.observed(outcome)
    }

    /// Runs a use case of the OpenID Connect provider off the request thread.
    pub async fn provide<T: Send + 'static>(
        &self,
        use_case: impl FnOnce(&Provider) -> Provided<T> + Send + 'static,
    ) -> Outcome<T> {
        let app = self.clone();
        let outcome = self.run(move |_| match use_case(&app.provider()) {
            Ok(value) => Ok(Ok(value)),
            Err(ProviderError::Refused(refusal)) => Ok(Err(refusal)),
            Err(ProviderError::Failed(error)) => Err(error),
        });
        Ok(outcome.await??)
    }

    pub fn provider(&self) -> Provider<'_> {
        self.doorward.provider(&self.config.base_url)
    }

    /// Runs a use case that hashes a password, when its turn comes.
    pub async fn run_hashing<T: Send + 'static>(
        &self,
        use_case: impl FnOnce(&Doorward) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _turn = tokio::select! {
            turn = timeout(HASH_QUEUE_TIMEOUT, self.hashing.acquire()) => {
                turn.map_err(|_| Fault::new("too many passwords are waiting to be hashed"))?
            }
            () = self.outage.notified() => return Err(too_slow()),
        };
        let outcome = self.run(use_case).await;
        if matches!(outcome, Err(Error::Unavailable(_))) {
            self.outage.notify_waiters();
        }
        outcome
    }

    /// A login to one of the APIs.
    pub async fn log_in(
        &self,
        origin: Origin,
        dialect: Dialect,
        login: Login,
    ) -> Outcome<SignedIn> {
        match self.run_hashing(move |d| d.log_in_or_enrol(&origin, dialect, &login)).await? {
            LoginStep::SignedIn(signed_in) => {
                self.metrics.count_login();
                Ok(*signed_in)
            }
            LoginStep::NeedsFactor(flow) => {
                self.metrics.count_failed_login(LoginRefusal::CodeRequired.cause());
                Err(Failure::NeedsFactor(flow))
            }
            LoginStep::MustEnrol(token) => {
                self.metrics.count_required_enrolment();
                Err(Failure::MustEnrol(token))
            }
        }
    }

    pub async fn update_account(
        &self,
        caller: Caller,
        target: Target,
        changes: AccountChanges,
    ) -> Result<Account> {
        self.edit_account(caller, target, changes, ShownFields::default()).await
    }

    /// Joins the hashing queue only if the change involves a password.
    pub async fn edit_account(
        &self,
        caller: Caller,
        target: Target,
        changes: AccountChanges,
        shown: ShownFields,
    ) -> Result<Account> {
        let hashes = changes.involves_password();
        let update =
            move |doorward: &Doorward| doorward.edit_account(&caller, &target, changes, &shown);
        if hashes { self.run_hashing(update).await } else { self.run(update).await }
    }

    pub async fn authenticate(&self, credentials: Credentials) -> Result<Caller> {
        self.identify(credentials.into()).await?.caller
    }

    /// Like [`App::authenticate`], and finds an application in the same trip to the database.
    pub async fn identify(&self, inquiry: Inquiry) -> Result<Identified> {
        let mut identified = self.observed(self.authenticator.identify(inquiry).await)?;
        if let Some(key) = identified.legacy_key.take()
            && let Err(error) = self.run(move |doorward| key.adopt(doorward)).await
        {
            tracing::warn!(%error, "an imported key will move to its own hash at a later use");
        }
        match &identified.caller {
            Ok(caller) if caller.key().is_some() => self.metrics.count_valid_key(),
            Ok(_) => {}
            Err(error) => self.metrics.count_error(error),
        }
        Ok(identified)
    }

    /// Like [`App::authenticate`], and takes an enrolment token in the place of any other.
    pub async fn authenticate_maybe_enrolling(
        &self,
        mut credentials: Credentials,
    ) -> Result<Caller> {
        if let Some((kind, token)) = &mut credentials.token
            && self.doorward.is_enrolment_token(token)
        {
            *kind = TokenKind::ENROLMENT;
        }
        self.authenticate(credentials).await
    }

    pub async fn refresh(&self, origin: Origin, token: String) -> Result<Tokens> {
        self.renew(self.holder_of_refresh_token(origin, &token).await?, &token).await
    }

    pub async fn holder_of_refresh_token(&self, origin: Origin, token: &str) -> Result<Caller> {
        let admission = origin.dialect.map_or(Admission::Full, Dialect::admission);
        let token = Some((TokenKind::Refresh, token.into()));
        self.authenticate(Credentials { token, api_key: None, admission, origin }).await
    }

    /// The second half of [`App::refresh`].
    pub async fn renew(&self, holder: Caller, token: &str) -> Result<Tokens> {
        match self.observed(self.doorward.refresh(holder, token))? {
            Refreshed::Done(tokens) => Ok(tokens),
            Refreshed::MustRotate(pending) => match &self.rotations {
                Some(queue) => self.observed(queue.ask(*pending).await),
                None => self.run(move |doorward| doorward.rotate(&pending)).await,
            },
        }
    }

    pub async fn findings(&self, caller: Caller) -> Result<Vec<Finding>> {
        let examiner = self.examiner.clone();
        self.run(move |doorward| examiner.findings(doorward, &caller)).await
    }

    /// It has no deadline, since it may hash for long. Its size is bounded instead.
    pub async fn import(&self, caller: Caller, request: ImportRequest) -> Result<ImportReport> {
        let turn = self.importing.clone().try_acquire_owned();
        let turn =
            turn.map_err(|_| Problem::rule("another import is running; try again shortly").at(""))?;
        let app = self.clone();
        let task = tokio::task::spawn_blocking(move || {
            let _until_it_ends = turn;
            app.importer.import(&app.doorward, &caller, request)
        });
        self.observed(task.await.unwrap_or_else(|panic| Err(Fault::new(panic).into())))
    }

    /// Runs `charge` where its counters can be waited for.
    pub(crate) async fn count(
        &self,
        charge: impl FnOnce(&RateLimiter) -> Allowance + Send + 'static,
    ) -> Result<Allowance> {
        if self.placement.counters_are_local {
            return Ok(charge(&self.limiter));
        }
        let app = self.clone();
        self.run(move |_| Ok(charge(&app.limiter))).await
    }

    fn observed<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.inspect_err(|error| self.metrics.count_error(error))
    }
}

/// More than can hash at once, so that the processor stays busy while others commit.
fn hashing_threads(placement: Placement) -> usize {
    placement.hash_concurrency * 2 + 2
}

fn too_slow() -> Error {
    Fault::new("the database did not answer in time").into()
}
