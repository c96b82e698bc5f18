use actix_web::Either;
use doorward_domain::access::Caller;
use doorward_domain::accounts::{
    Account, AccountChanges, AccountFilter, AccountRef, Email, PersonName, Search, SearchField,
    Target,
};
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::roles::{BuiltInRole, RoleChoice};
use doorward_domain::{Invalid, Window, optional, parse_fields};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::http::{
    Batches, Failure, Flag, Json, JsonBody, NoContent, Outcome, Query, Streamed, UserId, bounded,
};

#[derive(Serialize, ToSchema)]
pub(super) struct TemplateProfile {
    email: Option<String>,
    first_name: String,
    last_name: String,
}

impl From<&Account> for TemplateProfile {
    fn from(account: &Account) -> Self {
        Self {
            email: account.email.as_ref().map(|email| email.as_str().into()),
            first_name: account.first_name.as_str().into(),
            last_name: account.last_name.as_str().into(),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct TemplateUser {
    id: i64,
    #[serde(flatten)]
    profile: TemplateProfile,
    role: &'static str,
    banned: bool,
    verified: bool,
}

impl From<Account> for TemplateUser {
    fn from(account: Account) -> Self {
        Self {
            id: account.id.0,
            profile: (&account).into(),
            role: account.role_among(BuiltInRole::USER_OR_ADMIN).name(),
            banned: account.disabled,
            verified: account.email_confirmed,
        }
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct TemplatePage {
    items: Vec<TemplateUser>,
    total: u64,
    page: u32,
    size: u32,
    pages: u64,
}

#[derive(Deserialize, IntoParams)]
pub(super) struct Paging {
    #[param(minimum = 1, default = 1)]
    page: Option<i64>,
    #[param(minimum = 1, maximum = 100, default = 50)]
    size: Option<i64>,
}

impl Paging {
    fn parse(&self) -> Result<(u32, u32), Invalid> {
        parse_fields! {
            page = bounded(self.page.unwrap_or(1), 1, u32::MAX),
            size = bounded(self.size.unwrap_or(50), 1, 100),
        }
        Ok((page, size))
    }

    async fn read(
        &self,
        app: &App,
        caller: Caller,
        filter: AccountFilter,
    ) -> Outcome<Json<TemplatePage>> {
        let (page, size) = self.parse().map_err(Failure::in_query)?;
        let found =
            app.run(move |d| d.accounts(&caller, &filter, Window::page(page, size))).await?;
        let total = found.total.unwrap_or(0);
        let items = found.map(TemplateUser::from).items;
        Ok(Json(TemplatePage { items, total, page, size, pages: total.div_ceil(size.into()) }))
    }
}

pub(super) async fn me(caller: Caller) -> Outcome<Json<TemplateProfile>> {
    Ok(Json(caller.own_account()?.into()))
}

#[derive(Deserialize, IntoParams)]
pub(super) struct Which {
    /// Returns this one user instead of a list.
    #[param(value_type = Option<i64>)]
    user_id: Option<String>,
}

type Users = Either<Json<TemplateUser>, Either<Json<TemplatePage>, Streamed<Vec<TemplateUser>>>>;

pub(super) async fn list(
    app: App,
    caller: Caller,
    Query(which): Query<Which>,
    Query(paging): Query<Paging>,
) -> Outcome<Users> {
    if let Some(id) = which.user_id {
        let id = AccountRef::parse_id(&id)
            .map_err(|problem| Failure::in_query(problem.at("user_id")))?;
        return Ok(Either::Left(Json(
            app.run(move |d| d.account(&caller, &id.into())).await?.into(),
        )));
    }
    let everyone = AccountFilter::default();
    if paging.page.is_some() || paging.size.is_some() {
        return Ok(Either::Right(Either::Left(paging.read(&app, caller, everyone).await?)));
    }
    let users = Batches::start(&app, move |d, window| {
        Ok(d.accounts(&caller, &everyone, window)?.map(TemplateUser::from))
    });
    Ok(Either::Right(Either::Right(Streamed::new("[", users.await?, |_| "]".into()))))
}

#[derive(Deserialize, IntoParams)]
pub(super) struct Criteria {
    search_term: String,
    #[param(inline)]
    field: Option<Field>,
    #[param(value_type = Option<bool>)]
    exact_match: Option<Flag>,
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Field {
    All,
    Email,
    FirstName,
    LastName,
}

pub(super) async fn search(
    app: App,
    caller: Caller,
    Query(criteria): Query<Criteria>,
    Query(paging): Query<Paging>,
) -> Outcome<Json<TemplatePage>> {
    let field = match criteria.field {
        None | Some(Field::All) => SearchField::Any,
        Some(Field::Email) => SearchField::Email,
        Some(Field::FirstName) => SearchField::FirstName,
        Some(Field::LastName) => SearchField::LastName,
    };
    let search = Search::parse(&criteria.search_term, field)
        .map_err(|p| Failure::in_query(p.at("search_term")))?;
    let search = Some(Search { exact: criteria.exact_match.is_some_and(|flag| flag.0), ..search });
    paging.read(&app, caller, AccountFilter { search, ..AccountFilter::default() }).await
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplateEdit {
    email: Option<String>,
    /// Empty keeps the old one.
    password: Option<String>,
    first_name: Option<String>,
    last_name: Option<String>,
    /// Needed for one's own address or password if another dialect opened the session.
    current_password: Option<String>,
}

pub(super) async fn edit(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<TemplateEdit>,
) -> Outcome<Json<TemplateProfile>> {
    parse_fields! {
        email = optional(&body.email, Email::parse),
        password = optional(&body.password.filter(|text| !text.is_empty()), Password::parse),
        first_name = optional(&body.first_name, PersonName::parse_required),
        last_name = optional(&body.last_name, PersonName::parse_required),
        current_password = optional(&body.current_password, PasswordAttempt::parse),
    }
    let changes = AccountChanges {
        email,
        password,
        first_name,
        last_name,
        current_password,
        ..Default::default()
    };
    let target = caller.target(id);
    Ok(Json((&app.update_account(caller, target, changes).await?).into()))
}

#[derive(Deserialize, ToSchema)]
pub(super) struct TemplatePassword {
    password: String,
    /// Needed for one's own password if another dialect opened the session.
    current_password: Option<String>,
}

pub(super) async fn change_password(
    app: App,
    caller: Caller,
    UserId(id): UserId,
    JsonBody(body): JsonBody<TemplatePassword>,
) -> Outcome<NoContent> {
    parse_fields! {
        password = Password::parse(&body.password).map(Some),
        current_password = optional(&body.current_password, PasswordAttempt::parse),
    }
    let target = caller.target(id);
    app.update_account(
        caller,
        target,
        AccountChanges { password, current_password, ..Default::default() },
    )
    .await?;
    Ok(NoContent)
}

pub(super) async fn make_admin(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    let roles = Some(RoleChoice::Single {
        role: BuiltInRole::Admin.into(),
        known: BuiltInRole::USER_OR_ADMIN,
    });
    app.update_account(caller, id.into(), AccountChanges { roles, ..Default::default() }).await?;
    Ok(NoContent)
}

pub(super) async fn ban(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    app.run(move |d| d.set_banned(&caller, &id, true)).await?;
    Ok(NoContent)
}

pub(super) async fn unban(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    app.run(move |d| d.set_banned(&caller, &id, false)).await?;
    Ok(NoContent)
}

pub(super) async fn delete(app: App, caller: Caller, UserId(id): UserId) -> Outcome<NoContent> {
    app.run(move |d| d.delete_account(&caller, &Target::Named(id))).await?;
    Ok(NoContent)
}
