//! The CSV from Clerk's dashboard, or its backend API's list of users.

use doorward_domain::Invalid;

use super::{Source, Table, items, text, warnings};
use crate::parameters::Parameters;
use crate::people::Draft;
use crate::people::hashes::{FirebaseProject, Hash, base64};
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Clerk",
    may_lack_email: true,
    people: Table {
        recognises: |survey| {
            survey.has_any(&["verifiedemailaddresses", "primaryemailaddressid"])
                || survey.has_all(&["passworddigest", "passwordhasher"])
        },
        columns: &[
            ("email", &["primaryemailaddress"]),
            ("phone_number", &["primaryphonenumber"]),
            ("proved", &["verifiedemailaddresses"]),
            ("unproved", &["unverifiedemailaddresses"]),
            ("addresses", &["emailaddresses"]),
            ("primary", &["primaryemailaddressid"]),
            ("hasher", &["passwordhasher"]),
            ("banned", &["deprovisioned"]),
            ("links", &["externalaccounts"]),
            ("groups", &["publicmetadatarole", "publicmetadataroles"]),
            ("last_login", &["lastsigninat"]),
        ],
        #[rustfmt::skip]
        harmless: &[
            "backupcode", "createorganization", "deleteself", "lockoutexpires", "mfadisabledat",
            "mfaenabledat", "passkeys", "passwordenabled", "unsafemetadata", "unverifiedphone",
            "verificationattempts", "verifiedphone",
        ],
        read,
    },
    review: |given| {
        warnings([(
            !given.layout.has("banned"),
            "Clerk's CSV does not say who is banned or locked, or has a second factor by SMS. \
             Add a column `banned`, or disable those people here.",
        )])
    },
    ..Source::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    cells.require_reach("hasher")?;
    let addresses = addresses(cells)?;
    draft.email = draft.email.take().or(addresses.first().map(|(address, _)| address.clone()));
    let own = draft.email.as_deref().unwrap_or_default().to_lowercase();
    if ["proved", "unproved", "primary"].iter().any(|field| cells.has(field)) {
        draft
            .verify(addresses.iter().any(|(it, is_proved)| *is_proved && it.to_lowercase() == own));
    }
    if addresses.len() > 1 {
        draft.leave_behind("further e-mail addresses");
    }
    match cells.get("hasher").zip(cells.get("password")) {
        Some((hasher, digest)) => draft.set_hash(hash(&hasher.to_lowercase(), digest)),
        None => Ok(()),
    }
}

/// Each with whether it is verified, the best first.
fn addresses(cells: &Cells) -> Result<Vec<(String, bool)>, Invalid> {
    if cells.has("primary") {
        let listed = cells.json("addresses")?;
        let mut listed = Vec::from_iter(items(&listed));
        listed.sort_by_key(|address| address["id"].as_str() != cells.get("primary"));
        let is_proved =
            |address: &serde_json::Value| address["verification"]["status"] == "verified";
        return Ok(listed
            .iter()
            .filter_map(|it| Some((text(&it["email_address"])?, is_proved(it))))
            .collect());
    }
    let split = |field, is_proved| {
        let each = cells.get(field).into_iter().flat_map(|list| list.split(['|', ',']));
        each.map(move |address| (address.trim().to_owned(), is_proved))
    };
    Ok(split("proved", true)
        .chain(split("unproved", false))
        .chain(split("addresses", false))
        .collect())
}

