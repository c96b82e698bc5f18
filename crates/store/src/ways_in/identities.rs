use diesel::prelude::*;
use doorward_domain::internal::{IdentityStore, Method, UpstreamIdentity};
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::{account_ties, accounts, api_keys, flows, identities, sessions};
use crate::sign_in::pattern_of;
use crate::unit::Unit;
use crate::values::{micros, parsed, time};

#[derive(Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = identities, primary_key(sequence), treat_none_as_default_value = false)]
pub(crate) struct IdentityRow {
    id: String,
    account_uuid: String,
    provider_id: String,
    subject: String,
    label: String,
    created_at: i64,
    last_used_at: Option<i64>,
}

impl IdentityRow {
    fn into_identity(self) -> Stored<UpstreamIdentity> {
        Ok(UpstreamIdentity {
            id: parsed(&self.id, "identities.id")?,
            owner: parsed(&self.account_uuid, "identities.account_uuid")?,
            provider: parsed(&self.provider_id, "identities.provider_id")?,
            subject: self.subject,
            label: self.label,
            created_at: time(self.created_at),
            last_used_at: self.last_used_at.map(time),
        })
    }
}

impl IdentityStore for Unit {
    fn find(&self, provider: Uuid, subject: &str) -> Stored<Option<UpstreamIdentity>> {
        let it = identities::table
            .filter(identities::provider_id.eq(provider.to_string()))
            .filter(identities::subject.eq(subject));
        let row = query!(self, |conn| it.select(IdentityRow::as_select()).first(conn).optional())?;
        row.map(IdentityRow::into_identity).transpose()
    }

    fn of_account(&self, owner: Uuid) -> Stored<Vec<UpstreamIdentity>> {
        let own = identities::table
            .filter(identities::account_uuid.eq(owner.to_string()))
            .order(identities::sequence);
        let rows = query!(self, |conn| own.select(IdentityRow::as_select()).load(conn))?;
        rows.into_iter().map(IdentityRow::into_identity).collect()
    }

    fn save(&self, identity: &UpstreamIdentity) -> Stored<()> {
        let row = IdentityRow {
            id: identity.id.to_string(),
            account_uuid: identity.owner.to_string(),
            provider_id: identity.provider.to_string(),
            subject: identity.subject.clone(),
            label: identity.label.clone(),
            created_at: micros(identity.created_at),
            last_used_at: identity.last_used_at.map(micros),
        };
        query!(self, |conn| diesel::insert_into(identities::table)
            .values(&row)
            .on_conflict(identities::id)
            .do_update()
            .set(&row)
            .execute(conn))
        .map(drop)
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        let it = identities::table.filter(identities::id.eq(id.to_string()));
        query!(self, |conn| diesel::delete(it).execute(conn)).map(drop)
    }

    fn delete_all_at(&self, provider: Uuid) -> Stored<()> {
        let all = identities::table.filter(identities::provider_id.eq(provider.to_string()));
        query!(self, |conn| diesel::delete(all).execute(conn)).map(drop)
    }

    fn withdraw_proofs_at(&self, provider: Uuid, methods: &[Method]) -> Stored<()> {
        let linked = || {
            identities::table
                .filter(identities::provider_id.eq(provider.to_string()))
                .select(identities::account_uuid)
        };
        let owners =
            || accounts::table.filter(accounts::uuid.eq_any(linked())).select(accounts::id);
        // Otherwise a step-up could replace a session with one that the deletion does not see.
        self.lock_with(|conn| owners().order(accounts::id).for_no_key_update().load::<i64>(conn))?;
        query!(self, |conn| diesel::delete(
            flows::table.filter(flows::account_uuid.eq_any(linked()))
        )
        .execute(conn))?;
        for pattern in methods.iter().map(|method| pattern_of(*method)) {
            let is_by_it = sessions::proofs.like(&pattern).or(sessions::proofs.is_null());
            let sessions =
                sessions::table.filter(sessions::account_id.eq_any(owners())).filter(is_by_it);
            let keys = api_keys::table
                .filter(api_keys::account_id.eq_any(owners()))
                .filter(api_keys::proofs.like(&pattern));
            query!(self, |conn| {
                diesel::delete(sessions).execute(conn)?;
                diesel::update(keys).set(api_keys::proofs.eq(None::<String>)).execute(conn)
            })?;
        }
        Ok(())
    }

    fn end_credentials_of_made_by(&self, provider: Uuid) -> Stored<()> {
        let ids = || {
            account_ties::table
                .filter(account_ties::made_by.eq(provider.to_string()))
                .select(account_ties::account_id)
        };
        let made = || accounts::table.filter(accounts::id.eq_any(ids()));
        self.lock_with(|conn| {
            made().select(accounts::id).order(accounts::id).for_no_key_update().load::<i64>(conn)
        })?;
        query!(self, |conn| {
            diesel::delete(
                flows::table.filter(flows::account_uuid.eq_any(made().select(accounts::uuid))),
            )
            .execute(conn)?;
            diesel::delete(sessions::table.filter(sessions::account_id.eq_any(ids())))
                .execute(conn)?;
            diesel::delete(api_keys::table.filter(api_keys::account_id.eq_any(ids()))).execute(conn)
        })
        .map(drop)
    }
}
