//! Getting a new password, and giving the current one before a sensitive act.

use crate::access::{Caller, Credential, Denial, Dialect};
use crate::accounts::{Account, AccountChanges, Target};
use crate::mocks::{caller, session, signed_in, with_key};
use crate::passwords::{Password, PasswordAttempt, PasswordHash, Strength, Verdict};
use crate::second_factor::OneTimeCode;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    after_password_check, ann, counter, email, enrolled_ann, hash_of_new_password, new_password,
    password, right_password,
};
use crate::{Doorward, Error, Fault, Problem, Refusal, Result};

fn wrong_password() -> PasswordAttempt {
    PasswordAttempt::parse("a wrong password").unwrap()
}

fn change(doorward: &Doorward) -> Result<()> {
    doorward.change_password(&signed_in(&ann()), right_password(), new_password())
}

type Act = fn(&Doorward, &Caller, PasswordAttempt) -> Result<()>;

/// Each act that takes the current password.
const ACTS: [Act; 7] = [
    |d, caller, current| d.change_password(caller, current, new_password()),
    // Else the answer that the two are the same would be a guess that nobody counts.
    |d, caller, current| d.change_password(caller, current.clone(), current.normalized()),
    |d, caller, current| {
        let changes = AccountChanges { password: Some(new_password()), ..proved_by(current) };
        d.update_account(caller, &Target::Own, changes).map(drop)
    },
    |d, caller, current| {
        let changes =
            AccountChanges { email: Some(email("new@example.com")), ..proved_by(current) };
        d.update_account(caller, &Target::Own, changes).map(drop)
    },
    |d, caller, current| d.request_address_change(caller, email("new@example.com"), &current),
    |d, caller, current| d.begin_second_factor(caller, &current).map(drop),
    |d, caller, current| {
        d.disable_second_factor(caller, &current, &OneTimeCode::parse("11").unwrap())
    },
];

fn proved_by(current: PasswordAttempt) -> AccountChanges {
    AccountChanges { current_password: Some(current), ..AccountChanges::default() }
}

#[test]
fn a_generated_password_carries_144_random_bits() {
    let mut scene = Scene::with(&[]);
    scene.mocks.random.expect_fill().returning(|bytes| {
        bytes.fill(0xff);
        Ok(())
    });

    let (outcome, _) = scene.run(Doorward::generate_password);

    // In Base64, an underscore is six bits that are all set.
    assert_eq!(outcome.unwrap().expose().matches('_').count() * 6, 144);
}

#[test]
fn a_generated_password_meets_the_strictest_rules_whatever_its_random_part() {
    // The scene's first random bytes are all zero, which gives capitals alone.
    let (outcome, _) = Scene::with(&[]).run(Doorward::generate_password);

    let generated = outcome.unwrap();
    assert!(generated.is_generated());
    assert_eq!(Password::parse_with(generated.expose(), Strength::FourClasses).err(), None);
}

#[test]
fn no_password_is_generated_without_randomness() {
    let mut scene = Scene::with(&[]);
    scene.mocks.random.expect_fill().return_const(Err(Fault::new("no entropy")));

    let (outcome, _) = scene.run(Doorward::generate_password);

    assert_eq!(outcome.unwrap_err(), Fault::new("no entropy").into());
}

#[test]
fn a_changed_password_ends_other_sessions_and_need_not_be_changed_again() {
    let scene = Scene::with(&[&Account { must_change_password: true, ..ann() }]);

    let (outcome, journal) = scene.run(change);

    assert_eq!(outcome, Ok(()));
    assert_eq!(
        after_password_check(&journal),
        [
            "update user2@example.com",
            "end other sessions of 2",
            "keep 0 recovery codes",
            "delete secret totp",
            "lock password",
            "clear password",
            "mail password_changed to user2@example.com",
            "audit password_changed",
            "commit"
        ]
    );
    let after = Account { password: hash_of_new_password(), password_version: 1, ..ann() };
    assert_eq!(journal.saved, Some(after));
}

#[test]
fn a_changed_password_leaves_the_second_factor_on() {
    let (outcome, journal) = Scene::with(&[&enrolled_ann()]).run(change);

    assert_eq!(outcome, Ok(()));
    assert!(!journal.steps.contains(&"delete secret totp".into()), "{:?}", journal.steps);
    assert_eq!(journal.saved.unwrap().totp_step, Some(10));
}

#[test]
fn a_guessable_new_password_is_refused() {
    let (outcome, journal) = Scene::with(&[&ann()]).run(|d| {
        d.change_password(&signed_in(&ann()), right_password(), password("user2@example.com"))
    });

    assert_eq!(outcome, Err(Problem::CommonPassword.at("new_password").into()));
    journal.is_without_commit();
}

