//! What an owner must have proved to change their ways in.

use super::{bound, unmet, with_password_and_passkey};
use crate::access::{Caller, Denial};
use crate::accounts::Account;
use crate::internal::Method::{Password, Upstream, VerifiedPasskey};
use crate::internal::Requirement::{ConfirmedAddress, OwnProvider, RecentFactor, RecentProof};
use crate::mocks::with_key;
use crate::passwords::PasswordAttempt;
use crate::second_factor::OneTimeCode;
use crate::tests::fixtures::{proved, stale_proofs_by};
use crate::tests::scene::{Journal, RIGHT_PASSWORD, Scene};
use crate::tests::use_cases::fixtures::{ann, ann_with_password, enrolled_ann, fresh_from};
use crate::{Error, Refusal};

fn stale(account: &Account) -> Caller {
    proved(account, stale_proofs_by(&[Password]))
}

/// What stands in the way of a change by a caller who sends these with it.
fn obstacle(
    scene: Scene,
    caller: &Caller,
    password: Option<&str>,
    code: Option<&str>,
) -> (Option<Error>, Journal) {
    let password = password.map(|text| PasswordAttempt::parse(text).unwrap());
    let code = code.map(|text| OneTimeCode::parse(text).unwrap());
    scene.run(|d| {
        let proved = d.ways_in().prove_again(caller, password.as_ref(), code.as_ref());
        proved.and_then(|caller| d.ways_in().expect_recent_proof(&caller)).err()
    })
}

fn with_authenticator() -> Scene {
    Scene::with(&[&enrolled_ann()]).and_authenticator_of(&ann())
}

#[test]
fn the_password_stands_in_for_a_recent_sign_in_while_the_account_has_no_factor() {
    let ann = ann_with_password();
    for (scene, password, expected) in [
        (Scene::with(&[&ann]), None, unmet(RecentProof)),
        (Scene::with(&[&ann]), Some(RIGHT_PASSWORD), None),
        (Scene::with(&[&ann]), Some("guess"), Some(Refusal::WrongCurrentPassword.into())),
        (with_password_and_passkey(), Some(RIGHT_PASSWORD), unmet(RecentFactor)),
    ] {
        assert_eq!(obstacle(scene, &stale(&ann), password, None).0, expected, "{password:?}");
    }
}

#[test]
fn a_right_code_is_spent_and_counts_for_this_request_alone() {
    let (error, journal) =
        obstacle(with_authenticator(), &stale(&enrolled_ann()), None, Some("11"));

    assert_eq!(error, None);
    assert_eq!(journal.steps, ["update login of user2@example.com", "commit"]);
    assert_eq!(journal.saved.unwrap().totp_step, Some(11));
}

#[test]
fn a_code_that_was_used_before_is_counted_and_audited() {
    let (error, journal) =
        obstacle(with_authenticator(), &stale(&enrolled_ann()), None, Some("10"));

    assert_eq!(error, Some(Refusal::WrongCode.into()));
    journal.includes(&["count otp from *: 1", "audit otp_check_failed", "commit"]);
}

#[test]
fn a_key_proves_nothing_again() {
    for (password, code) in [(Some(RIGHT_PASSWORD), None), (None, Some("11"))] {
        let key = with_key(&enrolled_ann(), None);
        let (error, journal) = obstacle(with_authenticator(), &key, password, code);

        assert_eq!(error, Some(Denial::SessionRequired.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn adding_a_way_in_takes_a_confirmed_address_a_free_account_and_a_recent_proof() {
    let unconfirmed = Account { email_confirmed: false, ..ann() };
    for (scene, caller, expected) in [
        (Scene::with(&[&ann()]), fresh_from(&ann(), &[Password]), None),
        (Scene::with(&[&ann()]), stale(&ann()), unmet(RecentProof)),
        (
            Scene::with(&[&unconfirmed]),
            fresh_from(&unconfirmed, &[Password]),
            unmet(ConfirmedAddress),
        ),
        (bound(), fresh_from(&ann(), &[Upstream]), unmet(OwnProvider)),
        (with_password_and_passkey(), fresh_from(&ann(), &[VerifiedPasskey]), None),
    ] {
        assert_eq!(scene.run(|d| d.ways_in().check_may_add(&caller)).0.err(), expected);
    }
}
