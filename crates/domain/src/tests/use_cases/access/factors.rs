//! Holding each request to what its session has proved.

use std::sync::Arc;

use chrono::TimeDelta;

use super::{
    answering, bearing, by_both, by_key, by_nothing, by_token, claims, holding, key_of, session_of,
};
use crate::access::{Caller, Credential, Credentials, Dialect, Found, Presented, Reason};
use crate::accounts::Account;
use crate::internal::FactorRule::{Admins, Everyone};
use crate::internal::{EntryPolicy, Findings, Proofs, Proven};
use crate::mocks::{NOW, role, session};
use crate::ports::proven_credentials::MockProvenCredentialStore;
use crate::roles::BuiltInRole::Auditor;
use crate::sessions::Session;
use crate::tests::fixtures::{factor_for, one_factor, strict, two_factors};
use crate::tests::scene::{Scene, claims_in, token_with};
use crate::tests::use_cases::fixtures::{ann, enrolled_ann};
use crate::tokens::{Claims, TokenKind};
use crate::{Doorward, Error, Policy, Result};

fn authenticate(
    entry: EntryPolicy,
    found: Found,
    proofs: Proofs,
    request: Credentials,
) -> Result<Caller> {
    let mut store = MockProvenCredentialStore::new();
    let credentials = vec![Proven { found, proofs }];
    store.expect_find_proven().return_const(Ok(Findings { credentials, ..Findings::default() }));
    let (ports, _) = Scene::with(&[]).run(|d| d.ports.clone());
    let doorward = Doorward::new(ports, Policy::default()).with_entry_policy(entry);
    doorward.with_proven_credentials(Arc::new(store)).authenticate(request)
}

fn rejected(reason: Reason) -> Option<Error> {
    Some(Presented::AccessToken.rejected(reason))
}

fn enrolment_token() -> String {
    token_with(&Claims::for_enrolment(&ann(), &session(&ann(), Dialect::Main), &Policy::default()))
}

#[test]
fn a_session_of_one_factor_stops_passing_by_the_setting_or_by_a_new_role() {
    let promoted = Account { roles: vec![role(Auditor)], ..enrolled_ann() };
    let without_factor = Account { roles: vec![role(Auditor)], ..ann() };
    for (rule, account, proofs, expected) in [
        (Admins, &ann(), one_factor(), None),
        (Everyone, &ann(), one_factor(), rejected(Reason::ONE_FACTOR)),
        (Admins, &promoted, one_factor(), rejected(Reason::ONE_FACTOR)),
        (Admins, &promoted, two_factors(0), None),
        (Admins, &without_factor, two_factors(0), rejected(Reason::ONE_FACTOR)),
    ] {
        assert_eq!(
            authenticate(factor_for(rule), session_of(account), proofs, by_token()).err(),
            expected
        );
    }
}

#[test]
fn a_store_that_knows_no_proofs_lets_keys_pass_and_no_session() {
    for (answers, request, expected) in [
        (vec![key_of(&ann())], by_key(), None),
        (vec![session_of(&ann())], by_token(), rejected(Reason::ONE_FACTOR)),
        (vec![session_of(&ann()), key_of(&ann())], by_both(), rejected(Reason::ONE_FACTOR)),
    ] {
        let (outcome, _) =
            answering(&answers).under(factor_for(Everyone)).run(|d| d.authenticate(request));
        assert_eq!(outcome.err(), expected);
    }
}

#[test]
fn an_idle_session_stops_passing_in_strict_mode() {
    let last_seen_at = NOW - TimeDelta::minutes(30);
    let idle = Credential::Session(Session { last_seen_at, ..session(&ann(), Dialect::Main) });

    let outcome = authenticate(strict(), holding(&ann(), idle), two_factors(0), by_token());

    assert_eq!(outcome.err(), rejected(Reason::Expired));
}

#[test]
fn a_token_for_enrolling_makes_a_caller_who_can_only_enrol() {
    let request =
        Credentials { token: Some((TokenKind::ENROLMENT, enrolment_token())), ..by_nothing() };
    let outcome = authenticate(factor_for(Everyone), session_of(&ann()), one_factor(), request);
    assert!(outcome.unwrap().is_enrolling());
}

#[test]
fn a_token_for_enrolling_is_no_access_token_even_once_the_rule_is_lifted() {
    let request = bearing(&enrolment_token());
    let outcome = authenticate(EntryPolicy::default(), session_of(&ann()), one_factor(), request);
    assert_eq!(outcome.err(), rejected(Reason::Forged));
}

#[test]
fn a_token_is_read_as_one_for_enrolling_only_if_it_was_signed_as_one() {
    for (token, expected) in
        [(enrolment_token(), true), (token_with(&claims()), false), ("junk".into(), false)]
    {
        let mut scene = Scene::with(&[]);
        scene
            .mocks
            .tokens
            .expect_verify()
            .returning(|token, kind| claims_in(token).filter(|it| it.typ == kind));
        assert_eq!(scene.run(|d| d.is_enrolment_token(&token)).0, expected, "{token}");
    }
}
