//! The buttons on an account's page. Those that take something away ask first.

use doorward_domain::accounts::{AccountChanges, AccountRef};
use doorward_domain::internal::ShownFields;
use doorward_texts::{Text, duration, text};
use doorward_web::{Route, UserId};

use crate::browser::{Submitted, Viewer};
use crate::console::naming::name_of;
use crate::layout::{Html, Simple, done};
use crate::navigation::{Link, account_page};
use crate::notices::Notice;

/// What an admin is asked before one action.
struct Question {
    heading: Text,
    /// Takes the account's name.
    consequence: fn(Text) -> Text,
    button: Text,
}

const BAN: Question = Question {
    heading: text!("account-ban-question"),
    consequence: |account| text!("account-ban-consequence", account = account),
    button: text!("account-ban"),
};
const DELETE: Question = Question {
    heading: text!("account-delete-question"),
    consequence: |account| text!("account-delete-consequence", account = account),
    button: text!("action-delete"),
};
const REMOVE_FACTOR: Question = Question {
    heading: text!("account-remove-factor-question"),
    consequence: |account| text!("account-remove-factor-consequence", account = account),
    button: text!("account-remove-factor-button"),
};

const VERIFY: Question = Question {
    heading: text!("account-verify-question"),
    consequence: |account| text!("account-verify-consequence", account = account),
    button: text!("account-verify"),
};

const RELEASE: Question = Question {
    heading: text!("account-release-question"),
    consequence: |account| text!("account-release-consequence", account = account),
    button: text!("account-release"),
};

pub(super) fn routes() -> [Route; 13] {
    [
        Route::post("/approve", approve),
        Route::get("/verify", |viewer, UserId(id)| ask(viewer, id, VERIFY)),
        Route::post("/verify", verify),
        Route::get("/ban", |viewer, UserId(id)| ask(viewer, id, BAN)),
        Route::post("/ban", |viewer, UserId(id), _: Submitted| set_banned(viewer, id, true)),
        Route::post("/unban", |viewer, UserId(id), _: Submitted| set_banned(viewer, id, false)),
        Route::get("/delete", |viewer, UserId(id)| ask(viewer, id, DELETE)),
        Route::post("/delete", delete),
        Route::get("/remove-two-factor", |viewer, UserId(id)| ask(viewer, id, REMOVE_FACTOR)),
        Route::post("/remove-two-factor", remove_second_factor),
        Route::get("/release", |viewer, UserId(id)| ask(viewer, id, RELEASE)),
        Route::post("/release", release),
        Route::post("/reset-link", reset_link),
    ]
}

async fn ask(viewer: Viewer, id: AccountRef, question: Question) -> Html {
    let back = account_page(&id);
    let account = viewer.run(move |d, caller| d.account(caller, &id.into())).await?;
    let consequence = (question.consequence)(name_of(&account));
    viewer.confirmation(question.heading, consequence, question.button, &back)
}

async fn approve(viewer: Viewer, UserId(id): UserId, Submitted(values): Submitted) -> Html {
    let back = match values.get("back") {
        "queue" => "/console/accounts?is_approved=false".into(),
        _ => account_page(&id),
    };
    viewer.run(move |d, caller| d.approve_account(caller, &id)).await?;
    done(&back, Notice::SAVED)
}

async fn verify(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    let back = account_page(&id);
    let shown = ShownFields { verified: Some(true), ..ShownFields::default() };
    viewer
        .app
        .edit_account(viewer.caller().clone(), id.into(), AccountChanges::default(), shown)
        .await?;
    done(&back, Notice::SAVED)
}

async fn set_banned(viewer: Viewer, id: AccountRef, banned: bool) -> Html {
    let back = account_page(&id);
    viewer.run(move |d, caller| d.set_banned(caller, &id, banned)).await?;
    done(&back, Notice::SAVED)
}

async fn delete(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.delete_account(caller, &id.into())).await?;
    done("/console/accounts", Notice::DELETED)
}

async fn remove_second_factor(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    let back = account_page(&id);
    viewer.run(move |d, caller| d.remove_second_factor(caller, &id)).await?;
    done(&back, Notice::TWO_FACTOR_OFF)
}

async fn release(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    let back = account_page(&id);
    viewer.run(move |d, caller| d.ways_in().release(caller, &id)).await?;
    done(&back, Notice::SAVED)
}

async fn reset_link(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    let links = vec![Link::new(account_page(&id), text!("account-back"))];
    let reset = viewer.run(move |d, caller| d.issue_reset_token(caller, &id)).await?;
    let url =
        format!("{}/reset-password/?code={}", viewer.app.config.base_url, reset.token.expose());
    let lead = text!(
        "account-reset-link-lead",
        account = name_of(&reset.account),
        lifetime = duration(viewer.app.doorward.entry_policy().lifetimes().admin_reset.minutes()),
    );
    viewer.simple_page(
        text!("account-reset-link-heading"),
        &Simple { lead: Some(lead), secret: Some(&url), links, ..Simple::default() },
    )
}
