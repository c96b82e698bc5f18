use askama::Template;
use doorward_domain::accounts::Account;
use doorward_domain::roles::Permission;
use doorward_texts::text;
use doorward_web::{AccountCriteria, Query};

use crate::browser::Viewer;
use crate::filters;
use crate::form::{Field, Form};
use crate::layout::{Html, when_or_never};
use crate::pager::Pager;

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
        Field::select(name, label, [("", text!("choice-any")), ("true", yes), ("false", no)])
    };
    let fields = vec![
        Field::text("q", text!("accounts-search"), "off").optional(),
        Field::text("role", text!("accounts-role"), "off").optional(),
        either(
            "is_active",
            text!("column-status"),
            text!("standing-active"),
            text!("standing-banned"),
        ),
        either(
            "is_verified",
            text!("field-email"),
            text!("standing-verified"),
            text!("standing-unverified"),
        ),
        either(
            "is_approved",
            text!("accounts-approval"),
            text!("standing-approved"),
            text!("standing-waiting"),
        ),
    ];
    let filter = Form::filter(&viewer, fields);
    let wanted = match criteria.parse() {
        Ok(wanted) => wanted,
        Err(failure) => {
            return viewer.form_page(text!("accounts-heading"), None, filter.failed(failure)?);
        }
    };
    let window = Pager::window(&viewer);
    let is_queue = wanted.approved == Some(false);
    let page = viewer.run(move |d, caller| d.accounts(caller, &wanted, window)).await?;
    let body = Accounts {
        filter,
        pager: Pager::new(&viewer, &page),
        accounts: page.items,
        is_queue,
        can_write: viewer.caller().may(Permission::UsersWrite),
        token: viewer.form_token(),
    };
    viewer.page(if is_queue { text!("accounts-queue") } else { text!("accounts-heading") }, &body)
}
