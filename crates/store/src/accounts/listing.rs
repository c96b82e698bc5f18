//! Filtering, searching and paging accounts.

use std::collections::HashMap;

use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Text};
use doorward_domain::accounts::{Account, AccountFilter, Search, SearchField};
use doorward_domain::internal::Entrants;
use doorward_domain::roles::Role;
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Window};

use super::AccountRow;
use crate::roles::RoleRow;
use crate::schema::{account_roles, accounts, roles};
use crate::unit::Unit;
use crate::values::{limit, offset, page, total};

/// The accounts that match `$filter`, as a boxed query for the engine of `$conn`.
macro_rules! matching {
    ($conn:ident, $filter:expr) => {{
        let AccountFilter { role, enabled, approved, verified, search } = $filter;
        let mut query = accounts::table.into_boxed();
        if let Some(role) = role {
            let holders = account_roles::table
                .inner_join(roles::table)
                .filter(roles::name.eq(role.as_str()))
                .select(account_roles::account_id);
            query = query.filter(accounts::id.eq_any(holders));
        }
        if let Some(enabled) = enabled {
            query = query.filter(accounts::disabled.eq(!enabled));
        }
        if let Some(approved) = approved {
            query = query.filter(accounts::approved.eq(approved));
        }
        if let Some(verified) = verified {
            query = query.filter(accounts::email_confirmed.eq(verified));
        }
        if let Some(search @ Search { text, field, exact }) = search {
            let pattern = like_pattern(search);
            let like = |pattern: String| accounts::search_text.like(pattern).escape('\\');
            query = match field {
                SearchField::Email => query.filter(like(format!("{pattern}\n%\n%"))),
                SearchField::Username => {
                    query.filter(accounts::username_key.like(pattern).escape('\\'))
                }
                SearchField::FirstName => {
                    query.filter(accounts::first_name_key.like(pattern).escape('\\'))
                }
                SearchField::LastName => {
                    query.filter(accounts::last_name_key.like(pattern).escape('\\'))
                }
                SearchField::FullName => query.filter(like(format!("%\n%\n{pattern}"))),
                SearchField::Any if *exact => query.filter(
                    (like(format!("{pattern}\n%\n%")).or(accounts::username_key.eq(text)))
                        .or(accounts::first_name_key.eq(text).or(accounts::last_name_key.eq(text))),
                ),
                SearchField::Any => query.filter(like(pattern)),
            };
            query = $conn.narrow_by_index(query, text);
        }
        query
    }};
}

/// The same for [`Entrants`].
macro_rules! entering {
    ($entrants:expr) => {{
        let Entrants { any_role_of, only_admitted, only_approved } = $entrants;
        let mut query = accounts::table.filter(accounts::disabled.eq(false)).into_boxed();
        if let Some(roles) = any_role_of {
            let holders = account_roles::table
                .filter(account_roles::role_id.eq_any(roles.iter().map(|role| role.0)))
                .select(account_roles::account_id);
            query = query.filter(accounts::id.eq_any(holders));
        }
        if *only_admitted {
            query = query.filter(accounts::admitted);
        }
        if *only_approved {
            query = query.filter(accounts::approved);
        }
        query
    }};
}

/// Loads the rows of `$accounts` that are in `$window`, in order of id.
macro_rules! load_window {
    ($conn:ident, $accounts:expr, $window:expr) => {
        $accounts
            .filter(accounts::id.gt($window.after.unwrap_or(i64::MIN)))
            .order(accounts::id)
            .offset(offset($window))
            .limit(limit($window))
            .select(AccountRow::as_select())
            .load($conn)
    };
}

pub(super) fn list(unit: &Unit, filter: &AccountFilter, window: Window) -> Stored<Page<Account>> {
    let rows: Vec<AccountRow> =
        query!(unit, |conn| load_window!(conn, matching!(conn, filter), window))?;
    let total = total(window, rows.len(), || count(unit, filter))?;
    page_with_roles(unit, rows, window, total)
}

pub(crate) fn list_entrants(
    unit: &Unit,
    entrants: &Entrants,
    window: Window,
) -> Stored<Page<Account>> {
    let rows: Vec<AccountRow> =
        query!(unit, |conn| load_window!(conn, entering!(entrants), window))?;
    let count = || query!(unit, |conn| entering!(entrants).count().get_result(conn));
    let total = total(window, rows.len(), count)?;
    page_with_roles(unit, rows, window, total)
}

fn page_with_roles(
    unit: &Unit,
    rows: Vec<AccountRow>,
    window: Window,
    total: Option<u64>,
) -> Stored<Page<Account>> {
    let ids: Vec<i64> = rows.iter().map(|row| row.id).collect();
    let grants: Vec<(i64, RoleRow)> = query!(unit, |conn| {
        (account_roles::table.inner_join(roles::table))
            .filter(account_roles::account_id.eq_any(&ids))
            .select((account_roles::account_id, RoleRow::as_select()))
            .load(conn)
    })?;
    let mut roles: HashMap<i64, Vec<Role>> = HashMap::new();
    for (account, role) in grants {
        roles.entry(account).or_default().push(role.into());
    }
    let rows = rows.into_iter().map(|row| (row.id, (roles.remove(&row.id), row))).collect();
    page(rows, window, total, |(roles, row)| row.into_account(roles.unwrap_or_default()))
}

pub(super) fn count(unit: &Unit, filter: &AccountFilter) -> Stored<i64> {
    query!(unit, |conn| matching!(conn, filter).count().get_result(conn))
}

/// Each engine has its own trigram index over `search_text`. It only narrows the rows down, so the
/// results never depend on it.
trait SearchIndex: Connection {
    fn narrow_by_index<'a>(
        &self,
        query: accounts::BoxedQuery<'a, Self::Backend>,
        text: &str,
    ) -> accounts::BoxedQuery<'a, Self::Backend>;
}

impl SearchIndex for SqliteConnection {
    fn narrow_by_index<'a>(
        &self,
        query: accounts::BoxedQuery<'a, Self::Backend>,
        text: &str,
    ) -> accounts::BoxedQuery<'a, Self::Backend> {
        if text.chars().count() < 3 {
            return query;
        }
        let phrase = format!("\"{}\"", text.replace('"', "\"\""));
        let select = "accounts.id IN (SELECT rowid FROM account_search WHERE account_search MATCH ";
        query.filter(sql::<Bool>(select).bind::<Text, _>(phrase).sql(")"))
    }
}

impl SearchIndex for PgConnection {
    fn narrow_by_index<'a>(
        &self,
        query: accounts::BoxedQuery<'a, Self::Backend>,
        text: &str,
    ) -> accounts::BoxedQuery<'a, Self::Backend> {
        query.filter(accounts::search_text.like(format!("%{}%", literal(text))))
    }
}

fn like_pattern(search: &Search) -> String {
    if search.exact { literal(&search.text) } else { format!("%{}%", literal(&search.text)) }
}

fn literal(text: &str) -> String {
    text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_")
}
