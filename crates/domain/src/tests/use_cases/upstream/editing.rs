//! Changing and deleting an identity provider, and what ends with the trust in it.

use serde_json::json;

use super::offering;
use crate::access::Caller;
use crate::internal::{ApplicationRef, IdentityProvider, ProviderFields, Tried, WayInRefusal};
use crate::mocks::signed_in;
use crate::tests::fixtures::company;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{admin, refusal_in};

const SIGN_OUT: &str = "withdraw upstream upstream_two_factors at provider";

type Outcome = (Tried<IdentityProvider>, Journal);

fn trusting() -> Scene {
    let provider = IdentityProvider { trust_amr: true, allow_other_ways_in: true, ..company() };
    offering(&provider, &[&admin()])
}

fn update(scene: Scene, caller: &Caller, change: fn(&mut ProviderFields)) -> Outcome {
    let mut fields = ProviderFields::default();
    change(&mut fields);
    let which = ApplicationRef::Id(company().id);
    scene.run(|d| d.identity_providers().update(caller, &which, &fields.parse().unwrap()))
}

fn delete(scene: Scene, caller: &Caller) -> Outcome {
    scene.run(|d| d.identity_providers().delete(caller, &ApplicationRef::Id(company().id)))
}

fn switch_off(fields: &mut ProviderFields) {
    fields.enabled = Some(false);
}

fn move_issuer(fields: &mut ProviderFields) {
    fields.issuer = Some("https://other.example.com".into());
}

fn rename(fields: &mut ProviderFields) {
    fields.name = Some("Head office".into());
}

/// Asserts that a change is saved and audited, with these steps between.
#[track_caller]
fn assert_causes(change: fn(&mut ProviderFields), consequences: &[&str]) {
    let (_, journal) = update(trusting(), &signed_in(&admin()), change);
    let start = ["lock governance", "save provider company"];
    let end = ["audit identity_provider_updated", "commit"];
    assert_eq!(journal.steps, [&start, consequences, &end].concat());
}

#[test]
fn a_new_name_ends_nothing() {
    assert_causes(rename, &[]);
}

#[test]
fn switching_it_off_signs_its_people_out_and_keeps_their_links() {
    assert_causes(switch_off, &[SIGN_OUT]);
}

#[test]
fn a_new_issuer_also_drops_the_links() {
    assert_causes(move_issuer, &[SIGN_OUT, "delete identities at provider"]);
}

#[test]
fn doubting_its_claim_of_two_factors_ends_what_rested_on_that() {
    assert_causes(|it| it.trust_amr = Some(false), &["withdraw upstream_two_factors at provider"]);
}

#[test]
fn forbidding_other_ways_in_ends_the_credentials_of_the_accounts_that_it_made() {
    assert_causes(|it| it.allow_other_ways_in = Some(false), &["end credentials of its accounts"]);
}

#[test]
fn a_change_that_changes_nothing_is_not_audited_but_a_new_secret_is() {
    let caller = signed_in(&admin());
    let (_, journal) = update(trusting(), &caller, |it| it.enabled = Some(true));
    assert_eq!(journal.steps, ["lock governance", "commit"]);

    let (_, journal) = update(trusting(), &caller, |it| it.client_secret = Some("new".into()));
    journal.includes(&["keep secret identity-provider", "commit"]);
    assert_eq!(journal.details()["fields"], json!(["client_secret"]));
}

#[test]
fn deleting_it_signs_its_people_out_and_leaves_its_accounts_bound() {
    let (_, journal) = delete(offering(&company(), &[&admin()]), &signed_in(&admin()));

    assert_eq!(
        journal.steps,
        [
            "lock governance",
            SIGN_OUT,
            "delete provider",
            "delete secret identity-provider",
            "audit identity_provider_deleted",
            "commit"
        ]
    );
}

#[test]
fn deleting_one_that_allowed_other_ways_in_releases_its_accounts() {
    delete(trusting(), &signed_in(&admin())).1.includes(&["release its accounts", "commit"]);
}

#[test]
fn an_admin_does_not_disable_move_or_delete_their_own_last_way_in() {
    let only_way: fn() -> Scene = || trusting().and_identity_of(&admin());
    let one_of_two: fn() -> Scene =
        || trusting().and_identity_of(&admin()).and_passkey_of(&admin());
    for (scene, caller, expected) in [
        (only_way, signed_in(&admin()), Some(WayInRefusal::LastWayIn)),
        (one_of_two, signed_in(&admin()), None),
        (only_way, Caller::operator(), None),
    ] {
        for (outcome, journal) in [
            update(scene(), &caller, switch_off),
            update(scene(), &caller, move_issuer),
            delete(scene(), &caller),
        ] {
            assert_eq!(refusal_in(outcome), expected);
            assert_eq!(journal.steps.contains(&SIGN_OUT.into()), expected.is_none());
        }
        assert_eq!(refusal_in(update(scene(), &caller, rename).0), None);
    }
}
