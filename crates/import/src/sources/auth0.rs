//! Auth0's bulk export, the files of hashes and of second factors that its support sends, and the
//! format of its own bulk import.

use doorward_domain::Invalid;
use serde_json::Value;

use super::{Companion, Given, Source, Table, USER_ID, items, text, warnings};
use crate::parameters::Parameters;
use crate::people::factors::{self, NO_SECRET, OTHER_KIND, Written};
use crate::people::hashes::{Hash, base64};
use crate::people::{Draft, LINKS};
use crate::table::{Cells, Survey};

pub(super) const SOURCE: Source = Source {
    name: "Auth0",
    may_lack_email: true,
    people: Table {
        recognises: |survey| {
            let id = survey.first("userid").or(survey.first("id"));
            id.is_some_and(|id| id.contains('|'))
                || survey.has_any(&["custompasswordhash", "mfafactors"])
                || is_hash_file(survey)
        },
        columns: &[
            ("identities", &["identities"]),
            ("identifiers", &["identifiers"]),
            ("providers", &["multifactor"]),
            ("authenticators", &["guardianauthenticators"]),
            ("factors", &["mfafactors"]),
            ("custom_hash", &["custompasswordhash"]),
            ("groups", &["appmetadatarole", "appmetadataroles", "appmetadatagroups"]),
        ],
        // `blocked_for` lists the IP addresses that guessed at someone's password.
        harmless: &["blockedfor", "multifactorlastmodified", "passkeys", "usermetadata"],
        read,
    },
    companions: &[HASHES, FACTORS],
    review,
    ..Source::DEFAULT
};

const HASHES: Companion = Companion {
    name: "its password hashes",
    table: Table {
        recognises: is_hash_file,
        columns: &[
            ("user_id", &["altid"]),
            ("user_id", &["id"]),
            ("password", &["passwordhash"]),
            ("was_verified", &["emailverified"]),
            ("banned", &["blocked"]),
            ("email", &["email"]),
            ("identifiers", &["identifiers"]),
        ],
        read: read_hash,
        ..Table::DEFAULT
    },
    owner: |cells| Some(format!("auth0|{}", cells.get("user_id")?.trim_start_matches("auth0|"))),
    ..Companion::DEFAULT
};

const FACTORS: Companion = Companion {
    name: "its second factors",
    table: Table {
        recognises: |survey| {
            survey.has_all(&["userid", "type"]) && survey.has_any(&["otpsecret", "recoverycode"])
        },
        columns: &[
            USER_ID,
            ("kind", &["type"]),
            ("totp_secret", &["otpsecret"]),
            ("recovery_codes", &["recoverycode"]),
        ],
        read: |cells, draft, _| {
            if cells.get("totp_secret").or(cells.get("recovery_codes")).is_none() {
                draft.factors.add(Err(OTHER_KIND));
            }
            Ok(())
        },
        ..Table::DEFAULT
    },
    ..Companion::DEFAULT
};

fn is_hash_file(survey: &Survey) -> bool {
    let has_object_id = survey.first("id").is_some_and(|id| id.len() == 24);
    survey.has("passwordhash")
        && (survey.has("altid")
            || survey.has_all(&["tenant", "connection"])
            || has_object_id && survey.has("passwordsetdate"))
}

fn review(given: &Given) -> Result<Vec<&'static str>, &'static str> {
    if is_hash_file(given.survey) && !given.layout.ignores("blocked") {
        return Err(
            "Auth0's file of hashes does not say who is blocked or has a second factor. Give \
                    its bulk export with --with; or, if there is no such person, use --ignore blocked",
        );
    }
    let lacks = |field| !given.layout.has(field);
    warnings([
        (
            lacks("banned"),
            "Nobody in this file is blocked, unless the export left out the field `blocked`.",
        ),
        (
            lacks("providers") && lacks("factors") && !given.has(&FACTORS),
            "Nobody in this file has a second factor, unless the export left out the field `multifactor`.",
        ),
        (
            lacks("password") && lacks("custom_hash") && !given.has(&HASHES),
            "This file has no passwords. Auth0's support sends them in a file, to give as a companion.",
        ),
    ])
}

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    read_identifiers(cells, draft)?;
    // After two accounts are linked, the password may be that of the second.
    for identity in items(&cells.json("identities")?) {
        match text(&identity["user_id"]).filter(|_| identity["provider"] == "auth0") {
            Some(id) => draft.keys.push(format!("auth0|{id}")),
            None => draft.leave_behind(LINKS),
        }
    }
    let authenticators = cells.json("authenticators")?;
    if cells.has_any("providers") || items(&authenticators).any(|it| it["confirmed"] != false) {
        draft.factors.switch(true);
    }
    for factor in items(&cells.json("factors")?) {
        let secret = text(&factor["totp"]["secret"]).ok_or(if factor["totp"].is_null() {
            OTHER_KIND
        } else {
            NO_SECRET
        });
        draft
            .factors
            .add(secret.and_then(|secret| factors::from_text(&secret, &Written::default())));
    }
    match cells.json("custom_hash")? {
        Value::Null => Ok(()),
        custom => draft.set_hash(custom_hash(&custom)),
    }
}

/// The bulk export is the later word on who is verified, if it has one.
fn read_hash(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    draft.email = draft.email.take().or(cells.get("email").map(String::from));
    let is_own = draft
        .email
        .as_deref()
        .zip(cells.get("email"))
        .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b));
    if draft.is_verified.is_none() && is_own {
        draft.verify(cells.is_set("was_verified")?);
    }
    read_identifiers(cells, draft)
}

