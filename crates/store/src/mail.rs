use diesel::dsl::count;
use diesel::prelude::*;
use doorward_domain::accounts::{AccountId, Email};
use doorward_domain::internal::{Backlog, LaterMail, MailRecordStore};
use doorward_domain::mail::{MailKind, MailStatus, MailStore, QueuedMail};
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Timestamp, Window};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::{accounts, invitations, links, mail};
use crate::unit::Unit;
use crate::values::{known, limit, micros, offset, page, parsed, texts, time, total};

/// SQLite takes only so many parameters.
const IDS_PER_QUERY: usize = 1000;

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = mail, treat_none_as_default_value = false)]
pub(crate) struct MailRow {
    id: String,
    kind: String,
    recipient: String,
    link_id: Option<String>,
    status: String,
    attempts: i32,
    last_error: Option<String>,
    queued_at: i64,
    due_at: i64,
}

/// A mail as an export has it.
#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = mail, treat_none_as_default_value = false)]
pub(crate) struct OwnedMailRow {
    #[diesel(embed)]
    #[serde(flatten)]
    mail: MailRow,
    #[serde(default)]
    account_id: Option<i64>,
}

impl MailRow {
    fn into_mail(self) -> Stored<QueuedMail> {
        Ok(QueuedMail {
            id: parsed(&self.id, "mail.id")?,
            kind: known(
                MailKind::named(&self.kind)
                    .or(LaterMail::named(&self.kind).map(LaterMail::nearest_kind)),
                "mail.kind",
            )?,
            to: Email::from_stored(self.recipient),
            link: self.link_id.map(|id| parsed(&id, "mail.link_id")).transpose()?,
            status: known(MailStatus::named(&self.status), "mail.status")?,
            attempts: self.attempts,
            last_error: self.last_error,
            queued_at: time(self.queued_at),
            due_at: time(self.due_at),
        })
    }
}

impl From<&QueuedMail> for MailRow {
    fn from(mail: &QueuedMail) -> Self {
        Self {
            id: mail.id.to_string(),
            kind: mail.kind.name().into(),
            recipient: mail.to.to_string(),
            link_id: mail.link.map(|id| id.to_string()),
            status: mail.status.name().into(),
            attempts: mail.attempts,
            last_error: mail.last_error.clone(),
            queued_at: micros(mail.queued_at),
            due_at: micros(mail.due_at),
        }
    }
}

impl MailStore for Unit {
    fn insert(&self, queued: &QueuedMail) -> Stored<()> {
        let row = MailRow::from(queued);
        query!(self, |conn| diesel::insert_into(mail::table).values(&row).execute(conn)).map(drop)
    }

    fn find(&self, id: Uuid) -> Stored<Option<QueuedMail>> {
        let it = mail::table.filter(mail::id.eq(id.to_string()));
        let row = query!(self, |conn| it.select(MailRow::as_select()).first(conn).optional())?;
        row.map(MailRow::into_mail).transpose()
    }

    fn next_due(&self, now: Timestamp) -> Stored<Option<QueuedMail>> {
        let due = mail::table
            .filter(mail::status.eq(MailStatus::Queued.name()).and(mail::due_at.le(micros(now))))
            .order((mail::attempts, mail::due_at, mail::sequence));
        let row = query!(self, |conn| due.select(MailRow::as_select()).first(conn).optional())?;
        row.map(MailRow::into_mail).transpose()
    }

    fn replace(&self, old: &QueuedMail, new: &QueuedMail) -> Stored<bool> {
        let unchanged = mail::table
            .filter(mail::id.eq(old.id.to_string()))
            .filter(mail::status.eq(old.status.name()).and(mail::attempts.eq(old.attempts)));
        // Not its kind, which may be one that `new` only comes near.
        let MailRow { status, attempts, last_error, queued_at, due_at, .. } = new.into();
        let delivery = (
            mail::status.eq(status),
            mail::attempts.eq(attempts),
            mail::last_error.eq(last_error),
            mail::queued_at.eq(queued_at),
            mail::due_at.eq(due_at),
        );
        Ok(query!(self, |conn| diesel::update(unchanged).set(delivery).execute(conn))? > 0)
    }

