//! Authorization requests, beyond the plans.

use super::party::*;
use super::{Stage, installation};
use crate::harness::*;

on_both_engines!(
    a_public_client_must_use_pkce_and_may_have_any_loopback_port,
    unfinished_authorizations_are_bounded_and_purged
);

fn a_public_client_must_use_pkce_and_may_have_any_loopback_port(engine: Engine) {
    let uris = json!(["http://localhost/back", "http://127.0.0.1:1/back", "app.example:///back"]);
    let Stage { world: _running, notes, mut tab, .. } =
        Stage::with(&engine, json!({"public": true, "redirect_uris": uris}));
    assert_eq!(notes.secret, "");
    for uri in ["http://localhost:50123/back", "http://127.0.0.1:7/back", "app.example:///back"] {
        let at = ("redirect_uri", uri);
        tab.open(&notes.request(&[at])).is_refused("invalid_request", "must use PKCE");
        let code = notes.code(&mut tab, &[at, PKCE[0], PKCE[1]]);
        assert!(tab.destination().starts_with(&format!("{uri}?code=")));
        notes.redeem(&code, &[at]).refuses(400, "invalid_grant", "code_verifier is missing");
        notes.redeem(&code, &[at, ("code_verifier", PKCE[0].1)]).refuses(
            400,
            "invalid_grant",
            "does not match",
        );
        notes.refresh(&notes.redeem(&code, &[at, ("code_verifier", VERIFIER)]).is(200)).is(200);
    }
}

fn unfinished_authorizations_are_bounded_and_purged(engine: Engine) {
    let Stage { mut world, notes, mut tab, .. } = Stage::new(&engine);
    Tab::new(&world).open(&notes.request(&[]));
    assert_eq!(world.home.sql().count("grants") + world.home.sql().count("visits"), 0);

    let kept = notes.tokens(&mut tab, &[]);
    let codes = Vec::from_iter((0..25).map(|_| notes.code(&mut tab, &[])));
    assert_eq!(world.home.sql().count("grants"), 21);
    notes.redeem(&codes[4], &[]).refuses(400, "invalid_grant", "unknown");
    assert!(notes.has_access(&kept));

    world.home.advance(60);
    notes.redeem(&codes[24], &[]).refuses(400, "invalid_grant", "expired");
    world.restart();
    eventually("the purge", || (world.home.sql().count("grants") == 1).then_some(()));
}

#[test]
fn a_faulty_parameter_is_named() {
    let Stage { world: _running, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    let long = "x".repeat(2049);
    let cases: [(Fields, &str); 9] = [
        (&[PKCE[0]], "code_challenge_method must be S256"),
        (&[PKCE[0], ("code_challenge_method", "plain")], "code_challenge_method must be S256"),
        (&[("code_challenge", "short"), PKCE[1]], "43 characters"),
        (&[("prompt", "none login")], "prompt"),
        (&[("max_age", "-1")], "max_age"),
        (&[("response_mode", "fragment")], "response_mode"),
        (&[("state", &long)], "state is longer than 2048"),
        (&[("nonce", "a\0b")], "nonce contains a NUL"),
        (&[("id_token_hint", "a.b.c")], "id_token_hint"),
    ];
    for (changes, cause) in cases {
        tab.open(&notes.request(changes)).is_refused("invalid_request", cause);
    }
    tab.open(&(notes.request(&[]) + "&scope=email"))
        .is_refused("invalid_request", "scope is given more than once");
    tab.open(&(notes.request(&[]) + "&redirect_uri=x")).page().shows(400, "more than once");
}

#[test]
fn the_longest_request_survives_a_sign_in_with_a_second_factor() {
    let Stage { world, notes, ann, .. } = Stage::new(&Engine::Sqlite);
    let (secret, _) = world.enrol(&ann);
    let state = format!("{}{}", "é&= +".repeat(130), "x".repeat(1200));
    let mut tab = Tab::new(&world);
    tab.open(&notes.request(&[("state", &state), ("nonce", &"n".repeat(512))]));
    assert!(tab.url.len() < 8000);
    let ticket = tab.sign_in(&ann.email).page().field("ticket");
    let answer =
        tab.submit(&[("ticket", &ticket), ("otp", &totp(&secret, world.home.now()))]).answer();
    assert_eq!(answer["state"], state);
    notes
        .id_token(&notes.redeem(&answer.text("code"), &[]).is(200))
        .has(json!({"amr": ["pwd", "otp", "mfa"]}));
}

#[test]
fn a_demand_to_sign_in_again_cannot_be_skipped_and_keeps_other_applications_signed_in() {
    let Stage { world, notes, ann, mut tab } = Stage::new(&Engine::Sqlite);
    let wiki = Party::add(&world, "Wiki", json!({}));
    let earlier = wiki.tokens(&mut tab, &[]);
    world.home.advance(5);

    tab.open(&notes.request(&[("prompt", "login"), ("sent_to_sign_in_at", "0")]));
    let onward = tab.page().field("next").replace("&#38;", "&");
    tab.open(&onward).page().shows(200, "Sign in to Notes");
    tab.sign_in(&ann.email).answer().text("code");
    assert!(wiki.has_access(&earlier));
    assert_eq!(wiki.id_token(&wiki.tokens(&mut tab, &[]))["sid"], wiki.id_token(&earlier)["sid"]);

    tab.open(&notes.request(&[("prompt", "select_account")])).sign_in(&world.user("bob").email);
    assert!(!wiki.has_access(&earlier));
}

#[test]
fn a_hint_for_someone_else_is_never_answered_with_the_wrong_person() {
    let Stage { world, notes, ann, mut tab } = Stage::new(&Engine::Sqlite);
    let bob = world.user("bob");
    let hint = notes.tokens(&mut Tab::signed_in(&world, &bob.email), &[]).text("id_token");
    let hint = ("id_token_hint", hint.as_str());
    tab.open(&notes.request(&[hint, ("prompt", "none")])).is_refused("login_required", "");
    tab.open(&notes.request(&[hint]))
        .sign_in(&ann.email)
        .is_refused("login_required", "Someone else");
    tab.open(&notes.request(&[hint])).sign_in(&bob.email).answer().text("code");
}

#[test]
fn the_flow_works_under_a_base_path_and_with_only_the_console() {
    let port = free_port().to_string();
    let issuer = format!("http://127.0.0.1:{port}/id");
    let home = installation(&Engine::Sqlite).with("PORT", &port).with("BASE_URL", &issuer);
    let world = World::on(home.with("ACCOUNT_PAGES_ENABLED", "false"));
    let notes = Party::add(&world, "Notes", json!({"consent": true}));
    let mut tab = Tab::new(&world);
    tab.open(&format!("/id{}", notes.request(&[]))).page().shows(200, "Sign in to Notes");
    tab.sign_in(&world.user("ann").email).page().shows(200, r#"action="/id/console/authorize?"#);
    let answer = tab.allow().answer();
    answer.has(json!({"iss": issuer}));
    notes.id_token(&notes.redeem(&answer.text("code"), &[]).is(200)).has(json!({"iss": issuer}));
}
