//! A realm's export from `kc.sh export`, or the admin API's list of users.

use doorward_domain::{Invalid, Problem};
use serde_json::Value;

use super::{Source, Table, items, text, warnings};
use crate::parameters::Parameters;
use crate::people::factors::{self, Found, NO_SECRET, OTHER_KIND, SECURITY_KEY, Written};
use crate::people::hashes::{Hash, base64};
use crate::people::{Draft, PASSKEYS};
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Keycloak",
    may_lack_email: true,
    people: Table {
        recognises: |survey| {
            survey.has_any(&["disableablecredentialtypes", "requiredactions", "realmroles"])
                || survey.has("username")
                    && survey.first("credentials").is_some_and(|it| it.starts_with('['))
                || survey.has_all(&["username", "enabled", "createdtimestamp"])
                    && !survey.has("password")
        },
        columns: &[
            ("enabled", &["enabled"]),
            ("has_totp", &["totp"]),
            ("credentials", &["credentials"]),
            ("actions", &["requiredactions"]),
            ("realm_roles", &["realmroles"]),
            ("client_roles", &["clientroles"]),
            ("service_of", &["serviceaccountclientid"]),
            ("links", &["federatedidentities", "federationlink"]),
            ("created_at", &["createdtimestamp"]),
        ],
        harmless: &["attributesdisabledreason"],
        read,
    },
    implied: &["enabled", "emailVerified"],
    review: |given| {
        warnings([(
            !given.layout.is_filled("credentials"),
            "This file has no credentials, so nobody brings a password, and security keys do not \
             show. `kc.sh export` writes both.",
        )])
    },
    ..Source::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    draft.left_out = cells.get("service_of").map(|_| "service accounts");
    draft.person.account.disabled |= cells.has("enabled") && !cells.is_set("enabled")?;
    if cells.is_set("has_totp")? {
        draft.factors.switch(true);
    }
    for action in items(&cells.json("actions")?) {
        match action.as_str() {
            Some("VERIFY_EMAIL") => draft.verify(false),
            Some("UPDATE_PASSWORD") => draft.person.account.must_change_password = true,
            _ => draft.leave_behind("required actions, such as setting up a second factor"),
        }
    }
    let is_everyones = |role: &String| {
        role.starts_with("default-roles-")
            || ["offline_access", "uma_authorization"].contains(&&**role)
    };
    draft.join(items(&cells.json("realm_roles")?).filter_map(text).filter(|it| !is_everyones(it)));
    for (client, roles) in cells.json("client_roles")?.as_object().into_iter().flatten() {
        draft.join(items(roles).filter_map(text).map(|role| format!("{client}:{role}")));
    }
    items(&cells.json("credentials")?)
        .try_for_each(|it| read_credential(&Credential::of(it)?, draft))
}

fn read_credential(credential: &Credential, draft: &mut Draft) -> Result<(), Invalid> {
    match credential.whole["type"].as_str().unwrap_or_default().trim().to_lowercase().as_str() {
        "password" => {
            draft.person.account.must_change_password |= credential.whole["temporary"] == true;
            if credential.secret().is_some() {
                return draft.set_hash(hash(credential));
            }
            draft.set_plain(credential.whole["value"].as_str())?;
        }
        "otp" | "totp" => draft.factors.add(authenticator(credential)),
        "webauthn" => draft.factors.add(Err(SECURITY_KEY)),
        "webauthn-passwordless" => draft.leave_behind(PASSKEYS),
        "recovery-authn-codes" => draft.factors.add_recovery_codes(),
        "password-history" => {}
        _ => draft.factors.add(Err(OTHER_KIND)),
    }
    Ok(())
}

/// Since version 8, its details are JSON in two strings. Before, they were its own members.
struct Credential<'a> {
    whole: &'a Value,
    secret_data: Value,
    data: Value,
}

impl<'a> Credential<'a> {
    fn of(whole: &'a Value) -> Result<Self, Invalid> {
        let inner = |key: &str| {
            let parsed = whole[key].as_str().map_or(Ok(Value::Null), serde_json::from_str);
            parsed.map_err(|_| Problem::Rule(format!("{key} is not JSON").into()).at("credentials"))
        };
        Ok(Self { whole, secret_data: inner("secretData")?, data: inner("credentialData")? })
    }

    fn secret(&self) -> Option<String> {
        text(&self.secret_data["value"]).or_else(|| text(&self.whole["hashedSaltedValue"]))
    }

    fn get(&self, key: &str) -> Option<String> {
        let places =
            [&self.data, &self.data["additionalParameters"], &self.secret_data, self.whole];
        places.into_iter().find_map(|place| text(&place[key]))
    }
}

