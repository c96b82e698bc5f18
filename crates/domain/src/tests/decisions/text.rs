//! The rules that all text shares.

use super::fixtures::assert_parses;
use crate::Problem::{ControlCharacter, Empty, TooLong, TooShort};
use crate::access::Dialect;
use crate::could_be_formula;
use crate::model::text::{breaks_layout, check_length, fold, single_line};

#[test]
fn folding_removes_case_and_composition_and_keeps_accents() {
    for (text, folded) in [
        ("Ann_1", "ann_1"),
        ("É", "é"),
        ("E\u{301}", "é"),
        ("Straße", "strasse"),
        ("οδος", "οδοσ"),
        ("Ａ", "ａ"),
    ] {
        assert_eq!(fold(text), folded);
    }
}

#[test]
fn length_is_counted_in_characters() {
    for (text, min, answer) in [
        ("", 0, Ok(())),
        ("", 1, Err(Empty)),
        ("", 2, Err(TooShort(2))),
        ("é", 2, Err(TooShort(2))),
        ("éé", 2, Ok(())),
        ("ééé", 2, Ok(())),
        ("éééé", 2, Err(TooLong(3))),
    ] {
        assert_eq!(check_length(text, min, 3), answer, "{text:?} of at least {min}");
    }
}

#[test]
fn a_line_is_trimmed_before_it_is_judged() {
    assert_parses(
        |text| single_line(text, 1, 3).map(String::from),
        &[
            ("\t a b\r\n", Ok("a b")),
            (" \n", Err(Empty)),
            ("abcd", Err(TooLong(3))),
            ("a\tb", Err(ControlCharacter)),
        ],
    );
}

#[test]
fn controls_line_separators_and_direction_overrides_break_the_layout() {
    for (characters, breaks) in [
        ("\0\n\u{1F}\u{7F}\u{9F}\u{2028}\u{202E}\u{2066}\u{2069}", true),
        (" ~\u{A0}\u{2027}\u{202F}\u{2065}\u{206A}א", false),
    ] {
        for character in characters.chars() {
            assert_eq!(breaks_layout(character), breaks, "{character:?}");
        }
    }
}

#[test]
fn a_cell_could_be_a_formula_by_how_it_starts() {
    let table: [(&[&str], bool); 4] = [
        (&["=1", "+1", "-1", "@a", "＝1", "＋1", "－1", "＠a"], true),
        (&["\ta", "\ra", "\na", "  =1", "\u{A0}=1"], true),
        (&["", " ", " a", "1-1", "a=1", "ann@example.com", "a\n=1"], false),
        (&["'=1"], false),
    ];
    for (cells, could_be) in table {
        for cell in cells {
            assert_eq!(could_be_formula(cell), could_be, "{cell:?}");
        }
    }
}

#[test]
fn a_variant_is_found_only_by_its_exact_name() {
    for (name, variant) in [
        ("main", Some(Dialect::Main)),
        ("browser", Some(Dialect::Browser)),
        ("Main", None),
        (" main", None),
        ("", None),
    ] {
        assert_eq!(Dialect::named(name), variant, "{name:?}");
    }
}
