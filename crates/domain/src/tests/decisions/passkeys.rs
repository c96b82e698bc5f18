//! What a passkey's signature is good for, and where.

use crate::Problem;
use crate::internal::{Passkey, PasskeyName, PasskeySite, PasskeyState};
use crate::tests::decisions::fixtures::{ann, assert_parses, at};
use crate::tests::fixtures::passkey;

fn stored(state: PasskeyState) -> Passkey {
    Passkey { state, ..passkey(1, &ann()) }
}

fn verifying(verified_user: bool) -> PasskeyState {
    PasskeyState { verified_user, ..PasskeyState::default() }
}

fn on_device(counter: u32) -> PasskeyState {
    PasskeyState { counter, ..PasskeyState::default() }
}

fn synced(counter: u32) -> PasskeyState {
    PasskeyState { may_be_synced: true, is_synced: true, ..on_device(counter) }
}

#[test]
fn a_passkey_opens_alone_if_it_verifies_its_user_now_and_did_when_it_was_made() {
    for (before, now, opens) in
        [(true, true, true), (true, false, false), (false, true, false), (false, false, false)]
    {
        assert_eq!(stored(verifying(before)).opens_alone(verifying(now)), opens, "{before} {now}");
    }
}

#[test]
fn only_a_passkey_that_stays_on_its_device_shows_by_its_counter_that_it_was_copied() {
    for (before, shown, is_copied) in [
        (on_device(5), on_device(6), false),
        (on_device(5), on_device(5), true),
        (on_device(5), on_device(1), true),
        (on_device(5), on_device(0), true),
        // It has never counted.
        (on_device(0), on_device(0), false),
        (synced(5), synced(1), false),
        (on_device(5), synced(1), false),
        (synced(5), on_device(1), false),
    ] {
        assert_eq!(stored(before).used(shown, at(0)).is_none(), is_copied, "{before:?} {shown:?}");
    }
}

#[test]
fn a_use_notes_its_time_and_the_new_state() {
    let used = stored(on_device(5)).used(synced(9), at(7));
    assert_eq!(used, Some(Passkey { last_used_at: Some(at(7)), ..stored(synced(9)) }));
}

#[test]
fn no_use_changes_whether_a_passkey_verified_its_user_when_it_was_made() {
    for at_first in [true, false] {
        let used = stored(verifying(at_first)).used(verifying(!at_first), at(0)).unwrap();
        assert_eq!(used.state.verified_user, at_first);
    }
}

#[test]
fn a_name_is_one_short_line_and_a_blank_one_is_the_default() {
    assert_parses(
        |text| PasskeyName::parse_or_default(Some(text)),
        &[
            (" Phone ", Ok("Phone")),
            (" ", Ok("Passkey")),
            ("a\nb", Err(Problem::ControlCharacter)),
            (&"a".repeat(101), Err(Problem::TooLong(100))),
        ],
    );
}

#[test]
fn the_site_is_the_servers_host_name_unless_a_domain_is_given() {
    for (base_url, domain, expected) in [
        ("https://id.example.com/auth", None, Some(("id.example.com", "https://id.example.com"))),
        (
            "https://id.example.com",
            Some("example.com"),
            Some(("example.com", "https://id.example.com")),
        ),
        ("http://127.0.0.1:8000", None, Some(("localhost", "http://localhost:8000"))),
        ("http://[::1]:8000", None, Some(("localhost", "http://localhost:8000"))),
        ("https://192.0.2.1", None, None),
        ("https://192.0.2.1", Some("example.com"), None),
        ("no URL", None, None),
    ] {
        let site = PasskeySite::new(base_url, domain, &[]);
        let found = site.as_ref().map(|site| (site.domain.as_str(), site.own_origin()));
        assert_eq!(found, expected, "{base_url}");
    }
}

#[test]
fn a_challenge_for_the_pages_is_good_at_no_front_end() {
    let (pages, front_end) = ("https://id.example.com", "https://app.example.com");
    let site = PasskeySite::new(pages, Some("example.com"), &[front_end.into()]).unwrap();

    assert_eq!(site.origins(true), [pages]);
    assert_eq!(site.origins(false), [pages, front_end]);
}
