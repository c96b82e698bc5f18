//! A table of no system in particular, with the usual columns alone.

use super::{Companion, Source, Table, USER_ID, devise};
use crate::parameters::Parameter;
use crate::people::Strictness;

pub(crate) const SOURCE: Source = Source {
    name: "a plain table",
    strictness: Strictness::Strict,
    people: Table { read: devise::add_pepper, ..Table::DEFAULT },
    parameters: &[Parameter::Pepper],
    ..Source::DEFAULT
};

/// In such a companion, these may be the secret of a second factor.
pub(crate) const SUSPECT: &[&str] = &["key", "secret", "seed"];

/// It goes with any source, and has the usual columns about access.
pub(crate) const COMPANION: Companion = Companion {
    name: "a table by user_id",
    table: Table {
        recognises: |survey| survey.has("userid"),
        // These may be any system's roles, so that `admin` among them is not trusted.
        columns: &[USER_ID, ("groups", &["role", "roles", "rolename"])],
        read: devise::add_pepper,
        ..Table::DEFAULT
    },
    ..Companion::DEFAULT
};

#[cfg(test)]
mod tests {
    use crate::sources::testing::{BCRYPT, KEY, read, read_ignoring};

    const PLAIN: &str = "a plain table";

    #[test]
    fn a_column_that_another_system_also_has_does_not_make_a_table_that_systems() {
        for more in [
            "created_timestamp",
            "local_id",
            "provider_id",
            "normalized_email",
            "credentials",
            "password_set_date",
            "traits",
        ] {
            let users = format!("user_id,username,password_hash,{more}\n1,ann,{BCRYPT},x\n");
            read(&[&users]).is(PLAIN, &["ann active bcrypt"]);
        }
    }

    #[test]
    fn a_ban_is_doubted_in_whatever_shape_it_comes() {
        for (users, column) in [
            (r#"{"username": "ann", "verified": true, "ban": {"reason": "spam"}}"#, "ban"),
            ("username,banned,frozen,frozen.reason\nann,0,1,x\n", "frozen"),
            ("username,verified,deleted_at,banned_by\nann,1,,root\n", "banned_by"),
            ("username,ban_expires\nann,2999-01-01\n", "ban_expires"),
            ("username,totp_secret,digits\nann,,8\n", "digits"),
            ("username,city,state\nann,Oslo,blocked\n", "state"),
            ("username,meta\nann,\"{\"\"mfa\"\":1}\"\n", "meta.mfa"),
        ] {
            read(&[users]).fails(&format!("\"{column}\""));
            assert_eq!(read_ignoring(&[users], &[column]).people, ["ann active"]);
        }
        read(&["username,city,state\nann,Reno,NV\n"]).is(PLAIN, &["ann active"]);
    }

    #[test]
    fn two_stray_quotes_hide_no_row() {
        for users in [
            "username,note,banned\nann,\"tall,1\nbob,x,0\ncy,6ft 2\",0\n",
            "id,note,email,banned\n1,\"tall,a@example.com,1\n2,6ft 2\",b@example.com,0\n",
        ] {
            read(&[users]).refuses("a quote is left open");
        }
        for users in [
            "id,a,username,note\n1,,ann,\"Call back\nMonday, at ten, or, else\"\n",
            "username,address\nann,\"1 Main St\nOslo,NO\"\n",
        ] {
            read(&[users]).is(PLAIN, &["ann active"]);
        }
    }

    #[test]
    fn a_second_header_in_another_order_stops_the_import() {
        read(&["username,locked,verified\nann,0,1\nUsername,Verified,Locked\nbob,0,1\n"])
            .fails("line 3 is a header");
    }

    #[test]
    fn the_last_row_may_leave_out_cells_that_are_not_read() {
        read(&[&format!("username,password,note\nann,{BCRYPT}\n")])
            .is(PLAIN, &["ann active bcrypt"]);
        read(&["email,note\nann@example.co"]).refuses("is the file cut off?");
    }

    #[test]
    fn of_two_tables_with_names_the_one_with_passwords_holds_the_people() {
        let users = format!("user_id,username,password\n1,ann,{BCRYPT}\n");
        let roles = "user_id,username,role\n1,old,a\n1,old,b\n2,gone,admin\n";
        for files in [[&users, roles], [roles, &users]] {
            read(&files).is(PLAIN, &["ann active bcrypt group:a group:b"]);
        }
    }

    #[test]
    fn a_list_inside_a_person_and_a_name_beside_a_list_are_told_apart() {
        let ann = r#"{"username": "ann", "users": [{"username": "contact"}]}"#;
        let bob = r#"{"username": "bob"}"#;
        let wrapped = format!(r#"{{"total": 2, "customers": [{ann}, {bob}]}}"#);
        read(&[ann]).fails("put [ ] around the object");
        for users in [format!("[{ann}, {bob}]"), format!("{ann}\n{bob}"), wrapped] {
            read(&[&users]).is(PLAIN, &["ann active", "bob active"]);
        }
    }

    #[test]
    fn a_header_of_any_length_is_only_unknown() {
        let dots = ".".repeat(200_000);
        read(&[&format!(r#"{{"username": "ann", "{dots}": {{"a": 1}}}}"#)])
            .is(PLAIN, &["ann active"]);
    }

    #[test]
    fn a_companion_adds_to_people_and_makes_no_admin() {
        let uuid = "8fe96d58-a243-502f-9caa-fd987ff94983";
        let users = format!("user_id,username\n{uuid},ann\n2,bob\n3,cy\n");
        let first = format!(
            r#"{{"user_id": "{}", "verified": true, "role": "Admin", "totp_secret": "{KEY}", "totp_digits": 8}}"#,
            uuid.to_uppercase()
        );
        let more = format!("{first}\n{{\"user_id\": 2, \"username\": \"bob\"}}");
        read(&[&users, &more]).is(
            PLAIN,
            &[
                "ann active totp:1234567890/SHA1/8/30 group:Admin",
                "bob unverified",
                "cy unverified",
            ],
        );
    }

    #[test]
    fn a_companion_that_is_not_understood_stops_the_import() {
        for (companion, cause) in [
            ("user_id,reason\n1,spam\n", "none of its columns says anything"),
            ("user_id,confirmed,key\n1,true,abc\n", "\"key\" seems to be"),
            ("user_id,banned\n,true\n", "column user_id: field required"),
        ] {
            read(&["id,username\n1,ann\n", companion]).fails(cause);
        }
    }
}
