//! Requests that carry more than one credential, at the check and at the gate.

use base64::Engine as _;
use base64::prelude::BASE64_STANDARD;

use super::{CHECK, GATE, forwarding, gate_cookie, with_notes};
use crate::harness::*;

/// Well formed, and from another issuer.
const FOREIGN_JWT: &str = "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJhbm4ifQ.c2lnbmF0dXJl";

/// What both routes answer: the status, whom they name, and the credentials that they repeat.
fn answer(client: &Client) -> (u16, [String; 3]) {
    let [by_check, by_gate] = [CHECK, GATE].map(|route| {
        let answer = forwarding(client, "GET /").get(&format!("{route}?echo=true"));
        (
            answer.status,
            ["x-auth-username", "authorization", "x-api-key"]
                .map(|name| answer.header(name).into()),
        )
    });
    assert_eq!(by_check, by_gate);
    by_gate
}

fn passes(username: &str, authorization: &str, key: &str) -> (u16, [String; 3]) {
    (200, [username, authorization, key].map(String::from))
}

#[test]
fn an_applications_own_credentials_hide_nothing_and_are_passed_on() {
    let world = with_notes(&Engine::Sqlite);
    let ann = world.user("ann");
    let browser = world.with("cookie", &gate_cookie(&Visitor::signed_in(&world, &ann.email)));
    let key = ann.new_key(Value::Null);
    for value in ["Bearer opaque", &format!("Bearer {FOREIGN_JWT}"), "Basic YTpi"] {
        for client in [&browser, &key] {
            assert_eq!(answer(&client.with("authorization", value)), passes("ann1", value, ""));
        }
        assert_eq!(answer(&world.with("authorization", value)).0, 401);
    }
    for value in ["the-applications", &format!("pk_{}", "a".repeat(43))] {
        for client in [&browser, &*ann] {
            assert_eq!(answer(&client.key(value)), passes("ann1", "", value));
        }
        assert_eq!(answer(&world.key(value)).0, 401);
    }
}

#[test]
fn doorwards_own_credentials_decide_and_are_never_passed_on() {
    let world = with_notes(&Engine::Sqlite);
    let (ann, bob) = (world.user("ann"), world.user("bob"));
    let browser = world.with("cookie", &gate_cookie(&Visitor::signed_in(&world, &ann.email)));
    let key = bob.new_key_text(Value::Null);
    assert_eq!(answer(&browser.bearer(&bob.token)), passes("bob1", "", ""));
    assert_eq!(answer(&browser.key(&key)), passes("bob1", "", ""));
    assert_eq!(answer(&browser.bearer(&key).key(&bob.token)), passes("ann1", "", ""));
    let basic = BASE64_STANDARD.encode(format!("bob:{key}"));
    for misplaced in [format!("Token {key}"), bob.token.clone(), format!("Basic {basic}")] {
        assert_eq!(answer(&browser.with("authorization", &misplaced)), passes("ann1", "", ""));
    }
    assert_eq!(answer(&ann.key(&key)).0, 401);

    let on_public_path =
        forwarding(&world.bearer(&bob.refresh), "GET /open").get(&format!("{GATE}?echo=true"));
    assert_eq!((on_public_path.status, on_public_path.header("authorization")), (200, ""));
    bob.post("/auth/logout", Value::Null).is(200);
    assert_eq!(answer(&browser.bearer(&bob.token)).0, 401);
}

#[test]
fn dead_and_foreign_cookies_are_ignored_and_two_people_are_refused() {
    let world = with_notes(&Engine::Sqlite);
    let cookie_of = |email| gate_cookie(&Visitor::signed_in(&world, email));
    let ann = world.user("ann");
    let dead = cookie_of(&ann.email);
    ann.delete("/profile/sessions").is(200);
    let (live, again, admins) = (cookie_of(&ann.email), cookie_of(&ann.email), cookie_of("admin1"));
    let foreign = format!("doorward_gate={FOREIGN_JWT}");
    let with = |cookies: &[&str]| answer(&world.with("cookie", &cookies.join("; ")));

    for cookies in
        [[&dead, &live], [&live, &dead], [&foreign, &live], [&live, &again], [&live, &live]]
    {
        assert_eq!(with(&cookies.map(String::as_str)), passes("ann1", "", ""));
    }
    assert_eq!(with(&[&dead, &foreign]).0, 401);
    assert_eq!(with(&[&live, &dead, &admins]).0, 401);
    let padding = Vec::from_iter((0..8).map(|number| format!("doorward_gate={number}"))).join("; ");
    assert_eq!(with(&[&admins, &padding, &live]).0, 401);
}
