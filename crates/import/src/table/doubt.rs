//! Whether a column that is not understood seems to decide who gets in.

use super::values::bare;
use crate::error::{FileError, unreadable};

const MOST_NAMED: usize = 100;
#[rustfmt::skip]
const STANDING: [&str; 74] = [
    "actif", "activated", "activation", "active", "activo", "aktiv", "allowed", "anonymised",
    "anonymized", "approval", "approved", "archived", "ativo", "ban", "bans", "barred", "bestätigt",
    "block", "bloqueado", "bloqué", "canceled", "cancelled", "closed", "confirm", "confirmation",
    "deactivate", "deaktiviert", "del", "delete", "deletion", "denied", "disable", "discarded",
    "désactivé", "eliminado", "enable", "erased", "expiration", "expiry", "freeze", "frozen",
    "gelöscht", "gesperrt", "hold", "inactive", "inaktiv", "invalid", "leaver", "lock", "muted",
    "offboarded", "paused", "pending", "purged", "rejected", "removed", "restricted", "retired",
    "spam", "spammer", "standing", "state", "status", "supprimé", "trashed", "unactivated",
    "unapproved", "valid", "validated", "verificado", "verification", "verifiziert", "verify",
    "vérifié",
];
/// These give a name away even when it is written as one word.
#[rustfmt::skip]
const STANDING_PARTS: [&str; 28] = [
    "accountstat", "banned", "blacklist", "blocklist", "canlogin", "cansignin", "confirmed",
    "deactivat", "deleted", "denylist", "deprovision", "disabled", "enabled", "enddate", "expire",
    "isactive", "leftat", "locked", "lockout", "nologin", "quarantin", "revoked", "suspen",
    "terminat", "useraccountcontrol", "userstat", "validuntil", "verified",
];
#[rustfmt::skip]
const FACTOR: [&str; 12] = [
    "2sv", "authy", "duo", "factor", "factors", "fido", "fido2", "gauth", "hotp", "otp", "tfa",
    "u2f",
];
#[rustfmt::skip]
const FACTOR_PARTS: [&str; 17] = [
    "2fa", "2step", "authenticator", "backupcode", "googleauth", "multifactor", "onetimecode",
    "passkey", "recoverycode", "secondfactor", "securitykey", "smsauth", "totp", "twofa", "twostep",
    "webauthn", "yubi",
];
/// With one of these, a word of standing is about something other than the account.
#[rustfmt::skip]
const ELSEWHERE: [&str; 13] = [
    "address", "billing", "marital", "marketing", "mobile", "newsletter", "notification",
    "notifications", "phone", "province", "reset", "shipping", "subscription",
];
/// With one of these, it only adds a detail to another column.
const DETAIL: [&str; 7] = ["attempts", "by", "count", "note", "reason", "sent", "token"];

/// What else the file has.
#[derive(Clone, Copy, Default)]
pub(super) struct Neighbours {
    /// Columns that are understood, and say who is verified, deleted or otherwise kept out.
    pub(super) has_verification: bool,
    pub(super) has_deletion: bool,
    pub(super) has_ban: bool,
    /// A city, a country or a postal code, and no `state` that has a value like `blocked`.
    pub(super) state_is_a_place: bool,
}

pub(super) fn is_place(header: &str) -> bool {
    ["city", "country", "zip", "zipcode", "postalcode", "postcode"].contains(&bare(header).as_str())
}

/// Whether a value of a column `state` could be a standing.
pub(super) fn is_standing(value: &str) -> bool {
    let is_code = value.parse::<i32>().is_ok() || value.to_lowercase().parse::<bool>().is_ok();
    is_code || seems_about_access(value, Neighbours::default())
}

pub(super) fn seems_about_access(header: &str, neighbours: Neighbours) -> bool {
    let whole = bare(header);
    let words = words(header);
    let has_word = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    let has_part = |list: &[&str]| list.iter().any(|part| whole.contains(part));
    let is_mfa = words.iter().any(|word| word.starts_with("mfa") || word.ends_with("mfa"));
    let has_main_column = match (has_part(&["confirm", "verif"]), has_part(&["delet"])) {
        (true, _) => neighbours.has_verification,
        (_, true) => neighbours.has_deletion,
        _ => neighbours.has_ban,
    };
    // `address` is a place, except in `email_address_verified`.
    let is_elsewhere = (has_word(&ELSEWHERE) || whole.starts_with("phone"))
        && !whole.contains("mail")
        || has_word(&["last"]) && (has_main_column || has_word(&["active"]))
        || has_main_column && has_word(&DETAIL)
        || neighbours.state_is_a_place && whole == "state";
    is_mfa
        || has_word(&FACTOR)
        || has_part(&FACTOR_PARTS)
        || (has_word(&STANDING) || has_part(&STANDING_PARTS)) && !is_elsewhere
}

pub(super) fn not_understood(headers: &[&str]) -> FileError {
    let names = Vec::from_iter(headers.iter().take(MOST_NAMED).map(|header| format!("{header:?}")));
    let (columns, seem) = if names.len() == 1 { ("column", "seems") } else { ("columns", "seem") };
    unreadable(format!(
        "the {columns} {} {seem} to be about standing or a second factor, and Doorward does not \
         know in what way. Say so with --map COLUMN=FIELD, where FIELD may be banned, \
         banned_until, deleted, is_active, verified, second_factor or totp_secret; or, if a column \
         keeps nobody out, use --ignore COLUMN",
        names.join(", ")
    ))
}

/// Splits `lockedUntil`, `OTPSecret` and `locked_until` alike.
fn words(header: &str) -> Vec<String> {
    let chars = Vec::from_iter(header.chars());
    let mut spaced = String::new();
    for (index, c) in chars.iter().enumerate() {
        let is_small =
            |at: Option<usize>| at.and_then(|at| chars.get(at)).is_some_and(|c| c.is_lowercase());
        if c.is_uppercase() && (is_small(index.checked_sub(1)) || is_small(Some(index + 1))) {
            spaced.push(' ');
        }
        spaced.extend(c.to_lowercase());
    }
    spaced.split(|c: char| !c.is_alphanumeric()).map(String::from).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_about_standing_or_a_factor_is_doubted_however_it_is_written() {
        for header in [
            "account_frozen",
            "isOnHold",
            "LOCKOUT",
            "accountlocked",
            "valid_until",
            "OTPSeed",
            "mfa_method",
            "sms2fa",
            "phone_2fa_enabled",
            "app_metadata.blocked",
            "Gesperrt",
            "state",
            "ban_reason",
            "email_address_verified_on",
            "can_login",
            "two_fa_secret",
            "twoFA",
            "gauth_secret",
            "del_flag",
            "last_banned_at",
        ] {
            assert!(seems_about_access(header, Neighbours::default()), "{header}");
        }
    }

    #[test]
    fn other_names_are_not() {
        let neighbours = Neighbours {
            has_verification: true,
            has_deletion: true,
            has_ban: true,
            state_is_a_place: true,
        };
        for header in [
            "shoe_size",
            "bank",
            "clock",
            "statement",
            "footprint",
            "teamFavorite",
            "activity",
            "last_active_at",
            "phone_verified",
            "ban_reason",
            "confirmation_sent_at",
            "state",
            "newsletter_enabled",
            "is_staff",
            "urban",
            "PHONENUMBERCONFIRMED",
        ] {
            assert!(!seems_about_access(header, neighbours), "{header}");
        }
    }
}
