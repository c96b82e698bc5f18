//! Creating an account, editing it, and choosing its roles.

use doorward_domain::accounts::{AccountChanges, Email, Identity, NewAccount, Target};
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::roles::{Permission, RoleChoice, RoleName};
use doorward_domain::{Invalid, Window, optional, parse_fields};
use doorward_web::{Outcome, UserId};

use super::account_actions::account_page;
use crate::browser::{Submitted, Viewer};
use crate::form::{Field, Form, Values};
use crate::layout::{Html, done};
use crate::profile_fields;

const NEW: &str = "Give an email, a username, or both. The account can sign in at once.";

pub(super) async fn show_new(viewer: Viewer) -> Html {
    viewer.require(Permission::UsersWrite).await?;
    viewer.form_page("New account", NEW, new_form(&viewer))
}

pub(super) async fn create(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let created = async {
        parse_fields!(password = Password::parse(values.get("password")));
        let identity = Identity::from(changes(&values)?);
        let new = NewAccount { identity, password, roles: RoleChoice::default(), enabled: true };
        viewer.run_hashing(move |d, caller| d.create_account(caller, new)).await
    };
    match created.await {
        Ok(account) => done(&format!("/console/accounts/{}", account.id.0), "created"),
        Err(failure) => {
            viewer.form_page("New account", NEW, new_form(&viewer).filled(&values).failed(failure)?)
        }
    }
}

pub(super) async fn show_edit(viewer: Viewer, UserId(id): UserId) -> Html {
    viewer.require(Permission::UsersWrite).await?;
    let account = viewer.run(move |d, caller| d.account(caller, &id.into())).await?;
    let form = edit_form(&viewer, viewer.caller().is(&account));
    viewer.form_page("Edit account", "", form.filled(&profile_fields::values(&account)))
}

pub(super) async fn update(
    viewer: Viewer,
    UserId(id): UserId,
    Submitted(values): Submitted,
) -> Html {
    let is_own = viewer.caller().own_account()?.is_named_by(&id);
    let updated: Outcome<_> = async {
        let (target, changes) = (Target::from(id), changes(&values)?);
        let shown = target.clone();
        profile_fields::require_kept(
            &viewer.run(move |d, caller| d.account(caller, &shown)).await?,
            &values,
            &["email", "username"],
        )?;
        Ok(viewer.app.update_account(viewer.caller().clone(), target, changes).await?)
    }
    .await;
    match updated {
        Ok(_) => done(account_page(&viewer), "saved"),
        Err(failure) => viewer.form_page(
            "Edit account",
            "",
            edit_form(&viewer, is_own).filled(&values).failed(failure)?,
        ),
    }
}

pub(super) async fn show_roles(viewer: Viewer, UserId(id): UserId) -> Html {
    let account = viewer.run(move |d, caller| d.account(caller, &id.into())).await?;
    viewer.require(Permission::UsersWrite).await?;
    let held =
        Values(account.roles.iter().map(|role| ("roles".into(), role.name.to_string())).collect());
    viewer.form_page("Change roles", account.label(), roles_form(&viewer).await?.filled(&held))
}

pub(super) async fn set_roles(
    viewer: Viewer,
    UserId(id): UserId,
    Submitted(values): Submitted,
) -> Html {
    let updated = async {
        parse_fields!(roles = values.all("roles").map(RoleName::parse).collect::<Result<_, _>>());
        let changes =
            AccountChanges { roles: Some(RoleChoice::Names(roles)), ..AccountChanges::default() };
        viewer.run(move |d, caller| d.update_account(caller, &id.into(), changes)).await
    };
    match updated.await {
        Ok(_) => done(account_page(&viewer), "saved"),
        Err(failure) => viewer.form_page(
            "Change roles",
            "",
            roles_form(&viewer).await?.filled(&values).failed(failure)?,
        ),
    }
}

fn changes(values: &Values) -> Result<AccountChanges, Invalid> {
    parse_fields! {
        email = optional(&values.filled("email"), Email::parse),
        password = optional(&values.filled("password"), Password::parse),
        current_password = optional(&values.filled("current_password"), PasswordAttempt::parse),
    }
    Ok(AccountChanges { email, password, current_password, ..profile_fields::changes(values)? })
}

/// The admin's own details must not be filled in for someone else.
fn account_fields(password: Field) -> Vec<Field> {
    let mut fields = vec![Field::email("Email", "off").optional()];
    fields.extend(profile_fields::fields(|_| "off"));
    fields.push(password);
    fields
}

fn new_form(viewer: &Viewer) -> Form {
    Form::new(viewer, "Create account", account_fields(Field::new_password("password", "Password")))
        .cancel_to("/console/accounts")
}

fn edit_form(viewer: &Viewer, is_own: bool) -> Form {
    let password = Field::new_password("password", "New password").optional();
    let mut fields = account_fields(password.hint("Setting one ends the account's sessions."));
    let current = Field::current_password("current_password", "Your current password").optional();
    fields.extend(is_own.then(|| current.hint("Needed to change your own email or password.")));
    Form::new(viewer, "Save", fields).cancel_to(account_page(viewer))
}

async fn roles_form(viewer: &Viewer) -> Outcome<Form> {
    let roles = viewer.run(|d, caller| d.roles(caller, Window::ALL)).await?;
    let choices = roles.map(|role| (role.name.to_string(), role.description.to_string())).items;
    Ok(Form::new(viewer, "Save", vec![Field::checkboxes("roles", "Roles", choices)])
        .cancel_to(account_page(viewer)))
}
