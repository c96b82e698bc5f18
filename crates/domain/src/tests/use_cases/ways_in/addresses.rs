//! Moving to another mailbox, which is itself a way in.

use super::{unmet, with_password_and_passkey};
use crate::Refusal;
use crate::accounts::{AccountChanges, Target};
use crate::internal::Method::{EmailCode, Password, RecoveryCode, VerifiedPasskey};
use crate::internal::Requirement::{RecentFactor, RecentProof};
use crate::mocks::signed_in;
use crate::passwords::PasswordAttempt;
use crate::tests::fixtures::{proofs_by, proved, stale_proofs_by};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ANN, admin, ann, ann_with_password, email, fresh_from, right_password,
};

fn blank() -> PasswordAttempt {
    PasswordAttempt::parse("").unwrap()
}

fn moving(current_password: Option<PasswordAttempt>) -> AccountChanges {
    let email = Some(email("new@example.com"));
    AccountChanges { email, current_password, ..AccountChanges::default() }
}

#[test]
fn an_account_with_a_passkey_needs_a_recent_factor_to_ask_for_another_address() {
    for (proofs, expected) in [
        (proofs_by(&[Password]), unmet(RecentFactor)),
        (stale_proofs_by(&[VerifiedPasskey]), unmet(RecentFactor)),
        (proofs_by(&[VerifiedPasskey]), None),
        (proofs_by(&[Password, RecoveryCode]), None),
    ] {
        let caller = proved(&ann_with_password(), proofs);
        let (outcome, journal) = with_password_and_passkey().run(|d| {
            d.request_address_change(&caller, email("new@example.com"), &right_password())
        });

        assert_eq!(journal.mail_owners.is_empty(), expected.is_some());
        assert_eq!(outcome.err(), expected);
    }
}

#[test]
fn someone_without_a_password_leaves_it_blank_after_a_recent_sign_in() {
    for (proofs, expected) in
        [(proofs_by(&[EmailCode]), None), (stale_proofs_by(&[EmailCode]), unmet(RecentProof))]
    {
        let caller = proved(&ann(), proofs);
        let (outcome, _) = Scene::with(&[&ann()])
            .run(|d| d.request_address_change(&caller, email("new@example.com"), &blank()));
        assert_eq!(outcome.err(), expected);
    }
}

#[test]
fn an_owner_without_a_password_or_with_a_passkey_does_not_move_at_once() {
    for (scene, caller, password) in [
        (Scene::with(&[&ann()]), fresh_from(&ann(), &[EmailCode]), blank()),
        (
            with_password_and_passkey(),
            fresh_from(&ann_with_password(), &[VerifiedPasskey]),
            right_password(),
        ),
    ] {
        let (outcome, journal) =
            scene.run(|d| d.update_account(&caller, &Target::Own, moving(Some(password))));

        assert_eq!(outcome, Err(Refusal::AddressGuarded.into()));
        assert_eq!(journal.saved, None);
    }
}

#[test]
fn an_admin_still_moves_such_an_account() {
    let (outcome, _) = with_password_and_passkey()
        .run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), moving(None)));

    assert_eq!(outcome.unwrap().email, Some(email("new@example.com")));
}
