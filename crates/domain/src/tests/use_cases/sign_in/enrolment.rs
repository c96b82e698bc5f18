//! Signing in where a second factor is required, and the account has none.

use chrono::TimeDelta;

use super::{
    FRESH_CODE, ann, code, guarded_ann, home, log_in, right_password, scene_of, with_code,
    wrong_password,
};
use crate::access::{Denial, Dialect};
use crate::accounts::{Account, AccountChanges, Identity, Target};
use crate::internal::{BrowserStep, FactorRule, LoginStep, Requirement};
use crate::mocks::{NOW, signed_in};
use crate::sessions::{Login, LoginRefusal};
use crate::tests::fixtures::{enrolling, factor_for, strict};
use crate::tests::scene::{Journal, Scene, claims_in};
use crate::tests::use_cases::fixtures::{self, email, new_password};
use crate::tests::use_cases::keys::new_key;
use crate::tokens::TokenKind;
use crate::{Error, Problem, Refusal, Result, Window};

fn requiring(account: &Account) -> Scene {
    scene_of(account).under(factor_for(FactorRule::Everyone))
}

fn log_in_or_enrol(scene: Scene, login: &Login) -> (Result<LoginStep>, Journal) {
    scene.run(|d| d.log_in_or_enrol(&home(Dialect::Main), Dialect::Main, login))
}

#[test]
fn a_password_alone_gets_a_short_token_for_enrolling_and_is_no_login() {
    let (outcome, journal) = log_in_or_enrol(requiring(&ann()), &right_password());

    let Ok(LoginStep::MustEnrol(offer)) = outcome else { panic!("{outcome:?}") };
    let claims = claims_in(offer.token.expose()).unwrap();
    assert_eq!(
        (claims.typ, claims.sid, offer.expires_in),
        (TokenKind::ENROLMENT, Some(journal.sessions[0].id), 900)
    );
    assert_eq!(
        journal.steps,
        [
            "lock password",
            "open main session",
            "keep proofs password",
            "audit enrolment_required",
            "commit"
        ]
    );
}

#[test]
fn a_wrong_password_gets_nothing() {
    let (outcome, journal) = log_in_or_enrol(requiring(&ann()), &wrong_password());

    assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongPassword.into());
    journal.lacks("open");
}

#[test]
fn a_code_for_a_secret_that_was_never_confirmed_is_no_second_factor() {
    let (outcome, _) = log_in_or_enrol(requiring(&ann()), &with_code(FRESH_CODE));
    assert!(matches!(outcome, Ok(LoginStep::MustEnrol(_))), "{outcome:?}");
}

#[test]
fn someone_whom_the_rule_spares_or_who_has_two_factors_signs_in() {
    for (scene, login) in [
        (scene_of(&ann()).under(factor_for(FactorRule::Admins)), right_password()),
        (requiring(&guarded_ann()), with_code(FRESH_CODE)),
    ] {
        let (outcome, _) = log_in_or_enrol(scene, &login);
        assert!(matches!(outcome, Ok(LoginStep::SignedIn(_))), "{outcome:?}");
    }
}

#[test]
fn a_strict_session_is_opened_for_twelve_hours() {
    let (_, journal) = log_in(scene_of(&guarded_ann()).under(strict()), &with_code(FRESH_CODE));
    assert_eq!(journal.sessions[0].expires_at, NOW + TimeDelta::hours(12));
}

#[test]
fn a_caller_that_cannot_offer_enrolment_is_refused() {
    let (errors, _) = requiring(&ann()).run(|d| {
        vec![
            d.log_in(&home(Dialect::Main), Dialect::Main, &right_password()).err(),
            d.log_in_browser(&home(Dialect::Browser), &right_password()).err(),
        ]
    });
    assert_eq!(errors, vec![Some(Requirement::SecondFactor.unmet().into()); 2]);
}

#[test]
fn registering_gives_no_token_that_an_offline_verifier_would_take() {
    let mut scene = requiring(&ann());
    scene.mocks.policy.require_verified_email = false;
    let identity = Identity { email: Some(email("new@example.com")), ..Identity::default() };

    let (outcome, _) = scene.run(|d| {
        d.register_and_sign_in(&home(Dialect::Main), Dialect::Main, identity, &new_password())
    });

    assert_eq!(claims_in(outcome.unwrap().tokens.access.expose()).unwrap().aud, "doorward:pending");
}

