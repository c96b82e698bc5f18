use diesel::dsl::exists;
use diesel::prelude::*;
use doorward_domain::Timestamp;
use doorward_domain::accounts::{AccountId, Email};
use doorward_domain::internal::{HistoryStore, Provenance};
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::{account_ties, accounts, retired_account_ids, retired_account_uuids};
use crate::unit::Unit;
use crate::values::{known, micros, parsed, time};

/// For accounts of an export from before provenance was kept. The migration that added the column
/// did the same for those of a database.
const INFER_PROVENANCE: &str = r#"UPDATE accounts SET provenance = CASE
    WHEN admitted AND (
        EXISTS (
            SELECT 1 FROM audit_log
            WHERE subject = accounts.uuid AND details LIKE '%"fields":["email"%'
        )
        OR updated_at <> created_at
        AND NOT EXISTS (SELECT 1 FROM audit_log WHERE subject = accounts.uuid AND action = 'register')
    ) THEN 'change'
    WHEN NOT EXISTS (SELECT 1 FROM imported_rows WHERE account_id = accounts.id) THEN 'sign_up'
    END WHERE email_confirmed = FALSE AND email IS NOT NULL AND provenance IS NULL"#;

/// Likewise for an export from before these were kept.
const INFER_RETIRED_UUIDS: &str = "INSERT INTO retired_account_uuids
    SELECT DISTINCT subject FROM audit_log WHERE action = 'user_deleted' AND subject IS NOT NULL
    ON CONFLICT DO NOTHING";

/// Likewise for an export from before it was kept who had proved their e-mail address.
const INFER_PROVED_EMAILS: &str = r#"INSERT INTO account_ties (account_id, proved_email)
SELECT id, email FROM accounts WHERE email_confirmed AND EXISTS (
    SELECT 1 FROM audit_log
    WHERE subject = accounts.uuid AND actor = subject
        AND action IN ('email_verified', 'invitation_accepted')
        AND replace(details, '"target":"' || accounts.email || '"', '') <> details
) ON CONFLICT DO NOTHING"#;

/// The columns as an export has them.
#[derive(Default, PartialEq, Queryable, Selectable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = accounts)]
pub(crate) struct HistoryRow {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    provenance: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    password_issued_at: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    ban_ends_at: Option<i64>,
}

/// Sets one column of an account's ties, and leaves the other.
macro_rules! keep_tie {
    ($unit:expr, $account:expr, $column:expr) => {
        query!($unit, |conn| diesel::insert_into(account_ties::table)
            .values((account_ties::account_id.eq($account.0), $column))
            .on_conflict(account_ties::account_id)
            .do_update()
            .set($column)
            .execute(conn))
        .map(drop)
    };
}

impl HistoryStore for Unit {
    fn provenance(&self, account: AccountId) -> Stored<Option<Provenance>> {
        let name = self.history_of(account)?.provenance;
        name.map(|name| known(Provenance::named(&name), "accounts.provenance")).transpose()
    }

    fn keep_provenance(&self, account: AccountId, provenance: Provenance) -> Stored<()> {
        self.keep_history(
            account,
            &HistoryRow { provenance: Some(provenance.name().into()), ..HistoryRow::default() },
        )
    }

    fn password_issued_at(&self, account: AccountId) -> Stored<Option<Timestamp>> {
        Ok(self.history_of(account)?.password_issued_at.map(time))
    }

    fn keep_password_issued_at(&self, account: AccountId, at: Timestamp) -> Stored<()> {
        self.keep_history(
            account,
            &HistoryRow { password_issued_at: Some(micros(at)), ..HistoryRow::default() },
        )
    }

    fn ban_end(&self, account: AccountId) -> Stored<Option<Timestamp>> {
        Ok(self.history_of(account)?.ban_ends_at.map(time))
    }

    fn keep_ban_end(&self, account: AccountId, end: Option<Timestamp>) -> Stored<()> {
        let end = accounts::ban_ends_at.eq(end.map(micros));
        query!(self, |conn| diesel::update(accounts::table.find(account.0)).set(end).execute(conn))
            .map(drop)
    }

    fn bans_ended(&self, now: Timestamp, limit: u32) -> Stored<Vec<AccountId>> {
        let has_ended = accounts::ban_ends_at.le(micros(now)).and(accounts::disabled);
        let ended = accounts::table.filter(has_ended).select(accounts::id).limit(limit.into());
        Ok(query!(self, |conn| ended.load(conn))?.into_iter().map(AccountId).collect())
    }

    fn proved_email(&self, account: AccountId) -> Stored<Option<Email>> {
        let email = account_ties::table.find(account.0).select(account_ties::proved_email);
        Ok(query!(self, |conn| email.first::<Option<String>>(conn).optional())?
            .flatten()
            .map(Email::from_stored))
    }

    fn keep_proved_email(&self, account: AccountId, email: &Email) -> Stored<()> {
        keep_tie!(self, account, account_ties::proved_email.eq(email.as_str()))
    }

    fn maker(&self, account: AccountId) -> Stored<Option<Uuid>> {
        let maker = account_ties::table.find(account.0).select(account_ties::made_by);
        let id = query!(self, |conn| maker.first::<Option<String>>(conn).optional())?.flatten();
        id.map(|id| parsed(&id, "account_ties.made_by")).transpose()
    }

    fn keep_maker(&self, account: AccountId, provider: Option<Uuid>) -> Stored<()> {
        keep_tie!(self, account, account_ties::made_by.eq(provider.map(|id| id.to_string())))
    }

    fn forget_maker(&self, provider: Uuid) -> Stored<()> {
        let made = account_ties::table.filter(account_ties::made_by.eq(provider.to_string()));
        query!(self, |conn| diesel::update(made)
            .set(account_ties::made_by.eq(None::<String>))
            .execute(conn))
        .map(drop)
    }

    fn is_retired(&self, uuid: Uuid) -> Stored<bool> {
        let retired = exists(retired_account_uuids::table.find(uuid.to_string()));
        query!(self, |conn| diesel::select(retired).get_result(conn))
    }

    fn has_had_accounts(&self) -> Stored<bool> {
        let deleted = exists(retired_account_ids::table.select(retired_account_ids::id));
        let any = exists(accounts::table.select(accounts::id)).or(deleted);
        query!(self, |conn| diesel::select(any).get_result(conn))
    }
}

impl Unit {
    /// Saves those of the columns that have a value.
    pub(crate) fn keep_history(&self, account: AccountId, row: &HistoryRow) -> Stored<()> {
        if *row == HistoryRow::default() {
            return Ok(());
        }
        query!(self, |conn| diesel::update(accounts::table.find(account.0)).set(row).execute(conn))
            .map(drop)
    }

    pub(crate) fn infer_retired_uuids(&self) -> Stored<()> {
        query!(self, |conn| diesel::sql_query(INFER_RETIRED_UUIDS).execute(conn)).map(drop)
    }

    pub(crate) fn infer_proved_emails(&self) -> Stored<()> {
        query!(self, |conn| diesel::sql_query(INFER_PROVED_EMAILS).execute(conn)).map(drop)
    }

    pub(crate) fn infer_provenance(&self) -> Stored<()> {
        query!(self, |conn| diesel::sql_query(INFER_PROVENANCE).execute(conn)).map(drop)
    }

    fn history_of(&self, account: AccountId) -> Stored<HistoryRow> {
        let it = accounts::table.find(account.0);
        Ok(query!(self, |conn| it.select(HistoryRow::as_select()).first(conn).optional())?
            .unwrap_or_default())
    }
}
