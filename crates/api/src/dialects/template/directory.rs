//! Reading, listing and searching users.

use actix_web::Either;
use doorward_domain::access::Caller;
use doorward_domain::accounts::{AccountFilter, AccountRef, Search, SearchField};
use doorward_domain::{Invalid, Window, parse_fields};
use doorward_web::{App, Batches, Failure, Flag, Json, Outcome, Query, Streamed, bounded};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::views::{TemplateProfile, TemplateUser};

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
