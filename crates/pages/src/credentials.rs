//! An account's sessions and keys, which its owner and admins see alike.

use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::accounts::Target;
use doorward_domain::keys::{ApiKey, KeyChanges};
use doorward_domain::roles::Permission;
use doorward_domain::sessions::Session;
use doorward_domain::{Page, Timestamp, Window};
use doorward_web::{KeyId, Outcome, Owner, Route, SessionId};
use uuid::Uuid;

use crate::browser::{Submitted, Viewer};
use crate::layout::{Html, done, when, when_or};
use crate::sign_in;

const SESSIONS_SHOWN: u32 = 50;

/// The actions, under `base`: `/account`, or an account's page in the console.
pub(crate) fn routes(base: &str) -> impl Iterator<Item = Route> {
    let routes = [
        Route::get("/sessions/end", ask_end_all),
        Route::post("/sessions/end", end_all),
        Route::get("/sessions/{session_id}/end", ask_end),
        Route::post("/sessions/{session_id}/end", end),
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
            base: base(viewer, &owner),
            can_end,
            page: viewer
                .run(move |d, caller| d.sessions(caller, &owner, Window::page(1, SESSIONS_SHOWN)))
                .await?,
        })
    }
}

#[derive(Template)]
#[template(path = "keys.html")]
pub(crate) struct Keys {
    keys: Vec<ApiKey>,
    now: Timestamp,
    base: String,
    token: String,
    can_edit: bool,
}

impl HtmlSafe for Keys {}

impl Keys {
    pub(crate) async fn of(viewer: &Viewer, owner: Target, can_edit: bool) -> Outcome<Self> {
        Ok(Self {
            now: viewer.app.doorward.now(),
            base: base(viewer, &owner),
            token: viewer.form_token(),
            can_edit,
            keys: viewer.run(move |d, caller| d.keys(caller, &owner, Window::ALL)).await?.items,
        })
    }
}

fn base(viewer: &Viewer, owner: &Target) -> String {
    let segments =
        if *owner == Target::Own { "/account" } else { "/console/accounts/id" }.split('/').count();
    Vec::from_iter(viewer.path.split('/').take(segments)).join("/")
}

/// Owners have a page for each list; the console has both on the account's page.
fn list_page(viewer: &Viewer, owner: &Target, list: &str) -> String {
    if *owner == Target::Own { format!("/account/{list}") } else { base(viewer, owner) }
}

async fn ask_end_all(viewer: Viewer, Owner(owner): Owner) -> Html {
    if owner != Target::Own {
        viewer.require(Permission::UsersWrite).await?;
    }
    let consequence = "Every browser and application that is signed in to the account must sign in again. API keys keep working.";
    viewer.confirmation(
        "End all sessions?",
        consequence,
        "End all sessions",
        &list_page(&viewer, &owner, "sessions"),
    )
}

async fn end_all(viewer: Viewer, Owner(owner): Owner, _: Submitted) -> Html {
    let (back, is_own) = (list_page(&viewer, &owner, "sessions"), owner == Target::Own);
    viewer.run(move |d, caller| d.end_all_sessions(caller, &owner)).await?;
    if is_own { sign_in::leave(&viewer, "ended") } else { done(&back, "ended") }
}

async fn ask_end(viewer: Viewer, Owner(owner): Owner) -> Html {
    if owner != Target::Own {
        viewer.require(Permission::UsersWrite).await?;
    }
    let consequence = "The browser or application that uses it must sign in again.";
    viewer.confirmation(
        "End this session?",
        consequence,
        "End session",
        &list_page(&viewer, &owner, "sessions"),
    )
}

async fn end(viewer: Viewer, Owner(owner): Owner, SessionId(id): SessionId, _: Submitted) -> Html {
    let back = list_page(&viewer, &owner, "sessions");
    viewer.run(move |d, caller| d.end_session(caller, &owner, id)).await?;
    done(&back, "ended")
}

async fn ask_delete_key(viewer: Viewer, Owner(owner): Owner, KeyId(id): KeyId) -> Html {
    let back = list_page(&viewer, &owner, "keys");
    let key = viewer.run(move |d, caller| d.key(caller, &owner, id)).await?;
    let consequence =
        format!("Whatever uses “{}” stops working at once. This cannot be undone.", key.name);
    viewer.confirmation("Delete this key?", &consequence, "Delete key", &back)
}

async fn delete_key(viewer: Viewer, Owner(owner): Owner, KeyId(id): KeyId, _: Submitted) -> Html {
    let back = list_page(&viewer, &owner, "keys");
    viewer.run(move |d, caller| d.delete_key(caller, &owner, id)).await?;
    done(&back, "deleted")
}

async fn switch_key(
    viewer: Viewer,
    Owner(owner): Owner,
    KeyId(id): KeyId,
    Submitted(values): Submitted,
) -> Html {
    let back = list_page(&viewer, &owner, "keys");
    let changes = KeyChanges { name: None, active: Some(values.get("active") == "true") };
    viewer.run(move |d, caller| d.update_key(caller, &owner, id, changes)).await?;
    done(&back, "saved")
}
