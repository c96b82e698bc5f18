//! Better Auth's `user`, with its `account`, `twoFactor` and `passkey` tables.

use aws_lc_rs::digest;
use chacha20poly1305::XChaCha20Poly1305;
use chacha20poly1305::aead::{Aead, KeyInit};
use doorward_domain::Invalid;

use super::{Companion, Source, Table, USER_ID, warnings};
use crate::parameters::Parameter::{AuthSecret, BetterAuthSecret, BetterAuthSecrets};
use crate::parameters::Parameters;
use crate::people::factors::{self, Found, Written};
use crate::people::hashes::Hash;
use crate::people::{ANONYMOUS, Draft, LINKS, PASSKEYS};
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Better Auth",
    people: Table {
        recognises: |survey| {
            survey.has_all(&["banned", "banexpires"])
                || survey.has_all(&["name", "emailverified", "image", "createdat", "updatedat"])
                    && !survey.has_any(&["password", "passwordhash", "hashedpassword"])
        },
        columns: &[
            ("is_banned", &["banned"]),
            ("ban_end", &["banexpires"]),
            ("is_anonymous", &["isanonymous"]),
        ],
        harmless: &["banreason"],
        read,
    },
    companions: &[ACCOUNT, TWO_FACTOR, PASSKEY],
    parameters: &[AuthSecret, BetterAuthSecret, BetterAuthSecrets],
    review: |given| {
        warnings([(
            !given.has(&ACCOUNT),
            "Passwords are in the table `account`, not in this file. Give that table as a companion.",
        )])
    },
    ..Source::DEFAULT
};

const ACCOUNT: Companion = Companion {
    name: "its table `account`",
    table: Table {
        recognises: |survey| {
            survey.has_all(&["userid", "providerid"]) && !survey.has_any(&["email", "username"])
        },
        columns: &[USER_ID, ("provider", &["providerid"]), ("hash", &["password"])],
        harmless: &["accesstoken", "refreshtoken", "expiresat"],
        read: read_account,
    },
    ..Companion::DEFAULT
};

const TWO_FACTOR: Companion = Companion {
    name: "its table `twoFactor`",
    table: Table {
        recognises: |survey| survey.has_all(&["userid", "secret", "backupcodes"]),
        columns: &[
            USER_ID,
            ("secret", &["secret"]),
            ("is_finished", &["verified"]),
            ("recovery_codes", &["backupcodes"]),
        ],
        harmless: &["failedverificationcount", "lockeduntil"],
        read: read_factor,
    },
    ..Companion::DEFAULT
};

const PASSKEY: Companion = Companion {
    name: "its table `passkey`",
    table: Table {
        recognises: |survey| survey.has_all(&["userid", "credentialid", "publickey"]),
        columns: &[USER_ID],
        read: |_, draft, _| {
            draft.leave_behind(PASSKEYS);
            Ok(())
        },
        ..Table::DEFAULT
    },
    ..Companion::DEFAULT
};

/// `banned` stays true after its ban has expired, until the next sign-in.
fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    draft.left_out = cells.is_set("is_anonymous")?.then_some(ANONYMOUS);
    if cells.is_set("is_banned")? {
        draft.ban_until(cells, "ban_end")?;
        draft.person.account.disabled |= draft.person.banned_until.is_none();
    }
    Ok(())
}

fn read_account(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    if cells.get("provider") != Some("credential") {
        draft.leave_behind(LINKS);
        return Ok(());
    }
    match cells.get("hash").map(|hash| (hash, hash.split_once(':'))) {
        // The salt is the hexadecimal text itself.
        Some((_, Some((salt, output)))) => {
            let output = hex::decode(output).ok().filter(|output| output.len() == 64);
            let hash =
                |output: Vec<u8>| Hash::phc("scrypt", "ln=14,r=16,p=1", salt.as_bytes(), &output);
            draft.set_hash(output.map(|output| hash(output).prepared("nfkc")))
        }
        // From a hasher of the application's own.
        Some((hash, None)) => draft.set_password(hash),
        None => Ok(()),
    }
}

