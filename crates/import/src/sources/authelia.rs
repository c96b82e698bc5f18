//! Authelia's `users_database.yml`, and what `authelia storage user … export` writes.

use doorward_domain::Invalid;

use super::{Companion, Source, Table, warnings};
use crate::parameters::Parameters;
use crate::people::Draft;
use crate::people::factors::{self, SECURITY_KEY, Written};
use crate::people::hashes::base64;
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Authelia",
    people: Table {
        recognises: |survey| survey.has("autheliausername"),
        columns: &[("username", &["autheliausername"])],
        read: |_, draft, _| {
            draft.keys.extend(draft.username.clone());
            Ok(())
        },
        ..Table::DEFAULT
    },
    companions: &[TOTP, WEBAUTHN],
    review: |given| {
        warnings([(
            !given.has(&TOTP),
            "Second factors are in Authelia's database, not in this file. Without the output of \
             `authelia storage user totp export` as a companion, people come without theirs.",
        )])
    },
    ..Source::DEFAULT
};

const TOTP: Companion = Companion {
    name: "its authenticators",
    table: Table {
        recognises: |survey| survey.has_all(&["issuer", "username", "digits", "secret"]),
        columns: &[
            ("user_id", &["username"]),
            ("secret", &["secret"]),
            ("totp_algorithm", &["algorithm"]),
            ("totp_digits", &["digits"]),
            ("totp_period", &["period"]),
        ],
        read: read_totp,
        ..Table::DEFAULT
    },
    owner,
    ..Companion::DEFAULT
};

const WEBAUTHN: Companion = Companion {
    name: "its security keys",
    table: Table {
        recognises: |survey| survey.has_all(&["rpid", "username", "kid"]),
        columns: &[("user_id", &["username"])],
        harmless: &["verified", "backup"],
        read: |_, draft, _| {
            draft.factors.add(Err(SECURITY_KEY));
            Ok(())
        },
    },
    owner,
    ..Companion::DEFAULT
};

fn owner(cells: &Cells) -> Option<String> {
    cells.get("user_id").map(String::from)
}

/// The CSV has the secret in Base32, and the YAML has that text once more in Base64.
fn read_totp(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    let secret = cells.get("secret").unwrap_or_default();
    let inner = base64(secret).and_then(|bytes| String::from_utf8(bytes).ok());
    let from = |secret: &str| factors::from_text(secret, &Written::of(cells));
    draft.factors.add(inner.and_then(|inner| from(&inner).ok()).map_or_else(|| from(secret), Ok));
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::sources::testing::{BCRYPT, KEY, read};

    fn users() -> String {
        format!(
            "# people\n---\nusers:\n  ann:\n    displayname: 'Ann Lee'\n    password: \"{BCRYPT}\"\n    \
             email: ann@example.com\n    groups: [admin, dev]\n  bob:\n    disabled: true\n    \
             password: {BCRYPT}\n    groups:\n...\n"
        )
    }

    #[test]
    fn the_users_file_gives_standing_and_groups() {
        let people = ["ann@example.com active bcrypt group:admin group:dev", "bob disabled bcrypt"];
        read(&[&users()]).is("Authelia", &people).warns("totp export");
        let json =
            format!(r#"{{"users": {{"bob": {{"disabled": true, "password": "{BCRYPT}"}}}}}}"#);
        read(&[&json]).is("Authelia", &people[1..]);
    }

    #[test]
    fn authenticators_come_from_either_export_and_a_security_key_is_stranded() {
        let csv =
            format!("issuer,username,algorithm,digits,period,secret\nx,ann,SHA256,8,60,{KEY}\n");
        let yaml = "totp_configurations:\n- username: ann\n  issuer: x\n  algorithm: SHA256\n  \
                    digits: 8\n  period: 60\n  secret: R0VaREdOQlZHWTNUUU9KUQ==\n";
        let keys = "webauthn_credentials:\n  - {rpid: x, username: bob, kid: a, verified: true}\n";
        for totp in [&csv, yaml] {
            read(&[&users(), totp, keys]).is("Authelia", &[
                "ann@example.com active bcrypt totp:1234567890/SHA256/8/60 group:admin group:dev",
                "bob disabled bcrypt stranded",
            ]);
        }
    }

    #[test]
    fn yaml_that_could_hide_a_value_is_refused() {
        for (file, cause) in [
            ("base: &b {disabled: true}\nusers:\n  ann:\n    <<: *b\n", "an alias"),
            ("users:\n  ann:\n    disabled: true\n    disabled: false\n", "there twice"),
            ("users:\n  ann:\n    email: [\n", "the YAML is broken"),
        ] {
            read(&[file]).fails(cause);
        }
    }
}
