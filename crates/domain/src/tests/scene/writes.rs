//! Lets each write succeed, and notes it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::Value;
use uuid::Uuid;

use super::{Log, Scene, WayRecords};
use crate::accounts::{Account, AccountId};
use crate::audit::AuditEntry;
use crate::import::Imported;
use crate::internal::{CredentialId, Flow, Invitation, Proofs, Visits};
use crate::keys::ApiKey;
use crate::mail::QueuedMail;
use crate::roles::RoleId;
use crate::secrets::{Ciphertext, Digest};
use crate::sessions::Session;
use crate::storage::{Lock, Stored};
use crate::throttle::Counter;

/// The id that a new account or role gets.
const NEW_ID: i64 = 100;

/// What a use case wrote.
#[derive(Default)]
pub(crate) struct Journal {
    /// Each lock, write and commit, in order. What no "commit" follows was rolled back.
    pub(crate) steps: Vec<String>,
    /// The account as it was last saved.
    pub(crate) saved: Option<Account>,
    pub(crate) entries: Vec<AuditEntry>,
    /// Those that were opened or rotated.
    pub(crate) sessions: Vec<Session>,
    /// Those that were ended one by one.
    pub(crate) ended_sessions: Vec<Uuid>,
    /// By session.
    pub(crate) proofs: Vec<(Uuid, Proofs)>,
    pub(crate) flows: Vec<(Digest, Flow)>,
    /// By subject.
    pub(crate) counters: Vec<(String, Counter)>,
    /// By name.
    pub(crate) secrets: Vec<(String, Ciphertext)>,
    pub(crate) inserted_keys: Vec<(ApiKey, Digest)>,
    /// Each as it was expected to be, and as it became.
    pub(crate) replaced_mail: Vec<(QueuedMail, QueuedMail)>,
    /// Of each mail that was queued.
    pub(crate) mail_owners: Vec<AccountId>,
    pub(crate) invitations: Vec<Invitation>,
    pub(crate) import_notes: Vec<Imported>,
    /// For review. These are not among the steps.
    pub(crate) marked: Vec<Visits>,
    /// Those that were inserted or saved. Makers and proved addresses are not among the steps.
    pub(crate) ways: WayRecords,
    /// The accounts that were left without a maker. These are not among the steps.
    pub(crate) released: Vec<AccountId>,
    /// The scene's log, as sealing and trimming left it.
    pub(crate) log: Log,
    commits_noted: usize,
}

impl Journal {
    /// The details of the one audit entry.
    #[track_caller]
    pub(crate) fn details(&self) -> Value {
        assert_eq!(self.entries.len(), 1, "{:?}", self.steps);
        self.entries[0].details().into()
    }

    /// Asserts that these steps were taken in this order, whatever came between them.
    #[track_caller]
    pub(crate) fn includes(&self, wanted: &[&str]) {
        let mut steps = self.steps.iter();
        for step in wanted {
            assert!(steps.any(|it| it == step), "no {step:?} at its place in {:?}", self.steps);
        }
    }

    /// Asserts that no step begins with `start`.
    #[track_caller]
    pub(crate) fn lacks(&self, start: &str) {
        assert!(!self.steps.iter().any(|step| step.starts_with(start)), "{:?}", self.steps);
    }

    /// Asserts that a denial was audited, and that nothing else was written.
    #[track_caller]
    pub(crate) fn is_only_a_denial(&self) {
        let writes = Vec::from_iter(self.steps.iter().filter(|step| !step.starts_with("lock ")));
        assert_eq!(writes, ["audit access_denied", "commit"]);
    }

    /// Asserts that nothing was committed.
    #[track_caller]
    pub(crate) fn is_without_commit(&self) {
        assert_eq!(self.commits_noted, 0, "{:?}", self.steps);
    }
}

#[derive(Clone)]
pub(super) struct Recorder {
    journal: Arc<Mutex<Journal>>,
    commits: Arc<AtomicUsize>,
}

impl Recorder {
    pub(super) fn finish(self) -> Journal {
        self.with_journal(std::mem::take)
    }

    pub(super) fn note<T>(&self, step: String, answer: T) -> Stored<T> {
        self.with_journal(|journal| journal.steps.push(step));
        Ok(answer)
    }

    fn note_account<T>(&self, verb: &str, account: &Account, answer: T) -> Stored<T> {
        self.with_journal(|journal| journal.saved = Some(account.clone()));
        self.note(format!("{verb} {}", account.label()), answer)
    }

