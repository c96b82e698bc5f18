//! Collecting and telling what is wrong with a request.

use crate::Problem::{Empty, Missing, TooLong};
use crate::keys::KeyName;
use crate::{Invalid, optional};

fn all_of<const N: usize>(parts: [Invalid; N]) -> Invalid {
    Invalid(parts.into_iter().flat_map(|part| part.0).collect())
}

#[test]
fn every_bad_field_is_reported_under_its_own_name() {
    fn parse(first: &str, second: &str) -> Result<String, Invalid> {
        parse_fields!(first = KeyName::parse(first), second = KeyName::parse(second));
        Ok(format!("{first}{second}"))
    }
    let too_long = "a".repeat(51);
    for (first, second, parsed) in [
        ("a", "b", Ok("ab".into())),
        ("", "b", Err(Empty.at("first"))),
        ("a", "", Err(Empty.at("second"))),
        ("", &*too_long, Err(all_of([Empty.at("first"), TooLong(50).at("second")]))),
    ] {
        assert_eq!(parse(first, second), parsed);
    }
}

#[test]
fn an_optional_field_is_parsed_whenever_it_is_present() {
    for (text, parsed) in [
        (None, Ok(None)),
        (Some(" a "), Ok(Some(KeyName::from_stored("a".into())))),
        (Some(""), Err(Empty)),
    ] {
        assert_eq!(optional(&text.map(String::from), KeyName::parse), parsed, "{text:?}");
    }
}

#[test]
fn problems_print_on_one_line_each_after_its_field() {
    for (invalid, text) in [
        (Missing.at("email"), "email: field required"),
        (Missing.at(""), "field required"),
        (
            all_of([Missing.at("email"), Empty.at("name")]),
            "email: field required; name: this value cannot be empty",
        ),
    ] {
        assert_eq!(invalid.to_string(), text);
    }
}
