//! What a link is bound to, how long it lasts, and what outdates it.

use chrono::TimeDelta;
use uuid::Uuid;

use super::fixtures::{admin, ann, email};
use crate::accounts::{Account, AccountId};
use crate::links::{Lifetime, Link, Purpose};
use crate::mocks::NOW;
use crate::model::links::Outdated;
use crate::tokens::TokenKind;

/// To verify, to change the address, to reset, and to reset by an admin's token.
fn purposes() -> [Purpose; 4] {
    [
        Purpose::Verify(email("user1@example.com")),
        Purpose::ChangeAddress { to: email("new@example.com"), session: Uuid::max() },
        Purpose::Reset(email("user1@example.com")),
        Purpose::AdminReset { issuer: admin().id },
    ]
}

#[test]
fn a_link_is_bound_to_its_account_and_to_the_address_that_it_proves() {
    let reached_at = |address| Account { email: Some(email(address)), ..ann() };
    let links = purposes().map(|purpose| Link {
        id: Uuid::max(),
        account: ann().id,
        purpose,
        expires_at: NOW,
    });
    for (account, is_bound) in [
        (ann(), [true; 4]),
        (reached_at("USER1@example.com"), [true; 4]),
        (reached_at("other@example.com"), [false, true, false, true]),
        (Account { email: None, ..ann() }, [false, true, false, true]),
        (Account { id: AccountId(2), ..ann() }, [false; 4]),
        (admin(), [false; 4]),
    ] {
        assert_eq!(
            links.each_ref().map(|link| link.is_bound_to(&account)),
            is_bound,
            "{account:?}"
        );
    }
}

#[test]
fn each_purpose_has_its_kind_of_token_and_its_lifetime() {
    assert_eq!(
        purposes().map(|purpose| (purpose.token_kind(), purpose.lifetime(Default::default()))),
        [
            (TokenKind::Verify, TimeDelta::hours(24)),
            (TokenKind::Verify, TimeDelta::hours(24)),
            (TokenKind::Reset, TimeDelta::minutes(30)),
            (TokenKind::Reset, TimeDelta::hours(24)),
        ]
    );
}

#[test]
fn each_way_to_be_outdated_covers_only_its_own_links() {
    for (outdated, covers) in [
        (Outdated::All, [true; 4]),
        (Outdated::Verifications, [true, false, false, false]),
        (Outdated::AddressChanges, [false, true, false, false]),
        (Outdated::AdminResets, [false, false, false, true]),
    ] {
        assert_eq!(purposes().map(|purpose| outdated.covers(&purpose)), covers, "{outdated:?}");
    }
}

#[test]
fn a_lifetime_prints_in_minutes_below_two_hours() {
    for (minutes, text) in [
        (30, "30 minutes"),
        (60, "60 minutes"),
        (119, "119 minutes"),
        (120, "2 hours"),
        (1440, "24 hours"),
    ] {
        let lifetime = Lifetime(TimeDelta::minutes(minutes));
        assert_eq!((lifetime.minutes(), lifetime.to_string().as_str()), (minutes, text));
    }
}
