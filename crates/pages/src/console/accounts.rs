use askama::Template;
use doorward_domain::accounts::Account;
use doorward_domain::roles::Permission;
use doorward_web::{AccountCriteria, Query};

use super::pager::Pager;
use crate::browser::Viewer;
use crate::form::{Field, Form};
use crate::layout::{Html, when_or};

#[derive(Template)]
#[template(path = "console/accounts.html")]
struct Accounts {
    filter: Form,
    accounts: Vec<Account>,
    pager: Pager,
    is_queue: bool,
    can_write: bool,
    token: String,
}

pub(super) async fn list(viewer: Viewer, Query(criteria): Query<AccountCriteria>) -> Html {
    viewer.require(Permission::UsersRead).await?;
    let either = |name, label, yes, no| {
        Field::select(name, label, [("", "Any"), ("true", yes), ("false", no)])
    };
    let fields = vec![
        Field::text("q", "Name or address", "off").optional(),
        Field::text("role", "Role", "off").optional(),
        either("is_active", "Status", "Active", "Banned"),
        either("is_verified", "Email", "Verified", "Unverified"),
        either("is_approved", "Approval", "Approved", "Waiting"),
    ];
    let filter = Form::filter(&viewer, fields);
    let wanted = match criteria.parse() {
        Ok(wanted) => wanted,
        Err(failure) => return viewer.form_page("Accounts", "", filter.failed(failure)?),
    };
    let (window, is_queue) = (Pager::window(&viewer), wanted.approved == Some(false));
    let page = viewer.run(move |d, caller| d.accounts(caller, &wanted, window)).await?;
    let body = Accounts {
        filter,
        pager: Pager::new(&viewer, &page),
        accounts: page.items,
        is_queue,
        can_write: viewer.caller().may(Permission::UsersWrite),
        token: viewer.form_token(),
    };
    viewer.page(if is_queue { "Approval queue" } else { "Accounts" }, &body)
}
