use diesel::dsl::{exists, max};
use diesel::prelude::*;
use doorward_domain::Timestamp;
use doorward_domain::internal::{
    Challenge, CodeTerms, Grant, GrantStore, RedirectUri, ResourceUri, Scopes, Visit,
};
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::VisitRow;
use crate::connection::OnPrimary;
use crate::schema::{grants, revoked_tokens, visits};
use crate::sign_in::{proofs_as_text, proofs_in};
use crate::unit::Unit;
use crate::values::{known, micros, parsed, time};

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = grants, treat_none_as_default_value = false)]
pub(crate) struct GrantRow {
    id: String,
    visit_id: String,
    scopes: String,
    resource: Option<String>,
    was_asked: bool,
    proofs: String,
    redirect_uri: Option<String>,
    challenge: Option<String>,
    nonce: Option<String>,
    generation: i32,
    rotated_at: i64,
    expires_at: i64,
}

impl GrantRow {
    fn into_grant(self) -> Stored<Grant> {
        Ok(Grant {
            id: parsed(&self.id, "grants.id")?,
            visit: parsed(&self.visit_id, "grants.visit_id")?,
            scopes: Scopes::parse(&self.scopes),
            resource: self.resource.map(ResourceUri::from_stored),
            was_asked: self.was_asked,
            proofs: known(proofs_in(&self.proofs), "grants.proofs")?,
            terms: self.redirect_uri.map(|uri| CodeTerms {
                redirect_uri: RedirectUri::from_stored(uri),
                challenge: self.challenge.map(Challenge::from_stored),
                nonce: self.nonce,
            }),
            generation: self.generation,
            rotated_at: time(self.rotated_at),
            expires_at: time(self.expires_at),
        })
    }
}

impl GrantStore for Unit {
    fn insert(&self, grant: &Grant) -> Stored<()> {
        let terms = grant.terms.as_ref();
        let row = GrantRow {
            id: grant.id.to_string(),
            visit_id: grant.visit.to_string(),
            scopes: grant.scopes.to_string(),
            resource: grant.resource.as_ref().map(ToString::to_string),
            was_asked: grant.was_asked,
            proofs: proofs_as_text(&grant.proofs),
            redirect_uri: terms.map(|terms| terms.redirect_uri.to_string()),
            challenge: terms.and_then(|terms| terms.challenge.as_ref()).map(ToString::to_string),
            nonce: terms.and_then(|terms| terms.nonce.clone()),
            generation: grant.generation,
            rotated_at: micros(grant.rotated_at),
            expires_at: micros(grant.expires_at),
        };
        query!(self, |conn| diesel::insert_into(grants::table).values(&row).execute(conn)).map(drop)
    }

    fn find(&self, id: Uuid) -> Stored<Option<(Grant, Visit)>> {
        let it = (grants::table.inner_join(visits::table.on(visits::id.eq(grants::visit_id))))
            .filter(grants::id.eq(id.to_string()));
        let rows: Option<(GrantRow, VisitRow)> = query!(self, |conn| {
            it.filter(conn.on_primary())
                .select((GrantRow::as_select(), VisitRow::as_select()))
                .first(conn)
                .optional()
        })?;
        rows.map(|(grant, visit)| Ok((grant.into_grant()?, visit.into_visit()?))).transpose()
    }

    fn advance(&self, next: &Grant) -> Stored<bool> {
        let unchanged = (grants::table.filter(grants::id.eq(next.id.to_string())))
            .filter(grants::generation.eq(next.generation - 1));
        let changes = (
            grants::generation.eq(next.generation),
            grants::rotated_at.eq(micros(next.rotated_at)),
            grants::expires_at.eq(micros(next.expires_at)),
        );
        Ok(query!(self, |conn| diesel::update(unchanged).set(changes).execute(conn))? > 0)
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        let it = grants::table.filter(grants::id.eq(id.to_string()));
        query!(self, |conn| diesel::delete(it).execute(conn)).map(drop)
    }

    fn keep_newest(&self, visit: Uuid, codes: u32, others: u32) -> Stored<()> {
        let own = (grants::table.filter(grants::visit_id.eq(visit.to_string())))
            .order((grants::rotated_at.desc(), grants::sequence.desc()))
            .select((grants::sequence, grants::generation));
        let own: Vec<(i64, i32)> = query!(self, |conn| own.load(conn))?;
        let (unredeemed, redeemed): (Vec<_>, Vec<_>) = own.into_iter().partition(|row| row.1 == 0);
        let beyond =
            unredeemed.iter().skip(codes as usize).chain(redeemed.iter().skip(others as usize));
        for (sequence, _) in beyond {
            query!(self, |conn| diesel::delete(grants::table.find(sequence)).execute(conn))?;
        }
        Ok(())
    }

    fn last_expiry(&self, visit: Uuid) -> Stored<Option<Timestamp>> {
        let own = grants::table.filter(grants::visit_id.eq(visit.to_string()));
        let last: Option<i64> =
            query!(self, |conn| own.select(max(grants::expires_at)).get_result(conn))?;
        Ok(last.map(time))
    }

    fn revoke_token(&self, id: Uuid, expires_at: Timestamp) -> Stored<()> {
        let row = (
            revoked_tokens::id.eq(id.to_string()),
            revoked_tokens::expires_at.eq(micros(expires_at)),
        );
        query!(self, |conn| {
            diesel::insert_into(revoked_tokens::table)
                .values(row)
                .on_conflict_do_nothing()
                .execute(conn)
        })
        .map(drop)
    }

    fn is_revoked(&self, token: Uuid) -> Stored<bool> {
        let it = revoked_tokens::table.find(token.to_string());
        query!(self, |conn| diesel::select(exists(it)).get_result(conn))
    }
}
