use doorward_domain::accounts::Target;

use crate::browser::{Submitted, Viewer};
use crate::form::{Form, Values};
use crate::layout::{Html, Simple, done};
use crate::navigation::Link;
use crate::{profile_fields, sign_in};

pub(super) async fn show(viewer: Viewer) -> Html {
    page(&viewer, form(&viewer, &profile_fields::values(viewer.caller().own_account()?)))
}

pub(super) async fn save(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let saved = async {
        profile_fields::require_kept(viewer.caller().own_account()?, &values, &["username"])?;
        let changes = profile_fields::changes(&values)?;
        viewer.run(move |d, caller| d.update_account(caller, &Target::Own, changes)).await
    };
    match saved.await {
        Ok(_) => done("/account", "saved"),
        Err(failure) => page(&viewer, form(&viewer, &values).failed(failure)?),
    }
}

pub(super) async fn ask_delete(viewer: Viewer) -> Html {
    let consequence =
        "Your profile, sessions and API keys will be deleted at once. This cannot be undone.";
    viewer.confirmation("Delete your account?", consequence, "Delete my account", "/account")
}

pub(super) async fn delete(viewer: Viewer, _: Submitted) -> Html {
    viewer.run(|d, caller| d.delete_account(caller, &Target::Own)).await?;
    sign_in::leave(&viewer, "deleted")
}

fn form(viewer: &Viewer, values: &Values) -> Form {
    Form::new(viewer, "Save", profile_fields::fields(|purpose| purpose)).filled(values)
}

fn page(viewer: &Viewer, form: Form) -> Html {
    let must_change = viewer.caller().own_account()?.must_change_password;
    let lead = if must_change {
        "Your password was generated for you. Choose your own under Password."
    } else {
        ""
    };
    let links = vec![Link::new("/account/delete", "Delete your account")];
    viewer.simple_page("Profile", &Simple { lead, form: Some(form), links, ..Simple::default() })
}
