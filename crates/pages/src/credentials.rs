//! An account's sessions and keys, which its owner and admins see alike.

use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::accounts::Target;
use doorward_domain::keys::{ApiKey, KeyChanges};
use doorward_domain::roles::Permission;
use doorward_domain::sessions::Session;
use doorward_domain::{Page, Timestamp, Window};
use doorward_texts::{Text, text};
use doorward_web::{KeyId, Outcome, Owner, Route, SessionId};
use uuid::Uuid;

use crate::browser::{Submitted, Viewer};
use crate::layout::{Html, done, when, when_or_never};
use crate::navigation::account_page;
use crate::notices::Notice;
use crate::pager::Pager;
use crate::{filters, sign_in};

const SESSIONS_SHOWN: u32 = 50;

/// The actions, under `base`: `/account`, or an account's page in the console.
pub(crate) fn routes(base: &str) -> impl Iterator<Item = Route> {
    let routes = [
        Route::get("/sessions/end", ask_end_all),
        Route::post("/sessions/end", end_all),
        Route::get("/sessions/{session_id}/end", ask_end),
        Route::post("/sessions/{session_id}/end", end),
        Route::get("/keys/delete", ask_delete_keys),
        Route::post("/keys/delete", delete_keys),
        Route::get("/keys/{key_id}/delete", ask_delete_key),
        Route::post("/keys/{key_id}/delete", delete_key),
        Route::post("/keys/{key_id}/switch", switch_key),
    ];
    routes.into_iter().map(move |route| route.under(base))
}

#[derive(Template)]
#[template(path = "sessions.html")]
pub(crate) struct Sessions {
    page: Page<Session>,
    current: Option<Uuid>,
    base: String,
    can_end: bool,
}

impl HtmlSafe for Sessions {}

impl Sessions {
    pub(crate) async fn of(viewer: &Viewer, owner: Target, can_end: bool) -> Outcome<Self> {
        Ok(Self {
            current: viewer.caller().session().map(|session| session.id),
            base: base(&owner),
            can_end,
            page: viewer
                .run(move |d, caller| d.sessions(caller, &owner, Window::page(1, SESSIONS_SHOWN)))
                .await?,
        })
    }

    fn shown(&self) -> Text {
        text!(
            "sessions-shown",
            shown = self.page.items.len(),
            total = self.page.total.unwrap_or_default()
        )
    }
}

#[derive(Template)]
#[template(path = "keys.html")]
pub(crate) struct Keys {
    keys: Vec<ApiKey>,
    pager: Pager,
    now: Timestamp,
    base: String,
    token: String,
    can_edit: bool,
}

impl HtmlSafe for Keys {}

impl Keys {
    pub(crate) async fn of(viewer: &Viewer, owner: Target, can_edit: bool) -> Outcome<Self> {
        let base = base(&owner);
        let window = Pager::window(viewer);
        let page = viewer.run(move |d, caller| d.keys(caller, &owner, window)).await?;
        Ok(Self {
            now: viewer.app.doorward.now(),
            base,
            token: viewer.form_token(),
            can_edit,
            pager: Pager::new(viewer, &page),
            keys: page.items,
        })
    }
}

/// What the paths of the actions on `owner` start with.
pub(crate) fn base(owner: &Target) -> String {
    match owner {
        Target::Own => "/account".into(),
        Target::Named(account) => account_page(account),
    }
}

/// Owners have a page for each list; the console has both on the account's page.
pub(crate) fn list_page(owner: &Target, list: &str) -> String {
    if *owner == Target::Own { format!("/account/{list}") } else { base(owner) }
}

async fn ask_end_all(viewer: Viewer, Owner(owner): Owner) -> Html {
    if owner != Target::Own {
        viewer.require(Permission::UsersWrite).await?;
    }
    let consequence = text!("sessions-end-all-consequence");
    viewer.confirmation(
        text!("sessions-end-all-question"),
        consequence,
        text!("sessions-end-all"),
        &list_page(&owner, "sessions"),
    )
}

async fn end_all(viewer: Viewer, Owner(owner): Owner, _: Submitted) -> Html {
    let back = list_page(&owner, "sessions");
    let is_own = owner == Target::Own;
    viewer.run(move |d, caller| d.end_all_sessions(caller, &owner)).await?;
    if is_own {
        sign_in::leave(&viewer, Notice::SIGNED_OUT)
    } else {
        done(&back, Notice::SIGNED_OUT)
    }
}

async fn ask_end(viewer: Viewer, Owner(owner): Owner) -> Html {
    if owner != Target::Own {
        viewer.require(Permission::UsersWrite).await?;
    }
    let consequence = text!("sessions-end-consequence");
    viewer.confirmation(
        text!("sessions-end-question"),
        consequence,
        text!("sessions-end-button"),
        &list_page(&owner, "sessions"),
    )
}

async fn end(viewer: Viewer, Owner(owner): Owner, SessionId(id): SessionId, _: Submitted) -> Html {
    let back = list_page(&owner, "sessions");
    viewer.run(move |d, caller| d.end_session(caller, &owner, id)).await?;
    done(&back, Notice::SIGNED_OUT)
}

async fn ask_delete_keys(viewer: Viewer, Owner(owner): Owner) -> Html {
    if owner != Target::Own {
        viewer.require(Permission::KeysWrite).await?;
    }
    viewer.confirmation(
        text!("keys-delete-all-question"),
        text!("keys-delete-all-consequence"),
        text!("keys-delete-all"),
        &list_page(&owner, "keys"),
    )
}

async fn delete_keys(viewer: Viewer, Owner(owner): Owner, _: Submitted) -> Html {
    let back = list_page(&owner, "keys");
    viewer.run(move |d, caller| d.delete_all_keys(caller, &owner)).await?;
    done(&back, Notice::DELETED)
}

async fn ask_delete_key(viewer: Viewer, Owner(owner): Owner, KeyId(id): KeyId) -> Html {
    let back = list_page(&owner, "keys");
    let key = viewer.run(move |d, caller| d.key(caller, &owner, id)).await?;
    let consequence = text!("keys-delete-consequence", name = key.name.as_str());
    viewer.confirmation(
        text!("keys-delete-question"),
        consequence,
        text!("keys-delete-button"),
        &back,
    )
}

async fn delete_key(viewer: Viewer, Owner(owner): Owner, KeyId(id): KeyId, _: Submitted) -> Html {
    let back = list_page(&owner, "keys");
    viewer.run(move |d, caller| d.delete_key(caller, &owner, id)).await?;
    done(&back, Notice::DELETED)
}

async fn switch_key(
    viewer: Viewer,
    Owner(owner): Owner,
    KeyId(id): KeyId,
    Submitted(values): Submitted,
) -> Html {
    let back = list_page(&owner, "keys");
    let changes = KeyChanges { name: None, active: Some(values.get("active") == "true") };
    viewer.run(move |d, caller| d.update_key(caller, &owner, id, changes)).await?;
    done(&back, Notice::SAVED)
}
