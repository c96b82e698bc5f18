use askama::Template;
use doorward_domain::accounts::Target;
use doorward_domain::keys::{KeyName, NewKey, Scopes};
use doorward_domain::{optional, parse_fields};
use doorward_texts::text;
use doorward_web::{Edge, instant};

use crate::browser::{Submitted, Viewer};
use crate::credentials::Keys;
use crate::filters;
use crate::form::{Field, Form};
use crate::layout::{Html, Simple};
use crate::navigation::Link;

#[derive(Template)]
#[template(path = "account/keys.html")]
struct KeysPage {
    keys: Keys,
    form: Form,
}

pub(super) async fn show(viewer: Viewer) -> Html {
    page(&viewer, form(&viewer)).await
}

pub(super) async fn create(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let created = async {
        parse_fields! {
            name = KeyName::parse(values.get("name")),
            scopes = Scopes::parse(values.get("scopes").split_whitespace().map(String::from).collect()).map(Some),
            expires_at = optional(&values.filled("expires_at"), |day| instant(day, Edge::EndOfDay)),
        }
        viewer.run(move |d, caller| d.create_key(caller, NewKey { name, scopes, expires_at })).await
    };
    match created.await {
        Ok((key, secret)) => {
            let lead = Some(text!("keys-created-lead", name = key.name.as_str()));
            let links = vec![Link::new("/account/keys", text!("keys-back"))];
            viewer.simple_page(
                text!("keys-created-heading"),
                &Simple { lead, secret: Some(secret.expose()), links, ..Simple::default() },
            )
        }
        Err(failure) => page(&viewer, form(&viewer).filled(&values).failed(failure)?).await,
    }
}

fn form(viewer: &Viewer) -> Form {
    let fields = vec![
        Field::text("name", text!("keys-name"), "off").hint(text!("keys-name-hint")),
        Field::select(
            "scopes",
            text!("keys-access"),
            [("read", text!("keys-read-only")), ("read write", text!("keys-read-write"))],
        ),
        Field::date("expires_at", text!("keys-last-day")),
    ];
    Form::new(viewer, text!("keys-create"), fields)
}

async fn page(viewer: &Viewer, form: Form) -> Html {
    viewer.page_with_status(
        form.status,
        text!("keys-heading"),
        &KeysPage { keys: Keys::of(viewer, Target::Own, true).await?, form },
    )
}
