//! Mailed codes, and the accounts that a mailbox opens.

use std::iter::successors;

use crate::accounts::Account;
use crate::internal::{EmailCode, MailedCode, Provenance};
use crate::secrets::Digest;
use crate::tests::decisions::fixtures::{ann, assert_parses, at};
use crate::{Policy, Problem};

#[test]
fn a_typed_code_loses_its_spaces() {
    assert_parses(
        |text| EmailCode::parse(text).map(|code| code.expose().to_owned()),
        &[
            (" 1234 5678 ", Ok("12345678")),
            ("", Err(Problem::Empty)),
            (&"1".repeat(65), Err(Problem::TooLong(64))),
        ],
    );
}

#[test]
fn a_code_is_the_last_eight_decimal_digits_of_its_whole_secret() {
    for (secret, code) in [
        ("ff".into(), "00000255"),
        ("5f5e100".into(), "00000000"),
        // 2^256 - 1, and 2^252.
        ("f".repeat(64), "29639935"),
        (format!("1{}", "0".repeat(63)), "70602496"),
    ] {
        assert_eq!(EmailCode::from_secret(&Digest::from_stored(secret)).expose(), code);
    }
}

#[test]
fn a_code_outlasts_four_wrong_guesses() {
    let fresh = MailedCode { mailbox: "mailbox".into(), password_version: 0, wrong_guesses: 0 };
    let states = successors(Some(fresh), |code| code.clone().after_wrong_guess());
    assert_eq!(Vec::from_iter(states.map(|code| code.wrong_guesses)), [0, 1, 2, 3, 4]);
}

#[test]
fn a_mailbox_opens_an_account_that_confirmed_it_or_has_only_registered() {
    let unconfirmed = Account { email_confirmed: false, ..ann() };
    let waiting = Account { admitted: false, ..unconfirmed.clone() };
    let once_used = Account { last_login_at: Some(at(-1)), ..waiting.clone() };
    for (account, provenance, expected) in [
        (&ann(), None, true),
        (&waiting, Some(Provenance::SignUp), true),
        (&waiting, Some(Provenance::ContestedSignUp), true),
        (&waiting, None, false),
        (&once_used, Some(Provenance::SignUp), false),
        (&unconfirmed, Some(Provenance::SignUp), false),
        (&unconfirmed, Some(Provenance::Change), false),
    ] {
        let belongs = account.belongs_to_mailbox(provenance, &Policy::default());
        assert_eq!(belongs, expected, "{provenance:?} {account:?}");
    }
}
