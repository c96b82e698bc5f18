//! Asking a service whether a new password has leaked.

use std::sync::Arc;

use crate::accounts::{AccountChanges, Target};
use crate::internal::FieldRule;
use crate::mocks::signed_in;
use crate::passwords::Password;
use crate::ports::breaches::MockBreachedPasswords;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{
    ANN, admin, ann_with_password, new_password, password, right_password,
};
use crate::{Doorward, Problem, Result};

/// Runs on a server whose service gives this answer, and which does not itself refuse common passwords.
fn answering<T>(answer: Option<bool>, use_case: impl FnOnce(&Doorward) -> T) -> (T, Journal) {
    let mut service = MockBreachedPasswords::new();
    service.expect_includes().return_const(answer);
    let mut scene = Scene::with(&[&admin(), &ann_with_password()]);
    scene.mocks.policy.reject_common_passwords = false;
    scene.run_equipped(|d| d.with_breached_passwords(Arc::new(service)), use_case)
}

fn set_by_admin(doorward: &Doorward, password: Password) -> Result<()> {
    let changes = AccountChanges { password: Some(password), ..AccountChanges::default() };
    doorward.update_account(&signed_in(&admin()), &Target::from(ANN), changes).map(drop)
}

#[test]
fn a_leaked_password_is_refused_under_the_name_of_its_field() {
    let owner = signed_in(&ann_with_password());
    let (outcomes, journal) = answering(Some(true), |d| {
        [
            set_by_admin(d, new_password()),
            d.change_password(&owner, right_password(), new_password()),
        ]
    });

    let breached = |field| Err(FieldRule::Breached.broken().at(field).into());
    assert_eq!(outcomes, ["password", "new_password"].map(breached));
    assert_eq!(journal.saved, None);
}

#[test]
fn the_built_in_list_decides_only_while_the_service_is_away() {
    for (answer, text, expected) in [
        (None, "password123", Err(Problem::CommonPassword.at("password").into())),
        (None, "an uncommon one", Ok(())),
        (Some(false), "password123", Ok(())),
    ] {
        let (outcome, _) = answering(answer, |d| set_by_admin(d, password(text)));
        assert_eq!(outcome, expected, "{answer:?} {text}");
    }
}

#[test]
fn a_generated_password_is_not_looked_up() {
    let generated = Password::generated("made by the server".into());
    assert_eq!(answering(Some(true), |d| set_by_admin(d, generated)).0, Ok(()));
}