fn hash(credential: &Credential) -> Option<Hash> {
    let value = credential.secret()?;
    let algorithm = credential.get("algorithm")?;
    // Extensions keep such a hash whole.
    if value.starts_with('$') {
        return Some(Hash::as_written(value));
    }
    let (salt, output) = (base64(&credential.get("salt")?)?, base64(&value)?);
    let rounds = credential.get("hashIterations")?.parse().ok()?;
    match algorithm.as_str() {
        "pbkdf2" => Some(Hash::pbkdf2("sha1", rounds, &salt, &output)),
        "argon2" => {
            let more = &credential.data["additionalParameters"];
            let or_usual = |key: &str, usual: &str| text(&more[key]).unwrap_or(usual.into());
            let version = if or_usual("version", "1.3") == "1.0" { 16 } else { 19 };
            let name = format!("argon2{}$v={version}", or_usual("type", "id"));
            let (memory, lanes) = (or_usual("memory", "7168"), or_usual("parallelism", "1"));
            Some(Hash::phc(&name, &format!("m={memory},t={rounds},p={lanes}"), &salt, &output))
        }
        other => Some(Hash::pbkdf2(other.strip_prefix("pbkdf2-")?, rounds, &salt, &output)),
    }
}

fn authenticator(credential: &Credential) -> Found {
    if credential.get("subType").is_some_and(|kind| kind != "totp") {
        return Err(OTHER_KIND);
    }
    let secret =
        credential.secret().or_else(|| text(&credential.whole["value"])).ok_or(NO_SECRET)?;
    let [algorithm, digits, period] =
        ["algorithm", "digits", "period"].map(|key| credential.get(key));
    let written = Written {
        algorithm: algorithm.as_deref(),
        digits: digits.as_deref(),
        period: period.as_deref(),
    };
    match credential.get("secretEncoding") {
        Some(_) => factors::from_text(&secret, &written),
        None => factors::from_key(secret.into(), &written),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::sources::testing::{KEY, read};

    fn realm(users: Value) -> String {
        let clients = json!([{"clientId": "shop", "enabled": true, "attributes": {"a": "b"}}]);
        json!({"realm": "shop", "clients": clients, "users": users, "x": [1]}).to_string()
    }

    fn with(credentials: Value) -> String {
        realm(json!([{"username": "ann", "enabled": true, "credentials": credentials}]))
    }

    fn credential(kind: &str, secret: Value, data: Value) -> Value {
        json!({"type": kind, "secretData": secret.to_string(), "credentialData": data.to_string()})
    }

    #[test]
    fn what_is_left_out_is_false_and_no_role_is_trusted() {
        let users = json!([
            {"username": "ann", "email": "ann@example.com", "enabled": true, "emailVerified": true,
             "realmRoles": ["default-roles-shop", "admin"], "clientRoles": {"shop": ["buy"]},
             "groups": ["/staff/north"]},
            {"username": "bob", "email": "bob@example.com", "enabled": true},
            {"username": "cy"},
            {"username": "dee", "enabled": true, "totp": true},
            {"username": "service-account-shop", "enabled": true, "serviceAccountClientId": "shop"},
        ]);
        read(&[&realm(users)]).is(
            "Keycloak",
            &[
                "ann@example.com active group:staff/north group:admin group:shop:buy",
                "bob@example.com unverified",
                "cy disabled",
                "dee active stranded",
                "left out: service accounts",
            ],
        );
    }

    #[test]
    fn a_password_is_read_in_the_form_of_each_version() {
        let secret = json!({"value": "b3V0", "salt": "c2FsdA=="});
        let argon2 = json!({"hashIterations": 5, "algorithm": "argon2", "additionalParameters": {"memory": ["64"]}});
        let old = json!({"type": "password", "hashedSaltedValue": "b3V0", "salt": "c2FsdA==", "hashIterations": 9, "algorithm": "pbkdf2"});
        for (password, expected) in [
            (
                credential("password", secret.clone(), argon2),
                "$argon2id$v=19$m=64,t=5,p=1$c2FsdA$b3V0",
            ),
            (old, "$pbkdf2-sha1$i=9$c2FsdA$b3V0"),
            (json!({"type": "password", "value": "typed"}), "plain:typed"),
        ] {
            let history = credential("password-history", secret.clone(), json!({}));
            read(&[&with(json!([password, history]))])
                .is("Keycloak", &[&format!("ann active {expected}")]);
        }
    }

    #[test]
    fn an_authenticator_keeps_its_parameters_and_any_other_factor_is_stranded() {
        let data = json!({"subType": "totp", "digits": 8, "period": 60, "algorithm": "HmacSHA512"});
        for (factor, expected) in [
            (
                credential("otp", json!({"value": "1234567890"}), data),
                "totp:1234567890/SHA512/8/60",
            ),
            (
                credential("otp", json!({"value": KEY}), json!({"secretEncoding": "BASE32"})),
                "totp:1234567890",
            ),
            (
                credential("otp", json!({"value": "1234567890"}), json!({"subType": "hotp"})),
                "stranded",
            ),
            (json!({"type": "webauthn"}), "stranded"),
            (json!({"type": "mobile-number"}), "stranded"),
        ] {
            read(&[&with(json!([factor]))]).is("Keycloak", &[&format!("ann active {expected}")]);
        }
    }

    #[test]
    fn the_first_person_need_not_have_credentials() {
        let users = json!([{"username": "ann", "enabled": true, "credentials": []},
                           {"username": "bob", "enabled": true, "credentials": [{"type": "webauthn"}]}]);
        read(&[&realm(users)]).is("Keycloak", &["ann active", "bob active stranded"]);
    }

    #[test]
    fn two_realms_are_not_mixed() {
        read(&[&format!("[{0},{0}]", with(json!([])))]).fails("one list of people");
    }
}
