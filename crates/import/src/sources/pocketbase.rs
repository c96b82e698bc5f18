//! An auth collection of PocketBase, from its database or its API. The usual columns say all.

use super::{Source, Table, warnings};

pub(super) const SOURCE: Source = Source {
    name: "PocketBase",
    people: Table {
        recognises: |survey| survey.has_any(&["tokenkey", "emailvisibility"]),
        ..Table::DEFAULT
    },
    review: |given| {
        warnings([
            (
                true,
                "A collection's rule for logging in and its multi-factor setting are not in this file.",
            ),
            (
                !given.layout.has("password"),
                "PocketBase's API gives no passwords. Its database, data.db, has them.",
            ),
        ])
    },
    ..Source::DEFAULT
};

#[cfg(test)]
mod tests {
    use crate::sources::testing::{BCRYPT, read};

    #[test]
    fn tables_from_before_and_after_version_0_23_are_read() {
        for (password, more) in [("passwordHash", "lastVerificationSentAt"), ("password", "avatar")]
        {
            let users = format!(
                "id,email,tokenKey,verified,{password},{more}\nx,ann@example.com,k,0,{BCRYPT},\n"
            );
            read(&[&users]).is("PocketBase", &["ann@example.com unverified bcrypt"]);
        }
    }

    #[test]
    fn the_apis_page_has_no_passwords() {
        let page = r#"{"page":1,"items":[{"email":"ann@example.com","emailVisibility":false,"verified":true}]}"#;
        read(&[page]).is("PocketBase", &["ann@example.com active"]).warns("no passwords");
    }
}
