use chrono::{DateTime, Utc};
use doorward_domain::access::Caller;
use doorward_domain::accounts::{AccountChanges, Email, NewAccount};
use doorward_domain::internal::{ShownFields, Statement};
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::roles::{BuiltInRole, RoleChoice, RoleName};
use doorward_domain::{Problem, optional, parse_fields};
use doorward_web::{
    AccountCriteria, App, Created, Json, JsonBody, Listed, Message, Outcome, Query, UserId,
};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::paging::{ByTens, Paging};
use super::user::{ProfileFields, User, named_roles};

#[derive(Serialize, ToSchema)]
pub(super) struct Stats {
    total_users: u64,
    active_users: u64,
    inactive_users: u64,
    admins: u64,
    unverified_users: u64,
    pending_approval: u64,
}

pub(super) async fn stats(app: App, caller: Caller) -> Outcome<Json<Stats>> {
    let counts = app.run(move |d| d.account_counts(&caller)).await?;
    Ok(Json(Stats {
        total_users: counts.total,
        active_users: counts.total - counts.disabled,
        inactive_users: counts.disabled,
        admins: counts.admins,
        unverified_users: counts.unverified,
        pending_approval: counts.unapproved,
    }))
}

pub(super) async fn list(
    app: App,
    caller: Caller,
    Query(criteria): Query<AccountCriteria>,
    Paging(window): ByTens,
) -> Outcome<Listed<User>> {
    let filter = criteria.parse()?;
    Ok(Listed(app.run(move |d| d.accounts(&caller, &filter, window)).await?.map(User::from)))
}

pub(super) async fn get(app: App, caller: Caller, UserId(id): UserId) -> Outcome<Json<User>> {
    Ok(Json(app.run(move |d| d.account(&caller, &id.into())).await?.into()))
}

/// Give `email`, `username` or both.
#[derive(Deserialize, ToSchema)]
pub(super) struct UserCreation {
    email: Option<String>,
    password: String,
    role: Option<String>,
    /// Names of roles, in place of `role`.
    roles: Option<Vec<String>>,
    is_active: Option<bool>,
}

pub(super) async fn create(
    app: App,
    caller: Caller,
    JsonBody(body): JsonBody<UserCreation>,
    JsonBody(profile): JsonBody<ProfileFields>,
) -> Outcome<Created<User>> {
    parse_fields! {
        email = optional(&body.email, Email::parse),
        password = Password::parse(&body.password),
        role = optional(&body.role, single_role),
        roles = body.roles.as_deref().map(named_roles).transpose(),
    }
    let new = NewAccount {
        identity: profile.into_identity(email)?,
        password,
        roles: roles.or(role).unwrap_or_default(),
        enabled: body.is_active.unwrap_or(true),
    };
    Ok(Created(app.run_hashing(move |d| d.create_account(&caller, new)).await?.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct UserUpdate {
    email: Option<String>,
    password: Option<String>,
    /// Needed to change one's own address or password.
    current_password: Option<String>,
    /// Replaces the built-in role, and leaves custom roles alone.
    role: Option<String>,
    /// Names of roles, in place of all that the account has. Beside `role` it must agree with that
    /// or be unchanged, since a client that edits `role` may send the rest of the user back.
    roles: Option<Vec<String>>,
    is_active: Option<bool>,
    /// `true` vouches for the e-mail address. Whoever registered it then gets in.
    is_verified: Option<bool>,
    /// Not set here: a value other than the user's is refused.
    is_approved: Option<bool>,
    /// Not set here: a value that fits neither the user nor `is_active` is refused.
    status: Option<String>,
}

pub(super) async fn update(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<UserUpdate>,
    JsonBody(profile): JsonBody<ProfileFields>,
) -> Outcome<Json<User>> {
    parse_fields! {
        email = optional(&body.email, Email::parse),
        password = optional(&body.password, Password::parse),
        current_password = optional(&body.current_password, PasswordAttempt::parse),
        role = optional(&body.role, single_role),
        roles = body.roles.as_deref().map(named_roles).transpose(),
    }
    // A client that repeats a ban sends the status that it first saw.
    let status = body.status.filter(|status| status != "active" || body.is_active.is_none());
    let read_only = [
        status.map(|status| ("status", Statement::Active(status == "active"))),
        body.is_approved.map(|approved| ("is_approved", Statement::Approved(approved))),
    ];
    let shown = ShownFields {
        role,
        verified: body.is_verified,
        read_only: read_only.into_iter().flatten().collect(),
    };
    let enabled = body.is_active;
    let changes = AccountChanges {
        email,
        password,
        current_password,
        roles,
        enabled,
        ..profile.into_changes()?
    };
    Ok(Json(app.edit_account(caller, id.into(), changes, shown).await?.into()))
}

pub(super) async fn delete(app: App, caller: Caller, UserId(id): UserId) -> Outcome<Json<Message>> {
    app.run(move |d| d.delete_account(&caller, &id.into())).await?;
    Ok(Json::message("User deleted successfully"))
}

pub(super) async fn approve(app: App, caller: Caller, UserId(id): UserId) -> Outcome<Json<User>> {
    Ok(Json(app.run(move |d| d.approve_account(&caller, &id)).await?.into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct RoleAssignment {
    /// Names. An empty list leaves the role `user`.
    roles: Vec<String>,
}

pub(super) async fn set_roles(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<RoleAssignment>,
) -> Outcome<Json<User>> {
    parse_fields!(roles = named_roles(&body.roles).map(Some));
    Ok(Json(
        app.update_account(caller, id.into(), AccountChanges { roles, ..Default::default() })
            .await?
            .into(),
    ))
}

#[derive(Serialize, ToSchema)]
pub(super) struct IssuedResetToken {
    token: String,
    expires_at: DateTime<Utc>,
}

pub(super) async fn reset_token(
    app: App,
    caller: Caller,
    UserId(id): UserId,
) -> Outcome<Created<IssuedResetToken>> {
    let reset = app.run(move |d| d.issue_reset_token(&caller, &id)).await?;
    Ok(Created(IssuedResetToken {
        token: reset.token.expose().into(),
        expires_at: reset.expires_at,
    }))
}

fn single_role(name: &str) -> Result<RoleChoice, Problem> {
    Ok(RoleChoice::Single { role: RoleName::parse(name)?, known: BuiltInRole::ALL })
}