    fn list(&self, status: Option<MailStatus>, window: Window) -> Stored<Page<QueuedMail>> {
        let wanted =
            MailStatus::ALL.iter().filter(|each| status.is_none_or(|status| status == **each));
        let names: Vec<_> = wanted.map(|status| status.name()).collect();
        let matching = || mail::table.filter(mail::status.eq_any(&names));
        let rows: Vec<(i64, MailRow)> = query!(self, |conn| {
            (matching().filter(mail::sequence.lt(window.after.unwrap_or(i64::MAX))))
                .order(mail::sequence.desc())
                .offset(offset(window))
                .limit(limit(window))
                .select((mail::sequence, MailRow::as_select()))
                .load(conn)
        })?;
        let total =
            total(window, rows.len(), || query!(self, |conn| matching().count().get_result(conn)))?;
        page(rows, window, total, MailRow::into_mail)
    }
}

/// One table's counts of queued, deferred and failed messages, and its newest error with its time.
macro_rules! backlog_of {
    ($unit:expr, $table:ident) => {{
        let with_status =
            |status: MailStatus| $table::table.filter($table::status.eq(status.name()));
        let unsent = [MailStatus::Queued, MailStatus::Failed].map(MailStatus::name);
        query!($unit, |conn| {
            let (queued, deferred): (i64, i64) = with_status(MailStatus::Queued)
                .select((count($table::sequence), count($table::last_error)))
                .get_result(conn)?;
            let failed: i64 = with_status(MailStatus::Failed).count().get_result(conn)?;
            let newest: Option<(i64, Option<String>)> = $table::table
                .filter($table::status.eq_any(unsent).and($table::last_error.is_not_null()))
                .order($table::queued_at.desc())
                .select(($table::queued_at, $table::last_error))
                .first(conn)
                .optional()?;
            Ok(([queued, deferred, failed].map(i64::unsigned_abs), newest))
        })
    }};
}

impl MailRecordStore for Unit {
    fn keep_owner(&self, id: Uuid, owner: AccountId) -> Stored<()> {
        let it = mail::table.filter(mail::id.eq(id.to_string()));
        query!(self, |conn| diesel::update(it).set(mail::account_id.eq(owner.0)).execute(conn))
            .map(drop)
    }

    fn keep_kind(&self, id: Uuid, kind: LaterMail) -> Stored<()> {
        let it = mail::table.filter(mail::id.eq(id.to_string()));
        query!(self, |conn| diesel::update(it).set(mail::kind.eq(kind.name())).execute(conn))
            .map(drop)
    }

    fn kinds(&self, ids: &[Uuid]) -> Stored<Vec<(Uuid, LaterMail)>> {
        let mut kinds = Vec::new();
        for batch in ids.chunks(IDS_PER_QUERY) {
            let wanted =
                mail::table.filter(mail::id.eq_any(texts(batch))).select((mail::id, mail::kind));
            let rows: Vec<(String, String)> = query!(self, |conn| wanted.load(conn))?;
            kinds.extend(
                rows.iter()
                    .filter_map(|(id, kind)| id.parse::<Uuid>().ok().zip(LaterMail::named(kind))),
            );
        }
        Ok(kinds)
    }

    fn backlog(&self) -> Stored<Backlog> {
        let (mail, newest_mail) = backlog_of!(self, mail)?;
        let (invitations, newest_invitation) = backlog_of!(self, invitations)?;
        let [queued, deferred, failed] = std::array::from_fn(|at| mail[at] + invitations[at]);
        let last_error = newest_mail.max(newest_invitation).and_then(|(_, error)| error);
        Ok(Backlog { queued, deferred, failed, last_error })
    }
}

impl Unit {
    /// An earlier release noted no owner, so its mail is known by the address or by the link.
    pub(crate) fn delete_unowned_mail_to(&self, AccountId(id): AccountId) -> Stored<()> {
        let address = accounts::table.find(id).select(accounts::email);
        let own_links = links::table.filter(links::account_id.eq(id)).select(links::id.nullable());
        let is_its = mail::recipient.nullable().eq_any(address).or(mail::link_id.eq_any(own_links));
        let unowned = mail::table.filter(mail::account_id.is_null().and(is_its));
        query!(self, |conn| diesel::delete(unowned).execute(conn)).map(drop)
    }
}
