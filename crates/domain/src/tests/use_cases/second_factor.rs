//! Turning the second factor on and off.

use std::collections::HashSet;
use std::sync::mpsc;

use mockall::predicate::{always, eq};
use secrecy::ExposeSecret;

use crate::access::{Caller, Denial};
use crate::accounts::{Account, AccountRef, Username};
use crate::mocks::{signed_in, with_key};
use crate::second_factor::{Enrolment, OneTimeCode};
use crate::secrets::{Ciphertext, Digest};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ADMIN, ANN, admin, after_password_check, ann, counter, enrolled_ann, moderator, right_password,
};
use crate::{Doorward, Error, Refusal, Resource, Result};

const ANNS_SECRET: &str = "totp/00000000-0000-0000-0000-000000000002";

/// A scene in which Ann, as given, has an authenticator's secret.
fn with_secret(ann: &Account) -> Scene {
    let mut scene = Scene::with(&[&admin(), ann]);
    scene.secrets.push((ANNS_SECRET.into(), "secret".into()));
    scene
}

fn begin(doorward: &Doorward) -> Result<Enrolment> {
    doorward.begin_second_factor(&signed_in(&ann()), &right_password())
}

fn confirm(doorward: &Doorward, code: &str) -> Result<Vec<String>> {
    doorward.confirm_second_factor(&signed_in(&ann()), &OneTimeCode::parse(code).unwrap())
}

fn disable(doorward: &Doorward, code: &str) -> Result<()> {
    let code = OneTimeCode::parse(code).unwrap();
    doorward.disable_second_factor(&signed_in(&enrolled_ann()), &right_password(), &code)
}

fn digest_of(bare_code: &str) -> Digest {
    Digest::from_stored(hex::encode(bare_code))
}

#[test]
fn beginning_keeps_a_secret_and_leaves_the_account_as_it_is() {
    let (outcome, journal) = Scene::with(&[&ann()]).run(begin);

    let uri = outcome.unwrap().otpauth_uri;
    assert_eq!(uri.expose_secret(), "otpauth://totp/Doorward:user2@example.com");
    assert_eq!(after_password_check(&journal), ["keep secret totp", "clear otp", "commit"]);
}

#[test]
fn the_secret_that_is_shown_is_kept_encrypted_for_its_owner() {
    let mut scene = Scene::with(&[&ann()]);
    scene.mocks.random.expect_fill().returning(|bytes| {
        bytes.fill(0xab);
        Ok(())
    });
    let encrypted = Ciphertext::from_stored("ab".repeat(20));
    let put = scene.mocks.db.secrets.expect_put();
    put.with(eq(ANNS_SECRET), eq(Some(ann().id)), eq(encrypted)).once().return_const(Ok(()));

    let (outcome, _) = scene.run(begin);

    assert_eq!(outcome.unwrap().secret.expose_secret(), "ab".repeat(20));
}

#[test]
fn an_account_without_an_address_may_begin() {
    let username = Username::parse("ann").ok();
    let owner = Account { email: None, email_confirmed: false, username, ..ann() };

    let (outcome, _) = Scene::with(&[&owner]).run(begin);

    assert_eq!(outcome.unwrap().otpauth_uri.expose_secret(), "otpauth://totp/Doorward:ann");
}

#[test]
fn nobody_enrols_twice_or_with_an_unconfirmed_address() {
    for (stored, refusal) in [
        (enrolled_ann(), Refusal::SecondFactorOn),
        (Account { email_confirmed: false, ..ann() }, Refusal::AddressUnconfirmed),
    ] {
        let (outcomes, journal) =
            with_secret(&stored).run(|d| [begin(d).map(drop), confirm(d, "11").map(drop)]);

        assert_eq!(outcomes, [Err(refusal.into()), Err(refusal.into())]);
        assert_eq!(journal.steps, ["lock password", "commit"]);
    }
}

#[test]
fn confirming_turns_the_factor_on_uses_up_the_code_and_tells_the_owner() {
    let (_, journal) = with_secret(&ann()).run(|d| confirm(d, "7"));

    assert_eq!(
        journal.steps,
        [
            "keep 10 recovery codes",
            "update user2@example.com",
            "mail totp_enabled to user2@example.com",
            "audit totp_enabled",
            "keep proofs password one_time_code",
            "commit"
        ]
    );
    assert_eq!(journal.saved, Some(Account { totp_step: Some(7), ..ann() }));
}

#[test]
fn ten_different_recovery_codes_are_shown_and_only_their_digests_kept() {
    let mut scene = with_secret(&ann());
    let (sender, kept) = mpsc::channel();
    let replace = scene.mocks.db.recovery_codes.expect_replace_all();
    replace.with(eq(ann().id), always()).returning(move |_, digests| {
        sender.send(digests.to_vec()).unwrap();
        Ok(())
    });

    let (outcome, _) = scene.run(|d| confirm(d, "7"));

    let digests = Vec::from_iter(outcome.unwrap().iter().map(|it| digest_of(&it.replace('-', ""))));
    assert_eq!(HashSet::<_>::from_iter(&digests).len(), 10);
    assert_eq!(kept.try_recv(), Ok(digests));
}

#[test]
fn nothing_can_be_confirmed_before_it_is_begun() {
    let (outcome, journal) = Scene::with(&[&ann()]).run(|d| confirm(d, "7"));

    assert_eq!(outcome, Err(Refusal::SecondFactorOff.into()));
    journal.is_without_commit();
}

#[test]
fn a_key_confirms_nothing() {
    let code = OneTimeCode::parse("7").unwrap();

    let (outcome, journal) =
        with_secret(&ann()).run(|d| d.confirm_second_factor(&with_key(&ann(), None), &code));

    assert_eq!(outcome, Err(Denial::SessionRequired.into()));
    journal.is_only_a_denial();
}

