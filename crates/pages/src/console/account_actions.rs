//! The buttons on an account's page. Those that take something away ask first.

use doorward_domain::accounts::AccountRef;
use doorward_domain::links::Lifetime;
use doorward_web::{Route, UserId};

use crate::browser::{Submitted, Viewer};
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;

pub(super) fn routes() -> [Route; 9] {
    let asking = |path, question, consequence, button| {
        Route::get(path, move |viewer, UserId(id)| ask(viewer, id, question, consequence, button))
    };
    [
        Route::post("/approve", approve),
        asking(
            "/ban",
            "Ban this account?",
            "will be locked out at once, API keys included. You can lift the ban later.",
            "Ban",
        ),
        Route::post("/ban", |viewer, UserId(id), _: Submitted| set_banned(viewer, id, true)),
        Route::post("/unban", |viewer, UserId(id), _: Submitted| set_banned(viewer, id, false)),
        asking(
            "/delete",
            "Delete this account?",
            "will be deleted with its sessions and keys. This cannot be undone.",
            "Delete",
        ),
        Route::post("/delete", delete),
        asking(
            "/remove-two-factor",
            "Remove the second factor?",
            "can then sign in with the password alone. Make sure that it is the owner who asked.",
            "Remove",
        ),
        Route::post("/remove-two-factor", remove_second_factor),
        Route::post("/reset-link", reset_link),
    ]
}

/// The account's page, from any page one level below it.
pub(super) fn account_page(viewer: &Viewer) -> &str {
    viewer.path.rsplit_once('/').map_or("/console/accounts", |(parent, _)| parent)
}

async fn ask(
    viewer: Viewer,
    id: AccountRef,
    question: &str,
    consequence: &str,
    button: &str,
) -> Html {
    let account = viewer.run(move |d, caller| d.account(caller, &id.into())).await?;
    viewer.confirmation(
        question,
        &format!("{} {consequence}", account.label()),
        button,
        account_page(&viewer),
    )
}

async fn approve(viewer: Viewer, UserId(id): UserId, Submitted(values): Submitted) -> Html {
    viewer.run(move |d, caller| d.approve_account(caller, &id)).await?;
    let from_queue = values.get("back") == "queue";
    done(
        if from_queue { "/console/accounts?is_approved=false" } else { account_page(&viewer) },
        "saved",
    )
}

async fn set_banned(viewer: Viewer, id: AccountRef, banned: bool) -> Html {
    viewer.run(move |d, caller| d.set_banned(caller, &id, banned)).await?;
    done(account_page(&viewer), "saved")
}

async fn delete(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.delete_account(caller, &id.into())).await?;
    done("/console/accounts", "deleted")
}

async fn remove_second_factor(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.remove_second_factor(caller, &id)).await?;
    done(account_page(&viewer), "totp-off")
}

async fn reset_link(viewer: Viewer, UserId(id): UserId, _: Submitted) -> Html {
    let reset = viewer.run(move |d, caller| d.issue_reset_token(caller, &id)).await?;
    let url =
        format!("{}/reset-password/?code={}", viewer.app.config.base_url, reset.token.expose());
    let lead = format!(
        "Pass this to {}. It works once, within {}, and is not shown again.",
        reset.account.label(),
        Lifetime::ADMIN_RESET
    );
    let links = vec![Link::new(account_page(&viewer), "Back to the account")];
    viewer.simple_page(
        "Password reset link",
        &Simple { lead: &lead, secret: Some(&url), form: None, links },
    )
}
