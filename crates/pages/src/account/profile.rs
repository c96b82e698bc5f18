use askama::Template;
use doorward_domain::accounts::Target;
use doorward_domain::internal::Outline;
use doorward_texts::text;

use crate::browser::{Submitted, Viewer};
use crate::form::{Form, Values};
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::{filters, profile_fields, sign_in};

pub(super) async fn show(viewer: Viewer) -> Html {
    page(&viewer, form(&viewer, &profile_fields::values(viewer.caller().own_account()?))).await
}

pub(super) async fn save(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let saved = async {
        profile_fields::require_kept(viewer.caller().own_account()?, &values, &["username"])?;
        let changes = profile_fields::changes(&values)?;
        viewer.run(move |d, caller| d.update_account(caller, &Target::Own, changes)).await
    };
    match saved.await {
        Ok(_) => done("/account", Notice::SAVED),
        Err(failure) => page(&viewer, form(&viewer, &values).failed(failure)?).await,
    }
}

pub(super) async fn ask_delete(viewer: Viewer) -> Html {
    let consequence = text!("profile-delete-consequence");
    viewer.confirmation(
        text!("profile-delete-question"),
        consequence,
        text!("profile-delete-button"),
        "/account",
    )
}

pub(super) async fn delete(viewer: Viewer, _: Submitted) -> Html {
    viewer.run(|d, caller| d.delete_account(caller, &Target::Own)).await?;
    sign_in::leave(&viewer, Notice::DELETED)
}

fn form(viewer: &Viewer, values: &Values) -> Form {
    Form::new(viewer, text!("action-save"), profile_fields::fields(|purpose| purpose))
        .filled(values)
}

#[derive(Template)]
#[template(path = "account/home.html")]
struct Home<'a> {
    applications: Vec<Outline>,
    profile: Simple<'a>,
}

async fn page(viewer: &Viewer, form: Form) -> Html {
    let must_change = viewer.caller().own_account()?.must_change_password;
    let lead = must_change.then_some(text!("profile-generated-password"));
    let links = vec![Link::new("/account/delete", text!("profile-delete"))];
    let status = form.status;
    let body = Home {
        applications: viewer.run(|d, caller| d.applications().open_to(caller)).await?,
        profile: Simple { lead, form: Some(form), links, ..Simple::default() },
    };
    viewer.page_with_status(status, text!("profile-heading"), &body)
}