/// Newer tenants have names only in this list.
fn read_identifiers(cells: &Cells, draft: &mut Draft) -> Result<(), Invalid> {
    for identifier in items(&cells.json("identifiers")?) {
        let value = text(&identifier["value"]);
        if identifier["type"] == "username" {
            draft.username = draft.username.take().or(value);
        } else if identifier["type"] == "email" && (draft.email.is_none() || draft.email == value) {
            draft.email = value;
            if cells.get("verified").is_none() && cells.has("verified")
                || draft.is_verified.is_none()
            {
                draft.is_verified = Some(identifier["verified"] == true);
            }
        }
    }
    Ok(())
}

fn custom_hash(custom: &Value) -> Option<Hash> {
    let bytes = |part: &Value| match (part["value"].as_str(), part["encoding"].as_str()) {
        (None, _) => Some(Vec::new()),
        (Some(value), Some("hex")) => hex::decode(value).ok(),
        (Some(value), Some("base64")) => base64(value),
        (Some(value), _) => Some(value.into()),
    };
    let (output, salt) = (bytes(&custom["hash"])?, bytes(&custom["salt"])?);
    let is_utf8 = custom["password"]["encoding"].as_str().is_none_or(|it| it == "utf8");
    let is_suffix = custom["salt"]["position"] == "suffix";
    let cost = |key: &str, usual| custom[key].as_u64().unwrap_or(usual);
    match custom["algorithm"].as_str().filter(|_| is_utf8)? {
        "argon2" | "bcrypt" | "ldap" | "pbkdf2" if salt.is_empty() => {
            String::from_utf8(output).ok().map(Hash::as_written)
        }
        name @ ("md5" | "sha1" | "sha256" | "sha512") if is_suffix => {
            Some(Hash::digest(name, &[], &salt, &output))
        }
        name @ ("md5" | "sha1" | "sha256" | "sha512") => {
            Some(Hash::digest(name, &salt, &[], &output))
        }
        "scrypt" => {
            let ln = Some(cost("cost", 16384)).filter(|n| n.is_power_of_two())?.ilog2();
            let costs =
                format!("ln={ln},r={},p={}", cost("blockSize", 8), cost("parallelization", 1));
            Some(Hash::phc("scrypt", &costs, &salt, &output))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::sources::testing::{BCRYPT, KEY, read, read_ignoring};

    fn lines(rows: Value) -> String {
        rows.as_array().unwrap().iter().map(|row| format!("{row}\n")).collect()
    }

    fn bulk() -> String {
        lines(json!([
            {"user_id": "auth0|a", "email": "ann@example.com", "email_verified": true, "multifactor": ["guardian"]},
            {"user_id": "auth0|7", "email": "bob@example.com", "email_verified": true, "blocked": true},
            {"user_id": "github|1", "email": "cy@example.com", "identities": [{"provider": "auth0", "user_id": "c"}]},
        ]))
    }

    fn hashes() -> String {
        let identifiers = json!([{"type": "email", "value": "cy@example.com", "verified": true}]);
        lines(json!([
            {"_id": {"$oid": "c"}, "passwordHash": BCRYPT, "tenant": "t", "connection": "c", "identifiers": identifiers},
            {"_id": {"$oid": "b"}, "alt_id": "7", "email": "bob@example.com", "email_verified": false, "passwordHash": BCRYPT},
        ]))
    }

    #[test]
    fn the_files_join_in_any_order() {
        let people = [
            "ann@example.com active stranded",
            "bob@example.com disabled bcrypt",
            "cy@example.com unverified bcrypt",
        ];
        read(&[&bulk(), &hashes()]).is("Auth0", &people);
        read(&[&hashes(), &bulk()]).is("Auth0", &people);
        let factors = lines(json!([{"user_id": "auth0|a", "type": "otp", "otp_secret": KEY}]));
        read(&[&factors, &bulk(), &hashes()])
            .is("Auth0", &["ann@example.com active totp:1234567890", people[1], people[2]]);
    }

    #[test]
    fn the_hashes_alone_will_not_do_unless_the_operator_says_so() {
        read(&[&hashes()]).fails("does not say who is blocked");
        read_ignoring(&[&hashes()], &["blocked"])
            .is("Auth0", &["cy@example.com active bcrypt", "bob@example.com unverified bcrypt"]);
    }

    #[test]
    fn the_csv_loses_its_apostrophes() {
        let csv =
            "user_id,email,email_verified,blocked\n\"'auth0|a\",\"'ann@example.com\",true,true\n";
        read(&[csv]).is("Auth0", &["ann@example.com disabled"]).warns("multifactor");
    }

    #[test]
    fn the_import_format_has_its_hash_and_factors_inside() {
        let hash = json!({"algorithm": "scrypt", "hash": {"value": "6f7574", "encoding": "hex"}, "salt": {"value": "salt"}});
        let user = json!([{"email": "a@example.com", "email_verified": true, "custom_password_hash": hash,
                           "mfa_factors": [{"totp": {"secret": KEY}}]}]);
        read(&[&user.to_string()]).is(
            "Auth0",
            &["a@example.com active $scrypt$ln=14,r=8,p=1$c2FsdA$b3V0 totp:1234567890"],
        );
    }
}