#[test]
fn the_new_password_must_differ_from_the_current_one() {
    let same = right_password().normalized();

    let (outcome, journal) = Scene::with(&[&ann()])
        .run(|d| d.change_password(&signed_in(&ann()), right_password(), same));

    assert_eq!(outcome, Err(Refusal::SamePassword.into()));
    assert_eq!(journal.steps, ["lock password", "commit"]);
}

#[test]
fn the_current_password_is_checked_against_the_callers_hash_even_an_outdated_one() {
    let outdated = Some(PasswordHash::from_stored("outdated".into()));
    let owner = Account { password: outdated.clone(), ..ann() };
    let mut scene = Scene::with(&[&owner]);
    let upgrade = Verdict::Upgrade(PasswordHash::from_stored("upgraded".into()));
    let verify = scene.mocks.hasher.expect_verify();
    verify.withf(move |_, hash| *hash == outdated).once().return_const(Ok(upgrade));

    let (outcome, _) =
        scene.run(|d| d.change_password(&signed_in(&owner), right_password(), new_password()));

    assert_eq!(outcome, Ok(()));
}

#[test]
fn a_wrong_current_password_is_counted_and_audited_and_changes_nothing() {
    // A template session need not give the password, but one that it gives must be right.
    for dialect in [Dialect::Main, Dialect::Template] {
        let caller = caller(&ann(), Credential::Session(session(&ann(), dialect)), dialect);
        for act in ACTS {
            let (outcome, journal) =
                Scene::with(&[&ann()]).run(|d| act(d, &caller, wrong_password()));

            assert_eq!(outcome, Err(Refusal::WrongCurrentPassword.into()));
            assert_eq!(
                journal.steps,
                [
                    "lock password",
                    "count password from local: 1",
                    "count password from *: 1",
                    "audit password_check_failed",
                    "commit"
                ]
            );
        }
    }
}

#[test]
fn during_a_wait_not_even_the_right_password_is_checked() {
    for (source, failures) in [("local", 10), ("*", 50)] {
        for act in ACTS {
            let mut scene = Scene::with(&[&ann()]);
            scene.counters.push(("password/2", source, counter(failures)));
            scene.mocks.hasher.expect_verify().returning(|_, _| panic!("it was checked"));
            let (outcome, journal) = scene.run(|d| act(d, &signed_in(&ann()), right_password()));

            assert_eq!(outcome, Err(Error::Throttled { retry_after: 30 }));
            journal.is_without_commit();
        }
    }
}

#[test]
fn a_wait_that_began_during_the_check_holds_too() {
    let mut scene = Scene::with(&[&ann()]);
    scene.counters.push(("password/2", "local", counter(10)));
    // The first look finds neither the client's count nor the overall one.
    scene.mocks.db.throttles.expect_get().times(2).return_const(Ok(None));

    let (outcome, journal) = scene.run(change);

    assert_eq!(outcome, Err(Error::Throttled { retry_after: 30 }));
    assert_eq!(journal.steps, ["lock password"]);
}

#[test]
fn the_right_password_clears_the_clients_count() {
    let mut scene = Scene::with(&[&ann()]);
    scene.counters.push(("password/2", "local", counter(9)));

    let (_, journal) = scene.run(|d| d.begin_second_factor(&signed_in(&ann()), &right_password()));

    assert_eq!(
        journal.steps,
        [
            "lock password",
            "clear password from local",
            "commit",
            "keep secret totp",
            "clear otp",
            "commit"
        ]
    );
}

#[test]
fn a_key_does_none_of_these_acts_even_with_the_password() {
    for act in ACTS {
        let (outcome, journal) =
            Scene::with(&[&ann()]).run(|d| act(d, &with_key(&ann(), None), right_password()));

        assert_eq!(outcome, Err(Denial::SessionRequired.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn the_operator_has_no_password_to_give() {
    for act in ACTS {
        let (outcome, _) = Scene::with(&[]).run(|d| act(d, &Caller::operator(), right_password()));
        assert_eq!(outcome, Err(Denial::SessionRequired.into()));
    }
}

#[test]
fn a_check_that_cannot_be_made_neither_passes_nor_counts() {
    for act in ACTS {
        let mut scene = Scene::with(&[&ann()]);
        scene.mocks.hasher.expect_verify().return_const(Err(Fault::new("busy")));
        let (outcome, journal) = scene.run(|d| act(d, &signed_in(&ann()), right_password()));

        assert_eq!(outcome, Err(Fault::new("busy").into()));
        journal.is_without_commit();
    }
}