#[test]
fn a_wrong_code_confirms_nothing_and_is_counted_and_audited() {
    let (outcome, journal) = with_secret(&ann()).run(|d| confirm(d, "wrong"));

    assert_eq!(outcome, Err(Refusal::WrongCode.into()));
    assert_eq!(journal.steps, ["count otp from *: 1", "audit otp_check_failed", "commit"]);
}

#[test]
fn during_a_wait_not_even_a_right_code_is_accepted() {
    let waiting = |stored: &Account| {
        let mut scene = with_secret(stored);
        scene.counters.push(("otp/2", "*", counter(10)));
        scene
    };

    let (confirmed, confirming) = waiting(&ann()).run(|d| confirm(d, "11"));
    let (disabled, disabling) = waiting(&enrolled_ann()).run(|d| disable(d, "11"));

    assert_eq!(confirmed, Err(Error::Throttled { retry_after: 30 }));
    confirming.is_without_commit();
    assert_eq!(disabled, Err(Error::Throttled { retry_after: 30 }));
    assert_eq!(disabling.steps, ["lock password", "commit"]);
}

#[test]
fn disabling_forgets_the_secret_the_codes_and_the_wrong_guesses() {
    let mut scene = with_secret(&enrolled_ann());
    scene.counters.push(("otp/2", "*", counter(9)));

    let (outcome, journal) = scene.run(|d| disable(d, "11"));

    assert_eq!(outcome, Ok(()));
    assert_eq!(
        after_password_check(&journal),
        [
            "clear otp from *",
            "forget proofs",
            "keep 0 recovery codes",
            "delete secret totp",
            "update user2@example.com",
            "clear otp",
            "mail totp_disabled to user2@example.com",
            "audit totp_disabled",
            "commit"
        ]
    );
    assert_eq!(journal.saved, Some(ann()));
}

#[test]
fn a_recovery_code_disables_too_however_it_is_spaced() {
    let mut scene = with_secret(&enrolled_ann());
    let spend = scene.mocks.db.recovery_codes.expect_spend();
    spend.with(eq(ann().id), eq(digest_of("abcdef"))).return_const(Ok(true));

    let (outcome, journal) = scene.run(|d| disable(d, "AB-cd ef"));

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.saved, Some(ann()));
}

#[test]
fn a_wrong_used_or_older_code_disables_nothing() {
    for code in ["wrong", "10", "9"] {
        let (outcome, journal) = with_secret(&enrolled_ann()).run(|d| disable(d, code));

        assert_eq!(outcome, Err(Refusal::WrongCode.into()), "{code}");
        assert_eq!(
            after_password_check(&journal),
            ["try recovery code", "count otp from *: 1", "audit otp_check_failed", "commit"]
        );
    }
}

#[test]
fn a_factor_that_was_only_begun_is_neither_disabled_nor_removed() {
    let (outcomes, journal) = with_secret(&ann())
        .run(|d| [disable(d, "11"), d.remove_second_factor(&signed_in(&admin()), &ANN)]);

    let off = Err(Refusal::SecondFactorOff.into());
    assert_eq!(outcomes, [off.clone(), off]);
    assert_eq!(journal.steps, ["lock password", "commit"]);
}

#[test]
fn an_admin_or_the_operator_removes_a_lost_factor_and_the_owner_is_told() {
    for caller in [signed_in(&admin()), Caller::operator()] {
        let (outcome, journal) =
            with_secret(&enrolled_ann()).run(|d| d.remove_second_factor(&caller, &ANN));

        assert_eq!(outcome, Ok(()));
        assert_eq!(
            journal.steps,
            [
                "forget proofs",
                "keep 0 recovery codes",
                "delete secret totp",
                "update user2@example.com",
                "clear otp",
                "mail totp_disabled to user2@example.com",
                "audit totp_disabled",
                "commit"
            ]
        );
        assert_eq!(journal.saved, Some(ann()));
    }
}

#[test]
fn only_another_admin_removes_an_admins_factor() {
    let enrolled = Account { totp_step: Some(10), ..admin() };
    let moderator = moderator(&["users:write"]);
    for (caller, denial) in [
        (signed_in(&ann()), Denial::Lacks("users:write".into())),
        (signed_in(&moderator), Denial::Outranked),
        (signed_in(&enrolled), Denial::OwnAccount),
        (with_key(&enrolled, None), Denial::OwnAccount),
    ] {
        let scene = Scene::with(&[&enrolled, &ann(), &moderator]);
        let (outcome, journal) = scene.run(|d| d.remove_second_factor(&caller, &ADMIN));

        assert_eq!(outcome, Err(denial.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_unknown_account_has_no_factor_to_remove() {
    let (outcome, journal) =
        Scene::with(&[&admin()]).run(|d| d.remove_second_factor(&signed_in(&admin()), &ANN));

    assert_eq!(outcome, Err(Error::NotFound(Resource::Account)));
    journal.is_without_commit();
}

#[test]
fn an_admin_does_not_remove_their_own_factor_under_a_name_that_they_just_took() {
    let name = Username::parse("renamed").unwrap();
    let by_name = AccountRef::Login((&name).into());
    let renamed = Account { username: Some(name), totp_step: Some(10), ..admin() };

    let (outcome, journal) =
        Scene::with(&[&renamed]).run(|d| d.remove_second_factor(&signed_in(&admin()), &by_name));

    assert_eq!(outcome, Err(Denial::OwnAccount.into()));
    journal.is_only_a_denial();
}
