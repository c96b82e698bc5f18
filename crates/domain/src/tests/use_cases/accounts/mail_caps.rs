//! The cap on the mail that one account causes by changing e-mail addresses.

use crate::Error;
use crate::access::Caller;
use crate::accounts::{AccountChanges, Target};
use crate::mocks::signed_in;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ANN, admin, ann_with_password, counter, email, right_password,
};

const WAIT: Error = Error::Throttled { retry_after: 3600 };

fn having_sent(sender: &'static str, errand: &'static str, count: i32) -> Scene {
    Scene {
        counters: vec![(sender, errand, counter(count))],
        ..Scene::with(&[&admin(), &ann_with_password()])
    }
}

fn moving() -> AccountChanges {
    let email = Some(email("new@example.com"));
    AccountChanges { email, current_password: Some(right_password()), ..AccountChanges::default() }
}

#[test]
fn a_member_changes_their_address_twenty_times_an_hour_by_either_route() {
    for (count, expected) in [(19, None), (20, Some(WAIT))] {
        let caller = signed_in(&ann_with_password());
        let (errors, journal) = having_sent("sender/2", "own", count).run(|d| {
            [
                d.update_account(&caller, &Target::Own, moving()).err(),
                d.request_address_change(&caller, email("new@example.com"), &right_password())
                    .err(),
            ]
        });

        assert_eq!(journal.steps.iter().any(|step| step.starts_with("mail ")), expected.is_none());
        assert_eq!(errors, [expected.clone(), expected]);
    }
}

#[test]
fn an_admin_has_a_larger_cap_for_the_addresses_of_others_and_the_operator_none() {
    for (caller, count, expected) in [
        (signed_in(&admin()), 999, None),
        (signed_in(&admin()), 1000, Some(WAIT)),
        (Caller::operator(), 1000, None),
    ] {
        let (outcome, _) = having_sent("sender/", "others", count)
            .run(|d| d.update_account(&caller, &ANN.into(), moving()));
        assert_eq!(outcome.err(), expected);
    }
}

#[test]
fn one_members_cap_is_not_anothers() {
    let (outcome, _) = having_sent("sender/1", "own", 20)
        .run(|d| d.update_account(&signed_in(&ann_with_password()), &Target::Own, moving()));
    assert_eq!(outcome.err(), None);
}
