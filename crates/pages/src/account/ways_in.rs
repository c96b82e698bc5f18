//! One's own ways in: seeing them, naming a passkey, and linking an identity provider.

use askama::Template;
use doorward_domain::accounts::Target;
use doorward_domain::internal::{Itinerary, OfferedProvider, PasskeyName, WayInRefusal};
use doorward_domain::parse_fields;
use doorward_texts::text;
use doorward_web::{Outcome, PasskeyId, Route, next};

use crate::browser::{Submitted, Viewer};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, LINK_PAGE, LINKED_PAGE, done, redirect};
use crate::navigation::Link;
use crate::notices::Notice;
use crate::provider_answer::{PagesAt, ProviderSlug, answer_in};
use crate::ways_in::WaysTable;
use crate::{filters, new_passkey};

const PAGE: &str = "/account/ways-in";

pub(super) fn routes() -> [Route; 6] {
    let passkey = format!("{PAGE}/passkeys/{{passkey_id}}");
    let link = format!("{LINK_PAGE}/{{slug}}");
    [
        Route::get(PAGE, show),
        Route::get(&passkey, show_name),
        Route::post(&passkey, rename),
        Route::get(&link, ask_link),
        Route::post(&link, depart),
        Route::get(LINKED_PAGE, link_identity).without_head(),
    ]
}

#[derive(Template)]
#[template(path = "account/ways_in.html")]
struct WaysPage {
    table: WaysTable,
    additions: Vec<Link>,
}

async fn show(viewer: Viewer) -> Html {
    let table = WaysTable::of(&viewer, Target::Own, true).await?;
    let ways = &table.ways;
    let config = &viewer.app.config;
    let mut additions = Vec::new();
    if ways.bound_to.is_none() {
        let add_passkey =
            next::passing_on(&viewer.in_area(new_passkey::PAGE), &config.public_path(PAGE), &[]);
        additions
            .extend(config.passkeys.as_ref().map(|_| Link::new(add_passkey, text!("passkey-add"))));
        additions.extend(
            (!ways.has_password).then(|| Link::new("/account/password", text!("password-set"))),
        );
        let is_new =
            |it: &OfferedProvider| ways.identities.iter().all(|own| own.provider_slug != it.slug);
        additions.extend(offered(&viewer).await?.into_iter().filter(is_new).map(|it| {
            Link::new(
                format!("{LINK_PAGE}/{}", it.slug),
                text!("ways-link", provider = it.name.as_str()),
            )
        }));
    }
    viewer.page(text!("ways-heading"), &WaysPage { table, additions })
}

async fn show_name(viewer: Viewer, PasskeyId(id): PasskeyId) -> Html {
    let ways = viewer.run(|d, caller| d.ways_in().of(caller, &Target::Own)).await?;
    let passkey = ways.passkeys.iter().find(|it| it.id == id).ok_or(WayInRefusal::NotFound)?;
    viewer.form_page(
        text!("ways-rename-heading"),
        None,
        name_form(&viewer, &Values::of([("name", passkey.name.as_str())])),
    )
}

async fn rename(viewer: Viewer, PasskeyId(id): PasskeyId, Submitted(values): Submitted) -> Html {
    let renamed = async {
        parse_fields!(name = PasskeyName::parse(values.get("name")));
        Ok(viewer.run(move |d, caller| d.ways_in().rename_passkey(caller, id, name)).await??)
    };
    match renamed.await {
        Ok(_) => done(PAGE, Notice::SAVED),
        Err(failure) => viewer.form_page(
            text!("ways-rename-heading"),
            None,
            name_form(&viewer, &values).failed(failure)?,
        ),
    }
}

fn name_form(viewer: &Viewer, values: &Values) -> Form {
    let name = Field::text("name", text!("column-name"), "off").hint(text!("passkey-name-hint"));
    Form::new(viewer, text!("action-save"), vec![name]).cancel_to(PAGE).filled(values)
}

async fn ask_link(viewer: Viewer, ProviderSlug(slug): ProviderSlug) -> Html {
    viewer.run(|d, caller| d.ways_in().check_may_add(caller)).await?;
    let provider = offered(&viewer).await?.into_iter().find(|it| it.slug.as_str() == slug);
    let name = provider.ok_or(WayInRefusal::UnknownProvider)?.name;
    let form = Form::new(&viewer, text!("step-up-button"), Vec::new()).cancel_to(PAGE);
    let lead = text!("ways-link-lead", provider = name.as_str());
    viewer.form_page(text!("ways-link", provider = name.as_str()), Some(lead), form)
}

async fn depart(
    viewer: Viewer,
    ProviderSlug(slug): ProviderSlug,
    PagesAt(pages_at): PagesAt,
    _: Submitted,
) -> Html {
    let caller = viewer.caller().clone();
    // On a shared computer, the provider may still know someone else.
    let itinerary = Itinerary { slug, pages_at, afresh: true, ..Itinerary::default() };
    Ok(redirect(
        &viewer.app.with_upstream(move |it| it.depart_to_link(&caller, itinerary)).await?.url,
    ))
}

async fn link_identity(viewer: Viewer) -> Html {
    let caller = viewer.caller().clone();
    let (flow, answer) = answer_in(&viewer.query);
    viewer.app.with_upstream(move |it| it.link(&caller, &flow, &answer)).await?;
    done(PAGE, Notice::LINKED)
}

async fn offered(viewer: &Viewer) -> Outcome<Vec<OfferedProvider>> {
    viewer.run(|d, _| d.identity_providers().offered()).await
}
