use askama::Template;
use doorward_domain::roles::{
    Description, Permission, PermissionInfo, PermissionName, Role, RoleChanges, RoleName,
};
use doorward_domain::{Invalid, Window, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::{Outcome, RoleIdParameter};

use crate::browser::{Submitted, Viewer};
use crate::filters;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, done};
use crate::notices::Notice;

const ROLES: &str = "/console/roles";

#[derive(Template)]
#[template(path = "console/roles.html")]
struct Roles {
    roles: Vec<Role>,
    permissions: Vec<PermissionInfo>,
    can_write: bool,
}

pub(super) async fn list(viewer: Viewer) -> Html {
    let (roles, permissions) = viewer
        .run(|d, caller| {
            Ok((d.roles(caller, Window::ALL)?.items, d.permissions(caller, Window::ALL)?.items))
        })
        .await?;
    viewer.page(
        text!("roles-heading"),
        &Roles { roles, permissions, can_write: viewer.caller().may(Permission::RolesWrite) },
    )
}

pub(super) async fn show_new(viewer: Viewer) -> Html {
    viewer.form_page(text!("roles-new"), None, form(&viewer).await?.filled(&viewer.query))
}

pub(super) async fn create(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let created = async {
        let fields = changes(&values)?;
        viewer.run(move |d, caller| d.create_role(caller, fields)).await
    };
    match created.await {
        Ok(_) => done(ROLES, Notice::CREATED),
        Err(failure) => viewer.form_page(
            text!("roles-new"),
            None,
            form(&viewer).await?.filled(&values).failed(failure)?,
        ),
    }
}

pub(super) async fn show(viewer: Viewer, RoleIdParameter(id): RoleIdParameter) -> Html {
    let role = viewer.run(move |d, caller| d.alterable_role(caller, id)).await?;
    let mut values =
        Values::of([("name", role.name.as_str()), ("description", role.description.as_str())]);
    values.0.extend(role.permissions.iter().map(|name| ("permissions".into(), name.to_string())));
    viewer.form_page(text!("roles-edit"), None, form(&viewer).await?.filled(&values))
}

pub(super) async fn update(
    viewer: Viewer,
    RoleIdParameter(id): RoleIdParameter,
    Submitted(values): Submitted,
) -> Html {
    let updated = async {
        let changes = changes(&values)?;
        viewer.run(move |d, caller| d.update_role(caller, id, changes)).await
    };
    match updated.await {
        Ok(_) => done(ROLES, Notice::SAVED),
        Err(failure) => viewer.form_page(
            text!("roles-edit"),
            None,
            form(&viewer).await?.filled(&values).failed(failure)?,
        ),
    }
}

pub(super) async fn ask_delete(viewer: Viewer, RoleIdParameter(id): RoleIdParameter) -> Html {
    let role = viewer.run(move |d, caller| d.alterable_role(caller, id)).await?;
    let consequence = text!("roles-delete-consequence", role = role.name.as_str());
    viewer.confirmation(
        text!("roles-delete-question"),
        consequence,
        text!("roles-delete-button"),
        ROLES,
    )
}

pub(super) async fn delete(
    viewer: Viewer,
    RoleIdParameter(id): RoleIdParameter,
    _: Submitted,
) -> Html {
    viewer.run(move |d, caller| d.delete_role(caller, id)).await?;
    done(ROLES, Notice::DELETED)
}

fn changes(values: &Values) -> Result<RoleChanges, Invalid> {
    let typed = values.get("new_permissions").split([' ', ',']).filter(|name| !name.is_empty());
    parse_fields! {
        name = RoleName::parse(values.get("name")).map(Some),
        description = Description::parse(values.get("description")).map(Some),
        permissions = values.all("permissions").map(PermissionName::parse).collect::<Result<Vec<_>, _>>(),
        new_permissions = typed.map(PermissionName::parse).collect::<Result<Vec<_>, _>>(),
    }
    Ok(RoleChanges {
        name,
        description,
        permissions: Some([permissions, new_permissions].concat()),
    })
}

async fn form(viewer: &Viewer) -> Outcome<Form> {
    let known = viewer.run(|d, caller| {
        d.require(caller, Permission::RolesWrite).and_then(|()| d.permissions(caller, Window::ALL))
    });
    let fields = vec![
        Field::text("name", text!("roles-name"), "off"),
        Field::text("description", text!("roles-description"), "off").optional(),
        Field::checkboxes(
            "permissions",
            text!("roles-permissions"),
            known
                .await?
                .map(|info| (info.name.to_string(), Text::verbatim(info.description)))
                .items,
        ),
        Field::text("new_permissions", text!("roles-new-permissions"), "off")
            .optional()
            .hint(text!("roles-new-permissions-hint")),
    ];
    Ok(Form::new(viewer, text!("action-save"), fields).cancel_to(ROLES))
}
