use diesel::prelude::*;
use doorward_domain::accounts::AccountId;
use doorward_domain::keys::{ApiKey, KeyName, KeyStore, Scopes};
use doorward_domain::secrets::Digest;
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Timestamp, Window};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::api_keys;
use crate::unit::Unit;
use crate::values::{known, limit, micros, offset, page, parsed, texts, time, total};

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = api_keys, treat_none_as_default_value = false)]
pub(crate) struct KeyRow {
    id: String,
    account_id: i64,
    pub(crate) digest: String,
    name: String,
    scopes: Option<String>,
    active: bool,
    created_at: i64,
    expires_at: Option<i64>,
    last_used_at: Option<i64>,
    #[serde(default)]
    pub(crate) proofs: Option<String>,
}

impl KeyRow {
    pub(crate) fn into_key(self) -> Stored<ApiKey> {
        let scopes =
            self.scopes.map(|json| known(serde_json::from_str(&json).ok(), "api_keys.scopes"));
        Ok(ApiKey {
            id: parsed(&self.id, "api_keys.id")?,
            owner: AccountId(self.account_id),
            name: KeyName::from_stored(self.name),
            scopes: scopes.transpose()?.map(Scopes::from_stored),
            active: self.active,
            created_at: time(self.created_at),
            expires_at: self.expires_at.map(time),
            last_used_at: self.last_used_at.map(time),
        })
    }
}

impl KeyStore for Unit {
    fn insert(&self, key: &ApiKey, digest: &Digest) -> Stored<()> {
        let row = KeyRow {
            id: key.id.to_string(),
            account_id: key.owner.0,
            digest: digest.to_string(),
            name: key.name.to_string(),
            scopes: key
                .scopes
                .as_ref()
                .map(|scopes| serde_json::json!(scopes.as_slice()).to_string()),
            active: key.active,
            created_at: micros(key.created_at),
            expires_at: key.expires_at.map(micros),
            last_used_at: key.last_used_at.map(micros),
            proofs: None,
        };
        query!(self, |conn| diesel::insert_into(api_keys::table).values(&row).execute(conn))
            .map(drop)
    }

    fn find(&self, id: Uuid) -> Stored<Option<ApiKey>> {
        let it = api_keys::table.filter(api_keys::id.eq(id.to_string()));
        let row = query!(self, |conn| it.select(KeyRow::as_select()).first(conn).optional())?;
        row.map(KeyRow::into_key).transpose()
    }

    fn list(&self, owner: AccountId, window: Window) -> Stored<Page<ApiKey>> {
        let owned = api_keys::table.filter(api_keys::account_id.eq(owner.0));
        let rows: Vec<(i64, KeyRow)> = query!(self, |conn| {
            (owned.filter(api_keys::sequence.gt(window.after.unwrap_or(i64::MIN))))
                .order(api_keys::sequence)
                .offset(offset(window))
                .limit(limit(window))
                .select((api_keys::sequence, KeyRow::as_select()))
                .load(conn)
        })?;
        let total =
            total(window, rows.len(), || query!(self, |conn| owned.count().get_result(conn)))?;
        page(rows, window, total, KeyRow::into_key)
    }

    fn update(&self, key: &ApiKey) -> Stored<()> {
        let it = api_keys::table.filter(api_keys::id.eq(key.id.to_string()));
        let changes = (api_keys::name.eq(key.name.as_str()), api_keys::active.eq(key.active));
        query!(self, |conn| diesel::update(it).set(changes).execute(conn)).map(drop)
    }

    fn replace_digest(&self, old: &Digest, new: &Digest) -> Stored<()> {
        let it = api_keys::table.filter(api_keys::digest.eq(old.as_str()));
        query!(self, |conn| diesel::update(it).set(api_keys::digest.eq(new.as_str())).execute(conn))
            .map(drop)
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        let it = api_keys::table.filter(api_keys::id.eq(id.to_string()));
        query!(self, |conn| diesel::delete(it).execute(conn)).map(drop)
    }

    fn delete_all(&self, owner: AccountId) -> Stored<()> {
        let owned = api_keys::table.filter(api_keys::account_id.eq(owner.0));
        query!(self, |conn| diesel::delete(owned).execute(conn)).map(drop)
    }

    fn touch(&self, ids: &[Uuid], at: Timestamp) -> Stored<()> {
        let mut ids = texts(ids);
        // Waiting for a lock could deadlock with a transaction that deletes several keys.
        self.lock_with(|conn| {
            let wanted = api_keys::table.filter(api_keys::id.eq_any(&ids)).select(api_keys::id);
            wanted.for_update().skip_locked().load(conn).map(|locked| ids = locked)
        })?;
        let rows = api_keys::table.filter(api_keys::id.eq_any(&ids));
        query!(self, |conn| diesel::update(rows)
            .set(api_keys::last_used_at.eq(micros(at)))
            .execute(conn))
        .map(drop)
    }
}
