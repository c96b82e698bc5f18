//! One-time codes and recovery codes.

use std::array;

use super::fixtures::{ann, assert_parses};
use crate::Problem::{Empty, TooLong};
use crate::accounts::Account;
use crate::model::second_factor::{is_unused_step, recovery_code};
use crate::second_factor::OneTimeCode;

#[test]
fn accepting_a_code_uses_up_its_step_and_all_earlier_ones() {
    for (totp_step, step, is_unused) in
        [(None, 0, true), (Some(10), 9, false), (Some(10), 10, false), (Some(10), 11, true)]
    {
        let account = Account { totp_step, ..ann() };
        assert_eq!(is_unused_step(step, &account), is_unused, "{step} after {totp_step:?}");
    }
}

#[test]
fn a_recovery_code_spells_five_bits_of_each_byte_in_four_groups() {
    for (first_byte, code) in [
        (0, "012345-6789ab-cdefgh-jkmnpq"),
        (24, "rstvwx-yz0123-456789-abcdef"),
        (232, "89abcd-efghjk-mnpqrs-tvwxyz"),
    ] {
        assert_eq!(recovery_code(array::from_fn(|index| first_byte + index as u8)), code);
    }
}

#[test]
fn a_code_loses_its_case_spaces_and_dashes() {
    assert_parses(
        |text| OneTimeCode::parse(text).map(|code| code.expose().to_owned()),
        &[
            (" 012 345\n", Ok("012345")),
            ("012345-6789AB-cdefgh-jkmnpq", Ok("0123456789abcdefghjkmnpq")),
            ("", Err(Empty)),
            (&"1".repeat(64), Ok(&"1".repeat(64))),
            (&"1".repeat(65), Err(TooLong(64))),
        ],
    );
}

#[test]
fn a_blank_optional_code_is_absent() {
    let too_long = "1".repeat(65);
    for (text, expected) in [
        (None, Ok(None)),
        (Some(""), Ok(None)),
        (Some(" \t"), Ok(None)),
        (Some("012 345"), Ok(Some("012345".to_owned()))),
        (Some(&*too_long), Err(TooLong(64))),
    ] {
        let parsed = OneTimeCode::parse_optional(text);
        assert_eq!(parsed.map(|code| code.map(|code| code.expose().to_owned())), expected);
    }
}
