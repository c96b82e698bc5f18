//! Adding, changing and deleting an application.

use doorward_domain::internal::{
    Application, ApplicationChanges, ApplicationName, Client, FieldRule, LaterPermission,
    OriginPattern, Rule, Saved, Slug,
};
use doorward_domain::roles::PermissionName;
use doorward_domain::{Invalid, optional, parse_fields};
use doorward_texts::text;
use doorward_web::{ApplicationId, Failure, Outcome};

use super::{LIST, client, client_fields};
use crate::browser::{Submitted, Viewer};
use crate::explanations;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, done};
use crate::notices::Notice;

pub(super) async fn show_new(viewer: Viewer) -> Html {
    let permission = LaterPermission::ApplicationsWrite;
    viewer.run(move |d, caller| d.applications().require(caller, permission)).await?;
    viewer.expect_recent_proof()?;
    viewer.form_page(
        text!("applications-new"),
        None,
        form(&viewer).filled(&client_fields::values(&Client::default())),
    )
}

pub(super) async fn create(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let created = async {
        let fields = changes(&values)?;
        Ok(viewer.run(move |d, caller| d.applications().create(caller, fields)).await??)
    };
    match created.await {
        Ok(saved) => after_saving(&viewer, saved, Notice::CREATED),
        Err(failure) => {
            viewer.form_page(text!("applications-new"), None, refused(&viewer, &values, failure)?)
        }
    }
}

pub(super) async fn show_edit(viewer: Viewer, ApplicationId(which): ApplicationId) -> Html {
    let application =
        viewer.run(move |d, caller| d.applications().alterable(caller, &which)).await??;
    viewer.expect_recent_proof()?;
    viewer.form_page(text!("applications-edit"), None, form(&viewer).filled(&values(&application)))
}

pub(super) async fn update(
    viewer: Viewer,
    ApplicationId(which): ApplicationId,
    Submitted(values): Submitted,
) -> Html {
    let updated = async {
        let changes = changes(&values)?;
        let seen = values.filled("seen");
        // The form replaces every field, and must not undo a guard that was added meanwhile.
        let unless_stale = move |before: &Application| match seen {
            Some(seen) if seen != version(before) => {
                Err(FieldRule::ChangedMeanwhile.broken().at("").into())
            }
            _ => Ok(changes),
        };
        Ok(viewer
            .run(move |d, caller| d.applications().update_with(caller, &which, unless_stale))
            .await??)
    };
    match updated.await {
        Ok(saved) => after_saving(&viewer, saved, Notice::SAVED),
        Err(failure) => {
            viewer.form_page(text!("applications-edit"), None, refused(&viewer, &values, failure)?)
        }
    }
}

pub(super) async fn ask_delete(viewer: Viewer, ApplicationId(which): ApplicationId) -> Html {
    let application =
        viewer.run(move |d, caller| d.applications().alterable(caller, &which)).await??;
    viewer.confirmation(
        text!("applications-delete-question"),
        text!("applications-delete-consequence", application = application.name.as_str()),
        text!("applications-delete-button"),
        &format!("{LIST}/{}", application.id),
    )
}

pub(super) async fn delete(
    viewer: Viewer,
    ApplicationId(which): ApplicationId,
    _: Submitted,
) -> Html {
    viewer.run(move |d, caller| d.applications().delete(caller, &which)).await??;
    done(LIST, Notice::DELETED)
}

/// An application that is only behind a proxy has no use for its secret.
fn after_saving(viewer: &Viewer, Saved { application, secret }: Saved, notice: Notice) -> Html {
    match secret.filter(|_| application.is_client()) {
        Some(secret) => client::values_page(viewer, &application, &secret),
        None => done(&format!("{LIST}/{}", application.id), notice),
    }
}

fn changes(values: &Values) -> Result<ApplicationChanges, Invalid> {
    let typed = values.get("origins").split([' ', ',', '\r', '\n']).filter(|text| !text.is_empty());
    parse_fields! {
        name = ApplicationName::parse(values.get("name")).map(Some),
        slug = optional(&values.filled("slug"), |slug| Slug::parse(slug.trim())),
        origins = typed.map(OriginPattern::parse).collect::<Result<_, _>>().map(Some),
        permission = optional(&values.filled("permission"), PermissionName::parse).map(Some),
    }
    let lines = values.get("rules").split(['\r', '\n']).filter(|line| !line.trim().is_empty());
    let rules = Some(Rule::gather(lines.map(Rule::parse_line))?);
    let second_factor = Some(values.has("second_factor"));
    Ok(ApplicationChanges {
        name,
        slug,
        permission,
        second_factor,
        origins,
        rules,
        client: client_fields::changes(values)?,
    })
}

fn values(application: &Application) -> Values {
    fn lines(items: &[impl ToString]) -> String {
        Vec::from_iter(items.iter().map(ToString::to_string)).join("\n")
    }
    let mut values = Values::of([
        ("seen", &version(application)),
        ("name", application.name.as_str()),
        ("slug", application.slug.as_str()),
        ("origins", &lines(&application.origins)),
        ("permission", application.demand.permission.as_ref().map_or("", PermissionName::as_str)),
        ("second_factor", if application.demand.second_factor { "true" } else { "" }),
        ("rules", &lines(&application.rules)),
    ]);
    values.0.extend(client_fields::values(&application.client).0);
    values
}

fn version(application: &Application) -> String {
    application.updated_at.timestamp_micros().to_string()
}

/// All the rules are in one field, so the first bad one is named there by its number.
fn refused(viewer: &Viewer, values: &Values, failure: Failure) -> Outcome<Form> {
    let form = form(viewer).filled(values);
    if let Failure::Invalid(_, Invalid(problems)) = &failure
        && let Some(first) = problems.first()
        && let Some(place) = first.field.strip_prefix("rules.")
        && let Some(Ok(index)) = place.split('.').next().map(str::parse::<usize>)
    {
        let problem = explanations::of_problem(&first.problem);
        let message = text!("applications-bad-rule", number = index + 1, problem = problem);
        return Ok(form.blaming("rules", message));
    }
    form.failed(failure)
}

fn form(viewer: &Viewer) -> Form {
    let mut fields = vec![
        Field::hidden("seen"),
        Field::text("name", text!("column-name"), "off"),
        Field::text("slug", text!("applications-slug"), "off")
            .optional()
            .hint(text!("applications-slug-hint")),
        Field::lines("origins", text!("applications-origins"))
            .optional()
            .hint(text!("applications-origins-hint")),
        Field::text("permission", text!("applications-permission"), "off")
            .optional()
            .hint(text!("applications-permission-hint")),
        Field::switch("second_factor", text!("applications-second-factor")),
        Field::lines("rules", text!("applications-rules"))
            .optional()
            .hint(text!("applications-rules-hint")),
    ];
    fields.extend(client_fields::fields());
    Form::new(viewer, text!("action-save"), fields).cancel_to(LIST)
}
