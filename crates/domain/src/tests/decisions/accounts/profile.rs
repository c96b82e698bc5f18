//! The fields of a profile.

use serde_json::{Map, json};

use crate::Problem::{self, Empty, TooLong};
use crate::accounts::{AvatarUrl, JsonObject, PhoneNumber, Profile, ProfileChanges};
use crate::tests::decisions::fixtures::assert_parses;

#[test]
fn a_phone_number_has_three_digits_or_more_and_the_usual_marks() {
    let broken = || Err(Problem::rule("use digits, with an optional leading + and any of - ( ) ."));
    assert_parses(
        PhoneNumber::parse,
        &[
            (" +1 (555) 010-01.99 ", Ok("+1 (555) 010-01.99")),
            ("112", Ok("112")),
            ("+1-2", broken()),
            ("1+23", broken()),
            ("++123", broken()),
            ("123 x4", broken()),
            ("", Err(Empty)),
            (&"1".repeat(32), Ok(&"1".repeat(32))),
            (&"1".repeat(33), Err(TooLong(32))),
        ],
    );
}

#[test]
fn an_avatar_is_a_web_address_that_fits_once_normalised() {
    let broken = || Err(Problem::rule("value is not an http or https URL"));
    let of_length = |length: usize| format!("https://a.example/{}", "a".repeat(length - 18));
    assert_parses(
        AvatarUrl::parse,
        &[
            ("http://a.example/me.png", Ok("http://a.example/me.png")),
            (" HTTPS://A.example/a b\"<", Ok("https://a.example/a%20b%22%3C")),
            ("javascript:alert(1)", broken()),
            ("data:image/png;base64,AAAA", broken()),
            ("ftp://a.example/me.png", broken()),
            ("//a.example/me.png", broken()),
            ("", Err(Empty)),
            (&of_length(2048), Ok(&of_length(2048))),
            (&of_length(2049), Err(TooLong(2048))),
            (&(of_length(2047) + "é"), Err(TooLong(2048))),
        ],
    );
}

#[test]
fn an_object_is_kept_whole_up_to_a_number_of_bytes() {
    let too_large = Problem::rule("ensure this object has at most 8192 bytes as compact JSON");
    // `{"k":""}` takes eight bytes, and each letter two.
    let fitting = "é".repeat(4092);
    for (value, problem) in [
        (json!({"nested": [1, null]}), None),
        (json!(fitting), None),
        (json!(format!("{fitting}a")), Some(too_large)),
    ] {
        let object = Map::from_iter([("k".to_owned(), value)]);
        let read_back = JsonObject::parse(&object).map(|parsed| parsed.to_map());
        assert_eq!(read_back, problem.map_or(Ok(object), Err));
    }
}

#[test]
fn each_field_of_a_profile_is_kept_replaced_or_cleared() {
    let filled = |mark: &str| Profile {
        phone_number: Some(PhoneNumber::from_stored(format!("{mark} number"))),
        avatar_url: Some(AvatarUrl::from_stored(format!("{mark} avatar"))),
        preferences: Some(JsonObject::from_stored(format!("{mark} preferences"))),
        metadata: Some(JsonObject::from_stored(format!("{mark} metadata"))),
    };
    let setting = |profile: Profile| ProfileChanges {
        phone_number: Some(profile.phone_number),
        avatar_url: Some(profile.avatar_url),
        preferences: Some(profile.preferences),
        metadata: Some(profile.metadata),
    };
    for (changes, after) in [
        (ProfileChanges::default(), filled("old")),
        (setting(filled("new")), filled("new")),
        (setting(Profile::default()), Profile::default()),
    ] {
        assert_eq!(filled("old").with(changes), after);
    }
}
