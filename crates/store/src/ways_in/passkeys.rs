use diesel::prelude::*;
use doorward_domain::internal::{Passkey, PasskeyKey, PasskeyName, PasskeyState, PasskeyStore};
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::passkeys;
use crate::unit::Unit;
use crate::values::{known, listed, micros, parsed, spaced, time};

#[derive(Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = passkeys, primary_key(sequence), treat_none_as_default_value = false)]
pub(crate) struct PasskeyRow {
    id: String,
    pub(crate) account_uuid: String,
    name: String,
    credential_id: String,
    public_key: String,
    transports: String,
    verified_user: bool,
    may_be_synced: bool,
    is_synced: bool,
    counter: i64,
    created_at: i64,
    last_used_at: Option<i64>,
}

impl From<&Passkey> for PasskeyRow {
    fn from(passkey: &Passkey) -> Self {
        let PasskeyState { verified_user, may_be_synced, is_synced, counter } = passkey.state;
        Self {
            id: passkey.id.to_string(),
            account_uuid: passkey.owner.to_string(),
            name: passkey.name.to_string(),
            credential_id: passkey.key.credential_id.clone(),
            public_key: passkey.key.public_key.clone(),
            transports: spaced(&passkey.key.transports),
            verified_user,
            may_be_synced,
            is_synced,
            counter: counter.into(),
            created_at: micros(passkey.created_at),
            last_used_at: passkey.last_used_at.map(micros),
        }
    }
}

impl PasskeyRow {
    pub(crate) fn to_passkey(&self) -> Stored<Passkey> {
        Ok(Passkey {
            id: parsed(&self.id, "passkeys.id")?,
            owner: parsed(&self.account_uuid, "passkeys.account_uuid")?,
            name: PasskeyName::from_stored(self.name.clone()),
            key: PasskeyKey {
                credential_id: self.credential_id.clone(),
                public_key: self.public_key.clone(),
                transports: listed(&self.transports, String::from),
            },
            state: PasskeyState {
                verified_user: self.verified_user,
                may_be_synced: self.may_be_synced,
                is_synced: self.is_synced,
                counter: known(self.counter.try_into().ok(), "passkeys.counter")?,
            },
            created_at: time(self.created_at),
            last_used_at: self.last_used_at.map(time),
        })
    }
}

impl PasskeyStore for Unit {
    fn insert(&self, passkey: &Passkey) -> Stored<bool> {
        let row = PasskeyRow::from(passkey);
        let inserted = query!(self, |conn| diesel::insert_into(passkeys::table)
            .values(&row)
            .on_conflict_do_nothing()
            .execute(conn))?;
        Ok(inserted > 0)
    }

    fn by_credential(&self, credential_id: &str) -> Stored<Option<Passkey>> {
        let it = passkeys::table.filter(passkeys::credential_id.eq(credential_id));
        let row = query!(self, |conn| it.select(PasskeyRow::as_select()).first(conn).optional())?;
        row.as_ref().map(PasskeyRow::to_passkey).transpose()
    }

    fn of_account(&self, owner: Uuid) -> Stored<Vec<Passkey>> {
        let own = passkeys::table
            .filter(passkeys::account_uuid.eq(owner.to_string()))
            .order(passkeys::sequence);
        let rows = query!(self, |conn| own.select(PasskeyRow::as_select()).load(conn))?;
        rows.iter().map(PasskeyRow::to_passkey).collect()
    }

    fn update(&self, passkey: &Passkey) -> Stored<()> {
        let row = PasskeyRow::from(passkey);
        let it = passkeys::table.filter(passkeys::id.eq(&row.id));
        query!(self, |conn| diesel::update(it).set(&row).execute(conn)).map(drop)
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        let it = passkeys::table.filter(passkeys::id.eq(id.to_string()));
        query!(self, |conn| diesel::delete(it).execute(conn)).map(drop)
    }
}
