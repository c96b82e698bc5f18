use chrono::TimeDelta;

use crate::access::Dialect;
use crate::internal::*;
use crate::mocks::{NOW, account, session};
use crate::model::provider::{KeySet, Presentation};
use crate::roles::BuiltInRole::User;
use crate::secrets::Digest;
use crate::sessions::Session;
use crate::tests::fixtures::{device_request, grant, one_factor, two_factors};
use crate::tests::scene::provider_key;

fn after(seconds: i64) -> crate::Timestamp {
    NOW + TimeDelta::seconds(seconds)
}

#[test]
fn only_the_last_refresh_token_has_a_grace_and_a_code_has_none() {
    for (stored, presented, seconds, expected) in [
        (0, 0, 0, Presentation::Current),
        (1, 0, 0, Presentation::Reuse),
        (3, 3, 999, Presentation::Current),
        (3, 2, 10, Presentation::Retry),
        (3, 2, 11, Presentation::Reuse),
        (3, 1, 0, Presentation::Reuse),
        (3, 4, 0, Presentation::Reuse),
    ] {
        assert_eq!(
            Grant { generation: stored, ..grant() }.judge(presented, after(seconds)),
            expected
        );
    }
}

#[test]
fn a_grant_lasts_as_the_browsers_session_does_or_offline_for_a_month_at_a_time_up_to_a_year() {
    let extended = Session {
        expires_at: NOW + TimeDelta::days(400),
        ..session(&account(2, User), Dialect::Browser)
    };
    let days_left = |scope, days| {
        let grant = Grant { scopes: Scopes::parse(scope), generation: 0, ..grant() };
        (grant.advanced(&extended, NOW + TimeDelta::days(days)).expires_at - NOW).num_days()
    };
    assert_eq!(
        [days_left("openid", 1), days_left("offline_access", 1), days_left("offline_access", 350)],
        [7, 31, 365]
    );
}

#[test]
fn a_grant_gains_nothing_from_a_later_second_factor_and_loses_one_with_its_session() {
    let usable = |made, now| Grant { proofs: made, ..grant() }.usable(now).has_two_factors();
    let outcomes = [
        usable(one_factor(), two_factors(0)),
        usable(two_factors(0), one_factor()),
        usable(two_factors(0), two_factors(0)),
    ];
    assert_eq!(outcomes, [false, false, true]);
}

#[test]
fn a_secret_works_until_its_overlap_ends_or_it_is_two_behind() {
    let digest = |text: &str| Digest::from_stored(text.into());
    let minute = Overlap::of_seconds(60).ok();
    let second = ClientSecrets::default().replaced_by(digest("a"), None, NOW).replaced_by(
        digest("b"),
        minute,
        NOW,
    );
    let numbers = [("a", 59), ("a", 60), ("b", 60)]
        .map(|(text, seconds)| second.number_of(&digest(text), after(seconds)));
    assert_eq!(numbers, [Some(1), None, Some(2)]);
    assert_eq!(second.replaced_by(digest("c"), minute, NOW).number_of(&digest("a"), NOW), None);
}

#[test]
fn a_device_that_polls_too_soon_must_wait_five_seconds_more() {
    let polled = DeviceRequest { polled_at: Some(NOW), ..device_request() };
    let answers = [3, 4].map(|seconds| {
        let (request, answer) = polled.clone().polled(after(seconds));
        (answer.code, request.interval.num_seconds())
    });
    assert_eq!(answers, [(ErrorCode::SlowDown, 10), (ErrorCode::AuthorizationPending, 5)]);
}

#[test]
fn a_key_is_published_before_it_signs_and_until_its_tokens_have_expired() {
    let key = |kid, algorithm, seconds| provider_key(kid, algorithm, after(seconds));
    let keys = KeySet(vec![
        key("old", Algorithm::Rs256, 0),
        key("ec", Algorithm::Es256, 0),
        key("new", Algorithm::Rs256, 600),
    ]);
    let at = |seconds| {
        let signer = keys.signer(Algorithm::Rs256, after(seconds)).unwrap();
        (signer.kid.as_str(), keys.published(TimeDelta::hours(1), after(seconds)).len())
    };
    assert_eq!(
        [-1, 599, 600, 4500, 4501].map(at),
        [("old", 3), ("old", 3), ("new", 3), ("new", 3), ("new", 2)]
    );
}
