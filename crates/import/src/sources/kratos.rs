//! Ory Kratos's identities, from its admin API or its command line.

use doorward_domain::Invalid;
use serde_json::Value;

use super::{Source, Table, items, text, warnings};
use crate::parameters::Parameters;
use crate::people::factors::{self, NO_SECRET, OTHER_KIND, SECURITY_KEY, Written};
use crate::people::{Draft, LINKS, PASSKEYS};
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Kratos",
    may_lack_email: true,
    people: Table {
        recognises: |survey| survey.first("traits").is_some_and(|traits| traits.starts_with('{')),
        columns: &[
            ("email", &["traitsemail"]),
            ("username", &["traitsusername"]),
            ("name", &["traitsname"]),
            ("first_name", &["traitsfirstname", "traitsgivenname"]),
            ("last_name", &["traitslastname", "traitsfamilyname"]),
            ("phone_number", &["traitsphone", "traitsphonenumber"]),
            ("groups", &["metadatapublicroles", "metadataadminroles", "metadatapublicgroups"]),
            ("state", &["state"]),
            ("addresses", &["verifiableaddresses"]),
            ("credentials", &["credentials"]),
        ],
        harmless: &["statechangedat"],
        read,
    },
    review: |given| {
        warnings([(
            !given.layout.is_filled("credentials"),
            "This file has no credentials, so nobody brings a password, and second factors do not \
             show. Ask Kratos for them with include_credential.",
        )])
    },
    ..Source::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    draft.person.account.disabled |= cells.get("state").is_some_and(|state| state != "active");
    let addresses = cells.json("addresses")?;
    let credentials = cells.json("credentials")?;
    // A schema can call its traits anything.
    let by_mail = items(&addresses).filter(|address| address["via"] == "email");
    let names = (by_mail.clone().map(|address| &address["value"]))
        .chain(items(&credentials["password"]["identifiers"]));
    let (emails, usernames): (Vec<_>, Vec<_>) =
        names.filter_map(text).partition(|it| it.contains('@'));
    draft.email = draft.email.take().or(emails.into_iter().next());
    draft.username = draft.username.take().or(usernames.into_iter().next());
    if cells.has("addresses") {
        let own = draft.email.as_deref().unwrap_or_default().to_lowercase();
        let is_own =
            |address: &Value| text(&address["value"]).is_some_and(|it| it.to_lowercase() == own);
        draft.verify(by_mail.into_iter().any(|it| is_own(it) && it["verified"] == true));
    }
    // Only the server's settings say whether such a code replaces the password or follows it.
    if !credentials["code"].is_null()
        && text(&credentials["password"]["config"]["hashed_password"]).is_some()
    {
        draft.factors.add(Err("a code by e-mail or SMS may be one"));
    }
    let mut credentials = credentials.as_object().into_iter().flatten();
    credentials
        .try_for_each(|(kind, credential)| read_credential(kind, &credential["config"], draft))
}

/// `config` is null unless the export asked for this kind.
fn read_credential(kind: &str, config: &Value, draft: &mut Draft) -> Result<(), Invalid> {
    match kind {
        "password" => {
            if let Some(hash) = text(&config["hashed_password"]) {
                // By that name Kratos means SHA-3, which the hasher then refuses.
                return draft.set_password(&hash.replace("$pbkdf2-sha384$", "$pbkdf2-sha3-384$"));
            }
            draft.set_plain(text(&config["password"]).as_deref())?;
        }
        "totp" => {
            let uri = text(&config["totp_url"]).ok_or(NO_SECRET);
            draft.factors.add(uri.and_then(|uri| factors::from_text(&uri, &Written::default())));
        }
        "webauthn" if config.is_null() => {
            draft
                .factors
                .add(Err("it may be a security key; export with include_credential=webauthn"));
        }
        "webauthn" => {
            for key in items(&config["credentials"]) {
                match key["is_passwordless"].as_bool() {
                    Some(true) => draft.leave_behind(PASSKEYS),
                    _ => draft.factors.add(Err(SECURITY_KEY)),
                }
            }
        }
        "lookup_secret" => draft.factors.add_recovery_codes(),
        "passkey" => draft.leave_behind(PASSKEYS),
        "code" => draft.leave_behind("ways to sign in with a code by e-mail or SMS"),
        "oidc" | "saml" => draft.leave_behind(LINKS),
        _ => draft.factors.add(Err(OTHER_KIND)),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::sources::testing::{BCRYPT, KEY, read};

    fn address(value: &str, verified: bool) -> Value {
        json!({"value": value, "verified": verified, "via": "email"})
    }

    #[test]
    fn only_the_accounts_own_address_verifies_it() {
        let password =
            json!({"password": {"identifiers": ["cy"], "config": {"hashed_password": BCRYPT}}});
        let identities = json!([
            {"traits": {"email": "Ann@example.com"}, "verifiable_addresses": [address("ann@example.com", true)]},
            {"traits": {"email": "bob@example.com"}, "verifiable_addresses": [address("old@example.com", true)]},
            {"traits": {"contact": "cy@example.com"}, "verifiable_addresses": [address("cy@example.com", true)],
             "state": "inactive", "credentials": password},
            {"traits": {"email": "dee@example.com"}},
        ]);
        read(&[&json!({"identities": identities, "next_page_token": ""}).to_string()]).is(
            "Kratos",
            &[
                "Ann@example.com active",
                "bob@example.com unverified",
                "cy@example.com disabled bcrypt",
                "dee@example.com unverified",
            ],
        );
    }

    #[test]
    fn a_factor_whose_details_were_not_exported_is_stranded() {
        let uri = format!("otpauth://totp/Shop:ann?algorithm=SHA256&digits=8&secret={KEY}");
        for (credentials, expected) in [
            (
                json!({"totp": {"config": {"totp_url": uri}}}),
                "ann active totp:1234567890/SHA256/8/30",
            ),
            (json!({"totp": {"type": "totp"}}), "ann active stranded"),
            (json!({"lookup_secret": {}}), "ann active stranded"),
            (json!({"code": {}}), "ann active"),
            (
                json!({"code": {}, "password": {"config": {"hashed_password": BCRYPT}}}),
                "ann active bcrypt stranded",
            ),
            (
                json!({"webauthn": {"config": {"credentials": [{"is_passwordless": false}]}}}),
                "ann active stranded",
            ),
            (
                json!({"webauthn": {"config": {"credentials": [{"is_passwordless": true}]}}}),
                "ann active",
            ),
        ] {
            let identity = json!({"traits": {"username": "ann"}, "credentials": credentials});
            read(&[&format!("{identity:#}")]).is("Kratos", &[expected]);
        }
    }
}
