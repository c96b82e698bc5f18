//! How long sessions last, how they rotate, and what an old refresh token means.

use chrono::TimeDelta;
use uuid::Uuid;

use super::fixtures::{DAY, HOUR, MINUTE, ann, at};
use crate::Policy;
use crate::access::Dialect::{self, Accessvault, Browser, Main, Rbac, Template};
use crate::access::Origin;
use crate::mocks::{NOW, session};
use crate::model::sessions::Reuse::{Retry, Theft, TooLate};
use crate::sessions::{Rotation, Session};

/// A session that was opened at [`NOW`], and rotated at each of these seconds.
fn rotated_at(seconds: &[i64]) -> Rotation {
    let opened = session(&ann(), Main);
    seconds.iter().fold(opened, |session, second| session.rotated(at(*second))).rotation
}

#[test]
fn a_new_session_lasts_as_long_as_its_dialect_says() {
    let address = "192.0.2.7".parse().ok();
    let origin = Origin::new(Main, address, Some("curl\n/8".into()));
    for (dialect, days) in [(Main, 30), (Rbac, 30), (Template, 30), (Accessvault, 7), (Browser, 7)]
    {
        let expected = Session {
            id: Uuid::from_u128(7),
            account: ann().id,
            dialect,
            address,
            user_agent: Some("curl/8".into()),
            created_at: NOW,
            last_seen_at: NOW,
            expires_at: at(days * DAY),
            rotation: Rotation { generation: 0, at: NOW, burst_generation: 0, burst_at: NOW },
        };
        assert_eq!(Session::new(Uuid::from_u128(7), ann().id, dialect, &origin, NOW), expected);
    }
}

#[test]
fn an_access_token_lasts_as_the_policy_or_else_the_dialect_says_and_never_outlives_its_session() {
    for (dialect, policy_minutes, now, expiry) in [
        (Main, None, 0, HOUR),
        (Rbac, None, 0, HOUR),
        (Accessvault, None, 0, HOUR),
        (Browser, None, 0, HOUR),
        (Template, None, 0, 2 * HOUR),
        (Template, Some(5), 0, 5 * MINUTE),
        (Main, Some(600), 0, 10 * HOUR),
        (Main, None, DAY - HOUR - 1, DAY - 1),
        (Main, None, DAY - HOUR + 1, DAY),
        (Main, Some(600), DAY - 1, DAY),
    ] {
        let session = Session { expires_at: at(DAY), ..session(&ann(), dialect) };
        let access_token_lifetime = policy_minutes.map(TimeDelta::minutes);
        let policy = Policy { access_token_lifetime, ..Policy::default() };
        assert_eq!(session.access_expiry(&policy, at(now)), at(expiry), "{dialect:?} at {now}");
    }
}

#[test]
fn a_rotation_renews_the_session_up_to_a_year_from_its_login() {
    for (dialect, now, expiry) in [
        (Main, HOUR, HOUR + 30 * DAY),
        (Accessvault, HOUR, HOUR + 7 * DAY),
        (Main, 335 * DAY - 1, 365 * DAY - 1),
        (Main, 335 * DAY + 1, 365 * DAY),
        (Accessvault, 364 * DAY, 365 * DAY),
    ] {
        let before = session(&ann(), dialect);
        let now = at(now);
        let expected = Session {
            last_seen_at: now,
            expires_at: at(expiry),
            rotation: Rotation { generation: 1, at: now, burst_generation: 0, burst_at: now },
            ..before.clone()
        };
        assert_eq!(before.rotated(now), expected);
    }
}

#[test]
fn a_burst_begins_at_the_first_rotation_and_again_after_ten_seconds() {
    let table: [(&[i64], i32, i32, i64); 5] = [
        // Rotations, the generation, and the burst's first generation and start.
        (&[5], 1, 0, 5),
        (&[5, 15], 2, 0, 5),
        (&[5, 16], 2, 1, 16),
        (&[5, 11, 17], 3, 2, 17),
        (&[5, 16, 20], 3, 1, 16),
    ];
    for (seconds, generation, burst_generation, burst_at) in table {
        let last = at(seconds[seconds.len() - 1]);
        let expected = Rotation { generation, at: last, burst_generation, burst_at: at(burst_at) };
        assert_eq!(rotated_at(seconds), expected, "{seconds:?}");
    }
}

#[test]
fn an_old_refresh_token_is_theft_unless_it_was_replaced_within_ten_seconds() {
    let table: [(&[i64], i32, i64, bool); 10] = [
        // Rotations, the token's generation, when it returns, and whether that is theft.
        (&[100], 0, 100, false),
        (&[100], 0, 110, false),
        (&[100], 0, 111, true),
        // The last token has its own ten seconds, and the others share those of the burst.
        (&[100, 104, 108], 0, 110, false),
        (&[100, 104, 108], 0, 111, true),
        (&[100, 104, 108], 2, 118, false),
        (&[100, 104, 108], 2, 119, true),
        // A new burst does not revive a token from before it.
        (&[100, 200], 0, 200, true),
        (&[100, 200, 201], 0, 201, true),
        (&[100, 200, 201], 1, 201, false),
    ];
    for (seconds, generation, now, is_theft) in table {
        let judge = |dialect| rotated_at(seconds).judge_reuse(generation, dialect, at(now));
        let expected = if is_theft { [Theft, Theft] } else { [Retry, TooLate] };
        assert_eq!([Main, Accessvault].map(judge), expected, "{generation} at {now}: {seconds:?}");
    }
}

#[test]
fn only_main_and_accessvault_rotate() {
    let rotating = Dialect::ALL.iter().copied().filter(|dialect| dialect.rotates());
    assert_eq!(Vec::from_iter(rotating), [Main, Accessvault]);
}

#[test]
fn a_session_is_refreshed_where_it_was_opened_with_main_and_rbac_as_one() {
    for (route, openers) in [
        (Main, vec![Main, Rbac]),
        (Rbac, vec![Main, Rbac]),
        (Template, vec![Template]),
        (Accessvault, vec![Accessvault]),
        (Browser, vec![Browser]),
    ] {
        let served = Dialect::ALL.iter().copied().filter(|by| route.refreshes_sessions_of(*by));
        assert_eq!(Vec::from_iter(served), openers, "{route:?}");
    }
}
