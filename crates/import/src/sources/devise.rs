//! The table of a Rails application that uses Devise, with its pepper if it has one.

use doorward_domain::Invalid;

use super::{Source, Table, warnings};
use crate::parameters::{Parameter, Parameters};
use crate::people::Draft;
use crate::people::hashes::Hash;
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Devise",
    people: Table {
        recognises: |survey| {
            survey.has("encryptedpassword")
                && survey.has_any(&[
                    "resetpasswordtoken",
                    "remembercreatedat",
                    "signincount",
                    "unlocktoken",
                ])
        },
        columns: &[
            ("invitation", &["invitationtoken"]),
            ("encrypted_secret", &["encryptedotpsecret"]),
            ("is_admin", &["admin"]),
            ("last_login", &["currentsigninat"]),
        ],
        harmless: &["confirmation", "encryptedotpsecret", "unconfirmedemail"],
        read,
    },
    parameters: &[Parameter::Pepper],
    review: |given| {
        warnings([
            (
                !given.parameters.has_any(&[Parameter::Pepper]),
                "If the application sets config.pepper, no password will work without it. Then give \
                 config/initializers/devise.rb as a companion.",
            ),
            (
                given.survey.first("lockedat").is_some(),
                "Whoever has a locked_at is disabled, also if Devise would have unlocked them by now.",
            ),
        ])
    },
    ..Source::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, parameters: &Parameters) -> Result<(), Invalid> {
    draft.join(cells.is_set("is_admin")?.then_some("admin"));
    if cells.get("totp_secret").is_none() && cells.has_any("encrypted_secret") {
        draft.factors.add(Err("it is encrypted; export otp_secret through the model"));
    }
    // Until it is accepted, the hash is of a random password that does not log in.
    if cells.get("invitation").is_some() {
        draft.person.password = None;
        draft.verify(false);
        return Ok(());
    }
    add_pepper(cells, draft, parameters)
}

pub(super) fn add_pepper(
    cells: &Cells,
    draft: &mut Draft,
    parameters: &Parameters,
) -> Result<(), Invalid> {
    match cells.get("password").zip(parameters.get(Parameter::Pepper)) {
        Some((hash, pepper)) => draft.set_hash(Some(Hash::peppered(hash, pepper.as_bytes()))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use crate::sources::testing::{BCRYPT, KEY, read};

    fn users() -> String {
        format!(
            "id,email,encrypted_password,reset_password_token,confirmation_token,confirmed_at,\
             unconfirmed_email,failed_attempts,unlock_token,locked_at,invitation_token,otp_secret,\
             otp_required_for_login,admin\n\
             1,ann@example.com,{BCRYPT},,old,2024-03-01 10:00:00 UTC,new@example.com,0,,,,,f,t\n\
             2,bob@example.com,\"\",,t,,,0,,,,,,f\n\
             3,cy@example.com,,,,2024-03-01,,20,u,2024-03-02,,,f,f\n\
             4,dee@example.com,{BCRYPT},,,2024-03-01,,0,,,i,,f,f\n\
             5,eli@example.com,,,,2024-03-01,,0,,,,\"{{\"\"p\"\":\"\"x\"\"}}\",t,f\n"
        )
    }

    #[test]
    fn each_module_decides_as_it_does_in_devise() {
        read(&[&users()]).warns("config.pepper").is(
            "Devise",
            &[
                "ann@example.com active bcrypt group:admin",
                "bob@example.com unverified",
                "cy@example.com disabled",
                "dee@example.com unverified",
                "eli@example.com active stranded",
            ],
        );
    }

    #[test]
    fn the_pepper_comes_from_the_initializer() {
        let people = read(&[&users(), "  config.pepper = 'spice'\n"]).people;
        assert_eq!(people[0], "ann@example.com active peppered:bcrypt with spice group:admin");
        let stock = "Devise.setup do |config|\n  # config.pepper = 'unused'\nend\n";
        assert_eq!(read(&[&users(), stock]).people[0], "ann@example.com active bcrypt group:admin");
    }

    #[test]
    fn a_decrypted_secret_counts_before_the_encrypted_one() {
        let users = format!(
            "email,encrypted_password,unlock_token,encrypted_otp_secret,otp_secret\nann@example.com,,,aB+,{KEY}\nbob@example.com,,,aB+,\n"
        );
        read(&[&users]).is(
            "Devise",
            &["ann@example.com active totp:1234567890", "bob@example.com active stranded"],
        );
    }
}
