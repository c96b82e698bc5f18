//! What an account may be called, and which names are the same.

use crate::Problem::{self, ControlCharacter, Empty, NotAnEmail, TooLong, TooShort};
use crate::accounts::{Account, Email, LoginName, PersonName, Search, SearchField, Username};
use crate::tests::decisions::fixtures::{ann, assert_parses, email, username};

#[test]
fn an_address_is_one_plain_mailbox_at_a_domain() {
    assert_parses(
        Email::parse,
        &[
            (" Ann+tag@Example.com\n", Ok("Ann+tag@Example.com")),
            ("zoë@bücher.example", Ok("zoë@bücher.example")),
            ("", Err(NotAnEmail)),
            ("ann", Err(NotAnEmail)),
            ("@example.com", Err(NotAnEmail)),
            ("ann@localhost", Err(NotAnEmail)),
            ("ann@192.0.2.7", Err(NotAnEmail)),
            ("ann@[192.0.2.7]", Err(NotAnEmail)),
            ("ann@ex%61mple.com", Err(NotAnEmail)),
            ("\"ann\"@example.com", Err(NotAnEmail)),
            ("Ann <ann@example.com>", Err(NotAnEmail)),
            ("a\u{A0}nn@example.com", Err(NotAnEmail)),
            ("a\u{200B}nn@example.com", Err(NotAnEmail)),
            ("\u{212A}im@example.com", Err(NotAnEmail)),
            ("ann@example.com\r\nBcc: b@example.com", Err(ControlCharacter)),
        ],
    );
}

#[test]
fn an_address_fits_an_smtp_path() {
    let of_length = |length: usize| {
        let label = "b".repeat(63);
        format!("{}@{label}.{label}.{}", "a".repeat(64), "c".repeat(length - 193))
    };
    assert_parses(
        Email::parse,
        &[(&of_length(254), Ok(&of_length(254))), (&of_length(255), Err(TooLong(254)))],
    );
}

#[test]
fn an_address_has_a_form_for_delivery_one_for_comparing_and_one_for_search() {
    for (address, forms) in [
        ("Ann@Example.com", ["Ann@Example.com", "ann@example.com", "ann@example.com"]),
        (
            "Zoë@Bücher.example",
            ["Zoë@xn--bcher-kva.example", "zoë@xn--bcher-kva.example", "zoë@bücher.example"],
        ),
        ("ſteve@example.com", ["ſteve@example.com", "ſteve@example.com", "steve@example.com"]),
        ("ΟΔΟΣ@example.com", ["ΟΔΟΣ@example.com", "οδοσ@example.com", "οδοσ@example.com"]),
    ] {
        let email = email(address);
        assert_eq!([email.for_delivery(), email.folded(), email.searchable()], forms);
    }
}

#[test]
fn a_username_is_one_visible_word_without_an_at_sign() {
    let broken = || Err(Problem::rule("a username cannot contain @ or spaces"));
    assert_parses(
        Username::parse,
        &[
            (" Zoë_1 ", Ok("Zoë_1")),
            ("a", Ok("a")),
            (" ", Err(Empty)),
            (&"é".repeat(80), Ok(&"é".repeat(80))),
            (&"é".repeat(81), Err(TooLong(80))),
            ("ann@home", broken()),
            ("ann lee", broken()),
            ("ann\u{A0}lee", broken()),
            ("ann\0", Err(ControlCharacter)),
        ],
    );
}

#[test]
fn a_username_holds_no_character_with_which_it_could_pass_for_another() {
    let deceptive =
        "\u{AD}\u{200B}\u{200F}\u{2060}\u{2064}\u{212A}\u{FE00}\u{FE0F}\u{FEFF}\u{E0000}\u{E0FFF}";
    let neighbours = "\u{AC}\u{AE}\u{2010}\u{2129}\u{FE10}";
    for (characters, is_accepted) in [(deceptive, false), (neighbours, true)] {
        for character in characters.chars() {
            let parsed = Username::parse(&format!("ad{character}min"));
            assert_eq!(parsed.is_ok(), is_accepted, "{character:?}");
        }
    }
}

