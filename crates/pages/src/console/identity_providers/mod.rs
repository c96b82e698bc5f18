//! The identity providers that people can sign in with.

mod fields;

use askama::Template;
use doorward_domain::internal::{ApplicationRef, IdentityProvider, ProviderKind};
use doorward_texts::{Text, text};
use doorward_web::{Failure, Outcome, ProviderId, Route};

use crate::browser::{Submitted, Viewer};
use crate::filters;
use crate::form::{Form, Values};
use crate::layout::{Html, done};
use crate::notices::Notice;

const LIST: &str = "/console/identity-providers";

pub(super) fn routes() -> [Route; 8] {
    [
        Route::get("", list),
        Route::get("/new", show_new),
        Route::post("/new", create),
        Route::get("/{provider_id}", show),
        Route::post("/{provider_id}", update),
        Route::post("/{provider_id}/test", test),
        Route::get("/{provider_id}/delete", ask_delete),
        Route::post("/{provider_id}/delete", delete),
    ]
    .map(|route| route.under("/identity-providers"))
}

#[derive(Template)]
#[template(path = "console/identity_providers.html")]
struct Providers {
    providers: Vec<IdentityProvider>,
}

#[derive(Template)]
#[template(path = "console/identity_provider.html")]
struct Details<'a> {
    path: String,
    redirect_uri: String,
    token: String,
    /// After a test: what was wrong, if anything was.
    probe: Option<Option<String>>,
    form: &'a Form,
}

async fn list(viewer: Viewer) -> Html {
    let providers = viewer.run(|d, caller| d.identity_providers().list(caller)).await?;
    viewer.page(text!("providers-heading"), &Providers { providers })
}

async fn show_new(viewer: Viewer) -> Html {
    viewer.run(|d, caller| d.identity_providers().list(caller)).await?;
    viewer.expect_recent_proof()?;
    new_page(&viewer, &fields::of_new(kind_in(&viewer.query)), None)
}

async fn create(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let created = async {
        let fields = fields::parse(&values)?;
        Ok(viewer.run(move |d, caller| d.identity_providers().create(caller, &fields)).await??)
    };
    match created.await {
        Ok(provider) => done(&path_of(&provider), Notice::CREATED),
        Err(failure) => new_page(&viewer, &values, Some(failure)),
    }
}

async fn show(viewer: Viewer, ProviderId(which): ProviderId) -> Html {
    let provider = find(&viewer, which).await?;
    viewer.expect_recent_proof()?;
    details(&viewer, &provider, form(&viewer, &provider, &fields::of(&provider)), None)
}

async fn update(
    viewer: Viewer,
    ProviderId(which): ProviderId,
    Submitted(values): Submitted,
) -> Html {
    let provider = find(&viewer, which.clone()).await?;
    let updated = async {
        let changes = fields::parse(&values)?;
        Ok(viewer
            .run(move |d, caller| d.identity_providers().update(caller, &which, &changes))
            .await??)
    };
    match updated.await {
        Ok(_) => done(&path_of(&provider), Notice::SAVED),
        Err(failure) => {
            details(&viewer, &provider, form(&viewer, &provider, &values).failed(failure)?, None)
        }
    }
}

async fn test(viewer: Viewer, ProviderId(which): ProviderId, _: Submitted) -> Html {
    let provider = find(&viewer, which.clone()).await?;
    let doorward = viewer.app.doorward.clone();
    let caller = viewer.caller().clone();
    let error = viewer
        .app
        .run_apart(move || doorward.identity_providers().probe(&caller, &which))
        .await??;
    details(&viewer, &provider, form(&viewer, &provider, &fields::of(&provider)), Some(error))
}

async fn ask_delete(viewer: Viewer, ProviderId(which): ProviderId) -> Html {
    let provider = find(&viewer, which).await?;
    let consequence = text!("providers-delete-consequence", provider = provider.name.as_str());
    viewer.confirmation(
        text!("providers-delete-question"),
        consequence,
        text!("action-delete"),
        &path_of(&provider),
    )
}

async fn delete(viewer: Viewer, ProviderId(which): ProviderId, _: Submitted) -> Html {
    viewer.run(move |d, caller| d.identity_providers().delete(caller, &which)).await??;
    done(LIST, Notice::DELETED)
}

async fn find(viewer: &Viewer, which: ApplicationRef) -> Outcome<IdentityProvider> {
    Ok(viewer.run(move |d, caller| d.identity_providers().get(caller, &which)).await??)
}

fn path_of(provider: &IdentityProvider) -> String {
    format!("{LIST}/{}", provider.id)
}

fn kind_in(values: &Values) -> ProviderKind {
    ProviderKind::named(values.get("kind")).unwrap_or(ProviderKind::Oidc)
}

fn new_page(viewer: &Viewer, values: &Values, failure: Option<Failure>) -> Html {
    let fields = fields::all(kind_in(values), true);
    let form = Form::new(viewer, text!("action-save"), fields).cancel_to(LIST).filled(values);
    let form = form.after(failure)?;
    let example = format!(
        "{}/oauth/callback/{}",
        viewer.app.config.base_url,
        values.filled("slug").unwrap_or("SLUG".into())
    );
    viewer.form_page(
        text!("providers-new"),
        Some(text!("providers-new-lead", uri = example.as_str())),
        form,
    )
}

fn form(viewer: &Viewer, provider: &IdentityProvider, values: &Values) -> Form {
    let form = Form::new(viewer, text!("action-save"), fields::all(provider.kind, false));
    form.posting_to(&path_of(provider)).cancel_to(LIST).filled(values)
}

fn details(
    viewer: &Viewer,
    provider: &IdentityProvider,
    form: Form,
    probe: Option<Option<String>>,
) -> Html {
    let body = Details {
        path: path_of(provider),
        redirect_uri: provider.redirect_uri(&viewer.app.config.base_url),
        token: viewer.form_token(),
        probe,
        form: &form,
    };
    viewer.page_with_status(form.status, Text::verbatim(&provider.name), &body)
}