fn hash(hasher: &str, digest: &str) -> Option<Hash> {
    let hex = |text: &str| hex::decode(text).ok();
    let pbkdf2 = |name, rounds: &str, salt: Vec<u8>, output: Vec<u8>| {
        Some(Hash::pbkdf2(name, rounds.parse().ok()?, &salt, &output))
    };
    match (hasher, &Vec::from_iter(digest.split('$'))[..]) {
        ("bcrypt" | "argon2i" | "argon2id" | "phpass" | "ldap_ssha", _)
        | ("bcrypt_sha256_django" | "pbkdf2_sha256_django", _) => Some(Hash::as_written(digest)),
        ("scrypt_werkzeug", _) => Some(Hash::as_written(digest.trim_start_matches('$'))),
        ("bcrypt_peppered", _) => {
            let (bcrypt, pepper) = digest.split_at_checked(60)?;
            Some(Hash::peppered(bcrypt, pepper.strip_prefix('$')?.as_bytes()))
        }
        ("md5" | "sha256", [output]) => Hash::of_hex(hasher, "", "", output),
        ("md5_salted" | "sha256_salted", [output, salt]) => {
            Hash::of_hex(hasher.trim_end_matches("_salted"), "", salt, output)
        }
        ("pbkdf2_sha1", [_, rounds, salt, output, ..]) => {
            pbkdf2("sha1", rounds, hex(salt).unwrap_or((*salt).into()), hex(output)?)
        }
        ("pbkdf2_sha256", [_, rounds, salt, output]) => {
            pbkdf2("sha256", rounds, base64(salt)?, base64(output)?)
        }
        ("pbkdf2_sha512", [_, rounds, salt, output]) => {
            pbkdf2("sha512", rounds, (*salt).into(), hex(output)?)
        }
        ("pbkdf2_sha512_hex", [_, rounds, salt, output]) => {
            pbkdf2("sha512", rounds, hex(salt)?, hex(output)?)
        }
        ("scrypt_firebase", [output, salt, signer_key, separator, rounds, memory_cost]) => {
            Hash::firebase(
                &FirebaseProject { signer_key, separator, rounds, memory_cost },
                salt,
                output,
            )
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::sources::testing::{BCRYPT, KEY, read};

    const HEADER: &str = "id,primary_email_address,verified_email_addresses,\
                          unverified_email_addresses,totp_secret,password_digest,password_hasher";

    #[test]
    fn the_primary_address_must_be_among_the_verified_ones() {
        let users = format!(
            "{HEADER}\nuser_1,ann@example.com,x@example.com|ann@example.com,,{KEY},{BCRYPT},bcrypt\n\
             user_2,bob@example.com,other@example.com,bob@example.com,,,\n"
        );
        read(&[&users])
            .is(
                "Clerk",
                &["ann@example.com active bcrypt totp:1234567890", "bob@example.com unverified"],
            )
            .warns("who is banned");
    }

    #[test]
    fn the_hasher_says_how_to_read_the_digest() {
        let with = |digest: &str, hasher| {
            read(&[&format!("{HEADER}\n1,a@example.com,a@example.com,,,{digest},{hasher}\n")])
        };
        for (digest, hasher, expected) in [
            ("pbkdf2_sha256$9$c2FsdA==$b3V0", "pbkdf2_sha256", "$pbkdf2-sha256$i=9$c2FsdA$b3V0"),
            (
                "pbkdf2_sha256$9$c2FsdA==$b3V0",
                "pbkdf2_sha256_django",
                "pbkdf2_sha256$9$c2FsdA==$b3V0",
            ),
            (&format!("{BCRYPT}$sp$ice"), "bcrypt_peppered", "peppered:bcrypt with sp$ice"),
            (
                "b3V0$c2FsdA==$a2V5$$8$14",
                "scrypt_firebase",
                "$firebase$ln=14,r=8,p=1$c2FsdA$b3V0 with key",
            ),
        ] {
            with(digest, hasher).is("Clerk", &[&format!("a@example.com active {expected}")]);
        }
        with("awscognito#a#b#c", "awscognito").refuses("of a kind that Doorward cannot check");
    }

    #[test]
    fn the_apis_users_have_bans_and_no_secrets() {
        let address = json!({"id": "e", "email_address": "ann@example.com", "verification": {"status": "verified"}});
        let user = json!({"id": "user_1", "primary_email_address_id": "e", "email_addresses": [address],
                          "banned": false, "locked": true, "two_factor_enabled": true, "delete_self_enabled": true});
        read(&[&json!([user]).to_string()]).is("Clerk", &["ann@example.com disabled stranded"]);
    }
}
