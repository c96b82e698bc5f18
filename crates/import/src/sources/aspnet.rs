//! ASP.NET Identity's `AspNetUsers` and `AspNetUserTokens`.

use doorward_domain::Invalid;

use super::{Companion, Source, Table, USER_ID};
use crate::parameters::Parameters;
use crate::people::Draft;
use crate::people::factors::{self, Written};
use crate::people::hashes::{Hash, base64};
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "ASP.NET Identity",
    may_lack_email: true,
    people: Table {
        recognises: |survey| {
            let is_own =
                ["concurrencystamp", "lockoutend", "lockoutenddateutc", "normalizedusername"];
            survey.has_any(&["securitystamp", "lockoutenabled"])
                || survey.has("passwordhash") && survey.has_any(&is_own)
        },
        columns: &[
            ("lockout_end", &["lockoutend", "lockoutenddateutc"]),
            ("can_lock", &["lockoutenabled"]),
        ],
        read,
        ..Table::DEFAULT
    },
    companions: &[TOKENS],
    ..Source::DEFAULT
};

/// Opening the page for setting up an authenticator makes its key, so `TwoFactorEnabled` decides.
const TOKENS: Companion = Companion {
    name: "AspNetUserTokens",
    table: Table {
        recognises: |survey| survey.has_all(&["userid", "loginprovider", "name", "value"]),
        columns: &[USER_ID, ("token", &["name"]), ("value", &["value"])],
        read: |cells, draft, _| {
            match cells.get("token").zip(cells.get("value")) {
                Some(("AuthenticatorKey", key)) => {
                    draft.factors.add(factors::from_text(key, &Written::default()))
                }
                Some(("RecoveryCodes", _)) => draft.factors.add_recovery_codes(),
                _ => {}
            }
            Ok(())
        },
        ..Table::DEFAULT
    },
    ..Companion::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    if cells.get("can_lock").is_none() || cells.is_set("can_lock")? {
        draft.ban_until(cells, "lockout_end")?;
    }
    // An application can bring a hasher of its own, whose hashes then say what they are.
    match cells.get("password").filter(|text| !text.starts_with('$')) {
        Some(text) => draft.set_hash(base64(text).and_then(|bytes| hash(&bytes))),
        None => Ok(()),
    }
}

fn hash(bytes: &[u8]) -> Option<Hash> {
    match bytes.split_first()? {
        (0, version_2) if version_2.len() == 48 => {
            Some(Hash::pbkdf2("sha1", 1000, &version_2[..16], &version_2[16..]))
        }
        (1, version_3) => {
            let (header, rest) = version_3.split_at_checked(12)?;
            let number =
                |index: usize| Some(u32::from_be_bytes(*header[index * 4..].first_chunk()?));
            let digest = ["sha1", "sha256", "sha512"].get(number(0)? as usize)?;
            let (salt, output) = rest.split_at_checked(number(2)? as usize)?;
            Some(Hash::pbkdf2(digest, number(1)?.into(), salt, output))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use crate::sources::testing::{KEY, read};

    const HEADER: &str = "Id,Email,EmailConfirmed,PasswordHash,SecurityStamp,TwoFactorEnabled,LockoutEnd,LockoutEnabled";

    #[test]
    fn a_lockout_counts_while_it_is_enabled_and_lasts() {
        let users = format!(
            "{HEADER}\n1,ann@example.com,1,NULL,s,0,9999-12-31 23:59:59.9999999 +00:00,1\n\
             2,bob@example.com,1,NULL,s,0,9999-12-31 23:59:59.9999999 +00:00,0\n\
             3,cy@example.com,1,NULL,s,0,2124-01-01 10:00:00.0000000 +01:00,1\n\
             4,dee@example.com,0,NULL,s,0,2020-01-01 10:00:00.0000000 +00:00,1\n\n(4 rows affected)\n"
        );
        read(&[&users]).is(
            "ASP.NET Identity",
            &[
                "ann@example.com disabled",
                "bob@example.com active",
                "cy@example.com banned_until",
                "dee@example.com unverified",
            ],
        );
    }

    #[test]
    fn a_key_counts_only_if_two_factor_login_is_on() {
        let users = format!(
            "{HEADER}\n1,ann@example.com,1,,s,1,,1\n2,bob@example.com,1,,s,0,,1\n3,cy@example.com,1,,s,1,,1\n"
        );
        let token = |id| format!("{id},[AspNetUserStore],AuthenticatorKey,{KEY}\n");
        let tokens = format!("UserId,LoginProvider,Name,Value\n{}{}", token(1), token(2));
        read(&[&users, &tokens]).is(
            "ASP.NET Identity",
            &[
                "ann@example.com active totp:1234567890",
                "bob@example.com active",
                "cy@example.com active stranded",
            ],
        );
    }

    #[test]
    fn a_hash_of_no_known_version_is_refused() {
        read(&[&format!("{HEADER}\n1,ann@example.com,1,AgAAAAIAAYag,s,0,,1\n")]).refuses("damaged");
    }
}
