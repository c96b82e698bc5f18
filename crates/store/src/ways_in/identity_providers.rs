use diesel::prelude::*;
use doorward_domain::internal::{
    ApplicationName, GroupRole, IdentityProvider, IdentityProviderStore, ProviderKind, Slug,
};
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::roles::RoleRow;
use crate::schema::{group_roles, identity_providers, roles};
use crate::unit::Unit;
use crate::values::{known, listed, micros, parsed, spaced, time};

#[derive(Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = identity_providers, primary_key(sequence), treat_none_as_null = true, treat_none_as_default_value = false)]
pub(crate) struct IdentityProviderRow {
    pub(crate) id: String,
    slug: String,
    name: String,
    kind: String,
    issuer: String,
    client_id: String,
    has_secret: bool,
    team_id: Option<String>,
    key_id: Option<String>,
    scopes: String,
    enabled: bool,
    admit_all: bool,
    trust_email: bool,
    trust_amr: bool,
    pub(crate) allow_other_ways_in: bool,
    groups_claim: String,
    created_at: i64,
    updated_at: i64,
}

impl From<&IdentityProvider> for IdentityProviderRow {
    fn from(provider: &IdentityProvider) -> Self {
        Self {
            id: provider.id.to_string(),
            slug: provider.slug.to_string(),
            name: provider.name.to_string(),
            kind: provider.kind.name().into(),
            issuer: provider.issuer.clone(),
            client_id: provider.client_id.clone(),
            has_secret: provider.has_secret,
            team_id: provider.team_id.clone(),
            key_id: provider.key_id.clone(),
            scopes: spaced(&provider.scopes),
            enabled: provider.enabled,
            admit_all: provider.admit_all,
            trust_email: provider.trust_email,
            trust_amr: provider.trust_amr,
            allow_other_ways_in: provider.allow_other_ways_in,
            groups_claim: provider.groups_claim.clone(),
            created_at: micros(provider.created_at),
            updated_at: micros(provider.updated_at),
        }
    }
}

impl IdentityProviderRow {
    pub(crate) fn to_provider(&self, group_roles: Vec<GroupRole>) -> Stored<IdentityProvider> {
        Ok(IdentityProvider {
            id: parsed(&self.id, "identity_providers.id")?,
            slug: Slug::from_stored(self.slug.clone()),
            name: ApplicationName::from_stored(self.name.clone()),
            kind: known(ProviderKind::named(&self.kind), "identity_providers.kind")?,
            issuer: self.issuer.clone(),
            client_id: self.client_id.clone(),
            has_secret: self.has_secret,
            team_id: self.team_id.clone(),
            key_id: self.key_id.clone(),
            scopes: listed(&self.scopes, String::from),
            enabled: self.enabled,
            admit_all: self.admit_all,
            trust_email: self.trust_email,
            trust_amr: self.trust_amr,
            allow_other_ways_in: self.allow_other_ways_in,
            groups_claim: self.groups_claim.clone(),
            group_roles,
            created_at: time(self.created_at),
            updated_at: time(self.updated_at),
        })
    }
}

impl IdentityProviderStore for Unit {
    fn all(&self) -> Stored<Vec<IdentityProvider>> {
        let all = identity_providers::table.order(identity_providers::sequence);
        let rows = query!(self, |conn| all.select(IdentityProviderRow::as_select()).load(conn))?;
        if rows.is_empty() {
            return Ok(Vec::new());
        }
        let mappings: Vec<(String, String, RoleRow)> = query!(self, |conn| {
            let columns = (group_roles::provider_id, group_roles::group_name, RoleRow::as_select());
            group_roles::table.inner_join(roles::table).select(columns).load(conn)
        })?;
        let mut mappings = Vec::from_iter(
            mappings
                .into_iter()
                .map(|(id, group, role)| (id, GroupRole { group, role: role.into() })),
        );
        // Here and not in the query, so that no collation has a say.
        mappings.sort_by_cached_key(|(_, it)| (it.group.clone(), it.role.id));
        let with_mappings = |row: &IdentityProviderRow| {
            let own = mappings.iter().filter(|(id, _)| *id == row.id);
            row.to_provider(own.map(|(_, mapping)| mapping.clone()).collect())
        };
        rows.iter().map(with_mappings).collect()
    }

    fn save(&self, provider: &IdentityProvider) -> Stored<()> {
        let row = IdentityProviderRow::from(provider);
        query!(self, |conn| {
            let insert = diesel::insert_into(identity_providers::table).values(&row);
            insert.on_conflict(identity_providers::id).do_update().set(&row).execute(conn)?;
            diesel::delete(group_roles::table.filter(group_roles::provider_id.eq(&row.id)))
                .execute(conn)
        })?;
        for GroupRole { group, role } in &provider.group_roles {
            let mapping = (
                group_roles::provider_id.eq(&row.id),
                group_roles::group_name.eq(group),
                group_roles::role_id.eq(role.id.0),
            );
            query!(self, |conn| diesel::insert_into(group_roles::table)
                .values(mapping)
                .execute(conn))?;
        }
        Ok(())
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        let it = identity_providers::table.filter(identity_providers::id.eq(id.to_string()));
        query!(self, |conn| diesel::delete(it).execute(conn)).map(drop)
    }
}
