//! Names and e-mail addresses that could pass for others.

use uuid::Uuid;

use crate::Problem;
use crate::accounts::{Account, AccountChanges, Email, Identity};
use crate::internal::FieldRule;
use crate::mocks::{NOW, signed_in};
use crate::model::accounts::check_distinct;
use crate::tests::decisions::fixtures::{ann, username};

/// Its first letter is Cyrillic.
const FALSE_ALICE: &str = "\u{430}lice";

#[track_caller]
fn assert_all(names: &[&str], expected: Result<(), Problem>) {
    let others = Vec::from_iter(names.iter().filter(|name| check_distinct(name) != expected));
    assert!(others.is_empty(), "not {expected:?}: {others:?}");
}

#[test]
fn a_name_in_any_one_script_is_welcome() {
    let names = [
        "Αλέξης",
        "Алиса",
        "محمد",
        "שרה",
        "प्रिया",
        "น้ำ",
        "山田さくらサン",
        "김민준",
        "王伟",
        "Արամ",
        "ნინო",
    ];
    assert_all(&names, Ok(()));
}

#[test]
fn latin_is_welcome_with_its_accents_and_rarer_letters() {
    let names = [
        "kıral",
        "İpek",
        "José",
        "Jose\u{301}",
        "Strauß",
        "Łukasz",
        "Søren",
        "Nguyễn",
        "Þóra",
        "cœur",
        "Əli",
    ];
    assert_all(&names, Ok(()));
}

#[test]
fn digits_and_punctuation_go_with_any_script() {
    let names =
        ["alice42", "a.b-c_d+e", "o'brien", "o’brien", "Алиса42", "иван_1990", "محمد7", "42"];
    assert_all(&names, Ok(()));
}

#[test]
fn latin_goes_with_chinese_japanese_and_korean() {
    assert_all(&["wang王", "yuki_ゆき", "ケンken", "コーヒーken", "ken一郎", "kim민준"], Ok(()));
}

#[test]
fn a_name_that_mixes_other_scripts_is_refused() {
    let names = [FALSE_ALICE, "b\u{3BF}b", "Алис\u{61}", "\u{3B1}лиса", "王\u{430}lice"];
    assert_all(&names, Err(FieldRule::Lookalike.broken()));
}

#[test]
fn a_letter_that_only_imitates_a_plain_one_is_refused() {
    let names = [
        "\u{FF41}lice",
        "\u{1D41A}lice",
        "\u{251}lice",
        "al\u{2170}ce",
        "\u{17F}teve",
        "\u{1D00}lice",
        "b\u{3007}b",
    ];
    assert_all(&names, Err(FieldRule::Lookalike.broken()));
}

#[test]
fn a_name_with_an_invisible_character_is_refused() {
    let names = [
        "alice\u{34F}",
        "alice\u{3164}",
        "alice\u{2800}",
        "\u{115F}",
        "a\u{180B}b",
        "a\u{202E}b",
        "alice\u{FFFC}",
        "ali\u{307}ce",
        "al\u{131}\u{307}ce",
    ];
    assert_all(&names, Err(FieldRule::Invisible.broken()));
}

#[test]
fn no_new_account_gets_a_lookalike() {
    let identity = Identity { username: Some(username(FALSE_ALICE)), ..Identity::default() };
    let refused = FieldRule::Lookalike.broken().at("username");
    assert_eq!(identity.into_account(Uuid::nil(), NOW), Err(refused));
}

#[test]
fn a_lookalike_can_be_kept_but_not_taken() {
    let named = Account { username: Some(username(FALSE_ALICE)), ..ann() };
    let refused = FieldRule::Lookalike.broken().at("username");
    for (before, expected) in [(named.clone(), Ok(named.clone())), (ann(), Err(refused.into()))] {
        let changes = AccountChanges { username: named.username.clone(), ..Default::default() };
        assert_eq!(changes.applied_to(&before, &signed_in(&before)), expected);
    }
}

#[test]
fn an_address_that_a_mail_program_would_show_as_another_is_refused() {
    for text in [
        "=?utf-8?q?ceo?=@example.com",
        "a=?UTF-8?B?Y2Vv?=b@example.com",
        "alice\u{34F}@example.com",
        "alice\u{2800}@example.com",
    ] {
        assert_eq!(Email::parse(text), Err(Problem::NotAnEmail), "{text:?}");
    }
}

#[test]
fn an_address_may_still_have_equals_signs_and_question_marks() {
    for text in ["a=b@example.com", "who?@example.com", "a=?b@example.com", "a?=b@example.com"] {
        assert_eq!(Email::parse(text).unwrap().as_str(), text);
    }
}
