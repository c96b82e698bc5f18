//! Supabase's `auth.users` and `auth.mfa_factors`, or its admin API's list of users.

use doorward_domain::Invalid;
use doorward_domain::internal::Membership;

use super::{Companion, Source, Table, USER_ID, items, warnings};
use crate::parameters::Parameters;
use crate::people::factors::{self, NO_SECRET, NOT_TURNED_ON, OTHER_KIND, Written};
use crate::people::{ANONYMOUS, Draft, LINKS};
use crate::table::Cells;

pub(super) const SOURCE: Source = Source {
    name: "Supabase",
    people: Table {
        recognises: |survey| {
            survey.has_any(&["rawusermetadata", "rawappmetadata"])
                || survey.has("aud")
                    && survey.has_any(&["instanceid", "encryptedpassword", "appmetadata"])
        },
        columns: &[
            ("database_role", &["role"]),
            ("is_anonymous", &["isanonymous"]),
            ("factors", &["factors"]),
            ("provider", &["rawappmetadataprovider", "appmetadataprovider"]),
            (
                "groups",
                &[
                    "rawappmetadatarole",
                    "rawappmetadataroles",
                    "appmetadatarole",
                    "appmetadataroles",
                ],
            ),
            ("first_name", &["rawusermetadatafirstname", "usermetadatafirstname"]),
            ("last_name", &["rawusermetadatalastname", "usermetadatalastname"]),
            ("name", &["rawusermetadatafullname", "usermetadatafullname"]),
            ("name", &["rawusermetadataname", "usermetadataname"]),
            ("last_login", &["lastsigninat"]),
        ],
        // People write their own `user_metadata`.
        harmless: &["rawusermetadata", "usermetadata", "emailchange", "confirmation"],
        read,
    },
    companions: &[FACTORS],
    review: |given| {
        if !given.layout.has("verified") && given.survey.has("confirmationsentat") {
            return Err("this file lacks email_confirmed_at; export all columns of auth.users");
        }
        warnings([(
            !given.has(&FACTORS),
            "Second factors are in auth.mfa_factors, not in this file. Without that table as a \
             companion, people come without theirs.",
        )])
    },
    ..Source::DEFAULT
};

const FACTORS: Companion = Companion {
    name: "auth.mfa_factors",
    table: Table {
        recognises: |survey| survey.has_all(&["userid", "factortype"]),
        columns: &[
            USER_ID,
            ("kind", &["factortype"]),
            ("progress", &["status"]),
            ("secret", &["secret"]),
        ],
        harmless: &["webauthn", "lastwebauthn"],
        read: read_factor,
    },
    ..Companion::DEFAULT
};

fn read(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    // The API leaves the time out for someone who is unconfirmed, and so perhaps for everyone.
    if cells.layout().has("provider")
        && !cells.has("verified")
        && !cells.layout().ignores("emailconfirmedat")
    {
        draft.verify(false);
    }
    // Deleting someone turns their e-mail address into a digest.
    let is_erased =
        draft.person.is_deleted && !cells.get("email").is_some_and(|it| it.contains('@'));
    draft.left_out = if is_erased {
        Some("deleted accounts, whose e-mail addresses are erased")
    } else {
        cells.is_set("is_anonymous")?.then_some(ANONYMOUS)
    };
    let role = cells.get("database_role").filter(|role| *role != "authenticated");
    draft.person.memberships.extend(role.map(|role| Membership::Role(role.into())));
    if cells.get("provider").is_some_and(|provider| !["email", "phone"].contains(&provider)) {
        draft.leave_behind(LINKS);
    }
    if items(&cells.json("factors")?).any(|factor| factor["status"] != "unverified") {
        draft.factors.switch(true);
    }
    Ok(())
}

fn read_factor(cells: &Cells, draft: &mut Draft, _: &Parameters) -> Result<(), Invalid> {
    match (cells.get("progress"), cells.get("kind"), cells.get("secret")) {
        (Some("unverified"), ..) => draft.leave_behind(NOT_TURNED_ON),
        (_, Some("totp"), Some(secret)) => {
            draft.factors.add(factors::from_text(secret, &Written::default()))
        }
        (_, Some("totp"), None) => draft.factors.add(Err(NO_SECRET)),
        _ => draft.factors.add(Err(OTHER_KIND)),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::sources::testing::{BCRYPT, KEY, read};

    const HEADER: &str = "id,aud,role,email,encrypted_password,email_confirmed_at,banned_until,\
                          deleted_at,is_anonymous,email_change_confirm_status";

    #[test]
    fn the_times_decide_standing() {
        let users = format!(
            "{HEADER}\n\
             1,a,authenticated,ann@example.com,{BCRYPT},2024-03-01 10:00:00+00,2020-01-01,null,f,0\n\
             2,a,authenticated,bob@example.com,,,,,f,0\n\
             3,a,authenticated,cy@example.com,,2024-03-01,2124-03-01 10:00:00+00,,f,0\n\
             4,a,authenticated,dee@example.com,,2024-03-01,infinity,,f,0\n\
             5,a,authenticated,eli@example.com,,2024-03-01,,2024-06-01,f,0\n\
             6,a,authenticated,erased-digest,,,,2024-06-01,f,0\n\
             7,a,authenticated,,,,,,t,0\n"
        );
        read(&[&users]).warns("auth.mfa_factors").is(
            "Supabase",
            &[
                "ann@example.com active bcrypt",
                "bob@example.com unverified",
                "cy@example.com banned_until",
                "dee@example.com disabled",
                "eli@example.com deleted",
                "left out: deleted accounts, whose e-mail addresses are erased",
                "left out: anonymous accounts",
            ],
        );
    }

    #[test]
    fn only_a_verified_factor_counts() {
        let rows = ["ann", "bob", "cy", "dee"]
            .map(|it| format!("{it},a,,{it}@example.com,,2024-03-01,,,f,0\n"));
        let factors = format!(
            "id,user_id,factor_type,status,secret\n1,ann,phone,verified,\n2,ann,totp,verified,{KEY}\n\
             3,bob,totp,unverified,{KEY}\n4,cy,webauthn,verified,\n5,dee,totp,verified,\"{{\"\"data\"\":1}}\"\n"
        );
        read(&[&factors, &format!("{HEADER}\n{}", rows.concat())]).is(
            "Supabase",
            &[
                "ann@example.com active totp:1234567890",
                "bob@example.com active",
                "cy@example.com active stranded",
                "dee@example.com active stranded",
            ],
        );
    }

    #[test]
    fn what_people_wrote_about_themselves_verifies_nobody() {
        let user = json!({"aud": "a", "email": "ann@example.com", "app_metadata": {"provider": "email"},
                          "user_metadata": {"email_verified": true}});
        read(&[&json!({"users": [user]}).to_string()])
            .is("Supabase", &["ann@example.com unverified"]);
    }
}
