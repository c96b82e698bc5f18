//! The list of applications, and the page of one.

use askama::Template;
use doorward_domain::accounts::Account;
use doorward_domain::internal::{Application, ApplicationRef, Effect, LaterPermission};
use doorward_domain::roles::{Permission, PermissionName};
use doorward_domain::{Window, optional, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::proxy_files::{Proxy, USUAL_UPSTREAM, Upstream};
use doorward_web::{ApplicationId, Outcome};

use super::client::ClientSection;
use crate::browser::Viewer;
use crate::filters;
use crate::form::{Field, Form};
use crate::layout::Html;
use crate::pager::Pager;

#[derive(Template)]
#[template(path = "console/applications.html")]
struct List {
    applications: Vec<Application>,
    pager: Pager,
    can_write: bool,
    can_check: bool,
}

pub(super) async fn list(viewer: Viewer) -> Html {
    let window = Pager::window(&viewer);
    let page = viewer.run(move |d, caller| d.applications().list(caller, window)).await?;
    let body = List {
        pager: Pager::new(&viewer, &page),
        applications: page.items,
        can_write: viewer.caller().may_later(LaterPermission::ApplicationsWrite),
        can_check: viewer.caller().may(Permission::UsersRead),
    };
    viewer.page(text!("applications-heading"), &body)
}

#[derive(Template)]
#[template(path = "console/application.html")]
struct Details<'a> {
    application: &'a Application,
    gate: String,
    client: ClientSection<'a>,
    can_write: bool,
    /// The permissions that it demands and no role gives.
    ungranted: Vec<&'a PermissionName>,
    /// `None` for a viewer who may not read accounts.
    entrants: Option<(Vec<Account>, Pager)>,
    upstream: Form,
    /// Each proxy's name, with its lines.
    files: Vec<(&'static str, String)>,
}

impl Details<'_> {
    fn only_admins_have(permission: &PermissionName) -> Text {
        text!("applications-ungranted", permission = permission.as_str())
    }
}

pub(super) async fn show(viewer: Viewer, ApplicationId(which): ApplicationId) -> Html {
    let application = viewer.run(move |d, caller| d.applications().get(caller, &which)).await??;
    let caller = viewer.caller();
    let config = &viewer.app.config;

    let field =
        Field::text("upstream", text!("applications-upstream", example = USUAL_UPSTREAM), "off");
    let mut form =
        Form::filter(&viewer, vec![field.optional()]).submitting(text!("applications-show"));
    let files = match files(&viewer, &application) {
        Ok(files) => files,
        Err(failure) => {
            form = form.failed(failure)?;
            Vec::new()
        }
    };
    let can_write = caller.may_later(LaterPermission::ApplicationsWrite)
        && application.check_editor(caller, false).is_ok();
    let body = Details {
        application: &application,
        gate: format!("{}/api/v1/auth/gate/{}", config.base_url, application.slug),
        client: ClientSection::of(&viewer, &application, can_write).await?,
        can_write,
        ungranted: ungranted(&viewer, &application).await?,
        entrants: entrants(&viewer, &application).await?,
        upstream: form,
        files,
    };
    viewer.page(Text::verbatim(&application.name), &body)
}

fn files(viewer: &Viewer, application: &Application) -> Outcome<Vec<(&'static str, String)>> {
    parse_fields!(upstream = optional(&viewer.query.filled("upstream"), Upstream::parse));
    let upstream = upstream.unwrap_or_default();
    let doorward = viewer.app.config.whereabouts();
    let lines =
        |proxy: Proxy| Ok((proxy.name(), proxy.configuration(application, &upstream, doorward)?));
    Proxy::ALL.into_iter().map(lines).collect()
}

async fn entrants(
    viewer: &Viewer,
    application: &Application,
) -> Outcome<Option<(Vec<Account>, Pager)>> {
    if !viewer.caller().may(Permission::UsersRead) {
        return Ok(None);
    }
    let which = ApplicationRef::Id(application.id);
    let window = Pager::window(viewer);
    let page =
        viewer.run(move |d, caller| d.applications().entrants(caller, &which, window)).await??;
    let pager = Pager::new(viewer, &page);
    Ok(Some((page.items, pager)))
}

async fn ungranted<'a>(
    viewer: &Viewer,
    application: &'a Application,
) -> Outcome<Vec<&'a PermissionName>> {
    if !viewer.caller().may(Permission::RolesRead) {
        return Ok(Vec::new());
    }
    let roles = viewer.run(|d, caller| d.roles(caller, Window::ALL)).await?.items;
    Ok(application.left_to_admins(&roles))
}
