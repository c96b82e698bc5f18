//! Which passwords may be chosen, and which may be tried.

use super::fixtures::{ann, assert_parses, username};
use crate::Policy;
use crate::Problem::{self, CommonPassword, Mismatch, TooLong, TooShort};
use crate::accounts::Account;
use crate::model::passwords::check_unguessable;
use crate::passwords::{Password, PasswordAttempt, PasswordHash, Strength};

#[test]
fn a_password_is_measured_once_composed_and_is_never_trimmed() {
    assert_parses(
        |text| Password::parse(text).map(|password| password.expose().to_owned()),
        &[
            ("", Err(TooShort(8))),
            ("1234567", Err(TooShort(8))),
            (" 234567 ", Ok(" 234567 ")),
            (&"e\u{301}".repeat(7), Err(TooShort(8))),
            (&"e\u{301}".repeat(256), Ok(&"é".repeat(256))),
            (&"a".repeat(257), Err(TooLong(256))),
        ],
    );
}

#[test]
fn each_strength_asks_for_its_own_classes_of_character() {
    let three =
        || Some(Problem::rule("include an uppercase letter, a number and a special character"));
    let four = || {
        Some(Problem::rule(
            "include an uppercase letter, a lowercase letter, a number and a special character",
        ))
    };
    for (text, problems) in [
        ("Abcdef1!", [None, None]),
        ("Éßçдéñ٣§", [None, None]),
        ("ABCDEF1!", [None, four()]),
        ("abcdef1!", [three(), four()]),
        ("Abcdefg!", [three(), four()]),
        ("Abcdefg1", [three(), four()]),
        ("Abcdef 1", [three(), four()]),
        ("Abcde1!", [Some(TooShort(8)), Some(TooShort(8))]),
    ] {
        let problem = |strength| Password::parse_with(text, strength).err();
        assert_eq!(
            [Strength::ThreeClasses, Strength::FourClasses].map(problem),
            problems,
            "{text}"
        );
    }
}

#[test]
fn a_repeated_password_may_differ_only_in_composition() {
    for (repeated, answer) in [
        ("café", Ok(())),
        ("cafe\u{301}", Ok(())),
        ("Café", Err(Mismatch)),
        ("café ", Err(Mismatch)),
        ("caf", Err(Mismatch)),
    ] {
        assert_eq!(Password::confirm("café", repeated), answer, "{repeated:?}");
    }
}

#[test]
fn an_attempt_is_kept_as_typed_and_has_only_an_upper_limit() {
    assert_parses(
        |text| PasswordAttempt::parse(text).map(|attempt| attempt.as_typed().to_owned()),
        &[
            ("", Ok("")),
            (" e\u{301}\0", Ok(" e\u{301}\0")),
            (&"é".repeat(4096), Ok(&"é".repeat(4096))),
            (&"é".repeat(4097), Err(TooLong(4096))),
        ],
    );
}

#[test]
fn an_attempt_is_composed_like_a_password_and_no_further() {
    for (typed, normalized) in [(" E\u{301} ", " É "), ("ﬁ", "ﬁ")] {
        assert_eq!(PasswordAttempt::parse(typed).unwrap().normalized().expose(), normalized);
    }
}

#[test]
fn only_a_password_that_the_server_made_counts_as_generated() {
    for (password, is_generated) in [
        (Password::generated("12345678".into()), true),
        (Password::parse("12345678").unwrap(), false),
        (PasswordAttempt::parse("12345678").unwrap().normalized(), false),
    ] {
        assert_eq!(password.is_generated(), is_generated);
    }
}

#[test]
fn what_a_guesser_tries_first_is_refused_unless_the_policy_allows_it() {
    let owner = Account { username: Some(username("ann.of.cleves")), ..ann() };
    for (text, problem) in [
        ("password", Some(CommonPassword)),
        ("PaSsWoRd", Some(CommonPassword)),
        ("USER1@example.com", Some(CommonPassword)),
        ("user2@example.com", None),
        ("Ann.Of.Cleves", Some(CommonPassword)),
        (" ann.of.cleves ", Some(CommonPassword)),
        ("ann.of.cleves.xyz", None),
        ("Große Pforte", Some(CommonPassword)),
        ("GROSSE PFORTE2027", Some(CommonPassword)),
        ("2027Große Pforte", None),
        ("Große Pforte2027!", None),
        ("Doorward2027", None),
    ] {
        let password = Password::parse(text).unwrap();
        let answers = [true, false].map(|reject_common_passwords| {
            let title = "Große Pforte".into();
            let policy = Policy { title, reject_common_passwords, ..Policy::default() };
            check_unguessable(&password, &owner, &policy).err()
        });
        assert_eq!(answers, [problem, None], "{text}");
    }
}

#[test]
fn a_hash_never_prints() {
    let hash = PasswordHash::from_stored("$argon2id$secret".into());
    assert_eq!(format!("{hash:?}"), "PasswordHash(..)");
}
