use askama::Template;
use doorward_domain::accounts::Target;
use doorward_domain::keys::{KeyName, NewKey, Scopes};
use doorward_domain::{optional, parse_fields};
use doorward_web::{Edge, instant};

use crate::browser::{Submitted, Viewer};
use crate::credentials::Keys;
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
            let lead = format!(
                "Copy “{}” now: it is not shown again. Send it in the X-API-Key header.",
                key.name
            );
            let links = vec![Link::new("/account/keys", "Back to your keys")];
            viewer.simple_page(
                "Your new API key",
                &Simple { lead: &lead, secret: Some(secret.expose()), form: None, links },
            )
        }
        Err(failure) => page(&viewer, form(&viewer).filled(&values).failed(failure)?).await,
    }
}

fn form(viewer: &Viewer) -> Form {
    let fields = vec![
        Field::text("name", "Name", "off").hint("What will use it, so that you know it again."),
        Field::select(
            "scopes",
            "Access",
            [("read", "Read only"), ("read write", "Read and write")],
        ),
        Field::date("expires_at", "Last day"),
    ];
    Form::new(viewer, "Create key", fields)
}

async fn page(viewer: &Viewer, form: Form) -> Html {
    viewer.page_with_status(
        form.status,
        "API keys",
        &KeysPage { keys: Keys::of(viewer, Target::Own, true).await?, form },
    )
}
