//! WordPress's `wp_users` and `wp_usermeta`, or the output of `wp user list`.

use doorward_domain::accounts::PersonName;
use doorward_domain::{Invalid, Problem};

use super::{Companion, Source, Table, USER_ID, warnings};
use crate::parameters::Parameters;
use crate::people::Draft;
use crate::people::hashes::Hash;
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "WordPress",
    people: Table {
        recognises: |survey| survey.has("userlogin") && survey.has_any(&["userpass", "useremail"]),
        columns: &[
            ("username", &["userlogin"]),
            ("email", &["useremail"]),
            ("password", &["userpass"]),
            ("created_at", &["userregistered"]),
            ("banned", &["spam"]),
            ("user_status", &["userstatus"]),
        ],
        harmless: &["useractivationkey", "caps", "allcaps"],
        read,
    },
    companions: &[META],
    review: |given| {
        warnings([(
            !given.has(&META),
            "Roles, and the bans and second factors of plugins, are in wp_usermeta, not in this \
             file. Without that table as a companion, people come without them.",
        )])
    },
    ..Source::DEFAULT
};

const META: Companion = Companion {
    name: "wp_usermeta",
    table: Table {
        recognises: |survey| survey.has_all(&["userid", "metakey", "metavalue"]),
        columns: &[
            USER_ID,
            ("capabilities", &["wpcapabilities"]),
            ("first_name", &["firstname"]),
            ("last_name", &["lastname"]),
            ("banned", &["babauserlocked", "jadisableuser", "isdisabled", "wp2faislocked"]),
            ("providers", &["twofactorenabledproviders", "wp2faenabledmethods"]),
            ("totp_secret", &["twofactortotpkey", "wp2fatotpkey"]),
            ("recovery_codes", &["twofactorbackupcodes"]),
        ],
        harmless: &["closedpostboxes", "twofactorprovider", "twofactortotplast", "twofactornonce"],
        read: read_meta,
    },
    pivot: Some(("metakey", "metavalue")),
    ..Companion::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    // WordPress itself leaves this at 0. Plugins mark spammers and the unactivated with it.
    let is_marked =
        |status: &str| status.replace(',', ".").parse::<f64>().map(|status| status != 0.0);
    let statuses = cells.each("user_status", |status| {
        status.map_or(Ok(false), is_marked).map_err(|_| Problem::rule("expected a number"))
    })?;
    draft.person.account.disabled |= statuses.contains(&true);
    let Some(text) = cells.get("password") else { return Ok(()) };
    let hash = if text.len() == 32 {
        Hash::of_hex("md5", "", "", text)
    } else {
        Some(Hash::as_written(text))
    };
    draft.set_hash(hash.map(|hash| hash.prepared("wordpress")))
}

fn read_meta(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    draft.join(granted(cells.get("capabilities").unwrap_or_default()));
    if cells.has("providers") {
        draft.factors.switch(cells.has_any("providers"));
    }
    let account = &mut draft.person.account;
    for (field, name) in
        [("first_name", &mut account.first_name), ("last_name", &mut account.last_name)]
    {
        if let Ok(Some(own)) = cells.parse(field, PersonName::parse) {
            *name = own;
        }
    }
    Ok(())
}

/// The keys that are true in PHP's `a:2:{s:6:"editor";b:1;s:6:"author";b:0;}`.
fn granted(serialised: &str) -> Vec<&str> {
    let tokens = Vec::from_iter(serialised.split(';'));
    let granted =
        tokens.chunks_exact(2).filter(|pair| ["b:1", "i:1", "s:1:\"1\""].contains(&pair[1]));
    granted.filter_map(|pair| pair[0].split('"').nth(1)).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::sources::testing::{BCRYPT, KEY, read, read_ignoring};

    fn users() -> String {
        format!(
            "ID,user_login,user_pass,user_email,user_registered,user_activation_key,user_status,spam\n\
             1,Ann Lee,$wp{BCRYPT},ann@example.com,0000-00-00 00:00:00,123:abc,0.0,0\n\
             2,bob,,,2024-03-01 10:00:00,,2,0\n3,cy,,,2024-03-01 10:00:00,,0,1\n"
        )
    }

    #[test]
    fn spam_and_any_status_but_zero_disable() {
        read(&[&users()]).is(
            "WordPress",
            &["ann@example.com active wordpress:$wpbcrypt", "bob disabled", "cy disabled"],
        );
    }

    #[test]
    fn phpmyadmins_json_is_read() {
        let table = json!({"type": "table", "name": "wp_users", "data": [{"ID": "1", "user_login": "ann", "user_pass": ""}]});
        read(&[&json!([{"type": "header", "version": "5.2"}, table]).to_string()])
            .is("WordPress", &["ann active"]);
    }

    #[test]
    fn each_key_of_the_meta_table_counts_as_a_column() {
        let meta = format!(
            "umeta_id\tuser_id\tmeta_key\tmeta_value\n\
             1\t1\twp_capabilities\ta:2:{{s:6:\"editor\";b:1;s:6:\"author\";b:0;}}\n\
             2\t1\t_two_factor_totp_key\t{KEY}\n\
             3\t2\t_two_factor_enabled_providers\ta:1:{{i:0;s:16:\"Two_Factor_Email\";}}\n\
             4\t3\tpw_user_status\tdenied\n5\t3\tdescription\t\"Carpe\r\\ndiem\n"
        );
        read(&[&users(), &meta]).fails("\"pw_user_status\" seems to be about standing");
        read_ignoring(&[&users(), &meta], &["pw_user_status"]).is(
            "WordPress",
            &[
                "ann@example.com active wordpress:$wpbcrypt totp:1234567890 group:editor",
                "bob disabled stranded",
                "cy disabled",
            ],
        );
    }
}
