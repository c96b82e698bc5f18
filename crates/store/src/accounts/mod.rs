mod bulk_indexing;
mod history;
mod listing;
mod row;

pub(crate) use bulk_indexing::PausedIndexing;
use diesel::prelude::*;
use doorward_domain::accounts::{
    Account, AccountCounts, AccountFilter, AccountId, AccountRef, AccountStore,
};
use doorward_domain::roles::BuiltInRole;
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Window};
pub(crate) use history::HistoryRow;
pub(crate) use listing::list_entrants;
pub(crate) use row::{AccountRow, AccountWrite, assemble};

use crate::roles::RoleRow;
use crate::schema::{
    account_roles, accounts, links, retired_account_ids, retired_account_uuids, roles,
};
use crate::unit::Unit;
use crate::values::micros;

/// Evaluates `$body` with `$is_it` bound to the condition that picks the account.
macro_rules! picking {
    ($account:expr, |$is_it:ident| $body:expr) => {
        match $account {
            AccountRef::Id(id) => {
                let $is_it = accounts::id.eq(id.0);
                $body
            }
            AccountRef::Uuid(uuid) => {
                let $is_it = accounts::uuid.eq(uuid.to_string());
                $body
            }
            AccountRef::Login(name) if name.is_address() => {
                let $is_it = accounts::email_key.eq(name.as_str());
                $body
            }
            AccountRef::Login(name) => {
                let $is_it = accounts::username_key.eq(name.as_str());
                $body
            }
        }
    };
}

impl AccountStore for Unit {
    fn find(&self, account: &AccountRef) -> Stored<Option<Account>> {
        let rows: Vec<(AccountRow, Option<RoleRow>)> = query!(self, |conn| {
            let with_roles = accounts::table
                .left_join(account_roles::table)
                .left_join(roles::table.on(roles::id.eq(account_roles::role_id)))
                .select((AccountRow::as_select(), Option::<RoleRow>::as_select()));
            picking!(account, |is_it| with_roles.filter(is_it).load(conn))
        })?;
        assemble(rows)
    }

    fn find_locked(&self, account: &AccountRef) -> Stored<Option<Account>> {
        // A statement of its own, so that the next one sees the roles as the last holder left them.
        self.lock_with(|conn| {
            let ids = accounts::table.select(accounts::id);
            picking!(account, |is_it| ids.filter(is_it).for_no_key_update().load::<i64>(conn))
        })?;
        AccountStore::find(self, account)
    }

    fn insert(&self, account: &Account) -> Stored<AccountId> {
        let row = AccountWrite::from(account);
        let id = query!(self, |conn| {
            diesel::insert_into(accounts::table)
                .values(&row)
                .returning(accounts::id)
                .get_result(conn)
        })?;
        self.grant_roles(id, account)?;
        Ok(AccountId(id))
    }

    fn update(&self, account: &Account) -> Stored<()> {
        let row = AccountWrite::from(account);
        query!(self, |conn| diesel::update(accounts::table.find(account.id.0))
            .set(&row)
            .execute(conn))
        .map(drop)
    }

    fn update_login(&self, account: &Account) -> Stored<()> {
        let changes = (
            accounts::last_login_at.eq(account.last_login_at.map(micros)),
            accounts::password_hash.eq(account.password.as_ref().map(|hash| hash.expose())),
            accounts::totp_step.eq(account.totp_step),
        );
        query!(self, |conn| diesel::update(accounts::table.find(account.id.0))
            .set(changes)
            .execute(conn))
        .map(drop)
    }

    fn update_roles(&self, account: &Account) -> Stored<()> {
        let held = account_roles::table.filter(account_roles::account_id.eq(account.id.0));
        query!(self, |conn| diesel::delete(held).execute(conn))?;
        self.grant_roles(account.id.0, account)
    }

    fn delete(&self, AccountId(id): AccountId) -> Stored<()> {
        self.delete_unowned_mail_to(AccountId(id))?;
        query!(self, |conn| {
            let account = accounts::table.find(id);
            let retire = diesel::insert_into(retired_account_uuids::table)
                .values(account.select((accounts::uuid,)))
                .into_columns((retired_account_uuids::uuid,));
            // An earlier release may have imported it after its first holder was deleted.
            retire.on_conflict_do_nothing().execute(conn)?;
            diesel::delete(account).execute(conn)?;
            diesel::delete(links::table.filter(links::issuer_id.eq(id))).execute(conn)?;
            let retired = retired_account_ids::id.eq(id);
            diesel::insert_into(retired_account_ids::table).values(retired).execute(conn).map(drop)
        })
    }

    fn list(&self, filter: &AccountFilter, window: Window) -> Stored<Page<Account>> {
        listing::list(self, filter, window)
    }

    fn counts(&self) -> Stored<AccountCounts> {
        let count = |filter| listing::count(self, &filter).map(i64::unsigned_abs);
        let all = AccountFilter::default;
        self.snapshot(|| {
            Ok(AccountCounts {
                total: count(all())?,
                disabled: count(AccountFilter { enabled: Some(false), ..all() })?,
                admins: count(AccountFilter { role: Some(BuiltInRole::Admin.into()), ..all() })?,
                unverified: count(AccountFilter { verified: Some(false), ..all() })?,
                unapproved: count(AccountFilter { approved: Some(false), ..all() })?,
            })
        })
    }
}

impl Unit {
    pub(crate) fn grant_roles(&self, id: i64, account: &Account) -> Stored<()> {
        for role in &account.roles {
            let grant = (account_roles::account_id.eq(id), account_roles::role_id.eq(role.id.0));
            query!(self, |conn| diesel::insert_into(account_roles::table)
                .values(grant)
                .execute(conn))?;
        }
        Ok(())
    }
}
