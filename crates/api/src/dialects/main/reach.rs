//! Who can reach what.

use doorward_domain::access::Caller;
use doorward_domain::accounts::AccountRef;
use doorward_domain::internal::{Explanation, Outline, Question};
use doorward_domain::{Invalid, Page, parse_fields};
use doorward_web::{App, ApplicationId, Failure, Listed, Outcome, Query};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::applications::AccessRule;
use super::paging::{ByHundreds, Paging};
use super::user::User;

pub(super) async fn entrants(
    app: App,
    caller: Caller,
    ApplicationId(which): ApplicationId,
    Paging(window): ByHundreds,
) -> Outcome<Listed<User>> {
    let page = app.run(move |d| d.applications().entrants(&caller, &which, window)).await??;
    Ok(Listed(page.map(User::from)))
}

#[derive(Deserialize, IntoParams)]
pub(super) struct AccessQuery {
    /// An e-mail address, a username, or a UUID.
    user: String,
    /// With `application`, a path will do.
    url: String,
    #[param(default = "GET")]
    method: Option<String>,
    /// Its id or slug. Without it, each application that has the URL's origin answers.
    application: Option<String>,
}

impl AccessQuery {
    fn parse(&self) -> Result<(AccountRef, Question), Invalid> {
        parse_fields!(user = AccountRef::parse_uuid_or_name(&self.user));
        Ok((user, Question::parse(&self.url, &self.method, &self.application)?))
    }
}

#[derive(Serialize, ToSchema)]
pub(super) struct AccessAnswer {
    /// Its slug.
    application: String,
    allowed: bool,
    /// If allowed: `public`, `allowed`, `second_factor_required` or `enrolment_required`. If not:
    /// `lacks_permission`, `account_disabled`, `email_not_verified` or `approval_required`.
    reason: &'static str,
    /// The one that is lacking.
    permission: Option<String>,
    /// `null` if the application as a whole decides, or the state of the account.
    rule: Option<AccessRule>,
}

impl From<Explanation> for AccessAnswer {
    fn from(explanation: Explanation) -> Self {
        let Explanation { application, answer, .. } = &explanation;
        Self {
            application: application.slug.to_string(),
            allowed: answer.is_yes(),
            reason: answer.code(),
            permission: answer.lacking().map(ToString::to_string),
            rule: explanation.deciding_rule().map(AccessRule::from),
        }
    }
}

pub(super) async fn explain(
    app: App,
    caller: Caller,
    Query(query): Query<AccessQuery>,
) -> Outcome<Listed<AccessAnswer>> {
    let (account, question) = query.parse().map_err(Failure::in_query)?;
    Ok(whole(app.run(move |d| d.applications().explain(&caller, &account, &question)).await??))
}

#[derive(Serialize, ToSchema)]
pub(super) struct OpenApplication {
    name: String,
    slug: String,
    /// Its first origin that has no `*`.
    url: Option<String>,
    second_factor: bool,
}

impl From<Outline> for OpenApplication {
    fn from(application: Outline) -> Self {
        Self {
            name: application.name.to_string(),
            slug: application.slug.to_string(),
            url: application.home().map(String::from),
            second_factor: application.demand.second_factor,
        }
    }
}

pub(super) async fn own(app: App, caller: Caller) -> Outcome<Listed<OpenApplication>> {
    Ok(whole(app.run(move |d| d.applications().open_to(&caller)).await?))
}

fn whole<T, View: From<T>>(items: Vec<T>) -> Listed<View> {
    Listed(Page { total: Some(items.len() as u64), next: None, items }.map(View::from))
}
