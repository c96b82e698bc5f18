//! The fields that this contract's routes share.

use doorward_domain::accounts::{Account, AccountChanges, PersonName, Username};
use doorward_domain::passwords::{Password, Strength};
use doorward_domain::roles::{BuiltInRole, RoleChoice};
use doorward_domain::{Invalid, Problem, optional, parse_fields};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Serialize, ToSchema)]
pub(super) struct AccessvaultFields {
    name: String,
    username: Option<String>,
    role: &'static str,
    status: &'static str,
}

impl From<&Account> for AccessvaultFields {
    fn from(account: &Account) -> Self {
        Self {
            name: account.full_name(),
            username: account.username.as_ref().map(ToString::to_string),
            role: account.role_among(BuiltInRole::USER_OR_ADMIN).name(),
            status: if account.disabled { "inactive" } else { "active" },
        }
    }
}

pub(super) fn strong_password(text: &str) -> Result<Password, Problem> {
    Password::parse_with(text, Strength::ThreeClasses)
}

pub(super) fn parse_role(text: &str) -> Result<RoleChoice, Problem> {
    let known = BuiltInRole::USER_OR_ADMIN;
    let role = known
        .iter()
        .find(|role| role.name() == text)
        .ok_or(Problem::rule("expected user or admin"))?;
    Ok(RoleChoice::Single { role: (*role).into(), known })
}

pub(super) fn renaming(
    name: &Option<String>,
    username: &Option<String>,
) -> Result<AccountChanges, Invalid> {
    parse_fields! {
        name = optional(name, PersonName::split_required),
        username = optional(username, Username::parse_alphanumeric),
    }
    let (first_name, last_name) = name.unzip();
    Ok(AccountChanges { first_name, last_name, username, ..AccountChanges::default() })
}

pub(super) fn deleted(noun: &str, account: &Account) -> String {
    let name = account.username.as_ref().map_or(account.label(), Username::as_str);
    format!("{noun} {name} deleted successfully")
}
