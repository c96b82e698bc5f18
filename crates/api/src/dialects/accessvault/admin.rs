use doorward_domain::access::Caller;
use doorward_domain::accounts::{
    Account, AccountChanges, AccountFilter, AccountRef, Identity, NewAccount, PersonName, Search,
    SearchField, Username,
};
use doorward_domain::internal::Statement;
use doorward_domain::{Timestamp, optional, parse_fields};
use doorward_web::{
    App, Batches, Created, Json, JsonBody, Outcome, Streamed, UserId, path_parameter,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::fields::{AccessvaultFields, deleted, parse_role, renaming};
use crate::dialects::sent_back::withdrawals;

#[derive(Serialize, ToSchema)]
pub(super) struct Success<T: ToSchema> {
    status: &'static str,
    message: String,
    /// Set on lists.
    count: Option<u64>,
    #[schema(inline)]
    data: T,
}

fn success<T: ToSchema>(message: impl Into<String>, data: T) -> Success<T> {
    Success { status: "success", message: message.into(), count: None, data }
}

#[derive(Serialize, ToSchema)]
pub(super) struct AccessvaultUser {
    id: i64,
    #[serde(flatten)]
    fields: AccessvaultFields,
}

impl From<Account> for AccessvaultUser {
    fn from(account: Account) -> Self {
        Self { id: account.id.0, fields: (&account).into() }
    }
}

type One = Json<Success<AccessvaultUser>>;
type Many = Streamed<Success<Vec<AccessvaultUser>>>;

#[derive(Serialize, ToSchema)]
pub(super) struct AccessvaultStats {
    total_users: u64,
    active_users: u64,
    inactive_users: u64,
    admins: u64,
    regular_users: u64,
}

pub(super) async fn stats(app: App, caller: Caller) -> Outcome<Json<Success<AccessvaultStats>>> {
    let counts = app.run(move |d| d.account_counts(&caller)).await?;
    let stats = AccessvaultStats {
        total_users: counts.total,
        active_users: counts.total - counts.disabled,
        inactive_users: counts.disabled,
        admins: counts.admins,
        regular_users: counts.total - counts.admins,
    };
    Ok(Json(success("Statistics retrieved successfully", stats)))
}

pub(super) async fn all(app: App, caller: Caller) -> Outcome<Many> {
    list(&app, caller, AccountFilter::default()).await
}

pub(super) async fn active(app: App, caller: Caller) -> Outcome<Many> {
    list(&app, caller, AccountFilter { enabled: Some(true), ..AccountFilter::default() }).await
}

pub(super) async fn inactive(app: App, caller: Caller) -> Outcome<Many> {
    list(&app, caller, AccountFilter { enabled: Some(false), ..AccountFilter::default() }).await
}

path_parameter!(pub(super) UsernamePart(Search), "username", json!({"type": "string"}), |text| {
    Search::parse(text, SearchField::Username)
});
path_parameter!(pub(super) NamePart(Search), "name", json!({"type": "string"}), |text| {
    Search::parse(text, SearchField::FullName)
});

pub(super) async fn by_username(
    app: App,
    caller: Caller,
    UsernamePart(search): UsernamePart,
) -> Outcome<Many> {
    list(&app, caller, AccountFilter { search: Some(search), ..AccountFilter::default() }).await
}

pub(super) async fn by_name(app: App, caller: Caller, NamePart(search): NamePart) -> Outcome<Many> {
    list(&app, caller, AccountFilter { search: Some(search), ..AccountFilter::default() }).await
}

/// The count comes last, so that it is the number of users actually sent.
async fn list(app: &App, caller: Caller, filter: AccountFilter) -> Outcome<Many> {
    let users = Batches::start(app, move |d, window| {
        Ok(d.accounts(&caller, &filter, window)?.map(AccessvaultUser::from))
    });
    let head = r#"{"status":"success","message":"Users retrieved successfully","data":["#;
    Ok(Streamed::new(head, users.await?, |count| format!(r#"],"count":{count}}}"#)))
}

pub(super) async fn get(app: App, caller: Caller, UserId(id): UserId) -> Outcome<One> {
    let account = app.run(move |d| d.account(&caller, &id.into())).await?;
    Ok(Json(success("User retrieved successfully", account.into())))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct AccessvaultCreation {
    name: String,
    username: String,
    /// `user` or `admin`.
    role: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct AccessvaultCreated {
    #[serde(flatten)]
    user: AccessvaultUser,
    /// Random, and shown only now.
    default_password: String,
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<AccessvaultCreation>,
) -> Outcome<Created<Success<AccessvaultCreated>>> {
    parse_fields! {
        name = PersonName::split_required(&body.name),
        username = Username::parse_alphanumeric(&body.username).map(Some),
        role = optional(&body.role, parse_role),
    }
    let identity =
        Identity { username, first_name: name.0, last_name: name.1, ..Identity::default() };
    let password = app.doorward.generate_password()?;
    let default_password = password.expose().into();
    let new = NewAccount { identity, password, roles: role.unwrap_or_default(), enabled: true };
    let user = app.run_hashing(move |d| d.create_account(&caller, new)).await?.into();
    Ok(Created(success("User created successfully", AccessvaultCreated { user, default_password })))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct AccessvaultUpdate {
    name: Option<String>,
    username: Option<String>,
    /// `user` or `admin`.
    role: Option<String>,
    #[serde(default)]
    #[schema(ignore)]
    status: Value,
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<AccessvaultUpdate>,
) -> Outcome<One> {
    parse_fields!(role = optional(&body.role, parse_role));
    let shown =
        withdrawals([("status", (body.status == "inactive").then_some(Statement::Active(false)))]);
    let changes = AccountChanges { roles: role, ..renaming(&body.name, &body.username)? };
    Ok(Json(success(
        "User updated successfully",
        app.edit_account(caller, id.into(), changes, shown).await?.into(),
    )))
}

pub(super) async fn delete(app: App, caller: Caller, UserId(id): UserId) -> Outcome<One> {
    let account = app.run(move |d| d.delete_other_account(&caller, &id)).await?;
    Ok(Json(success(deleted("User", &account), account.into())))
}

pub(super) async fn activate(app: App, caller: Caller, UserId(id): UserId) -> Outcome<One> {
    Ok(Json(success("User activated successfully", set_enabled(&app, caller, id, true).await?)))
}

pub(super) async fn deactivate(app: App, caller: Caller, UserId(id): UserId) -> Outcome<One> {
    Ok(Json(success("User deactivated successfully", set_enabled(&app, caller, id, false).await?)))
}

async fn set_enabled(
    app: &App,
    caller: Caller,
    id: AccountRef,
    enabled: bool,
) -> Outcome<AccessvaultUser> {
    let changes = AccountChanges { enabled: Some(enabled), ..AccountChanges::default() };
    Ok(app.update_account(caller, id.into(), changes).await?.into())
}

#[derive(Serialize, ToSchema)]
pub(super) struct AccessvaultResetToken {
    token: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
    user: AccessvaultUser,
}

pub(super) async fn reset_token(
    app: App,
    caller: Caller,
    UserId(id): UserId,
) -> Outcome<Json<Success<AccessvaultResetToken>>> {
    let reset = app.run(move |d| d.issue_reset_token(&caller, &id)).await?;
    let token = reset.token.expose().into();
    let user = reset.account.into();
    let data = AccessvaultResetToken { token, expires_at: reset.expires_at, user };
    Ok(Json(success("Password reset token generated successfully", data)))
}
