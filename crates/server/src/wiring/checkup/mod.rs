//! Trying what is configured, without changing anything. `doorward doctor` and the console ask
//! the same questions.

mod database;
mod files;
mod fit;
mod recent;
mod services;
mod state;
mod ways_in;

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use doorward_domain::access::Caller;
use doorward_domain::accounts::Email;
use doorward_domain::internal::EntryPolicy;
use doorward_domain::passwords::Password;
use doorward_domain::{Clock, Doorward, Result};
use doorward_store::Store;
use doorward_store::inspection::Schema;
use doorward_web::{Examiner, Finding};

pub use self::database::database_findings;
use self::recent::Recent;
pub use self::state::placeholder_secret;
use super::config::{CoreConfig, Extras, ServeConfig};
use super::domain::{self, Remotes};

/// A page that is reloaded must not log in to the mail server each time.
const MAIL_FINDINGS_LAST: Duration = Duration::from_secs(60);
/// How long a page waits for the mail server.
const WAIT_FOR_MAIL: Duration = Duration::from_secs(2);

pub struct Examination {
    core: CoreConfig,
    serve: Arc<ServeConfig>,
    extras: Arc<Extras>,
    clock: Arc<dyn Clock>,
    mail: Recent<Finding>,
}

impl Examination {
    pub fn new(
        core: CoreConfig,
        serve: ServeConfig,
        extras: Extras,
        clock: Arc<dyn Clock>,
    ) -> Self {
        let (serve, extras) = (Arc::new(serve), Arc::new(extras));
        let (its_serve, its_extras) = (serve.clone(), extras.clone());
        let mail = Recent::new(MAIL_FINDINGS_LAST, move || services::mail(&its_serve, &its_extras));
        Self { core, serve, extras, clock, mail }
    }

    /// All findings, worst first, for a command: the database may be missing or not yet migrated.
    pub fn without_server(
        &self,
        entry: EntryPolicy,
        first_admin: Option<(Email, Result<Password>)>,
    ) -> Vec<Finding> {
        let (schema, mut findings) = database::examine(&self.core.store, &*self.clock);
        let remotes = Remotes::new(&self.extras.network, &self.clock);
        findings.extend(remotes.breaches.as_deref().map(ways_in::breached_passwords));
        let stored = self.stored(schema, entry, &remotes, first_admin).unwrap_or_else(|error| {
            vec![Finding::of_error("DATABASE_URL", &error.to_string(), "check DATABASE_URL")]
        });
        findings.extend(stored);
        self.completed(findings, services::mail(&self.serve, &self.extras))
    }

    /// Logs what is wrong with the database and the settings, and later with the mail server.
    pub(super) fn log_at_start(self: Arc<Self>) {
        let log = |findings: Vec<Finding>| {
            for finding in findings.iter().filter(|finding| finding.needs_attention()) {
                tracing::warn!(setting = finding.setting, "{finding}");
            }
        };
        log(database_findings(&self.core.store, &*self.clock));
        log(fit::examine(&self.core.policy, &self.serve, &self.extras));
        if services::has_mail_server(&self.serve) {
            thread::spawn(move || log(Vec::from_iter(self.mail.within(MAIL_FINDINGS_LAST))));
        }
    }

    /// As much as can be told of what a database with this schema holds, or is about to.
    fn stored(
        &self,
        schema: Option<Schema>,
        entry: EntryPolicy,
        remotes: &Remotes,
        first_admin: Option<(Email, Result<Password>)>,
    ) -> Result<Vec<Finding>> {
        let (http, extras) = (&self.serve.http, &*self.extras);
        let store = Arc::new(Store::looking_into(&self.core.store));
        let doorward = domain::on(&store, &self.core, entry, remotes, &self.clock)?;
        let is_new = schema == Some(Schema::Absent);
        let (mut findings, would_seed) = match schema {
            Some(Schema::Current) => (
                [
                    state::examine(&doorward, &Caller::operator(), http, extras)?,
                    ways_in::identity_providers(&doorward)?,
                ]
                .concat(),
                doorward.first_admin().would_seed()?,
            ),
            Some(Schema::Behind { .. }) => (state::examine_key(&doorward, http, extras)?, false),
            Some(Schema::Absent | Schema::Ahead(_) | Schema::Occupied(_)) | None => {
                let placeholder = extras.secret_is_placeholder.then(|| placeholder_secret(is_new));
                (Vec::from_iter(placeholder), is_new)
            }
        };
        if would_seed && let Some((email, password)) = first_admin {
            findings.extend(state::examine_first_admin(&doorward, email, password));
        }
        Ok(findings)
    }

    fn completed(&self, mut findings: Vec<Finding>, mail: Finding) -> Vec<Finding> {
        findings.push(mail);
        findings.extend(services::redis(&self.serve));
        findings.extend(files::examine(&self.core.store, &self.serve, &self.extras));
        findings.extend(fit::examine(&self.core.policy, &self.serve, &self.extras));
        findings.extend(self.extras.notes.iter().cloned());
        findings.sort_by_key(|finding| finding.severity);
        findings
    }
}

impl Examiner for Examination {
    fn findings(&self, doorward: &Doorward, caller: &Caller) -> Result<Vec<Finding>> {
        // First, since it is what refuses a caller.
        let stored = state::examine(doorward, caller, &self.serve.http, &self.extras)?;
        let findings = [database_findings(&self.core.store, &*self.clock), stored].concat();
        let mail = self.mail.within(WAIT_FOR_MAIL).unwrap_or_else(services::slow_mail_server);
        Ok(self.completed(findings, mail))
    }
}
