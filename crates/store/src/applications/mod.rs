mod client;

use diesel::prelude::*;

use self::client::{ClientFields, grant_types_in, no_fields, usual_grant_types};
use doorward_domain::Timestamp;
use doorward_domain::accounts::Account;
use doorward_domain::internal::{
    Application, ApplicationName, ApplicationRef, ApplicationStore, Client, Demand, Entrants,
    OriginPattern, Outline, RedirectUri, Rule, RuleFields, Slug, Usage,
};
use doorward_domain::roles::PermissionName;
use doorward_domain::roles::RoleName;
use doorward_domain::storage::Stored;
use doorward_domain::{Page, Window};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::accounts::list_entrants;
use crate::connection::{Connection, OnPrimary};
use crate::schema::{applications, retired_slugs};
use crate::unit::Unit;
use crate::values::{known, limit, listed, micros, offset, page, parsed, spaced, time, total};

#[derive(PartialEq, Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = applications, treat_none_as_null = true, treat_none_as_default_value = false)]
pub(crate) struct ApplicationRow {
    id: String,
    #[diesel(embed)]
    #[serde(flatten)]
    outline: OutlineRow,
    rules: String,
    #[serde(default)]
    group_roles: String,
    #[serde(default = "no_fields")]
    client: String,
    #[serde(default)]
    expires_at: Option<i64>,
    created_at: i64,
    updated_at: i64,
}

#[derive(PartialEq, Queryable, Selectable, Insertable, AsChangeset, Serialize, Deserialize)]
#[diesel(table_name = applications, treat_none_as_null = true, treat_none_as_default_value = false)]
pub(crate) struct OutlineRow {
    slug: String,
    name: String,
    permission: Option<String>,
    second_factor: bool,
    origins: String,
    #[serde(default)]
    redirect_uris: String,
    #[serde(default = "usual_grant_types")]
    grant_types: String,
}

impl From<&OutlineRow> for Outline {
    fn from(row: &OutlineRow) -> Self {
        Self {
            slug: Slug::from_stored(row.slug.clone()),
            name: ApplicationName::from_stored(row.name.clone()),
            demand: Demand {
                permission: row.permission.clone().map(PermissionName::from_stored),
                second_factor: row.second_factor,
            },
            origins: listed(&row.origins, OriginPattern::from_stored),
            usage: Usage::of(
                !row.redirect_uris.is_empty(),
                !row.origins.is_empty(),
                &grant_types_in(&row.grant_types),
            ),
        }
    }
}

impl ApplicationRow {
    pub(crate) fn by_slug(connection: &mut Connection, slug: &Slug) -> QueryResult<Option<Self>> {
        let it = applications::table.filter(applications::slug.eq(slug.as_str()));
        on_engine!(connection, |conn| {
            it.filter(conn.on_primary()).select(Self::as_select()).first(conn).optional()
        })
    }

    pub(crate) fn to_application(&self) -> Stored<Application> {
        let rules: Vec<RuleFields> =
            known(serde_json::from_str(&self.rules).ok(), "applications.rules")?;
        let client: ClientFields =
            known(serde_json::from_str(&self.client).ok(), "applications.client")?;
        let Outline { slug, name, demand, origins, .. } = (&self.outline).into();
        Ok(Application {
            id: parsed(&self.id, "applications.id")?,
            slug,
            name,
            demand,
            origins,
            rules: Vec::from_iter(rules.into_iter().map(Rule::from_stored)).into(),
            client: Client {
                redirect_uris: listed(&self.outline.redirect_uris, RedirectUri::from_stored),
                grant_types: grant_types_in(&self.outline.grant_types),
                groups: listed(&self.group_roles, RoleName::from_stored),
                ..client.into_client(self.expires_at)?
            },
            created_at: time(self.created_at),
            updated_at: time(self.updated_at),
        })
    }
}

impl From<&Application> for ApplicationRow {
    fn from(application: &Application) -> Self {
        let rules = Vec::from_iter(application.rules.iter().map(Rule::fields));
        Self {
            id: application.id.to_string(),
            outline: OutlineRow {
                slug: application.slug.to_string(),
                name: application.name.to_string(),
                permission: application.demand.permission.as_ref().map(ToString::to_string),
                second_factor: application.demand.second_factor,
                origins: spaced(&application.origins),
                redirect_uris: spaced(&application.client.redirect_uris),
                grant_types: spaced(&application.client.grant_types),
            },
            rules: serde_json::json!(rules).to_string(),
            group_roles: spaced(&application.client.groups),
            client: serde_json::json!(ClientFields::of(&application.client)).to_string(),
            expires_at: application.client.expires_at().map(micros),
            created_at: micros(application.created_at),
            updated_at: micros(application.updated_at),
        }
    }
}

