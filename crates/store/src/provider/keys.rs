use diesel::prelude::*;
use doorward_domain::internal::{Algorithm, ProviderKey, ProviderKeyStore};
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};

use crate::schema::provider_keys;
use crate::unit::Unit;
use crate::values::{known, micros, time};

#[derive(Queryable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = provider_keys)]
pub(crate) struct ProviderKeyRow {
    kid: String,
    algorithm: String,
    public_key: String,
    signs_from: i64,
}

impl ProviderKeyRow {
    fn into_key(self) -> Stored<ProviderKey> {
        Ok(ProviderKey {
            algorithm: known(Algorithm::named(&self.algorithm), "provider_keys.algorithm")?,
            public: known(serde_json::from_str(&self.public_key).ok(), "provider_keys.public_key")?,
            signs_from: time(self.signs_from),
            kid: self.kid,
        })
    }
}

impl ProviderKeyStore for Unit {
    fn all(&self) -> Stored<Vec<ProviderKey>> {
        let ordered = provider_keys::table.order((provider_keys::signs_from, provider_keys::kid));
        query!(self, |conn| ordered.load(conn))?.into_iter().map(ProviderKeyRow::into_key).collect()
    }

    fn insert(&self, key: &ProviderKey) -> Stored<()> {
        let row = ProviderKeyRow {
            kid: key.kid.clone(),
            algorithm: key.algorithm.name().into(),
            public_key: serde_json::json!(key.public).to_string(),
            signs_from: micros(key.signs_from),
        };
        query!(self, |conn| diesel::insert_into(provider_keys::table).values(&row).execute(conn))
            .map(drop)
    }

    fn delete(&self, kid: &str) -> Stored<()> {
        query!(self, |conn| diesel::delete(provider_keys::table.find(kid)).execute(conn)).map(drop)
    }
}
