//! Loading credentials with their accounts and roles.

use std::collections::HashMap;
use std::sync::Arc;

use diesel::prelude::*;
use doorward_domain::access::{Credential, Found, Holder, Lookup};
use doorward_domain::internal::{Proofs, Proven};
use doorward_domain::roles::Role;
use doorward_domain::storage::Stored;

use crate::accounts::AccountRow;
use crate::connection::{Connection, OnPrimary};
use crate::keys::KeyRow;
use crate::roles::RoleRow;
use crate::schema::{account_roles, accounts, api_keys, roles, sessions};
use crate::sign_in::{ProvenSessionRow, proofs_in};
use crate::values::known;

/// A credential with its account, once for each role.
type Joined<Row> = Vec<(Row, AccountRow, Option<RoleRow>)>;

/// Loads the rows of `$table` whose `$column` is among `$wanted`, as [`Joined`].
macro_rules! load_joined {
    ($connection:expr, $table:ident, $column:ident, $row:ident, $wanted:expr) => {
        on_engine!($connection, |conn| {
            let joined = $table::table
                .inner_join(accounts::table)
                .left_join(account_roles::table.on(account_roles::account_id.eq(accounts::id)))
                .left_join(roles::table.on(roles::id.eq(account_roles::role_id)))
                .filter(conn.on_primary())
                .select((
                    $row::as_select(),
                    AccountRow::as_select(),
                    Option::<RoleRow>::as_select(),
                ));
            match &$wanted[..] {
                [] => Ok(Vec::new()),
                // Unlike a list, one value makes a statement that SQLite keeps prepared.
                [one] => joined.filter($table::$column.eq(one)).load(conn),
                many => joined.filter($table::$column.eq_any(many)).load(conn),
            }
        })
    };
}

pub(super) struct Rows {
    sessions: Joined<ProvenSessionRow>,
    keys: Joined<KeyRow>,
    /// Which of the accounts whose session is missing still exist.
    accounts: Vec<i64>,
}

impl Rows {
    pub(super) fn load(connection: &mut Connection, lookups: &[Lookup]) -> QueryResult<Self> {
        let mut owners = HashMap::new();
        let mut digests = Vec::new();
        for lookup in lookups {
            match lookup {
                Lookup::Session { id, account } => drop(owners.insert(id.to_string(), account.0)),
                Lookup::Key(digest) => digests.push(digest.as_str()),
            }
        }
        let ids: Vec<_> = owners.keys().map(String::as_str).collect();
        let sessions: Joined<ProvenSessionRow> =
            load_joined!(&mut *connection, sessions, id, ProvenSessionRow, ids)?;
        let keys = load_joined!(&mut *connection, api_keys, digest, KeyRow, digests)?;
        for (session, ..) in &sessions {
            owners.remove(&session.row.id);
        }
        let mut accounts = Vec::new();
        if !owners.is_empty() {
            let existing = accounts::table.filter(accounts::id.eq_any(owners.into_values()));
            accounts = on_engine!(connection, |conn| existing.select(accounts::id).load(conn))?;
        }
        Ok(Self { sessions, keys, accounts })
    }

    pub(super) fn answer(self, lookups: &[Lookup]) -> Stored<Vec<Proven>> {
        let session = |proven: ProvenSessionRow| {
            let (session, proofs) = proven.into_parts()?;
            Ok((Credential::Session(session), proofs))
        };
        let key = |row: KeyRow| {
            let proofs = proofs_in(row.proofs.as_deref().unwrap_or_default());
            Ok((Credential::Key(row.into_key()?), known(proofs, "api_keys.proofs")?))
        };
        let sessions = holders(self.sessions, |proven| &proven.row.id, session)?;
        let keys = holders(self.keys, |row| &row.digest, key)?;

        let found = |(holder, proofs): &(Arc<Holder>, Proofs)| Proven {
            found: Found::Holder(holder.clone()),
            proofs: proofs.clone(),
        };
        let answer = |lookup: &Lookup| match lookup {
            Lookup::Key(digest) => keys.get(digest.as_str()).map_or(Found::Nothing.into(), found),
            Lookup::Session { id, account } => match sessions.get(&id.to_string()) {
                Some(held) if held.0.account.id == *account => found(held),
                _ if self.accounts.contains(&account.0) => Found::AccountOnly.into(),
                _ => Found::Nothing.into(),
            },
        };
        Ok(lookups.iter().map(answer).collect())
    }
}

fn holders<Row>(
    rows: Joined<Row>,
    name: impl Fn(&Row) -> &String,
    credential: impl Fn(Row) -> Stored<(Credential, Proofs)>,
) -> Stored<HashMap<String, (Arc<Holder>, Proofs)>> {
    let mut grouped = HashMap::new();
    for (row, account, role) in rows {
        let (.., roles) = grouped.entry(name(&row).clone()).or_insert((row, account, Vec::new()));
        roles.extend(role.map(Role::from));
    }
    let holders = grouped.into_iter().map(|(name, (row, account, roles))| {
        let (credential, proofs) = credential(row)?;
        let holder = Holder { account: account.into_account(roles)?, credential };
        Ok((name, (Arc::new(holder), proofs)))
    });
    holders.collect()
}
