//! Creating an account, editing it, and choosing its roles.

use doorward_domain::accounts::{AccountChanges, AccountRef, Email, Identity, NewAccount, Target};
use doorward_domain::passwords::{Password, PasswordAttempt};
use doorward_domain::roles::{Permission, RoleChoice, RoleName};
use doorward_domain::{Invalid, optional, parse_fields};
use doorward_texts::{Text, text};
use doorward_web::{Outcome, UserId};

use super::role_choices;
use crate::browser::{Submitted, Viewer};
use crate::console::naming::name_of;
use crate::form::{Field, Form, Values};
use crate::layout::{Html, done};
use crate::navigation::account_page;
use crate::notices::Notice;
use crate::profile_fields;

const NEW: Option<Text> = Some(text!("account-new-lead"));

pub(super) async fn show_new(viewer: Viewer) -> Html {
    viewer.require(Permission::UsersWrite).await?;
    viewer.expect_recent_proof()?;
    viewer.form_page(text!("account-new"), NEW, new_form(&viewer))
}

pub(super) async fn create(viewer: Viewer, Submitted(values): Submitted) -> Html {
    let created = async {
        parse_fields!(password = Password::parse(values.get("password")));
        let identity = Identity::from(changes(&values)?);
        let new = NewAccount { identity, password, roles: RoleChoice::default(), enabled: true };
        viewer.run_hashing(move |d, caller| d.create_account(caller, new)).await
    };
    match created.await {
        Ok(account) => done(&account_page(&AccountRef::Id(account.id)), Notice::CREATED),
        Err(failure) => viewer.form_page(
            text!("account-new"),
            NEW,
            new_form(&viewer).filled(&values).failed(failure)?,
        ),
    }
}

pub(super) async fn show_edit(viewer: Viewer, UserId(id): UserId) -> Html {
    viewer.require(Permission::UsersWrite).await?;
    let form = edit_form(&viewer, &id)?;
    let account = viewer.run(move |d, caller| d.account(caller, &id.into())).await?;
    viewer.form_page(text!("account-edit"), None, form.filled(&profile_fields::values(&account)))
}

pub(super) async fn update(
    viewer: Viewer,
    UserId(id): UserId,
    Submitted(values): Submitted,
) -> Html {
    let updated: Outcome<_> = async {
        let changes = changes(&values)?;
        let target = Target::from(id.clone());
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
        Ok(_) => done(&account_page(&id), Notice::SAVED),
        Err(failure) => viewer.form_page(
            text!("account-edit"),
            None,
            edit_form(&viewer, &id)?.filled(&values).failed(failure)?,
        ),
    }
}

pub(super) async fn show_roles(viewer: Viewer, UserId(id): UserId) -> Html {
    viewer.expect_recent_proof()?;
    let target = Target::from(id.clone());
    let account = viewer.run(move |d, caller| d.account(caller, &target)).await?;
    viewer.require(Permission::UsersWrite).await?;
    let held =
        Values(account.roles.iter().map(|role| ("roles".into(), role.name.to_string())).collect());
    viewer.form_page(
        text!("account-change-roles"),
        Some(name_of(&account)),
        roles_form(&viewer, &id).await?.filled(&held),
    )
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
        let target = Target::from(id.clone());
        viewer.run(move |d, caller| d.update_account(caller, &target, changes)).await
    };
    match updated.await {
        Ok(_) => done(&account_page(&id), Notice::SAVED),
        Err(failure) => viewer.form_page(
            text!("account-change-roles"),
            None,
            roles_form(&viewer, &id).await?.filled(&values).failed(failure)?,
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
    let mut fields = vec![Field::email(text!("field-email"), "off").optional()];
    fields.extend(profile_fields::fields(|_| "off"));
    fields.push(password);
    fields
}

fn new_form(viewer: &Viewer) -> Form {
    Form::new(
        viewer,
        text!("account-create"),
        account_fields(Field::new_password("password", text!("field-password"))),
    )
    .cancel_to("/console/accounts")
}

fn edit_form(viewer: &Viewer, account: &AccountRef) -> Outcome<Form> {
    let is_own = viewer.caller().own_account()?.is_named_by(account);
    let password = Field::new_password("password", text!("field-new-password")).optional();
    let mut fields = account_fields(password.hint(text!("account-password-hint")));
    let current =
        Field::current_password("current_password", text!("account-own-password")).optional();
    fields.extend(is_own.then(|| current.hint(text!("account-own-password-hint"))));
    Ok(Form::new(viewer, text!("action-save"), fields).cancel_to(&account_page(account)))
}

async fn roles_form(viewer: &Viewer, account: &AccountRef) -> Outcome<Form> {
    let fields = vec![role_choices::field(viewer).await?];
    Ok(Form::new(viewer, text!("action-save"), fields).cancel_to(&account_page(account)))
}
