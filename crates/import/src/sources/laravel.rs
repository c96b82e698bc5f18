//! Laravel's `users`, with Fortify's second factors, which `APP_KEY` decrypts.

use aws_lc_rs::cipher::{AES_256, DecryptionContext, PaddedBlockDecryptingKey, UnboundCipherKey};
use aws_lc_rs::hmac;
use doorward_domain::Invalid;
use serde_json::Value;

use super::{Source, Table, warnings};
use crate::parameters::{Parameter, Parameters};
use crate::people::Draft;
use crate::people::factors::{self, Found, Written};
use crate::people::hashes::base64;
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Laravel",
    people: Table {
        recognises: |survey| {
            survey.has_all(&["remembertoken", "password"]) || survey.has("twofactorconfirmedat")
        },
        columns: &[
            ("secret", &["twofactorsecret"]),
            ("other_secret", &["google2fasecret"]),
            ("secret_confirmed", &["twofactorconfirmedat"]),
        ],
        read,
        ..Table::DEFAULT
    },
    parameters: &[Parameter::AppKey],
    review: |given| {
        warnings([(
            given.layout.has("verified") && !given.layout.is_filled("verified"),
            "Nobody's e-mail address is verified. If the application never asked for that, use \
             --ignore email_verified_at.",
        )])
    },
    ..Source::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, parameters: &Parameters) -> Result<(), Invalid> {
    // An application need not ask people to confirm an authenticator, and then nobody has.
    let is_confirmed =
        !cells.layout().is_filled("secret_confirmed") || cells.is_set("secret_confirmed")?;
    for (field, counts) in [("secret", is_confirmed), ("other_secret", true)] {
        cells.require_reach(field)?;
        match cells.get(field) {
            Some(secret) if counts => {
                draft.factors.add(authenticator(secret, parameters.get(Parameter::AppKey)))
            }
            Some(_) => draft.factors.switch(cells.get("other_secret").is_some()),
            None => {}
        }
    }
    Ok(())
}

fn authenticator(secret: &str, app_key: Option<&str>) -> Found {
    let Some(envelope) =
        base64(secret).and_then(|json| serde_json::from_slice::<Value>(&json).ok())
    else {
        return factors::from_text(secret, &Written::default());
    };
    let key = app_key
        .ok_or("it is encrypted; give the application's .env, with APP_KEY, as a companion")?;
    let plain = decrypt(&envelope, key).ok_or("this APP_KEY does not decrypt it")?;
    // PHP has serialised it, as in `s:16:"…";`.
    factors::from_text(plain.split('"').nth(1).unwrap_or(&plain), &Written::default())
}

/// AES-256-CBC, under an HMAC of the two Base64 texts.
fn decrypt(envelope: &Value, app_key: &str) -> Option<String> {
    let key = app_key.strip_prefix("base64:").map_or(Some(app_key.into()), base64)?;
    let [iv, value, mac] = ["iv", "value", "mac"].map(|name| envelope[name].as_str());
    let signed = [iv?, value?].concat();
    hmac::verify(
        &hmac::Key::new(hmac::HMAC_SHA256, &key),
        signed.as_bytes(),
        &hex::decode(mac?).ok()?,
    )
    .ok()?;
    let iv = <[u8; 16]>::try_from(base64(iv?)?).ok()?;
    let cipher =
        PaddedBlockDecryptingKey::cbc_pkcs7(UnboundCipherKey::new(&AES_256, &key).ok()?).ok()?;
    let mut bytes = base64(value?)?;
    String::from_utf8(
        cipher.decrypt(&mut bytes, DecryptionContext::Iv128(iv.into())).ok()?.to_vec(),
    )
    .ok()
}

#[cfg(test)]
mod tests {
    use crate::sources::testing::{BCRYPT, read};

    /// Made by Laravel's `Encrypter::encrypt`.
    const SECRET: &str = "eyJpdiI6IklCUFA3VDRtMzBoaVMwRW00dEkyN0E9PSIsInZhbHVlIjoib2dKbDdrR0RGMG9vSHpkR2Q5dEFCSXp6cHR5WjV6SzlnVzFZZXc3bTBlbz0iLCJtYWMiOiJkMzdlMDk2ZGFhYzRjMjU5NjZkZGRkYWY4ZDJmNTg4NzE4NGFmMjg4YmUwMzFmMDc1NjY3Zjg5Yjk4OTE2OGU3IiwidGFnIjoiIn0=";
    const ENV: &str =
        "APP_NAME=Shop\nAPP_KEY=base64:YWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWE=\n";

    fn users() -> String {
        format!(
            "id,name,email,email_verified_at,password,remember_token,two_factor_secret,two_factor_confirmed_at,deleted_at\n\
             1,Ann,ann@example.com,2024-03-01 10:00:00,{BCRYPT},NULL,{SECRET},2024-03-01 10:00:00,NULL\n\
             2,Bob,bob@example.com,NULL,{BCRYPT},NULL,{SECRET},NULL,NULL\n\
             3,Cy,cy@example.com,2024-03-01 10:00:00,{BCRYPT},NULL,NULL,NULL,2024-04-01 10:00:00\n"
        )
    }

    #[test]
    fn a_confirmed_factor_comes_along_if_the_key_fits() {
        let people =
            |ann| [ann, "bob@example.com unverified bcrypt", "cy@example.com deleted bcrypt"];
        let stranded = people("ann@example.com active bcrypt stranded");
        read(&[&users(), ENV])
            .is("Laravel", &people("ann@example.com active bcrypt totp:1234567890"));
        read(&[&users(), &ENV.replace("YWFhYWE=", "YWFhYWI=")]).is("Laravel", &stranded);
        read(&[&users()]).is("Laravel", &stranded);
    }

    #[test]
    fn where_nobody_has_confirmed_a_secret_counts_by_itself() {
        let users = users().replace(",2024-03-01 10:00:00,NULL\n", ",NULL,NULL\n");
        assert_eq!(
            read(&[&users, ENV]).people[1],
            "bob@example.com unverified bcrypt totp:1234567890"
        );
    }
}
