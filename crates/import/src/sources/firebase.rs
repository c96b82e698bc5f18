//! What `firebase auth:export` or the Admin SDK writes, with the project's hash parameters.

use doorward_domain::{Invalid, Problem};

use super::{Given, Source, Table, warnings};
use crate::parameters::Parameter::{Algorithm, MemoryCost, Rounds, SaltSeparator, SignerKey};
use crate::parameters::Parameters;
use crate::people::factors::NO_SECRET;
use crate::people::hashes::{FirebaseProject, Hash};
use crate::people::{ANONYMOUS, Draft};
use crate::table::Cells;

/// "REDACTED" in Base64.
const WITHHELD: &str = "UkVEQUNURUQ=";

pub(super) const SOURCE: Source = Source {
    name: "Firebase",
    people: Table {
        recognises: |survey| {
            let is_own = ["emailverified", "lastsignedinat", "passwordhash", "provideruserinfo"];
            survey.has("localid")
                && survey.has_any(&is_own)
                && !survey.has_any(&["password", "username"])
                || survey.has("uid") && survey.has_any(&["providerdata", "tokensvalidaftertime"])
        },
        columns: &[
            ("id", &["localid", "uid"]),
            ("hash", &["passwordhash"]),
            ("salt", &["salt", "passwordsalt"]),
            ("factors", &["mfainfo", "multifactor"]),
            ("links", &["provideruserinfo"]),
            (
                "groups",
                &[
                    "customattributesrole",
                    "customattributesroles",
                    "customclaimsrole",
                    "customclaimsroles",
                ],
            ),
            ("created_at", &["metadatacreationtime"]),
            ("last_login", &["lastsignedinat", "metadatalastsignintime"]),
        ],
        harmless: &["tokensvalidaftertime", "validsince"],
        read,
    },
    implied: &["emailVerified"],
    parameters: &[SignerKey],
    review,
    ..Source::DEFAULT
};

fn review(given: &Given) -> Result<Vec<&'static str>, &'static str> {
    if given.layout.is_filled("hash") && project(given.parameters).is_none() {
        return Err("Firebase's hashes cannot be checked without the project's password hash \
                    parameters. Copy all of them from its console into a file, and give that with --with");
    }
    warnings([(
        !given.layout.has("factors"),
        "Nobody in this file has a second factor, but only JSON from a recent Firebase CLI shows them.",
    )])
}

fn read(cells: &Cells, draft: &mut Draft, parameters: &Parameters) -> Result<(), Invalid> {
    let is_nameless = ["email", "phone_number", "links"].iter().all(|field| !cells.has_any(field));
    draft.left_out = is_nameless.then_some(ANONYMOUS);
    if cells.has_any("factors") && cells.get("factors") != Some(r#"{"enrolledFactors":[]}"#) {
        draft.factors.add(Err(NO_SECRET));
    }
    match cells.get("hash") {
        Some(WITHHELD) => Err(Problem::rule(
            "Firebase withheld this hash; export with the permission firebaseauth.configs.getHashConfig",
        )
        .at("hash")),
        Some(hash) => {
            let parts = project(parameters).zip(cells.get("salt"));
            draft.set_hash(parts.and_then(|(project, salt)| Hash::firebase(&project, salt, hash)))
        }
        None => Ok(()),
    }
}

fn project(parameters: &Parameters) -> Option<FirebaseProject<'_>> {
    Some(FirebaseProject {
        signer_key: parameters.get(SignerKey)?,
        separator: parameters.get(SaltSeparator)?,
        rounds: parameters.get(Rounds)?,
        memory_cost: parameters.get(MemoryCost)?,
    })
    .filter(|_| parameters.get(Algorithm).is_none_or(|algorithm| algorithm == "SCRYPT"))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::sources::testing::read;

    const PROJECT: &str = "hash_config {\n algorithm: SCRYPT,\n base64_signer_key: a2V5,\n \
                           base64_salt_separator: Bw==,\n rounds: 8,\n mem_cost: 14,\n}";
    const HASH: &str = "$firebase$ln=14,r=8,p=1$c2FsdAc$+/+/ with key";

    fn csv(name: &str, end: &str) -> String {
        format!(
            "a1,ann@example.com,true,+/+/,c2FsdA==,{name}{},1709287200000,,,{end}\n",
            ",".repeat(17)
        )
    }

    #[test]
    fn the_json_gives_standing_and_hashes_in_either_base64() {
        let users = json!({"users": [
            {"localId": "a", "email": "ann@example.com", "emailVerified": true, "passwordHash": "-_-_", "salt": "c2FsdA=="},
            {"localId": "b", "email": "bob@example.com", "mfaInfo": [{"phoneInfo": "+15550100"}]},
            {"localId": "c", "email": "cy@example.com", "disabled": true},
            {"localId": "d", "providerUserInfo": []},
        ]});
        read(&[PROJECT, &users.to_string()]).is(
            "Firebase",
            &[
                &format!("ann@example.com active {HASH}"),
                "bob@example.com unverified stranded",
                "cy@example.com disabled",
                "left out: anonymous accounts",
            ],
        );
        read(&[&users.to_string()]).fails("password hash parameters");
    }

    #[test]
    fn the_csv_has_no_header_and_a_shifted_row_is_refused() {
        let claims = r#"true,"{\"role\":\"staff\",\"b\":1}","#;
        read(&[&csv("Ann", claims), PROJECT])
            .is("Firebase", &[&format!("ann@example.com disabled {HASH} group:staff")]);
        read(&[&(csv("Ann", ",,") + &csv("Lee, Ann", "true,,")), PROJECT])
            .refuses("not where Firebase");
    }

    #[test]
    fn a_withheld_hash_is_named() {
        let user =
            json!([{"localId": "a", "email": "a@example.com", "passwordHash": "UkVEQUNURUQ="}]);
        read(&[&user.to_string(), PROJECT]).refuses("withheld");
    }
}
