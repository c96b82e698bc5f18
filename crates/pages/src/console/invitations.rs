//! Inviting people, and the invitations that are open.

use actix_web::http::StatusCode;
use askama::Template;
use doorward_domain::internal::{ListOutcome, ListedInvitation, Pasted, Skipped, Standing};
use doorward_domain::mail::MailStatus;
use doorward_domain::parse_fields;
use doorward_domain::roles::{Permission, RoleChoice, RoleName};
use doorward_texts::{Text, text};
use doorward_web::{InvitationId, Outcome, Route};

use super::role_choices;
use crate::browser::{Submitted, Viewer};
use crate::form::{Field, Form};
use crate::layout::{Html, done, when};
use crate::notices::Notice;
use crate::pager::Pager;
use crate::{explanations, filters};

const LIST: &str = "/console/invitations";

pub(super) fn routes() -> [Route; 5] {
    [
        Route::get("/invitations", list),
        Route::get("/invitations/new", show_new),
        Route::post("/invitations/new", create),
        Route::post("/invitations/{invitation_id}/resend", resend),
        Route::post("/invitations/{invitation_id}/withdraw", withdraw),
    ]
}

#[derive(Template)]
#[template(path = "console/invitations.html")]
struct ListPage {
    invitations: Vec<ListedInvitation>,
    pager: Pager,
    can_write: bool,
    token: String,
}

/// What became of a list of which some entries got no invitation.
#[derive(Template)]
#[template(path = "console/invited.html")]
struct PartlyInvited {
    summary: Text,
    skipped: Vec<(String, Text)>,
    form: Form,
}

async fn list(viewer: Viewer) -> Html {
    let window = Pager::window(&viewer);
    let page = viewer.run(move |d, caller| d.invitations().list(caller, window)).await?;
    let body = ListPage {
        pager: Pager::new(&viewer, &page),
        invitations: page.items,
        can_write: viewer.caller().may(Permission::UsersWrite),
        token: viewer.form_token(),
    };
    viewer.page(text!("invitations-heading"), &body)
}

async fn show_new(viewer: Viewer) -> Html {
    viewer.require(Permission::UsersWrite).await?;
    viewer.expect_recent_proof()?;
    viewer.form_page(text!("invitations-new"), None, form(&viewer).await?)
}

async fn create(viewer: Viewer, Submitted(mut values): Submitted) -> Html {
    viewer.require(Permission::UsersWrite).await?;
    let outcome = async {
        parse_fields! {
            emails = Pasted::list(values.get("emails")),
            roles = values.all("roles").map(RoleName::parse).collect::<Result<_, _>>().map(RoleChoice::Names),
        }
        viewer.run(move |d, caller| d.invitations().invite_all(caller, emails, &roles)).await
    };
    let ListOutcome { invited, skipped } = match outcome.await {
        Ok(outcome) if outcome.skipped.is_empty() => return done(LIST, Notice::INVITED),
        Ok(outcome) => outcome,
        Err(failure) => {
            let form = form(&viewer).await?.filled(&values).failed(failure)?;
            return viewer.form_page(text!("invitations-new"), None, form);
        }
    };
    values
        .set("emails", Vec::from_iter(skipped.iter().map(|(entry, _)| entry.as_str())).join("\n"));
    let body = PartlyInvited {
        summary: text!("invitations-partly", invited = invited.len(), skipped = skipped.len()),
        skipped: skipped.into_iter().map(|(entry, reason)| (entry, explain(reason))).collect(),
        form: form(&viewer).await?.filled(&values),
    };
    let status = if invited.is_empty() { StatusCode::BAD_REQUEST } else { StatusCode::OK };
    viewer.page_with_status(status, text!("invitations-new"), &body)
}

async fn resend(viewer: Viewer, InvitationId(id): InvitationId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.invitations().resend(caller, id)).await??;
    done(LIST, Notice::INVITED)
}

async fn withdraw(viewer: Viewer, InvitationId(id): InvitationId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.invitations().withdraw(caller, id)).await??;
    done(LIST, Notice::WITHDRAWN)
}

async fn form(viewer: &Viewer) -> Outcome<Form> {
    let hint = text!("invitations-emails-hint", most = Pasted::MAX_ENTRIES);
    let mut fields = vec![Field::lines("emails", text!("invitations-emails")).hint(hint)];
    if viewer.caller().may(Permission::RolesRead) {
        fields.push(role_choices::field(viewer).await?.hint(text!("invitations-roles-hint")));
    }
    Ok(Form::new(viewer, text!("invitations-send"), fields).cancel_to(LIST))
}

fn explain(reason: Skipped) -> Text {
    match reason {
        Skipped::Invalid(problem) => explanations::of_problem(&problem),
        other => explanations::of_failure(&other.into()),
    }
}
