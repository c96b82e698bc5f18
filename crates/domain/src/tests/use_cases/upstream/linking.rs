//! Linking a provider to the account that one is signed in to.

use serde_json::json;

use super::stand_in::StandIn;
use super::{Away, BASE_URL, itinerary, offering, run, with_code};
use crate::access::{Caller, Denial};
use crate::internal::Method::Password;
use crate::internal::{LinkedIdentity, ProviderAnswer, Requirement, Tried, WayInRefusal};
use crate::mocks::with_key;
use crate::tests::fixtures::{company, enrolling};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{admin, ann, fresh_from, refusal_in};

fn owner() -> Caller {
    fresh_from(&ann(), &[Password])
}

fn unlinked() -> Scene {
    offering(&company(), &[&admin(), &ann()])
}

fn away_to_link() -> Away {
    Away::by(unlinked(), |it| it.depart_to_link(&owner(), itinerary()))
}

fn link(away: &Away, later: Scene, answer: &ProviderAnswer) -> (Tried<LinkedIdentity>, Journal) {
    let provider = away.met_by(json!({"email": "other@example.org"}));
    run(later.after(&away.journal), provider, |d| {
        d.upstream(BASE_URL).link(&owner(), &away.handle, answer)
    })
}

#[test]
fn an_owner_links_an_identity_whatever_its_address_and_is_told() {
    let (outcome, journal) = link(&away_to_link(), unlinked(), &with_code());

    let identity = outcome.unwrap().unwrap().identity;
    assert_eq!((identity.owner, identity.label.as_str()), (ann().uuid, "other@example.org"));
    journal.includes(&[
        "save identity s-1",
        "mail identity_linked to user2@example.com",
        "audit identity_linked",
        "commit",
    ]);
    assert_eq!(journal.details().get("by_email"), None);
}

#[test]
fn setting_out_takes_a_whole_session_that_has_proved_the_accounts_factor() {
    for (scene, caller, denial) in [
        (unlinked(), with_key(&ann(), None), Denial::SessionRequired),
        (unlinked(), enrolling(&ann()), Denial::SessionRequired),
        (unlinked().and_passkey_of(&ann()), owner(), Requirement::RecentFactor.unmet()),
    ] {
        let (outcome, journal) = run(scene, StandIn::working(), |d| {
            d.upstream(BASE_URL).depart_to_link(&caller, itinerary())
        });

        assert_eq!(outcome.err(), Some(denial.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn nothing_is_linked_twice_or_against_the_providers_answer_or_past_a_new_factor() {
    for (later, answer, refusal) in [
        (unlinked().and_identity_of(&ann()), with_code(), WayInRefusal::AlreadyLinked),
        (unlinked().and_identity_of(&admin()), with_code(), WayInRefusal::IdentityTaken),
        (unlinked(), ProviderAnswer::default(), WayInRefusal::LinkRefused),
        (unlinked().and_passkey_of(&ann()), with_code(), WayInRefusal::RequestOver),
    ] {
        let (outcome, journal) = link(&away_to_link(), later, &answer);

        assert_eq!(refusal_in(outcome), Some(refusal));
        journal.lacks("save identity");
    }
}

#[test]
fn a_trip_to_sign_in_links_nothing_and_a_trip_to_link_signs_nobody_in() {
    let (outcome, _) = link(&Away::signing_in(&company()), unlinked(), &with_code());
    assert_eq!(refusal_in(outcome), Some(WayInRefusal::RequestOver));

    let away = away_to_link();
    let (outcome, _) = away.arrive(unlinked(), away.met_by(json!({})));
    assert_eq!(refusal_in(outcome), Some(WayInRefusal::SignInOver));
}
