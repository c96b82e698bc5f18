use diesel::prelude::*;
use doorward_domain::accounts::AccountId;
use doorward_domain::internal::{Destination, Flow, FlowStore, Method, ProofStore, Proofs};
use doorward_domain::secrets::Digest;
use doorward_domain::sessions::Session;
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::schema::{accounts, api_keys, flows, sessions};
use crate::sessions::SessionRow;
use crate::unit::Unit;
use crate::values::{known, micros, parsed, time};

/// A session's row with its proofs, which an export of the first release lacks.
#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = sessions, treat_none_as_default_value = false)]
pub(crate) struct ProvenSessionRow {
    #[diesel(embed)]
    #[serde(flatten)]
    pub(crate) row: SessionRow,
    #[serde(default)]
    proofs: Option<String>,
}

impl ProvenSessionRow {
    pub(crate) fn into_parts(self) -> Stored<(Session, Proofs)> {
        let proofs = known(proofs_in(&self.proofs.unwrap_or_default()), "sessions.proofs")?;
        Ok((self.row.into_session()?, proofs))
    }
}

impl ProofStore for Unit {
    fn keep(&self, session: Uuid, proofs: &Proofs) -> Stored<()> {
        let it = sessions::table.filter(sessions::id.eq(session.to_string()));
        let change = sessions::proofs.eq(proofs_as_text(proofs));
        query!(self, |conn| diesel::update(it).set(change).execute(conn)).map(drop)
    }

    fn keep_for_key(&self, key: Uuid, proofs: &Proofs) -> Stored<()> {
        let it = api_keys::table.filter(api_keys::id.eq(key.to_string()));
        let change = api_keys::proofs.eq(proofs_as_text(proofs));
        query!(self, |conn| diesel::update(it).set(change).execute(conn)).map(drop)
    }

    fn forget_all(&self, account: AccountId) -> Stored<()> {
        let sessions = sessions::table.filter(sessions::account_id.eq(account.0));
        let keys = api_keys::table.filter(api_keys::account_id.eq(account.0));
        query!(self, |conn| {
            diesel::update(sessions).set(sessions::proofs.eq(None::<String>)).execute(conn)?;
            diesel::update(keys).set(api_keys::proofs.eq(None::<String>)).execute(conn)
        })
        .map(drop)
    }

    fn withdraw(&self, account: AccountId, methods: &[Method], spared: Option<Uuid>) -> Stored<()> {
        let uuid = accounts::table.find(account.0).select(accounts::uuid);
        query!(self, |conn| diesel::delete(flows::table.filter(flows::account_uuid.eq_any(uuid)))
            .execute(conn))?;
        let spared = spared.map(|id| id.to_string()).unwrap_or_default();
        for pattern in methods.iter().map(|method| pattern_of(*method)) {
            let others = sessions::table
                .filter(sessions::account_id.eq(account.0))
                .filter(sessions::id.ne(&spared));
            let sessions =
                others.filter(sessions::proofs.like(&pattern).or(sessions::proofs.is_null()));
            let keys = api_keys::table
                .filter(api_keys::account_id.eq(account.0))
                .filter(api_keys::proofs.like(&pattern));
            query!(self, |conn| {
                diesel::delete(sessions).execute(conn)?;
                diesel::update(keys).set(api_keys::proofs.eq(None::<String>)).execute(conn)
            })?;
        }
        Ok(())
    }
}

#[derive(Queryable, Selectable, Insertable)]
#[diesel(table_name = flows, treat_none_as_default_value = false)]
struct FlowRow {
    id: String,
    account_uuid: String,
    password_version: i32,
    proofs: String,
    binding: String,
    destination: Option<String>,
    expires_at: i64,
}

impl FlowRow {
    fn into_flow(self) -> Stored<Flow> {
        Ok(Flow {
            account: parsed(&self.account_uuid, "flows.account_uuid")?,
            password_version: self.password_version,
            proofs: known(proofs_in(&self.proofs), "flows.proofs")?,
            binding: Digest::from_stored(self.binding),
            destination: self.destination.map(Destination::from_stored),
            expires_at: time(self.expires_at),
        })
    }
}

impl FlowStore for Unit {
    fn insert(&self, id: &Digest, flow: &Flow) -> Stored<()> {
        let row = FlowRow {
            id: id.to_string(),
            account_uuid: flow.account.to_string(),
            password_version: flow.password_version,
            proofs: proofs_as_text(&flow.proofs),
            binding: flow.binding.to_string(),
            destination: flow.destination.as_ref().map(Destination::to_string),
            expires_at: micros(flow.expires_at),
        };
        query!(self, |conn| diesel::insert_into(flows::table).values(&row).execute(conn)).map(drop)
    }

    fn find(&self, id: &Digest) -> Stored<Option<Flow>> {
        let it = flows::table.filter(flows::id.eq(id.as_str()));
        let row = query!(self, |conn| it.select(FlowRow::as_select()).first(conn).optional())?;
        row.map(FlowRow::into_flow).transpose()
    }

    fn delete(&self, id: &Digest) -> Stored<bool> {
        let it = flows::table.filter(flows::id.eq(id.as_str()));
        Ok(query!(self, |conn| diesel::delete(it).execute(conn))? > 0)
    }

    fn keep_newest(&self, account: Uuid, count: u32) -> Stored<()> {
        let account = account.to_string();
        let own = flows::table.filter(flows::account_uuid.eq(&account));
        let beyond = own.order(flows::sequence.desc()).offset(count.into()).select(flows::sequence);
        let Some(newest_to_go) = query!(self, |conn| beyond.first::<i64>(conn).optional())? else {
            return Ok(());
        };
        let oldest = own.filter(flows::sequence.le(newest_to_go));
        query!(self, |conn| diesel::delete(oldest).execute(conn)).map(drop)
    }
}

pub(crate) fn proofs_as_text(proofs: &Proofs) -> String {
    let each = proofs.as_slice().iter();
    Vec::from_iter(each.map(|proof| format!("{}@{}", proof.method.name(), micros(proof.at))))
        .join(" ")
}

/// For `LIKE`: proofs that have one by `method`. That for a passkey also finds one that verified its user.
pub(crate) fn pattern_of(method: Method) -> String {
    format!("%{}@%", method.name())
}

pub(crate) fn proofs_in(text: &str) -> Option<Proofs> {
    text.split_whitespace().try_fold(Proofs::default(), |proofs, proof| {
        let (method, at) = proof.split_once('@')?;
        Some(proofs.with(Method::named(method)?, time(at.parse().ok()?)))
    })
}
