use diesel::prelude::*;
use doorward_domain::accounts::{AccountId, Email};
use doorward_domain::internal::{CredentialId, Destination, DestinationStore, IssuerStore};
use doorward_domain::links::{Link, LinkStore, Purpose};
use doorward_domain::roles::RoleId;
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::{account_roles, links};
use crate::unit::Unit;
use crate::values::{known, micros, parsed, time};

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = links, treat_none_as_default_value = false)]
pub(crate) struct LinkRow {
    id: String,
    account_id: i64,
    purpose: String,
    address: Option<String>,
    session_id: Option<String>,
    issuer_id: Option<i64>,
    expires_at: i64,
    #[serde(default)]
    key_id: Option<String>,
    #[serde(default)]
    destination: Option<String>,
}

impl LinkRow {
    fn into_link(self) -> Stored<Link> {
        let address = self.address.map(Email::from_stored);
        let session = self.session_id.and_then(|id| id.parse().ok());
        let purpose = match self.purpose.as_str() {
            "verify" => address.map(Purpose::Verify),
            "change_address" => {
                address.zip(session).map(|(to, session)| Purpose::ChangeAddress { to, session })
            }
            "reset" => address.map(Purpose::Reset),
            "admin_reset" => self.issuer_id.map(|id| Purpose::AdminReset { issuer: AccountId(id) }),
            _ => None,
        };
        Ok(Link {
            id: parsed(&self.id, "links.id")?,
            account: AccountId(self.account_id),
            purpose: known(purpose, "links.purpose")?,
            expires_at: time(self.expires_at),
        })
    }
}

impl From<&Link> for LinkRow {
    fn from(link: &Link) -> Self {
        let (purpose, address, session, issuer) = match &link.purpose {
            Purpose::Verify(address) => ("verify", Some(address), None, None),
            Purpose::ChangeAddress { to, session } => {
                ("change_address", Some(to), Some(session), None)
            }
            Purpose::Reset(address) => ("reset", Some(address), None, None),
            Purpose::AdminReset { issuer } => ("admin_reset", None, None, Some(issuer.0)),
        };
        Self {
            id: link.id.to_string(),
            account_id: link.account.0,
            purpose: purpose.into(),
            address: address.map(Email::to_string),
            session_id: session.map(Uuid::to_string),
            issuer_id: issuer,
            expires_at: micros(link.expires_at),
            key_id: None,
            destination: None,
        }
    }
}

impl LinkStore for Unit {
    fn insert(&self, link: &Link) -> Stored<()> {
        let row = LinkRow::from(link);
        query!(self, |conn| diesel::insert_into(links::table).values(&row).execute(conn)).map(drop)
    }

    fn find(&self, id: Uuid) -> Stored<Option<Link>> {
        let row = query!(self, |conn| links::table.find(id.to_string()).first(conn).optional())?;
        row.map(LinkRow::into_link).transpose()
    }

    fn of_account(&self, account: AccountId) -> Stored<Vec<Link>> {
        let rows =
            query!(self, |conn| links::table.filter(links::account_id.eq(account.0)).load(conn))?;
        rows.into_iter().map(LinkRow::into_link).collect()
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        query!(self, |conn| diesel::delete(links::table.find(id.to_string())).execute(conn))
            .map(drop)
    }

    fn delete_issued_by(&self, issuer: AccountId) -> Stored<()> {
        let issued = links::table.filter(links::issuer_id.eq(issuer.0));
        query!(self, |conn| diesel::delete(issued).execute(conn)).map(drop)
    }

    fn delete_involving_role(&self, role: RoleId) -> Stored<()> {
        let holders = account_roles::table
            .filter(account_roles::role_id.eq(role.0))
            .select(account_roles::account_id);
        let involved = links::account_id
            .eq_any(holders)
            .or(links::issuer_id.assume_not_null().eq_any(holders));
        let issued = links::issuer_id.is_not_null().and(involved);
        query!(self, |conn| diesel::delete(links::table.filter(issued)).execute(conn)).map(drop)
    }
}

impl IssuerStore for Unit {
    fn keep(&self, link: Uuid, credential: CredentialId) -> Stored<()> {
        let (session, key) = match credential {
            CredentialId::Session(id) => (Some(id.to_string()), None),
            CredentialId::Key(id) => (None, Some(id.to_string())),
        };
        let changes = (links::session_id.eq(session), links::key_id.eq(key));
        query!(self, |conn| diesel::update(links::table.find(link.to_string()))
            .set(changes)
            .execute(conn))
        .map(drop)
    }

    fn of_link(&self, link: Uuid) -> Stored<Option<CredentialId>> {
        let it = links::table.find(link.to_string()).select((links::session_id, links::key_id));
        let ids: Option<(Option<String>, Option<String>)> =
            query!(self, |conn| it.first(conn).optional())?;
        Ok(match ids.unwrap_or_default() {
            (Some(id), _) => Some(CredentialId::Session(parsed(&id, "links.session_id")?)),
            (None, Some(id)) => Some(CredentialId::Key(parsed(&id, "links.key_id")?)),
            (None, None) => None,
        })
    }
}

impl DestinationStore for Unit {
    fn keep(&self, link: Uuid, destination: &Destination) -> Stored<()> {
        let it = links::table.find(link.to_string());
        let change = links::destination.eq(destination.as_str());
        query!(self, |conn| diesel::update(it).set(change).execute(conn)).map(drop)
    }

    fn of_link(&self, link: Uuid) -> Stored<Option<Destination>> {
        let it = links::table.find(link.to_string()).select(links::destination);
        let stored: Option<Option<String>> = query!(self, |conn| it.first(conn).optional())?;
        Ok(stored.flatten().map(Destination::from_stored))
    }
}
