//! What a newcomer's standing, roles and password come to.

use chrono::TimeDelta;
use secrecy::ExposeSecret;

use crate::accounts::Account;
use crate::internal::Membership::{Group, OwnRole, Role};
use crate::internal::{
    Authenticator, Census, CodeAlgorithm, CodeParameters, ImportChoices, ImportStanding,
    Membership, Newcomer,
};
use crate::mocks::{NOW, account, role};
use crate::model::import::{Grants, check_plain};
use crate::roles::BuiltInRole::{self, User};

#[test]
fn the_gravest_standing_counts_and_a_ban_that_has_ended_does_not() {
    let [before, after] = [0, 1].map(|seconds| Some(NOW + TimeDelta::seconds(seconds)));
    for (admitted, banned_until, disabled, is_deleted, expected) in [
        (true, before, false, false, ImportStanding::Active),
        (false, None, false, false, ImportStanding::Unverified),
        (false, after, false, false, ImportStanding::BannedUntil),
        (true, after, true, false, ImportStanding::Disabled),
        (true, after, true, true, ImportStanding::Deleted),
    ] {
        let account = Account { admitted, disabled, ..account(1, User) };
        let person = Newcomer { banned_until, is_deleted, ..Newcomer::new(1, account) };
        assert_eq!(person.standing(NOW), expected);
    }
}

fn grants(memberships: Vec<Membership>, map: &[&str]) -> Result<Grants, String> {
    let roles = Vec::from_iter(BuiltInRole::ALL.iter().copied().map(role));
    let map = Vec::from_iter(map.iter().map(|text| ImportChoices::parse_mapping(text).unwrap()));
    Grants::of(memberships, &roles, &map).map_err(|problem| problem.to_string())
}

#[test]
fn a_name_brings_the_role_of_that_name_but_a_group_never_brings_admin_unasked() {
    let name = String::from;
    for (membership, map, expected) in [
        (OwnRole(name("Admin")), &[][..], &["admin"][..]),
        (Role(name("admin")), &[], &["admin"]),
        (Role(name("editor")), &[], &["user"]),
        (Role(name("admin auditor")), &[], &["admin", "auditor"]),
        (Role(name("Shop Admin")), &[], &["user"]),
        (Group(name("admin")), &[], &["user"]),
        (Group(name("ADMIN")), &["admins=admin"], &["user"]),
        (Group(name("Auditor")), &[], &["auditor", "user"]),
        (Group(name("Site Admins")), &["/site admins=admin"], &["admin", "user"]),
        (Role(name("admin")), &["admin=user"], &["user"]),
        (OwnRole(name("king")), &["king=auditor"], &["auditor"]),
        (Role(name("banned")), &["banned=user"], &["user"]),
    ] {
        let roles = grants(vec![membership.clone()], map).unwrap().roles();
        assert_eq!(
            Vec::from_iter(roles.iter().map(|role| role.as_str())),
            expected,
            "{membership:?}"
        );
    }
}

#[test]
fn a_plain_tables_unknown_role_and_a_name_that_may_be_a_ban_are_refused() {
    for (membership, cause) in [
        (OwnRole("king".into()), "there is no role king"),
        (Role("Banned".into()), "may have kept this person out"),
        (Group("disabled-users".into()), "may have kept this person out"),
    ] {
        assert!(grants(vec![membership], &[]).unwrap_err().contains(cause));
    }
}

#[test]
fn the_report_lists_only_so_many_groups_but_every_one_that_brings_a_role() {
    let mut census = Census::default();
    let names = (0..Census::MOST_MEMBERSHIPS + 2).map(|number| format!("group{number}"));
    census.count_grants(grants(names.chain(["auditor".into()]).map(Group).collect(), &[]).unwrap());

    assert_eq!(census.memberships.len(), Census::MOST_MEMBERSHIPS + 1);
    assert_eq!(Vec::from_iter(census.left_behind.into_values()), [2]);
}

#[test]
fn what_looks_like_a_hash_or_a_placeholder_is_never_a_plain_password() {
    for text in [
        "5f4dcc3b5aa765d61d8327deb882cf99",
        "*2470C0C06DEE42FD1618BB99005ADCA2EC9D1E19",
        "salt:5e884898da28047151d0e56f8dc6292773603d0d6aabbdd62a11ef721d1542d8",
        "X03MO1qnZdYdgyfeuILPmQ==",
        "W6ph5Mm5Pz8GgiULbPgzG37mj9g",
        "XohImNooBHFR0OVvjcYpJ3NgPQ1qq73WKhHvch0VQtg",
        "AQAAAAIAAYagAAAAEN2JEHl6cyOn8NTruZ1DKMQPW0vIr0E57or4cmxlj6WN7f3mD3syPP4aWezc22Yt2w==",
        "!$y$j9T$salt$aLockedYescryptHash",
        "{\"key_id\":\"a\",\"data\":\"b\"}",
        "IpJNup5PMoD4k",
        "#NAME?",
        "#¿NOMBRE?",
        "#DIV/0!",
        "#N/A",
        "1,23457E+15",
        "********",
        "x",
        "[REDACTED]",
        "[BLOB - 60 B]",
        "System.Byte[]",
        "Err:502",
        "5d2e19393cc5ef67",
        "ndTkYSaMgDT1yFZOFVxnpg",
    ] {
        for is_allowed in [true, false] {
            let advice = check_plain(text, is_allowed).unwrap_err().to_string();
            assert!(!advice.contains("--plain-passwords"), "{text}");
        }
    }
}

#[test]
fn what_people_type_is_a_plain_password_if_the_operator_says_so() {
    for text in [
        "hunter2",
        "123456",
        "#Summer2024!",
        "Password2024A",
        "deadbeef",
        "x7Kq2LmP9vRt4ZsWb1Nc",
        "correct horse battery staple with a few more words",
        "correct-horse-battery-staple-with-a-few-more-words",
    ] {
        assert_eq!(check_plain(text, true), Ok(()), "{text}");
        assert!(check_plain(text, false).unwrap_err().to_string().contains("--plain-passwords"));
    }
}

#[test]
fn an_authenticator_is_stored_with_its_parameters_unless_they_are_the_usual_ones() {
    let usual = CodeParameters::default();
    let other = CodeParameters { algorithm: CodeAlgorithm::Sha256, digits: 8, period_seconds: 60 };
    let marked = "totp with parameters:SHA1:6:30:0123456789";
    for (key, parameters, stored) in [
        ("0123:56789", usual, "0123:56789"),
        ("0123:56789", other, "totp with parameters:SHA256:8:60:0123:56789"),
        (marked, usual, &format!("totp with parameters:SHA1:6:30:{marked}")),
    ] {
        let written = Authenticator::new(key.into(), parameters).unwrap().to_stored();
        assert_eq!(written.expose_secret(), stored.as_bytes());
        let read = Authenticator::from_stored(stored.as_bytes()).unwrap();
        assert_eq!((read.key(), read.parameters()), (key.as_bytes(), parameters));
    }
}

#[test]
fn an_authenticator_whose_codes_are_easy_to_guess_is_none() {
    for (key_bytes, digits, period_seconds) in
        [(9, 6, 30), (20, 5, 30), (20, 9, 30), (20, 6, 0), (20, 6, 301)]
    {
        let parameters = CodeParameters { digits, period_seconds, ..CodeParameters::default() };
        assert!(Authenticator::new(vec![7; key_bytes], parameters).is_err());
    }
}
