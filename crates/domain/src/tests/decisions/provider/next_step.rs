use chrono::TimeDelta;
use uuid::Uuid;

use crate::internal::*;
use crate::mocks::{NOW, account};
use crate::model::provider::{Audience, AuthorizationRequest, Callback, NextStep};
use crate::roles::BuiltInRole::User;
use crate::tests::fixtures::{CALLBACK, client, notes, parameters, proved};

struct Case {
    request: AuthorizationRequest,
    audience: Audience,
    signed_in_seconds_ago: i64,
    agreed: Option<&'static str>,
}

fn step(change: impl FnOnce(&mut Case)) -> String {
    let mut case = Case {
        request: AuthorizationRequest {
            scopes: Scopes::parse("openid email"),
            ..Default::default()
        },
        audience: Audience { application: client(), resource: None, servers: Vec::new() },
        signed_in_seconds_ago: 100,
        agreed: None,
    };
    change(&mut case);
    let client = &case.audience.application.client;
    let callback =
        Callback::of(client, &parameters(&[("redirect_uri", client.redirect_uris[0].as_str())]))
            .unwrap();
    let caller = proved(&account(2, User), Proofs::of_password(ago(case.signed_in_seconds_ago)));
    let connection = Connection {
        agreed: case.agreed.map(Scopes::parse),
        ..Connection::new(Uuid::nil(), Uuid::nil(), NOW)
    };
    let step =
        NextStep::of(&case.request, &callback, &case.audience, &caller, Some(&connection), NOW);
    format!("{step:?}").split("(Application").next().unwrap().into()
}

fn ago(seconds: i64) -> crate::Timestamp {
    NOW - TimeDelta::seconds(seconds)
}

#[test]
fn a_demand_for_a_fresh_sign_in_is_met_only_by_a_recent_one_that_came_after_it() {
    for (max_age, sent, signed_in, expected) in [
        (None, None, 0, "SignIn"),
        (None, Some(50), 100, "SignIn"),
        (None, Some(150), 100, "Grant"),
        (None, Some(900), 600, "SignIn"),
        (Some(101), None, 100, "Grant"),
        (Some(100), None, 100, "SignIn"),
        (Some(1), Some(150), 100, "Grant"),
    ] {
        let found = step(|case| {
            case.request.wants_sign_in = max_age.is_none();
            case.request.max_age = max_age.map(TimeDelta::seconds);
            case.request.sent_to_sign_in_at = sent.map(ago);
            case.signed_in_seconds_ago = signed_in;
        });
        assert_eq!(found, expected, "{max_age:?} {sent:?} {signed_in}");
    }
}

#[test]
fn someone_other_than_the_hint_names_is_asked_to_sign_in_once() {
    let steps = [None, Some(ago(150))].map(|sent| {
        step(|case| {
            case.request.subject = Some(Uuid::max());
            case.request.sent_to_sign_in_at = sent;
        })
    });
    assert_eq!(steps, ["SignIn", "WrongPerson"]);
}

#[test]
fn consent_is_asked_unless_an_earlier_yes_covers_the_request_and_was_surely_to_this_client() {
    for (agreed, is_public, uri, expected) in [
        (None, false, CALLBACK, "AskForConsent"),
        (Some("openid"), false, CALLBACK, "AskForConsent"),
        (Some("openid email phone"), false, CALLBACK, "Grant"),
        (Some("openid email"), true, CALLBACK, "Grant"),
        (Some("openid email"), true, "http://localhost/back", "AskForConsent"),
        (Some("openid email"), true, "app.example:/back", "AskForConsent"),
    ] {
        let found = step(|case| {
            let client = &mut case.audience.application.client;
            client.consent = true;
            client.public = is_public;
            client.redirect_uris = vec![RedirectUri::parse(uri).unwrap()];
            case.agreed = agreed;
        });
        assert_eq!(found, expected, "{agreed:?} {is_public} {uri}");
    }
}

#[test]
fn every_application_at_a_resource_must_admit_and_only_admins_can_spare_the_question() {
    for (registrar, permission, wants_factor, expected) in [
        (Registrar::Admins, "", false, "Grant"),
        (Registrar::Editors, "", false, "AskForConsent"),
        (Registrar::Admins, "", true, "Unmet(SecondFactor"),
        (Registrar::Admins, "files:use", true, "Unmet(Permission"),
    ] {
        let found = step(|case| {
            case.audience.application.client.registrar = registrar;
            case.audience.application.demand.second_factor = wants_factor;
            case.audience.resource =
                Some(ResourceUri::from_stored("https://notes.example.com".into()));
            case.audience.servers =
                ["", permission].map(|it| Application { id: Uuid::nil(), ..notes(it, &[]) }).into();
        });
        assert_eq!(found, expected);
    }
}
