use diesel::prelude::*;
use doorward_domain::internal::{Ceremony, CeremonyStore, Destination};
use doorward_domain::secrets::Digest;
use doorward_domain::storage::Stored;
use uuid::Uuid;

use crate::schema::ceremonies;
use crate::unit::Unit;
use crate::values::{known, micros, parsed, time};

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = ceremonies, treat_none_as_default_value = false)]
struct CeremonyRow {
    id: String,
    account_uuid: Option<String>,
    binding: String,
    destination: Option<String>,
    awaits: String,
    expires_at: i64,
}

impl CeremonyRow {
    fn into_ceremony(self) -> Stored<Ceremony> {
        Ok(Ceremony {
            id: parsed(&self.id, "ceremonies.id")?,
            account: self
                .account_uuid
                .map(|uuid| parsed(&uuid, "ceremonies.account_uuid"))
                .transpose()?,
            binding: Digest::from_stored(self.binding),
            destination: self.destination.map(Destination::from_stored),
            awaits: known(serde_json::from_str(&self.awaits).ok(), "ceremonies.awaits")?,
            expires_at: time(self.expires_at),
        })
    }
}

impl CeremonyStore for Unit {
    fn insert(&self, ceremony: &Ceremony) -> Stored<()> {
        let row = CeremonyRow {
            id: ceremony.id.to_string(),
            account_uuid: ceremony.account.map(|uuid| uuid.to_string()),
            binding: ceremony.binding.to_string(),
            destination: ceremony.destination.as_ref().map(Destination::to_string),
            awaits: serde_json::json!(ceremony.awaits).to_string(),
            expires_at: micros(ceremony.expires_at),
        };
        query!(self, |conn| diesel::insert_into(ceremonies::table).values(&row).execute(conn))
            .map(drop)
    }

    fn find(&self, id: Uuid) -> Stored<Option<Ceremony>> {
        let it = ceremonies::table.find(id.to_string());
        let row = query!(self, |conn| it.select(CeremonyRow::as_select()).first(conn).optional())?;
        row.map(CeremonyRow::into_ceremony).transpose()
    }

    fn take(&self, id: Uuid) -> Stored<Option<Ceremony>> {
        let it = ceremonies::table.find(id.to_string());
        let row = query!(self, |conn| diesel::delete(it)
            .returning(CeremonyRow::as_select())
            .get_result(conn)
            .optional())?;
        row.map(CeremonyRow::into_ceremony).transpose()
    }
}
