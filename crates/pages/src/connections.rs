//! The applications that an account has signed in to, which its owner and admins see alike.

use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::accounts::Target;
use doorward_domain::internal::{ApplicationName, Connection};
use doorward_web::{ApplicationId, Outcome, Owner, Route};

use crate::browser::{Submitted, Viewer};
use crate::credentials::{base, list_page};
use crate::filters;
use crate::layout::{Html, done, when};
use crate::notices::Notice;
use crate::pager::Pager;
use crate::provider::wishes;

/// The action, under `base`: `/account`, or an account's page in the console.
pub(crate) fn route(base: &str) -> Route {
    Route::post("/connections/{application_id}/disconnect", disconnect).under(base)
}

#[derive(Template)]
#[template(path = "connections.html")]
pub(crate) struct Connections {
    connections: Vec<(Connection, ApplicationName)>,
    pager: Pager,
    base: String,
    token: String,
    can_end: bool,
}

impl HtmlSafe for Connections {}

impl Connections {
    pub(crate) async fn of(viewer: &Viewer, owner: Target, can_end: bool) -> Outcome<Self> {
        let base = base(&owner);
        let window = Pager::window(viewer);
        let page =
            viewer.run(move |d, caller| d.connections().of_account(caller, &owner, window)).await?;
        let pager = Pager::new(viewer, &page);
        Ok(Self { connections: page.items, pager, base, token: viewer.form_token(), can_end })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.connections.is_empty()
    }
}

async fn disconnect(
    viewer: Viewer,
    Owner(owner): Owner,
    ApplicationId(which): ApplicationId,
    _: Submitted,
) -> Html {
    let back = list_page(&owner, "connections");
    viewer.run(move |d, caller| d.connections().disconnect(caller, &owner, &which)).await??;
    done(&back, Notice::DISCONNECTED)
}