#[test]
fn a_strict_username_has_letters_and_digits_and_nothing_else() {
    let broken = || Err(Problem::rule("use only letters and numbers, and at least one of each"));
    assert_parses(
        Username::parse_alphanumeric,
        &[
            (" AB1 ", Ok("ab1")),
            ("a1", Err(TooShort(3))),
            (&"a1".repeat(40), Ok(&"a1".repeat(40))),
            (&("a1".repeat(40) + "a"), Err(TooLong(80))),
            ("abc", broken()),
            ("123", broken()),
            ("ab_1", broken()),
            ("zoë1", broken()),
        ],
    );
}

#[test]
fn a_login_name_is_folded_as_an_address_or_as_a_username() {
    assert_parses(
        |text| LoginName::parse(text).map(|name| name.as_str().to_owned()),
        &[
            (" Ann@Bücher.example ", Ok("ann@xn--bcher-kva.example")),
            ("ſteve@example.com", Ok("ſteve@example.com")),
            ("ſteve", Ok("steve")),
            ("No Such Name", Ok("no such name")),
            (" ", Err(Empty)),
            (&"a".repeat(254), Ok(&"a".repeat(254))),
            (&"a".repeat(255), Err(TooLong(254))),
            ("a\0b", Err(ControlCharacter)),
        ],
    );
}

#[test]
fn a_stored_name_meets_the_same_name_as_typed() {
    for (stored, typed, is_address) in [
        (LoginName::from(&email("Zoë@bücher.example")), "ZOE\u{308}@xn--bcher-kva.example", true),
        (LoginName::from(&username("Straße")), "STRASSE", false),
    ] {
        assert_eq!(stored.is_address(), is_address, "{stored:?}");
        assert_eq!(LoginName::parse(typed), Ok(stored));
    }
}

#[test]
fn a_persons_name_is_one_line_that_may_be_empty_unless_required() {
    let longest = "é".repeat(100);
    let too_long = "é".repeat(101);
    let table = [
        (" Mary Ann ", Ok("Mary Ann")),
        ("A", Ok("A")),
        (&longest, Ok(&longest)),
        (&too_long, Err(TooLong(100))),
        ("Ann\nLee", Err(ControlCharacter)),
    ];
    assert_parses(PersonName::parse, &table);
    assert_parses(PersonName::parse_required, &table);
    assert_parses(PersonName::parse, &[(" ", Ok(""))]);
    assert_parses(PersonName::parse_required, &[(" ", Err(Empty))]);
}

#[test]
fn a_full_name_splits_at_its_last_space() {
    let shown = |(first, last): (PersonName, PersonName)| format!("{first}|{last}");
    let longest = "a".repeat(100);
    let longest_split = format!("{longest}|");
    let too_long = "a".repeat(101);
    let table = [
        (" Mary Ann Lee ", Ok("Mary Ann|Lee")),
        ("Al", Ok("Al|")),
        (&longest, Ok(&longest_split)),
        (&too_long, Err(TooLong(100))),
        ("Ann\tLee", Err(ControlCharacter)),
    ];
    let split = |text: &str| PersonName::split(text).map(shown);
    let split_required = |text: &str| PersonName::split_required(text).map(shown);
    assert_parses(split, &table);
    assert_parses(split_required, &table);
    assert_parses(split, &[("", Ok("|")), (" A ", Ok("A|"))]);
    assert_parses(split_required, &[("", Err(TooShort(2))), (" A ", Err(TooShort(2)))]);
}

#[test]
fn a_full_name_has_a_space_only_between_two_parts() {
    for (first, last, full) in
        [("Ann", "Lee", "Ann Lee"), ("Ann", "", "Ann"), ("", "Lee", "Lee"), ("", "", "")]
    {
        let first_name = PersonName::parse(first).unwrap();
        let last_name = PersonName::parse(last).unwrap();
        assert_eq!(Account { first_name, last_name, ..ann() }.full_name(), full);
    }
}

#[test]
fn a_search_is_for_folded_literal_text_anywhere_in_its_field() {
    let field = SearchField::LastName;
    for (text, folded) in [
        (" Straße ".into(), Ok(PersonName::parse("STRASSE").unwrap().folded())),
        ("100%_".into(), Ok("100%_".into())),
        (String::new(), Ok(String::new())),
        ("a".repeat(254), Ok("a".repeat(254))),
        ("a".repeat(255), Err(TooLong(254))),
        ("a\0".into(), Err(ControlCharacter)),
    ] {
        let expected = folded.map(|text| Search { text, field, exact: false });
        assert_eq!(Search::parse(&text, field), expected);
    }
}
