use doorward_domain::access::Caller;
use doorward_domain::accounts::{
    AccountChanges, AccountFilter, Email, Identity, NewAccount, PersonName, Username,
};
use doorward_domain::internal::Statement;
use doorward_domain::passwords::{Password, PasswordAttempt, Strength};
use doorward_domain::roles::{RoleChoice, RoleId};
use doorward_domain::{Invalid, Window, optional, parse_fields};
use doorward_web::{
    App, Created, Failure, Json, JsonBody, Listed, NoContent, Outcome, Query, UserId, bounded,
};
use serde::Deserialize;
use serde_json::Value;
use utoipa::{IntoParams, ToSchema};

use super::views::{RbacUser, RbacUserDetails};
use crate::dialects::sent_back::withdrawals;
use crate::dialects::usernames::unless_address;

pub(super) async fn me(caller: Caller) -> Outcome<Json<RbacUser>> {
    Ok(Json(caller.own_account()?.into()))
}

#[derive(Deserialize, IntoParams)]
pub(super) struct Paging {
    #[param(minimum = 0, default = 0)]
    skip: Option<i64>,
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<i64>,
    /// From the `Link` header of the previous page.
    cursor: Option<i64>,
}

impl Paging {
    fn window(&self) -> Result<Window, Invalid> {
        parse_fields! {
            skip = bounded(self.skip.unwrap_or(0), 0, u32::MAX),
            limit = bounded(self.limit.unwrap_or(100), 1, 1000),
        }
        Ok(Window { after: self.cursor, skip: skip.into(), limit, counted: true })
    }
}

pub(super) async fn list(
    app: App,
    caller: Caller,
    Query(paging): Query<Paging>,
) -> Outcome<Listed<RbacUser>> {
    let window = paging.window().map_err(Failure::in_query)?;
    let page = app.run(move |d| d.accounts(&caller, &AccountFilter::default(), window)).await?;
    Ok(Listed(page.map(|account| (&account).into())))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct RbacCreation {
    email: String,
    username: Option<String>,
    /// With an uppercase letter, a lowercase letter, a number and a special character.
    password: String,
    first_name: Option<String>,
    last_name: Option<String>,
    is_active: Option<bool>,
    role_ids: Option<Vec<i64>>,
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<RbacCreation>,
) -> Outcome<Created<RbacUser>> {
    parse_fields! {
        email = Email::parse(&body.email).map(Some),
        username = optional(&unless_address(body.username, Some(&body.email)), Username::parse),
        password = strong_password(&body.password),
        first_name = PersonName::parse(&body.first_name.unwrap_or_default()),
        last_name = PersonName::parse(&body.last_name.unwrap_or_default()),
    }
    let new = NewAccount {
        identity: Identity { email, username, first_name, last_name, ..Identity::default() },
        password,
        roles: body.role_ids.map(roles).unwrap_or_default(),
        enabled: body.is_active.unwrap_or(true),
    };
    Ok(Created((&app.run_hashing(move |d| d.create_account(&caller, new)).await?).into()))
}

pub(super) async fn get(
    app: App,
    caller: Caller,
    UserId(id): UserId,
) -> Outcome<Json<RbacUserDetails>> {
    let (account, permissions) =
        app.run(move |d| d.account_with_permissions(&caller, &id.into())).await?;
    Ok(Json(RbacUserDetails::new(&account, &permissions)))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct RbacUpdate {
    email: Option<String>,
    username: Option<String>,
    password: Option<String>,
    /// Needed to change one's own address or password.
    current_password: Option<String>,
    first_name: Option<String>,
    last_name: Option<String>,
    is_active: Option<bool>,
    role_ids: Option<Vec<i64>>,
    #[serde(default)]
    #[schema(ignore)]
    is_superuser: Value,
    /// Names, or objects that have one.
    #[serde(default)]
    #[schema(ignore)]
    roles: Value,
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<RbacUpdate>,
) -> Outcome<Json<RbacUser>> {
    parse_fields! {
        email = optional(&body.email, Email::parse),
        username = optional(&body.username, Username::parse),
        password = optional(&body.password, strong_password),
        current_password = optional(&body.current_password, PasswordAttempt::parse),
        first_name = optional(&body.first_name, PersonName::parse),
        last_name = optional(&body.last_name, PersonName::parse),
    }
    let name = |role: &Value| Some(role.get("name").unwrap_or(role).as_str()?.to_owned());
    let listed = body.roles.as_array().map(|roles| roles.iter().filter_map(name).collect());
    let shown = withdrawals([
        ("is_superuser", (body.is_superuser == false).then_some(Statement::NoAdmin)),
        ("roles", listed.map(Statement::RolesWithin)),
    ]);
    let enabled = body.is_active;
    let roles = body.role_ids.map(roles);
    let changes = AccountChanges {
        email,
        username,
        password,
        current_password,
        first_name,
        last_name,
        enabled,
        roles,
        ..Default::default()
    };
    Ok(Json((&app.edit_account(caller, id.into(), changes, shown).await?).into()))
}

pub(super) async fn delete(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    app.run(move |d| d.delete_account(&caller, &id.into())).await?;
    Ok(NoContent)
}

fn strong_password(text: &str) -> Result<Password, doorward_domain::Problem> {
    Password::parse_with(text, Strength::FourClasses)
}

fn roles(ids: Vec<i64>) -> RoleChoice {
    RoleChoice::Ids(ids.into_iter().map(RoleId).collect())
}
