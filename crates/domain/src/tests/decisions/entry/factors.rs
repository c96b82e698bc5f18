//! Who must have a second factor, and what a password alone gets them.

use chrono::TimeDelta;

use crate::Policy;
use crate::access::{Admission, Credential, Holder, Reason};
use crate::accounts::{Account, Bar};
use crate::internal::FactorRule::{Admins, Everyone, Nobody};
use crate::internal::{EntryPolicy, Method, Proofs};
use crate::mocks::{NOW, key};
use crate::model::access::Reach;
use crate::model::sign_in::{Decision, Door, decide};
use crate::roles::BuiltInRole::Auditor;
use crate::roles::Permission;
use crate::tests::decisions::fixtures::{admin, ann, ann_as, holder_of};
use crate::tests::fixtures::{factor_for, one_factor, strict, two_factors, with_session};

fn enrolled() -> Account {
    Account { totp_step: Some(1), ..ann() }
}

fn sign_in(account: &Account, proofs: &Proofs) -> Decision {
    let door = Door::SignIn(Admission::Full);
    decide(account, false, &Policy::default(), &factor_for(Everyone), door, proofs)
}

#[test]
fn each_rule_names_who_must_have_a_factor() {
    let accounts = [ann(), holder_of(&["reports:read"]), ann_as(&[Auditor]), admin()];
    for (entry, expected) in [
        (factor_for(Nobody), [false; 4]),
        (factor_for(Admins), [false, false, true, true]),
        (factor_for(Everyone), [true; 4]),
        (strict(), [true; 4]),
    ] {
        let demanded = accounts.each_ref().map(|it| entry.demands_second_factor_of(it));
        assert_eq!(demanded, expected, "{entry:?}");
    }
}

#[test]
fn any_one_built_in_permission_counts_as_being_an_admin() {
    for permission in Permission::ALL {
        let holder = holder_of(&[permission.name()]);
        assert!(factor_for(Admins).demands_second_factor_of(&holder), "{permission:?}");
    }
}

#[test]
fn where_a_factor_is_required_a_session_must_have_proved_two() {
    for (proofs, expected) in [
        (Proofs::default(), Err(Reason::ONE_FACTOR)),
        (one_factor(), Err(Reason::ONE_FACTOR)),
        (
            Proofs::default().with(Method::OneTimeCode, NOW).with(Method::RecoveryCode, NOW),
            Err(Reason::ONE_FACTOR),
        ),
        (one_factor().with(Method::RecoveryCode, NOW), Ok(())),
        (two_factors(0), Ok(())),
    ] {
        let holder = with_session(&enrolled());
        assert_eq!(factor_for(Everyone).check_holder(&holder, &proofs, Reach::Full, NOW), expected);
    }
}

#[test]
fn a_key_works_whatever_is_required_of_its_owner() {
    let holder = Holder { account: admin(), credential: Credential::Key(key(&admin(), None)) };
    let later = NOW + TimeDelta::days(30);
    for entry in [factor_for(Everyone), strict()] {
        assert_eq!(entry.check_holder(&holder, &Proofs::default(), Reach::Full, later), Ok(()));
    }
}

#[test]
fn the_credential_for_enrolling_dies_once_there_is_a_factor() {
    for (account, expected) in [(ann(), Ok(())), (enrolled(), Err(Reason::Revoked))] {
        let holder = with_session(&account);
        let checked =
            factor_for(Everyone).check_holder(&holder, &one_factor(), Reach::Enrolment, NOW);
        assert_eq!(checked, expected);
    }
}

#[test]
fn a_password_alone_gets_fifteen_minutes_to_enrol() {
    let decision = sign_in(&ann(), &one_factor());
    let lifetime = Some(TimeDelta::minutes(15));
    assert!(
        matches!(&decision, Decision::MustEnrol(it) if it.lifetime() == lifetime),
        "{decision:?}"
    );
}

#[test]
fn someone_who_has_a_factor_is_asked_for_it_and_enrols_no_other() {
    assert_eq!(sign_in(&enrolled(), &one_factor()), Decision::AskForFactor);
}

#[test]
fn two_factors_open_a_session_of_the_usual_length() {
    let decision = sign_in(&enrolled(), &two_factors(0));
    assert!(matches!(&decision, Decision::Admit(it) if it.lifetime().is_none()), "{decision:?}");
}

#[test]
fn a_barred_account_is_not_offered_enrolment() {
    for (account, bar) in [
        (Account { disabled: true, ..ann() }, Bar::Disabled),
        (Account { admitted: false, ..ann() }, Bar::Unverified),
    ] {
        assert_eq!(sign_in(&account, &one_factor()), Decision::Refuse(bar));
    }
}

#[test]
fn an_account_with_neither_a_password_nor_a_confirmed_address_has_no_way_in() {
    for (email_confirmed, expected) in [(true, true), (false, false)] {
        let account = Account { password: None, email_confirmed, ..ann() };
        assert_eq!(EntryPolicy::default().lets_in(&account, &Policy::default()), expected);
    }
}