fn read_factor(cells: &Cells, draft: &mut Draft, parameters: &Parameters) -> Result<(), Invalid> {
    let is_finished = cells.get("is_finished").is_none() || cells.is_set("is_finished")?;
    draft.factors.add(match cells.get("secret") {
        Some(secret) if is_finished => authenticator(secret, parameters),
        _ => Err("its authenticator was never confirmed"),
    });
    Ok(())
}

/// `$ba$2$…` was encrypted with the second of several secrets, and anything else with the only one.
fn authenticator(stored: &str, parameters: &Parameters) -> Found {
    let (secret, sealed) = match stored.strip_prefix("$ba$").and_then(|it| it.split_once('$')) {
        Some((version, sealed)) => {
            let mut secrets = parameters.get(BetterAuthSecrets).unwrap_or_default().split(',');
            (secrets.find_map(|it| it.trim().strip_prefix(version)?.strip_prefix(':')), sealed)
        }
        None => (parameters.get(BetterAuthSecret).or(parameters.get(AuthSecret)), stored),
    };
    let secret = secret.ok_or(
        "it is encrypted; give the application's .env, with BETTER_AUTH_SECRET, as a companion",
    )?;
    let key = decrypt(sealed, secret).ok_or("this BETTER_AUTH_SECRET does not decrypt it")?;
    factors::from_key(key, &Written::default())
}

fn decrypt(sealed: &str, secret: &str) -> Option<Vec<u8>> {
    let key = digest::digest(&digest::SHA256, secret.as_bytes());
    let sealed = hex::decode(sealed).ok()?;
    let (nonce, text) = sealed.split_first_chunk::<24>()?;
    XChaCha20Poly1305::new_from_slice(key.as_ref()).ok()?.decrypt(nonce.into(), text).ok()
}

#[cfg(test)]
mod tests {
    use crate::sources::testing::{BCRYPT, read};

    const USERS: &str = "id,email,email_verified,role,banned,ban_reason,ban_expires,two_factor_enabled\n\
                         a,ann@example.com,t,\"admin,editor\",t,old,2020-01-01 10:00:00+00,t\n\
                         b,bob@example.com,t,,t,spam,,f\n\
                         c,cy@example.com,t,,t,spam,2124-01-01 10:00:00+00,f\n";
    /// Made by Better Auth 1.7's `symmetricEncrypt`.
    const SEALED: &str = "0e42ed314022e69d7cebc6fd4a365a74fce8642509371452bbc10ad8ea1b10c5a1123d48\
                          a8b99c44a746209cd0b50deaf3534b2410a81818382f46343201b75c5851b397b7a804ea";
    const SECRET: &str = "doorward-test-secret-0123456789abcdef";

    #[test]
    fn a_ban_lasts_until_it_expires_and_only_a_credential_account_has_the_password() {
        let accounts = format!(
            "accountId,providerId,userId,password\nx,github,b,{BCRYPT}\nx,credential,c,{BCRYPT}\n"
        );
        read(&[&accounts, USERS]).is(
            "Better Auth",
            &[
                "ann@example.com active stranded role:admin role:editor",
                "bob@example.com disabled",
                "cy@example.com banned_until bcrypt",
            ],
        );
        read(&[&accounts]).fails("holds no people");
    }

    #[test]
    fn the_applications_secret_decrypts_an_authenticator() {
        for (stored, env) in [
            (SEALED.to_owned(), format!("BETTER_AUTH_SECRET={SECRET}\nAUTH_SECRET=other")),
            (SEALED.to_owned(), format!("AUTH_SECRET={SECRET}")),
            (format!("$ba$2${SEALED}"), format!("BETTER_AUTH_SECRETS=1:other,2:{SECRET}")),
        ] {
            let factors = format!("secret,backupCodes,userId,verified\n{stored},x,a,t\n");
            assert_eq!(
                read(&[USERS, &factors, &env]).people[0],
                "ann@example.com active totp:abcdefghijklmnopqrstuvwxyzAB-_01 role:admin role:editor"
            );
        }
    }
}
