//! A row of accounts.

use doorward_domain::accounts::{
    Account, AccountId, Email, PersonName, PhoneNumber, Profile, Username,
};
use doorward_domain::import::ImportedAccount;
use doorward_domain::passwords::PasswordAttempt;
use doorward_domain::roles::{BuiltInRole, RoleName};
use doorward_domain::{Invalid, Problem, Timestamp, parse_fields};
use uuid::Uuid;

use crate::columns::{Cells, Column};
use crate::values::{boolean, flag, list, source_id};
use crate::{DateOrder, Layout, Row};

const COLUMNS: &[Column] = &[
    ("id", &["id", "pk", "userid"]),
    ("uuid", &["uuid"]),
    ("email", &["email", "emailaddress", "mail"]),
    ("username", &["username", "login", "loginname"]),
    ("first_name", &["firstname", "givenname", "forename"]),
    ("last_name", &["lastname", "familyname", "surname"]),
    ("name", &["name", "fullname"]),
    ("password", &["password", "passwordhash", "hashedpassword", "encryptedpassword"]),
    ("roles", &["role", "roles"]),
    ("is_superuser", &["issuperuser", "superuser", "isadmin"]),
    (
        "banned",
        &["banned", "isbanned", "disabled", "isdisabled", "blocked", "suspended", "issuspended"],
    ),
    ("deleted", &["deleted", "isdeleted"]),
    ("is_active", &["isactive", "active", "enabled", "isenabled"]),
    ("status", &["status"]),
    (
        "verified",
        &[
            "verified",
            "isverified",
            "emailverified",
            "confirmed",
            "isconfirmed",
            "emailconfirmed",
            "isemailverified",
        ],
    ),
    ("phone_number", &["phonenumber", "phone"]),
    ("created_at", &["createdat", "created", "datejoined"]),
    ("last_login", &["lastlogin", "lastloginat"]),
];

impl Layout {
    pub fn for_accounts(date_order: Option<DateOrder>) -> Self {
        Self::new(COLUMNS, &[&["email", "username"]], date_order)
    }

    /// The row's id, if it has one, however bad the rest of it is.
    pub fn source_id(&self, row: &Row) -> Option<String> {
        source_id(self.unchecked_cells(row).get("id")?).ok()
    }

    pub fn account(&self, row: &Row, now: Timestamp) -> Result<ImportedAccount, Invalid> {
        let cells = self.cells(row)?;
        let (email_text, username_text) = login_names(&cells);
        parse_fields! {
            id = cells.parse("id", source_id),
            uuid = cells.parse("uuid", |text| text.parse().map_err(|_| Problem::rule("this is not a UUID"))),
            email = email_text.map(Email::parse).transpose(),
            username = username_text.map(Username::parse).transpose(),
            first_name = cells.parse("first_name", PersonName::parse),
            last_name = cells.parse("last_name", PersonName::parse),
            name = cells.parse("name", PersonName::split),
            password = password(&cells),
            roles = cells.parse("roles", |text| list(text)?.iter().map(|name| RoleName::parse(name)).collect()),
            is_superuser = flag(&cells, "is_superuser", false, Some(false)),
            banned = flag(&cells, "banned", false, Some(false)),
            deleted = flag(&cells, "deleted", false, Some(false)),
            is_active = flag(&cells, "is_active", true, None),
            status = is_active_status(&cells),
            verified = flag(&cells, "verified", true, Some(false)),
            phone_number = cells.parse("phone_number", PhoneNumber::parse),
            created_at = cells.time("created_at"),
            last_login = cells.time("last_login"),
        }
        let (first_name, last_name) = match (first_name, last_name) {
            (None, None) => name.unwrap_or_default(),
            (first, last) => (first.unwrap_or_default(), last.unwrap_or_default()),
        };
        let mut roles: Vec<RoleName> = roles.unwrap_or_default();
        roles.extend(is_superuser.then(|| BuiltInRole::Admin.into()));
        let uuid = uuid.or_else(|| id.as_ref()?.parse().ok()).unwrap_or(Uuid::nil());
        let account = Account {
            id: AccountId(id.as_ref().and_then(|id| id.parse().ok()).unwrap_or(0)),
            email_confirmed: verified && email.is_some(),
            email,
            username,
            first_name,
            last_name,
            disabled: banned || deleted || !is_active || !status,
            admitted: verified,
            profile: Profile { phone_number, ..Profile::default() },
            created_at: created_at.unwrap_or(now),
            last_login_at: last_login,
            ..Account::blank(uuid, now)
        };
        Ok(ImportedAccount { line: row.line, source_id: id, account, roles, password })
    }
}

/// Many Django sites use the address as the username. It then signs in as the address.
fn login_names<'a>(cells: &'a Cells) -> (Option<&'a str>, Option<&'a str>) {
    match (cells.get("email"), cells.get("username")) {
        (None, Some(name)) if name.contains('@') => (Some(name), None),
        (Some(email), Some(name)) if name.to_lowercase() == email.to_lowercase() => {
            (Some(email), None)
        }
        both => both,
    }
}

/// Spaces can be part of a password, so they are kept. In a row whose other cells have them too,
/// nobody can tell; around a hash, which has a `$`, they do no harm.
fn password(cells: &Cells) -> Result<Option<PasswordAttempt>, Problem> {
    match cells.raw("password").filter(|text| !is_unusable(text)) {
        Some(text) if text != text.trim() && !text.contains('$') && cells.count_padded() > 1 => {
            Err(Problem::rule(
                "it has spaces around it, like other cells of the row; remove those that are not part of it",
            ))
        }
        text => text.map(PasswordAttempt::parse).transpose(),
    }
}

/// Django marks an account without a password by `!` and 40 random characters, or formerly none.
fn is_unusable(password: &str) -> bool {
    let random = password.trim().strip_prefix('!');
    random.is_some_and(|random| {
        matches!(random.len(), 0 | 40) && random.bytes().all(|b| b.is_ascii_alphanumeric())
    })
}

fn is_active_status(cells: &Cells) -> Result<bool, Problem> {
    match cells.get("status").unwrap_or_default().to_lowercase().as_str() {
        _ if !cells.has_column("status") => Ok(true),
        "active" | "enabled" => Ok(true),
        "inactive" | "disabled" | "banned" | "blocked" | "suspended" | "deactivated" => Ok(false),
        other => boolean(other).map_err(|_| {
            Problem::Rule(format!("expected active or inactive, found {other:?}").into())
        }),
    }
}