    /// First notes the commits since the last step, which the mocked database only counts.
    pub(super) fn with_journal<T>(&self, work: impl FnOnce(&mut Journal) -> T) -> T {
        let mut journal = self.journal.lock().unwrap();
        while journal.commits_noted < self.commits.load(Ordering::Relaxed) {
            journal.commits_noted += 1;
            journal.steps.push("commit".into());
        }
        work(&mut journal)
    }
}

pub(super) fn record(scene: &mut Scene) -> Recorder {
    let db = &mut scene.mocks.db;
    let recorder = Recorder { journal: Arc::default(), commits: db.commits.clone() };

    /// Makes a mocked method note a step, and answer `()` or the value after `=>`.
    macro_rules! note {
        ($expectation:expr, |$($argument:pat_param),*| $step:expr) => {
            note!($expectation, |$($argument),*| $step => ())
        };
        ($expectation:expr, |$($argument:pat_param),*| $step:expr => $answer:expr) => {{
            let recorder = recorder.clone();
            $expectation.returning(move |$($argument),*| recorder.note($step.to_string(), $answer));
        }};
    }

    /// Like `note!`, and first adds a value to one of the journal's lists.
    macro_rules! keep {
        ($expectation:expr, |$($argument:pat_param),*| $list:ident += $value:expr, $step:expr) => {
            keep!($expectation, |$($argument),*| $list += $value, $step => ())
        };
        (
            $expectation:expr,
            |$($argument:pat_param),*| $list:ident += $value:expr, $step:expr => $answer:expr
        ) => {{
            let own = recorder.clone();
            note!($expectation, |$($argument),*| {
                own.with_journal(|journal| journal.$list.push($value));
                $step
            } => $answer)
        }};
    }

    let own = recorder.clone();
    db.accounts
        .expect_insert()
        .returning(move |it| own.note_account("insert", it, AccountId(NEW_ID)));
    let own = recorder.clone();
    db.accounts.expect_update().returning(move |it| own.note_account("update", it, ()));
    let own = recorder.clone();
    db.accounts
        .expect_update_login()
        .returning(move |it| own.note_account("update login of", it, ()));
    let own = recorder.clone();
    db.audit.expect_insert().returning(move |entry| {
        own.with_journal(|journal| journal.entries.push(entry.clone()));
        own.note(format!("audit {}", entry.action), ())
    });

    note!(db.upkeep.expect_lock(), |lock| format!("lock {}", name_of(lock)));
    note!(db.accounts.expect_update_roles(), |it| format!(
        "set roles {}",
        it.role_names().join(" ")
    ));
    note!(db.accounts.expect_delete(), |id| format!("delete account {}", id.0));

    note!(db.roles.expect_insert(), |it| format!("insert role {}", it.name) => RoleId(NEW_ID));
    note!(db.roles.expect_update(), |it| format!("update role {}", it.name));
    note!(db.roles.expect_delete(), |id, _| format!("delete role {}", id.0));
    note!(db.roles.expect_add_permission(), |name| format!("add permission {name}"));

    keep!(
        db.keys.expect_insert(),
        |it, digest| inserted_keys += (it.clone(), digest.clone()),
        format!("insert key {}", it.name)
    );
    note!(db.keys.expect_update(), |it| format!("update key {}", it.name));
    note!(db.keys.expect_delete(), |_| "delete key");
    note!(db.keys.expect_delete_all(), |owner| format!("delete keys of {}", owner.0));

    keep!(
        db.sessions.expect_insert(),
        |it| sessions += it.clone(),
        format!("open {} session", it.dialect.name())
    );
    keep!(db.sessions.expect_replace(), |_, it| sessions += it.clone(), "rotate session" => true);
    keep!(
        db.sessions.expect_delete(),
        |owner, id| ended_sessions += id,
        format!("end a session of {}", owner.0) => true
    );
    note!(db.sessions.expect_delete_all(), |owner, spared| {
        format!("end {} sessions of {}", if spared.is_some() { "other" } else { "all" }, owner.0)
    } => 2);
    keep!(scene.later.proofs.expect_keep(), |id, it| proofs += (id, it.clone()), {
        let methods = it.as_slice().iter().map(|proof| proof.method.name());
        format!("keep proofs {}", Vec::from_iter(methods).join(" "))
    });

    note!(scene.later.history.expect_keep_provenance(), |_, it| format!("note {}", it.name()));
    note!(scene.later.history.expect_keep_password_issued_at(), |_, _| "note first password");
    note!(scene.later.history.expect_keep_ban_end(), |_, end| match end {
        Some(_) => "keep ban end",
        None => "drop ban end",
    });
    note!(scene.later.issuers.expect_keep(), |_, it| match it {
        CredentialId::Session(_) => "bind link to session",
        CredentialId::Key(_) => "bind link to key",
    });

    let store = &mut scene.later.invitations;
    keep!(store.expect_insert(), |it| invitations += it.clone(), format!("invite {}", it.email));
    note!(store.expect_delete(), |id| format!("delete invitation {}", id.as_u128()));

    let store = &mut scene.later.applications;
    note!(store.expect_insert(), |it| format!("insert application {}", it.slug));
    note!(store.expect_update(), |it| format!("update application {}", it.slug));
    note!(store.expect_retire(), |slug, names| format!("retire {slug} with {}", names.len()));
    note!(store.expect_delete(), |id| format!("delete application {}", id.as_u128()));

    note!(scene.later.destinations.expect_keep(), |_, it| format!("lead on to {it}"));
    note!(scene.later.proofs.expect_forget_all(), |_| "forget proofs");
    note!(scene.later.proofs.expect_keep_for_key(), |_, _| "keep proofs for key");

    let store = &mut scene.later.flows;
    keep!(store.expect_insert(), |id, it| flows += (id.clone(), it.clone()), "insert flow");
    note!(store.expect_delete(), |_| "delete flow" => true);
    note!(store.expect_keep_newest(), |owner, count| format!(
        "keep {count} flows of {}",
        owner.as_u128()
    ));

    note!(db.links.expect_insert(), |it| format!("insert link of {}", it.account.0));
    note!(db.links.expect_delete(), |id| format!("delete link {}", id.as_u128()));
    note!(db.links.expect_delete_issued_by(), |issuer| format!("delete links by {}", issuer.0));
    note!(db.links.expect_delete_involving_role(), |id| format!("delete links of role {}", id.0));
    let own = recorder.clone();
    scene.later.mail_records.expect_keep_owner().returning(move |_, owner| {
        own.with_journal(|journal| journal.mail_owners.push(owner));
        Ok(())
    });
    note!(db.mail.expect_insert(), |it| format!("mail {} to {}", it.kind.name(), it.to));
    keep!(
        db.mail.expect_replace(),
        |old, new| replaced_mail += (old.clone(), new.clone()),
        format!("save mail as {}", new.status.name()) => true
    );

    let own = recorder.clone();
    db.imports.expect_insert().returning(move |it| own.note_account("import", it, ()));
    keep!(
        db.imports.expect_note(),
        |it| import_notes += it.clone(),
        format!("note line {}", it.line)
    );
    let own = recorder.clone();
    db.imports.expect_finish().returning(move || own.note("finish import".into(), ()));

    note!(db.signing_keys.expect_insert(), |it| format!("insert signing key {}", it.public.kid));
    note!(db.signing_keys.expect_delete(), |kid| format!("delete signing key {kid}"));
    note!(db.upkeep.expect_purge_expired(), |_| "purge expired rows" => 0);

    keep!(
        db.secrets.expect_put(),
        |name, _, value| secrets += (name.into(), value.clone()),
        format!("keep secret {}", kind_of(name))
    );
    keep!(
        db.secrets.expect_replace(),
        |name, _, value| secrets += (name.into(), value.clone()),
        format!("replace secret {}", kind_of(name))
    );
    note!(db.secrets.expect_delete(), |name| format!("delete secret {}", kind_of(name)));
    note!(db.recovery_codes.expect_replace_all(), |_, codes| format!(
        "keep {} recovery codes",
        codes.len()
    ));
    note!(db.recovery_codes.expect_spend(), |_, _| "try recovery code" => false);

    keep!(
        db.throttles.expect_put(),
        |subject, source, counter| counters += (subject.into(), *counter),
        format!("count {} from {source}: {}", kind_of(subject), counter.count)
    );
    note!(db.throttles.expect_clear(), |subject, source| format!(
        "clear {} from {source}",
        kind_of(subject)
    ));
    note!(db.throttles.expect_clear_all(), |subject| format!("clear {}", kind_of(subject)));
    note!(db.throttles.expect_remember_address(), |_, source, _| format!("remember {source}"));
    note!(db.throttles.expect_forget_addresses(), |owner| format!(
        "forget addresses of {}",
        owner.0
    ));
    recorder
}

fn name_of(lock: &Lock) -> &str {
    match lock {
        Lock::Governance => "governance",
        Lock::Subject(subject) => kind_of(subject),
        Lock::AuditChain => "chain",
        Lock::Secrets => "secrets",
    }
}

/// `totp` for `totp/<uuid>`, and so on.
fn kind_of(name: &str) -> &str {
    name.split('/').next().unwrap_or(name)
}
