//! The columns that any table of people may have.

use crate::table::dates::DateOrder;
use crate::table::{Column, ColumnChoices, Layout, Schema};

/// What decides access comes first, up to `id`.
#[rustfmt::skip]
pub(crate) const COLUMNS: &[Column] = &[
    ("password", &["password", "passwordhash", "hashedpassword", "encryptedpassword"]),
    ("password", &["passworddigest", "cryptedpassword", "passhash", "pwdhash", "userpassword"]),
    // The operator must say that a column is one of these.
    ("plain_password", &[]),
    ("md5_password", &[]),
    ("sha1_password", &[]),
    ("sha256_password", &[]),
    ("roles", &["role", "roles"]),
    ("groups", &["group", "groups"]),
    ("is_superuser", &["issuperuser", "superuser", "isadmin"]),
    ("banned", &[
        "banned", "isbanned", "bannedat", "disabled", "isdisabled", "disabledat", "blocked",
        "isblocked", "blockedat", "suspended", "issuspended", "suspendedat", "locked", "islocked",
        "lockedat", "deactivated", "isdeactivated", "deactivatedat",
    ]),
    ("banned_until", &[
        "banneduntil", "blockeduntil", "disableduntil", "lockeduntil", "suspendeduntil",
    ]),
    ("deleted", &["deleted", "isdeleted", "deletedat", "discardedat"]),
    ("is_active", &["isactive", "active", "enabled", "isenabled"]),
    ("status", &["status", "accountstatus"]),
    ("verified", &[
        "verified", "isverified", "verifiedat", "emailverified", "isemailverified",
        "emailverifiedat", "confirmed", "isconfirmed", "confirmedat", "emailconfirmed",
        "emailconfirmedat",
    ]),
    ("second_factor", &[
        "2faenabled", "mfaenabled", "otpenabled", "otprequiredforlogin", "totpenabled",
        "twofactorenabled",
    ]),
    ("totp_secret", &["totpsecret", "totpurl", "totpuri"]),
    ("totp_secret", &["otpsecret", "twofactorsecret", "mfasecret"]),
    ("totp_algorithm", &["totpalgorithm", "otpalgorithm"]),
    ("totp_digits", &["totpdigits", "otpdigits"]),
    ("totp_period", &["totpperiod", "otpperiod"]),
    ("recovery_codes", &["backupcodes", "otpbackupcodes", "recoverycodes", "twofactorrecoverycodes"]),
    ("id", &["id", "pk", "userid"]),
    ("uuid", &["uuid"]),
    ("email", &["email", "emailaddress", "mail"]),
    ("username", &["username", "login", "loginname"]),
    ("first_name", &["firstname", "givenname", "forename"]),
    ("last_name", &["lastname", "familyname", "surname"]),
    ("name", &["name", "fullname"]),
    ("display_name", &["displayname"]),
    ("phone_number", &["phonenumber", "phone"]),
    ("created_at", &["createdat", "created", "datejoined"]),
    ("last_login", &["lastlogin", "lastloginat"]),
];

pub(crate) fn of_access() -> impl Iterator<Item = Column> {
    COLUMNS.iter().copied().take_while(|(field, _)| *field != "id")
}

impl Layout {
    pub fn for_accounts(date_order: Option<DateOrder>) -> Self {
        let schema = Schema {
            columns: COLUMNS.into(),
            required: &[&["email", "username"]],
            ..Schema::default()
        };
        Self::new(schema, ColumnChoices { date_order, ..ColumnChoices::default() })
    }
}