#[test]
fn only_someone_who_must_enrol_begins_without_the_password() {
    for (caller, expected) in [
        (enrolling(&ann()), None),
        (signed_in(&ann()), Some(Error::from(Problem::Missing.at("current_password")))),
    ] {
        let (outcome, journal) = requiring(&ann()).run(|d| d.begin_required_factor(&caller));

        assert_eq!(journal.secrets.len(), usize::from(expected.is_none()));
        assert_eq!(outcome.err(), expected);
    }
}

#[test]
fn nobody_begins_over_a_factor_or_with_an_unconfirmed_address() {
    for (stored, refusal) in [
        (guarded_ann(), Refusal::SecondFactorOn),
        (Account { email_confirmed: false, ..ann() }, Refusal::AddressUnconfirmed),
    ] {
        let (outcome, journal) =
            requiring(&stored).run(|d| d.begin_required_factor(&enrolling(&ann())));

        assert_eq!(outcome.err(), Some(refusal.into()));
        journal.is_without_commit();
    }
}

#[test]
fn enrolling_through_the_api_tells_the_owner_and_ends_the_session_that_did_it() {
    let (outcome, journal) = scene_of(&ann())
        .under(strict())
        .run(|d| d.confirm_second_factor(&enrolling(&ann()), &code("7")));

    assert_eq!(outcome.unwrap().len(), 10);
    journal.includes(&["mail totp_enabled to user2@example.com", "end a session of 2", "commit"]);
    journal.lacks("keep proofs");
}

#[test]
fn a_browser_is_sent_to_enrol_and_gets_no_cookies() {
    let (outcome, _) = requiring(&ann()).run(|d| {
        d.browser_sign_in(&home(Dialect::Browser)).begin(&right_password(), "cookie", None)
    });
    assert!(matches!(outcome, Ok(BrowserStep::MustEnrol(_))), "{outcome:?}");
}

#[test]
fn enrolling_in_a_browser_opens_a_new_session_with_two_factors() {
    let (outcome, journal) = requiring(&ann())
        .run(|d| d.browser_sign_in(&home(Dialect::Browser)).enrol(&enrolling(&ann()), &code("7")));

    let (cookies, recovery_codes) = outcome.unwrap();
    assert_eq!(claims_in(cookies.gate.expose()).unwrap().sid, Some(journal.sessions[0].id));
    assert_eq!(recovery_codes.len(), 10);
    journal.includes(&[
        "mail totp_enabled to user2@example.com",
        "end a session of 2",
        "open browser session",
        "keep proofs password one_time_code",
        "audit login",
        "commit",
    ]);
}

#[test]
fn a_wrong_code_enrols_nothing_and_leaves_another_try() {
    let (outcome, journal) = requiring(&ann()).run(|d| {
        d.browser_sign_in(&home(Dialect::Browser)).enrol(&enrolling(&ann()), &code("wrong"))
    });

    assert_eq!(outcome.unwrap_err(), Refusal::WrongCode.into());
    assert_eq!(journal.steps, ["count otp from *: 1", "audit otp_check_failed", "commit"]);
}

#[test]
fn someone_who_must_enrol_corrects_an_address_only_if_it_is_unconfirmed() {
    for (email_confirmed, expected) in
        [(false, Ok(())), (true, Err(Requirement::SecondFactor.unmet().into()))]
    {
        let account = Account { email_confirmed, ..ann() };
        let (outcome, _) = requiring(&account).run(|d| {
            d.request_address_change(
                &enrolling(&account),
                email("new@example.com"),
                &fixtures::right_password(),
            )
        });
        assert_eq!(outcome, expected);
    }
}

#[test]
fn someone_who_must_enrol_can_log_out() {
    let (_, journal) = requiring(&ann()).run(|d| d.log_out(&enrolling(&ann())));
    assert_eq!(journal.steps, ["end a session of 2", "audit logout", "commit"]);
}

#[test]
fn someone_who_must_enrol_does_nothing_else_to_their_account() {
    let caller = enrolling(&ann());
    let own = Target::Own;
    let (errors, _) = requiring(&ann()).run(|d| {
        vec![
            d.create_key(&caller, new_key()).err(),
            d.keys(&caller, &own, Window::page(1, 1)).err(),
            d.delete_all_keys(&caller, &own).err(),
            d.sessions(&caller, &own, Window::page(1, 1)).err(),
            d.end_all_sessions(&caller, &own).err(),
            d.update_account(&caller, &own, AccountChanges::default()).err(),
            d.change_password(&caller, fixtures::right_password(), new_password()).err(),
            d.disable_own_account(&caller).err(),
            d.delete_account(&caller, &own).err(),
        ]
    });
    assert_eq!(errors, vec![Some(Denial::OutOfScope.into()); 9]);
}
