//! Sending someone to a provider, and passing its answer on.

use std::collections::HashSet;

use super::stand_in::{DISCOVERY, StandIn};
use super::{Away, BASE_URL, itinerary, offering, run};
use crate::internal::Method::Password;
use crate::internal::{IdentityProvider, Itinerary, Relay, WayInRefusal};
use crate::tests::fixtures::{ISSUER, company};
use crate::tests::use_cases::fixtures::{
    ann, browser, destination, fresh_from, program, refusal_in,
};

fn relay(away: &Away, slug: &str, state: &str, issuer: &str) -> Result<Relay, WayInRefusal> {
    let (outcome, journal) = offering(&company(), &[])
        .after(&away.journal)
        .run(|d| d.upstream(BASE_URL).relay(slug, state, Some(issuer)));
    journal.is_without_commit();
    outcome.unwrap()
}

fn relay_rightly(away: &Away) -> Relay {
    relay(away, "company", &away.sent("state"), ISSUER).unwrap()
}

#[test]
fn a_trip_starts_at_the_discovered_endpoint_with_secrets_that_all_differ() {
    let away = Away::signing_in(&company());

    assert!(away.url.starts_with("https://id.example.com/authorize?"), "{}", away.url);
    assert_eq!(away.journal.steps, ["keep ceremony", "commit"]);
    let sent = ["state", "nonce", "code_challenge"].map(|name| away.sent(name));
    assert_eq!(sent.iter().chain([&away.handle]).collect::<HashSet<_>>().len(), 4);
}

#[test]
fn a_provider_that_is_off_is_unknown() {
    let scene = offering(&IdentityProvider { enabled: false, ..company() }, &[]);
    let (outcome, journal) =
        run(scene, StandIn::working(), |d| d.upstream(BASE_URL).depart(&program(), itinerary()));

    assert_eq!(refusal_in(outcome), Some(WayInRefusal::UnknownProvider));
    journal.is_without_commit();
}

#[test]
fn a_provider_that_is_down_or_answers_nonsense_is_audited_with_the_cause() {
    let answering = |status, body| StandIn::default().answering(DISCOVERY, status, body);
    for (provider, cause) in [
        (StandIn::default(), ": no connection"),
        (answering(503, "{}"), " answered with the status 503"),
        (answering(200, "<html>"), " answered something that is not JSON"),
    ] {
        let (outcome, journal) = run(offering(&company(), &[]), provider, |d| {
            d.upstream(BASE_URL).depart(&browser("own"), itinerary())
        });

        assert_eq!(refusal_in(outcome), Some(WayInRefusal::ProviderFailed));
        assert_eq!(journal.steps, ["audit login_failed", "commit"]);
        assert_eq!(journal.details()["cause"], format!("{ISSUER}{DISCOVERY}{cause}"));
    }
}

#[test]
fn the_answer_to_a_sign_in_on_the_pages_goes_on_with_its_handle_and_destination() {
    let away = Away::signing_in(&company());
    let relayed = relay_rightly(&away);

    let Relay::SignInPage { flow, destination: to, .. } = relayed else { panic!("{relayed:?}") };
    assert_eq!((flow.expose(), to), (away.handle.as_str(), destination()));
}

#[test]
fn any_other_answer_goes_back_to_where_its_trip_began() {
    let scene = || offering(&company(), &[&ann()]);
    let front_end = "https://app.example.com/back";
    let returning = Itinerary { return_to: Some(front_end.into()), ..itinerary() };
    let relayed = relay_rightly(&Away::by(scene(), |it| it.depart(&program(), returning)));
    assert!(matches!(&relayed, Relay::FrontEnd(url) if url == front_end), "{relayed:?}");

    let owner = fresh_from(&ann(), &[Password]);
    let relayed = relay_rightly(&Away::by(scene(), |it| it.depart_to_link(&owner, itinerary())));
    assert!(matches!(relayed, Relay::AccountPage { .. }), "{relayed:?}");
}

#[test]
fn an_answer_with_another_state_or_from_another_provider_goes_no_further() {
    let away = Away::signing_in(&company());
    let state = away.sent("state");
    for (slug, state, issuer, refusal) in [
        ("company", &away.handle, ISSUER, WayInRefusal::SignInOver),
        ("other", &state, ISSUER, WayInRefusal::SignInOver),
        ("company", &state, "https://other.example.com", WayInRefusal::ProviderFailed),
    ] {
        assert_eq!(relay(&away, slug, state, issuer).err(), Some(refusal), "{slug} {issuer}");
    }
}
