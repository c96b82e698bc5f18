use diesel::prelude::*;
use doorward_domain::accounts::{
    Account, AccountId, Approval, AvatarUrl, Email, JsonObject, PersonName, PhoneNumber, Profile,
    Username,
};
use doorward_domain::passwords::PasswordHash;
use doorward_domain::roles::Role;
use doorward_domain::storage::Stored;
use serde::{Deserialize, Serialize};

use crate::roles::RoleRow;
use crate::schema::accounts;
use crate::values::{micros, parsed, time};

/// An account less the columns that are derived from others.
#[derive(Queryable, Selectable, Serialize, Deserialize)]
#[diesel(table_name = accounts)]
pub(crate) struct AccountRow {
    pub(crate) id: i64,
    uuid: String,
    email: Option<String>,
    email_confirmed: bool,
    username: Option<String>,
    first_name: String,
    last_name: String,
    password_hash: Option<String>,
    password_version: i32,
    must_change_password: bool,
    disabled: bool,
    admitted: bool,
    approved: bool,
    approved_by: Option<String>,
    approved_at: Option<i64>,
    totp_step: Option<i64>,
    phone_number: Option<String>,
    avatar_url: Option<String>,
    preferences: Option<String>,
    metadata: Option<String>,
    created_at: i64,
    updated_at: i64,
    last_login_at: Option<i64>,
}

impl AccountRow {
    pub(crate) fn into_account(self, mut roles: Vec<Role>) -> Stored<Account> {
        roles.sort_by_key(|role| role.id);
        let approval = Approval { by: self.approved_by, at: self.approved_at.map(time) };
        Ok(Account {
            id: AccountId(self.id),
            uuid: parsed(&self.uuid, "accounts.uuid")?,
            email: self.email.map(Email::from_stored),
            email_confirmed: self.email_confirmed,
            username: self.username.map(Username::from_stored),
            first_name: PersonName::from_stored(self.first_name),
            last_name: PersonName::from_stored(self.last_name),
            password: self.password_hash.map(PasswordHash::from_stored),
            password_version: self.password_version,
            must_change_password: self.must_change_password,
            disabled: self.disabled,
            admitted: self.admitted,
            approval: self.approved.then_some(approval),
            totp_step: self.totp_step,
            roles,
            profile: Profile {
                phone_number: self.phone_number.map(PhoneNumber::from_stored),
                avatar_url: self.avatar_url.map(AvatarUrl::from_stored),
                preferences: self.preferences.map(JsonObject::from_stored),
                metadata: self.metadata.map(JsonObject::from_stored),
            },
            created_at: time(self.created_at),
            updated_at: time(self.updated_at),
            last_login_at: self.last_login_at.map(time),
        })
    }
}

/// Makes one account of its join with roles, which repeats it once for each.
pub(crate) fn assemble(rows: Vec<(AccountRow, Option<RoleRow>)>) -> Stored<Option<Account>> {
    let mut account = None;
    let mut roles = Vec::new();
    for (row, role) in rows {
        account = Some(row);
        roles.extend(role.map(Role::from));
    }
    account.map(|row| row.into_account(roles)).transpose()
}

/// Every column but the id.
#[derive(Insertable, AsChangeset)]
#[diesel(table_name = accounts, treat_none_as_null = true, treat_none_as_default_value = false)]
pub(crate) struct AccountWrite<'a> {
    uuid: String,
    email: Option<&'a str>,
    email_key: Option<String>,
    email_confirmed: bool,
    username: Option<&'a str>,
    username_key: Option<String>,
    first_name: &'a str,
    first_name_key: String,
    last_name: &'a str,
    last_name_key: String,
    search_text: String,
    password_hash: Option<&'a str>,
    password_version: i32,
    must_change_password: bool,
    disabled: bool,
    admitted: bool,
    approved: bool,
    approved_by: Option<&'a str>,
    approved_at: Option<i64>,
    totp_step: Option<i64>,
    phone_number: Option<&'a str>,
    avatar_url: Option<&'a str>,
    preferences: Option<&'a str>,
    metadata: Option<&'a str>,
    created_at: i64,
    updated_at: i64,
    last_login_at: Option<i64>,
}

impl<'a> From<&'a Account> for AccountWrite<'a> {
    fn from(account: &'a Account) -> Self {
        let email_key = account.email.as_ref().map(Email::folded);
        let username_key = account.username.as_ref().map(Username::folded);
        let full_name_key = PersonName::from_stored(account.full_name()).folded();
        let search_text = [
            account.email.as_ref().map(Email::searchable).as_deref(),
            username_key.as_deref(),
            Some(&full_name_key),
        ]
        .map(Option::unwrap_or_default)
        .join("\n");
        let approval = account.approval.as_ref();
        let profile = &account.profile;
        Self {
            uuid: account.uuid.to_string(),
            email: account.email.as_ref().map(Email::as_str),
            email_key,
            email_confirmed: account.email_confirmed,
            username: account.username.as_ref().map(Username::as_str),
            username_key,
            first_name: account.first_name.as_str(),
            first_name_key: account.first_name.folded(),
            last_name: account.last_name.as_str(),
            last_name_key: account.last_name.folded(),
            search_text,
            password_hash: account.password.as_ref().map(PasswordHash::expose),
            password_version: account.password_version,
            must_change_password: account.must_change_password,
            disabled: account.disabled,
            admitted: account.admitted,
            approved: approval.is_some(),
            approved_by: approval.and_then(|approval| approval.by.as_deref()),
            approved_at: approval.and_then(|approval| approval.at).map(micros),
            totp_step: account.totp_step,
            phone_number: profile.phone_number.as_ref().map(PhoneNumber::as_str),
            avatar_url: profile.avatar_url.as_ref().map(AvatarUrl::as_str),
            preferences: profile.preferences.as_ref().map(JsonObject::as_str),
            metadata: profile.metadata.as_ref().map(JsonObject::as_str),
            created_at: micros(account.created_at),
            updated_at: micros(account.updated_at),
            last_login_at: account.last_login_at.map(micros),
        }
    }
}
