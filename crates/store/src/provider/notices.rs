use diesel::prelude::*;
use doorward_domain::internal::{Delivery, LogoutNotice, NoticeStore, Recipients};
use doorward_domain::mail::MailStatus;
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Timestamp, Window};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::logout_notices as notices;
use crate::unit::Unit;
use crate::values::{known, limit, micros, offset, page, parsed, texts, time, total};

#[derive(Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = notices, treat_none_as_null = true, treat_none_as_default_value = false)]
pub(crate) struct NoticeRow {
    #[diesel(skip_update)]
    id: String,
    #[diesel(skip_update)]
    application_id: String,
    subject: String,
    visit_id: String,
    status: String,
    attempts: i32,
    last_error: Option<String>,
    queued_at: i64,
    due_at: i64,
}

impl From<&LogoutNotice> for NoticeRow {
    fn from(notice: &LogoutNotice) -> Self {
        Self {
            id: notice.id.to_string(),
            application_id: notice.application.to_string(),
            subject: notice.subject.to_string(),
            visit_id: notice.visit.to_string(),
            status: notice.delivery.status.name().into(),
            attempts: notice.delivery.attempts,
            last_error: notice.delivery.last_error.clone(),
            queued_at: micros(notice.delivery.queued_at),
            due_at: micros(notice.delivery.due_at),
        }
    }
}

impl NoticeRow {
    fn into_notice(self) -> Stored<LogoutNotice> {
        Ok(LogoutNotice {
            id: parsed(&self.id, "logout_notices.id")?,
            application: parsed(&self.application_id, "logout_notices.application_id")?,
            subject: parsed(&self.subject, "logout_notices.subject")?,
            visit: parsed(&self.visit_id, "logout_notices.visit_id")?,
            delivery: Delivery {
                status: known(MailStatus::named(&self.status), "logout_notices.status")?,
                attempts: self.attempts,
                last_error: self.last_error,
                queued_at: time(self.queued_at),
                due_at: time(self.due_at),
            },
        })
    }
}

/// The first notice that `$query` finds.
macro_rules! first {
    ($unit:expr, $query:expr) => {
        query!($unit, |conn| $query.select(NoticeRow::as_select()).first(conn).optional())?
            .map(NoticeRow::into_notice)
            .transpose()
    };
}

impl NoticeStore for Unit {
    fn insert(&self, notice: &LogoutNotice) -> Stored<()> {
        let row = NoticeRow::from(notice);
        query!(self, |conn| diesel::insert_into(notices::table).values(&row).execute(conn))
            .map(drop)
    }

    fn find(&self, id: Uuid) -> Stored<Option<LogoutNotice>> {
        first!(self, notices::table.filter(notices::id.eq(id.to_string())))
    }

    fn next_due(&self, to: &Recipients, now: Timestamp) -> Stored<Option<LogoutNotice>> {
        let due = (notices::table.filter(notices::status.eq(MailStatus::Queued.name())))
            .filter(notices::due_at.le(micros(now)))
            .order((notices::attempts, notices::due_at));
        match to {
            Recipients::Only(id) => {
                first!(self, due.filter(notices::application_id.eq(id.to_string())))
            }
            Recipients::AllBut(ids) => {
                first!(self, due.filter(notices::application_id.ne_all(texts(ids))))
            }
        }
    }

    fn replace(&self, old: &LogoutNotice, new: &LogoutNotice) -> Stored<bool> {
        let unchanged = (notices::table.filter(notices::id.eq(old.id.to_string())))
            .filter(notices::status.eq(old.delivery.status.name()))
            .filter(notices::attempts.eq(old.delivery.attempts));
        let row = NoticeRow::from(new);
        Ok(query!(self, |conn| diesel::update(unchanged).set(&row).execute(conn))? > 0)
    }

    fn list(&self, application: Uuid, window: Window) -> Stored<Page<LogoutNotice>> {
        let application = application.to_string();
        let own = notices::table.filter(notices::application_id.eq(&application));
        let rows: Vec<(i64, NoticeRow)> = query!(self, |conn| {
            own.filter(notices::sequence.lt(window.after.unwrap_or(i64::MAX)))
                .order(notices::sequence.desc())
                .offset(offset(window))
                .limit(limit(window))
                .select((notices::sequence, NoticeRow::as_select()))
                .load(conn)
        })?;
        let total =
            total(window, rows.len(), || query!(self, |conn| own.count().get_result(conn)))?;
        page(rows, window, total, NoticeRow::into_notice)
    }

    fn failed(&self, application: Uuid, limit: u32) -> Stored<Vec<Uuid>> {
        let failed = (notices::table.filter(notices::application_id.eq(application.to_string())))
            .filter(notices::status.eq(MailStatus::Failed.name()))
            .order(notices::sequence.desc())
            .limit(limit.into());
        let ids: Vec<String> = query!(self, |conn| failed.select(notices::id).load(conn))?;
        ids.iter().map(|id| parsed(id, "logout_notices.id")).collect()
    }
}
