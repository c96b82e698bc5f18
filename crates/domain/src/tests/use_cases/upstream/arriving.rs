//! Coming back from a provider, as someone whose identity is linked.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chrono::TimeDelta;
use secrecy::ExposeSecret;
use serde_json::json;

use super::stand_in::{PRIVATE_KEY, StandIn};
use super::{Away, BASE_URL, offering, run, sign_in, with_code};
use crate::accounts::{Account, Bar};
use crate::internal::WayInRefusal::{ProviderFailed, ProviderRefused, SignInOver};
use crate::internal::{FactorRule, IdentityProvider, ProviderKind, Requirement};
use crate::mocks::NOW;
use crate::sessions::LoginRefusal;
use crate::tests::fixtures::{company, factor_for, query_of};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ann, asked_for_factor, browser, destination, enrolled_ann, entered, refusal_in,
};

fn linked(provider: &IdentityProvider, account: &Account) -> Scene {
    offering(provider, &[account]).and_identity_of(account)
}

/// The form with which the code was redeemed, and what the browser had taken to the provider.
fn redeem(scene: Scene) -> (String, Away) {
    let away = Away::signing_in(&scene.ways.providers[0]);
    let mut provider = away.met_by(json!({}));
    let requests = provider.watch();
    entered(away.arrive(scene, provider).0);
    (requests.try_iter().find_map(|it| it.form).unwrap().expose_secret().into(), away)
}

#[test]
fn the_subject_names_the_account_whatever_the_address_has_become() {
    let (outcome, journal) =
        sign_in(linked(&company(), &ann()), json!({"email": "new@example.com"}));

    assert_eq!(entered(outcome), destination());
    journal.includes(&[
        "spend ceremony",
        "commit",
        "keep proofs upstream",
        "audit login",
        "commit",
    ]);
    let identity = &journal.ways.identities[0];
    assert_eq!((identity.label.as_str(), identity.last_used_at), ("new@example.com", Some(NOW)));
    assert_eq!(journal.saved.unwrap().email, ann().email);
}

#[test]
fn the_code_is_redeemed_with_the_verifier_whose_digest_was_sent() {
    let (form, away) = redeem(linked(&company(), &ann()));

    // The scene's digest of a text is the text itself.
    let challenge = BASE64_URL_SAFE_NO_PAD.encode(&query_of(&form)["code_verifier"]);
    assert_eq!(challenge, away.sent("code_challenge"));
}

#[test]
fn apple_gets_a_token_under_the_private_key_in_place_of_a_secret() {
    let apple =
        IdentityProvider { kind: ProviderKind::Apple, key_id: Some("K1".into()), ..company() };
    let mut scene = linked(&apple, &ann());
    scene.secrets = vec![(apple.secret_name(), PRIVATE_KEY.into())];

    assert_eq!(query_of(&redeem(scene).0)["client_secret"], "signed by K1");
}

#[test]
fn github_is_asked_for_the_person_and_for_each_page_of_their_addresses() {
    let github = IdentityProvider { kind: ProviderKind::GitHub, ..company() };
    let page = |number| format!("/api/v3/user/emails?per_page=100&page={number}");
    let provider = StandIn::default()
        .answering("/login/oauth/access_token", 200, json!({"access_token": "access"}))
        .answering("/api/v3/user", 200, json!({"id": 7, "login": "ann"}))
        .answering(&page(1), 200, json!([{"email": "old@example.com"}]))
        .answering(&page(2), 200, json!([{"email": "ann@example.com", "verified": true}]))
        .answering(&page(3), 200, json!([]));

    let (outcome, journal) = Away::signing_in(&github).arrive(offering(&github, &[]), provider);

    entered(outcome);
    journal.includes(&["insert ann@example.com", "save identity 7"]);
}

#[test]
fn it_is_one_factor_unless_the_record_trusts_the_claim_of_two() {
    let trusting = IdentityProvider { trust_amr: true, ..company() };
    let claims = || json!({"amr": ["pwd", "mfa"]});

    asked_for_factor(sign_in(linked(&company(), &enrolled_ann()), claims()).0);

    let (outcome, journal) = sign_in(linked(&trusting, &enrolled_ann()), claims());
    entered(outcome);
    journal.includes(&["keep proofs upstream_two_factors"]);
}

#[test]
fn the_proof_is_as_old_as_the_sign_in_at_the_provider() {
    let earlier = NOW - TimeDelta::hours(3);
    let (_, journal) =
        sign_in(linked(&company(), &ann()), json!({"auth_time": earlier.timestamp()}));

    assert_eq!(journal.proofs[0].1.as_slice()[0].at, earlier);
}

#[test]
fn an_old_sign_in_at_the_provider_enrols_no_required_factor() {
    let scene = linked(&company(), &ann()).under(factor_for(FactorRule::Everyone));
    let (outcome, journal) = sign_in(scene, json!({"auth_time": NOW.timestamp() - 3600}));

    assert_eq!(outcome.err(), Some(Requirement::RecentProof.unmet().into()));
    assert!(journal.sessions.is_empty());
}

#[test]
fn a_ban_holds() {
    let (outcome, _) = sign_in(linked(&company(), &Account { disabled: true, ..ann() }), json!({}));
    assert_eq!(outcome.err(), Some(LoginRefusal::Barred(Bar::Disabled).into()));
}

#[test]
fn an_answer_that_does_not_hold_spends_the_trip_and_is_audited_with_the_cause() {
    let away = Away::signing_in(&company());
    let good = || away.met_by(json!({}));
    let failing = |error| good().answering("/token", 400, json!({"error": error}));
    for (provider, refusal, cause) in [
        (failing("invalid_grant"), ProviderRefused, "it refused the code with invalid_grant"),
        (failing("invalid_client"), ProviderFailed, "/token answered invalid_client"),
        (good().answering("/token", 200, "{}"), ProviderFailed, "it sent no ID token"),
        (good().answering("/keys", 200, json!({"keys": []})), ProviderFailed, "no key signed it"),
        (away.met_by(json!({"nonce": "other"})), ProviderFailed, "a wrong or no nonce"),
        (
            good().answering("/userinfo", 200, json!({"sub": "s-2"})),
            ProviderFailed,
            "than the ID token",
        ),
    ] {
        let (outcome, journal) = away.arrive(linked(&company(), &ann()), provider);

        assert_eq!(refusal_in(outcome), Some(refusal), "{cause}");
        assert_eq!(journal.steps, ["spend ceremony", "commit", "audit login_failed", "commit"]);
        let details = journal.details();
        assert!(details["cause"].as_str().unwrap().ends_with(cause), "{details}");
    }
}

#[test]
fn a_trip_ends_once_in_time_in_its_own_browser_and_under_the_record_that_it_began_with() {
    let away = Away::signing_in(&company());
    let under = |provider| linked(&provider, &ann()).after(&away.journal);
    let mut overtaken = under(company());
    overtaken.later.ceremonies.expect_take().return_const(Ok(None));
    let issuer = "https://other.example.com".into();
    for (scene, cookie) in [
        (overtaken, "own"),
        (under(company()).too_late(), "own"),
        (under(company()), "other"),
        (under(IdentityProvider { enabled: false, ..company() }), "own"),
        (under(IdentityProvider { issuer, ..company() }), "own"),
    ] {
        let (outcome, _) = run(scene, away.met_by(json!({})), |d| {
            d.upstream(BASE_URL).arrive(&browser(cookie), &away.handle, &with_code())
        });
        assert_eq!(refusal_in(outcome), Some(SignInOver));
    }
}