impl ApplicationStore for Unit {
    fn insert(&self, application: &Application) -> Stored<()> {
        let row = ApplicationRow::from(application);
        query!(self, |conn| diesel::insert_into(applications::table).values(&row).execute(conn))
            .map(drop)
    }

    fn update(&self, application: &Application) -> Stored<()> {
        let row = ApplicationRow::from(application);
        let it = applications::table.filter(applications::id.eq(&row.id));
        query!(self, |conn| diesel::update(it).set(&row).execute(conn)).map(drop)
    }

    fn delete(&self, id: Uuid) -> Stored<()> {
        let it = applications::table.filter(applications::id.eq(id.to_string()));
        query!(self, |conn| diesel::delete(it).execute(conn)).map(drop)
    }

    fn find(&self, which: &ApplicationRef) -> Stored<Option<Application>> {
        let row = match which {
            ApplicationRef::Slug(slug) => {
                self.run(|connection| ApplicationRow::by_slug(connection, slug))?
            }
            ApplicationRef::Id(id) => {
                let it = applications::table.filter(applications::id.eq(id.to_string()));
                query!(self, |conn| {
                    it.filter(conn.on_primary())
                        .select(ApplicationRow::as_select())
                        .first(conn)
                        .optional()
                })?
            }
        };
        row.as_ref().map(ApplicationRow::to_application).transpose()
    }

    fn list(&self, window: Window) -> Stored<Page<Application>> {
        let rows: Vec<(i64, ApplicationRow)> = query!(self, |conn| {
            (applications::table
                .filter(applications::sequence.gt(window.after.unwrap_or(i64::MIN))))
            .order(applications::sequence)
            .offset(offset(window))
            .limit(limit(window))
            .select((applications::sequence, ApplicationRow::as_select()))
            .load(conn)
        })?;
        let count = || query!(self, |conn| applications::table.count().get_result(conn));
        let total = total(window, rows.len(), count)?;
        page(rows, window, total, |row| row.to_application())
    }

    fn outlines(&self) -> Stored<Vec<Outline>> {
        let all = applications::table
            .filter(applications::expires_at.is_null())
            .order(applications::sequence);
        let rows = query!(self, |conn| all.select(OutlineRow::as_select()).load(conn))?;
        Ok(rows.iter().map(Outline::from).collect())
    }

    fn naming_groups(&self) -> Stored<Vec<Application>> {
        let those = applications::table.filter(applications::group_roles.ne(""));
        let rows = query!(self, |conn| those.select(ApplicationRow::as_select()).load(conn))?;
        rows.iter().map(ApplicationRow::to_application).collect()
    }

    fn count_self_registered(&self) -> Stored<u64> {
        let those = applications::table.filter(applications::expires_at.is_not_null());
        query!(self, |conn| those.count().get_result(conn)).map(i64::unsigned_abs)
    }

    fn keep_until(&self, id: Uuid, expires_at: Timestamp) -> Stored<()> {
        let it = applications::table.filter(applications::id.eq(id.to_string()));
        let change = applications::expires_at.eq(micros(expires_at));
        query!(self, |conn| diesel::update(it).set(change).execute(conn)).map(drop)
    }

    fn retire(&self, slug: &Slug, permissions: &[PermissionName]) -> Stored<()> {
        let names = spaced(permissions);
        let row = (retired_slugs::slug.eq(slug.as_str()), retired_slugs::permissions.eq(&names));
        query!(self, |conn| {
            diesel::delete(retired_slugs::table.find(slug.as_str())).execute(conn)?;
            diesel::insert_into(retired_slugs::table).values(row).execute(conn)
        })
        .map(drop)
    }

    fn last_demanded_at(&self, slug: &Slug) -> Stored<Vec<PermissionName>> {
        let it = retired_slugs::table.find(slug.as_str()).select(retired_slugs::permissions);
        let names: Option<String> = query!(self, |conn| it.first(conn).optional())?;
        Ok(listed(&names.unwrap_or_default(), PermissionName::from_stored))
    }

    fn entrants(&self, entrants: &Entrants, window: Window) -> Stored<Page<Account>> {
        list_entrants(self, entrants, window)
    }
}
