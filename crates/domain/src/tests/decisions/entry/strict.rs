//! The limits of strict mode, each at its boundary.

use uuid::Uuid;

use crate::Policy;
use crate::access::{Caller, Denial, Dialect};
use crate::internal::{EntryPolicy, Method, Requirement};
use crate::mocks::{NOW, session, signed_in, with_key};
use crate::passwords::Password;
use crate::sessions::Session;
use crate::tests::decisions::fixtures::{DAY, HOUR, MINUTE, admin, ann, at};
use crate::tests::fixtures::{one_factor, proved, strict, two_factors};
use crate::tokens::{Claims, TokenKind};

#[test]
fn links_last_ten_minutes_and_invitations_a_day() {
    for (entry, expected) in
        [(strict(), [10, 10, 10, 1440]), (EntryPolicy::default(), [1440, 30, 1440, 7 * 1440])]
    {
        let it = entry.lifetimes();
        let all = [it.verification, it.reset, it.admin_reset, it.invitation];
        assert_eq!(all.map(|lifetime| lifetime.minutes()), expected);
    }
}

#[test]
fn a_session_times_out_after_thirty_idle_minutes_or_twelve_hours() {
    for (idle, age, expected) in
        [(30 * MINUTE - 1, 12 * HOUR - 1, false), (30 * MINUTE, HOUR, true), (0, 12 * HOUR, true)]
    {
        let base = session(&ann(), Dialect::Main);
        let session = Session { last_seen_at: at(-idle), created_at: at(-age), ..base };
        assert_eq!(strict().has_timed_out(&session, NOW), expected, "{idle} {age}");
        assert!(!EntryPolicy::default().has_timed_out(&session, NOW));
    }
}

#[test]
fn a_session_is_cut_to_twelve_hours_and_never_lengthened() {
    for (entry, wanted, expected) in
        [(strict(), DAY, 12 * HOUR), (strict(), HOUR, HOUR), (EntryPolicy::default(), DAY, DAY)]
    {
        let session = Session { expires_at: at(wanted), ..session(&ann(), Dialect::Main) };
        assert_eq!(entry.bounded(session).expires_at, at(expected));
    }
}

#[test]
fn a_link_that_was_signed_for_longer_dies_after_ten_minutes() {
    for (kind, age, expected) in [
        (TokenKind::Verify, 10 * MINUTE - 1, false),
        (TokenKind::Verify, 10 * MINUTE, true),
        (TokenKind::Reset, 10 * MINUTE, true),
        (TokenKind::Access, HOUR, false),
    ] {
        let claims = Claims::new(kind, &ann(), Uuid::nil(), at(-age)..at(DAY), &Policy::default());
        assert_eq!(strict().has_outlived(&claims, NOW), expected, "{kind:?} {age}");
        assert!(!EntryPolicy::default().has_outlived(&claims, NOW));
    }
}

#[test]
fn a_proof_is_recent_while_both_factors_are_under_ten_minutes_old() {
    let stale = || Err(Requirement::RecentProof.unmet());
    for (proofs, expected) in [
        (two_factors(10 * MINUTE - 1), Ok(())),
        (two_factors(10 * MINUTE), stale()),
        (two_factors(HOUR).with(Method::Password, NOW), stale()),
        (two_factors(HOUR).with(Method::OneTimeCode, NOW), stale()),
        (one_factor(), stale()),
    ] {
        let caller = proved(&admin(), proofs);
        for is_own in [true, false] {
            assert_eq!(strict().check_recent_proof(&caller, is_own, NOW), expected);
            assert_eq!(EntryPolicy::default().check_recent_proof(&caller, is_own, NOW), Ok(()));
        }
    }
}

#[test]
fn a_key_manages_others_but_does_not_stand_in_for_its_owners_sign_in() {
    let key = with_key(&admin(), None);
    assert_eq!(strict().check_recent_proof(&key, false, NOW), Ok(()));
    assert_eq!(strict().check_recent_proof(&key, true, NOW), Err(Denial::SessionRequired));
}

#[test]
fn a_password_is_a_first_one_if_it_was_generated_or_an_admin_chose_it() {
    let chosen = Password::parse("an uncommon one").unwrap();
    let generated = Password::generated("an uncommon one".into());
    for (entry, password, caller, expected) in [
        (strict(), &chosen, signed_in(&admin()), true),
        (strict(), &chosen, with_key(&admin(), None), true),
        (strict(), &chosen, signed_in(&ann()), false),
        (EntryPolicy::default(), &chosen, signed_in(&admin()), false),
        (EntryPolicy::default(), &generated, Caller::operator(), true),
    ] {
        assert_eq!(entry.is_first_password(password, &caller, &ann()), expected);
    }
}
