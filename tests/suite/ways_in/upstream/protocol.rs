//! State, nonce, PKCE and the ID token, and providers that misbehave.

use super::*;
use crate::harness::authenticator::Key;
use crate::harness::receiver::SILENT;

on_both_engines!(
    an_answer_works_once_and_only_for_whoever_set_out,
    first_sign_ins_at_once_make_one_account
);

const CONFIRM: &str = "/auth/upstream/confirm";

fn an_answer_works_once_and_only_for_whoever_set_out(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({}));
    let trip = || corp.trip(&world, "/auth/upstream", person("ann"));
    let (first, second) = (trip(), trip());
    world
        .post(CONFIRM, and(&second, json!({"code": trip()["code"]})))
        .has_code(401, "identity_provider_refused");
    world.post(CONFIRM, second).has_code(401, "invalid_flow");
    world.post(CONFIRM, first.clone()).is(200);
    world.post(CONFIRM, first).has_code(401, "invalid_flow");

    let mut browser = Visitor::new(&world);
    let departed = browser.get("/account/sign-in/with/corp?next=/account/sessions");
    let callback = corp.stand_in.approve(departed.header("location"), person("ann"));
    let page = world.get(&callback).header("location").to_owned();
    Visitor::new(&world).get(&page).shows(400, "begun in another browser");
    world.post(CONFIRM, fields_in(page.split_once('?').unwrap().1)).has_code(401, "invalid_flow");
    browser.get(&callback.replace("state=", "state=0")).shows(400, "has expired");
    assert_eq!(browser.get(&page).header("location"), "/account/sessions");
    browser.get("/account/sessions").shows(200, "ann@example.com");

    let late = trip();
    world.home.advance(901);
    world.post(CONFIRM, late).has_code(401, "invalid_flow");
}

fn first_sign_ins_at_once_make_one_account(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({}));
    let trips = Vec::from_iter((0..4).map(|_| corp.trip(&world, "/auth/upstream", person("ann"))));
    let mut ids = in_parallel(4, |index| {
        world.post(CONFIRM, trips[index].clone()).is(200)["user"].text("id")
    });
    ids.dedup();
    assert_eq!((ids.len(), world.home.sql().count("identities")), (1, 1));
}

#[test]
fn an_id_token_that_is_wrong_in_any_way_signs_nobody_in() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    let now = world.home.now();
    let refuses = |claims: Value, cause: &str| {
        corp.log_in(&world, and(&person("ann"), claims)).has_code(502, "identity_provider_failed");
        let entry = world.audited("login_failed").pop().unwrap();
        assert!(entry.text("cause").contains(cause) && entry["provider"] == "corp", "{entry}");
    };
    for (claim, value) in [
        ("iss", json!("https://other.example")),
        ("aud", json!("another-client")),
        ("azp", json!("another-client")),
        ("exp", json!(now - 200)),
        ("iat", json!(now + 200)),
        ("nbf", json!(now + 200)),
        ("nonce", json!("another")),
        ("nonce", Value::Null),
        ("sub", json!("")),
    ] {
        refuses(json!({claim: value}), claim);
    }
    refuses(json!({"aud": [stand_in::CLIENT, "another-client"]}), "azp");
    for (header, cause) in [
        (json!({"alg": "none"}), "not a signed"),
        (json!({"alg": "HS256"}), "HS256"),
        (json!({"kid": "other"}), "published keys"),
        (json!({"typ": "at+jwt"}), "another type"),
    ] {
        corp.stand_in.state().header = header;
        refuses(json!({}), cause);
    }
    corp.stand_in.state().header = json!({});
    corp.stand_in.state().userinfo = json!({"sub": "someone else"});
    refuses(json!({"name": null}), "another person");
    corp.stand_in.state().forger = Some(Key::rsa());
    refuses(json!({}), "published keys");
    assert_eq!(world.home.sql().count("accounts"), 1);
}

#[test]
fn a_new_key_works_at_once_and_the_old_one_no_longer() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    corp.log_in(&world, person("ann")).is(200);
    let (_, old) = std::mem::replace(&mut corp.stand_in.state().key, ("second".into(), Key::rsa()));
    corp.log_in(&world, person("ann")).is(200);
    corp.stand_in.state().forger = Some(old);
    corp.stand_in.state().header = json!({"kid": "first"});
    corp.log_in(&world, person("ann")).is(502);
}

#[test]
fn an_answer_from_another_provider_than_was_asked_goes_no_further() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    Upstream::add(&world, "gitlab", json!({}));
    corp.stand_in.state().document =
        json!({"authorization_response_iss_parameter_supported": true});
    let callback = corp
        .stand_in
        .approve(&corp.depart(&world, "/auth/upstream").is(200).text("url"), person("ann"));
    let own_issuer = corp.stand_in.state().url.clone();
    world.get(&format!("{callback}&iss={own_issuer}").replace("/corp?", "/gitlab?")).is(400);
    world.get(&format!("{callback}&iss=https://other.example")).is(502);
    world.get(&callback).is(502);
    world.get(&format!("{callback}&iss={own_issuer}")).is(303);
}

#[test]
fn only_the_operators_own_front_ends_get_an_answer() {
    let world = World::on(
        installation(&Engine::Sqlite)
            .with("CORS_ORIGINS", "*")
            .with("FRONTEND_URL", "https://app.example.com/ui")
            .with("REDIRECT_ORIGINS", "https://wiki.example.com"),
    );
    Upstream::add(&world, "oidc", json!({}));
    let depart =
        |page: &str| world.post("/auth/upstream", json!({"provider": "corp", "return_to": page}));
    for page in [
        "https://evil.example/auth/callback",
        "https://wiki.example.com/auth/callback",
        "https://app.example.com/auth/callback",
        "https://app.example.com/ui/forward",
        "https://app.example.com/ui/auth/callback?to=elsewhere",
        "*/auth/callback",
        "/auth/callback",
    ] {
        depart(page).blames("body", "return_to");
    }
    depart("https://app.example.com/ui/auth/callback").is(200);
}

#[test]
fn a_provider_that_answers_nonsense_or_refuses_gives_a_page_that_says_so() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    let mut browser = Visitor::new(&world);
    let explains = |page: Response, cause: &str| {
        page.shows(502, "not answering as it should")
            .shows(502, "/account/sign-in?next=%2Faccount%2Fsessions");
        assert!(!page.text.contains(cause));
        let entry = world.audited("login_failed").pop().unwrap();
        assert!(entry.text("cause").contains(cause), "{entry}");
    };
    let depart = "/account/sign-in/with/corp?next=/account/sessions";
    for (status, body, cause) in [
        (503, String::new(), "status 503"),
        (302, String::new(), "status 302"),
        (200, "<html>".into(), "not JSON"),
        (200, " ".repeat(2 << 20), "larger than"),
        (200, "[]".into(), "no https URL"),
    ] {
        corp.stand_in.state().trouble = Some(("configuration", status, body));
        explains(browser.get(depart), cause);
    }
    corp.stand_in.state().trouble = None;
    for (document, cause) in [
        (json!({"issuer": "https://other.example"}), "another issuer"),
        (json!({"authorization_endpoint": "javascript:alert(1)"}), "authorization_endpoint"),
        (json!({"token_endpoint": "http://plain.example/token"}), "token_endpoint"),
    ] {
        corp.stand_in.state().document = document;
        explains(browser.get(depart), cause);
    }
    corp.stand_in.state().document = json!({});
    for (path, body, cause) in [
        ("token", "{}", "no ID token"),
        ("token", r#"{"error": "invalid_client"}"#, "invalid_client"),
        ("keys", r#"{"keys": 7}"#, "published keys"),
    ] {
        corp.stand_in.state().trouble = Some((path, 200, body.into()));
        explains(corp.sign_in(&mut browser, person("ann")), cause);
    }

    let callback = corp.stand_in.approve(browser.get(depart).header("location"), person("ann"));
    let relayed = browser.get(&callback.replace("code=", "error=access_denied&x="));
    browser.get(relayed.header("location")).shows(400, "did not sign you in");
}

#[test]
fn a_silent_provider_holds_up_nobody_else() {
    let world = World::on(installation(&Engine::Sqlite).with("WORKERS", "1"));
    let silent = Upstream::add(&world, "oidc", json!({}));
    let other = Upstream::add(&world, "gitlab", json!({}));
    silent.stand_in.state().trouble = Some(("configuration", SILENT, String::new()));

    // More of them than there are threads for other requests.
    let answers = in_parallel(61, |index| {
        if index > 0 {
            return silent.depart(&world, "/auth/upstream").status;
        }
        eventually("requests to wait", || {
            (silent.stand_in.state().requests.len() >= 32).then_some(())
        });
        world.log_in("admin@example.com", PASSWORD).is(200);
        other.log_in(&world, person("ann")).status
    });
    assert_eq!((answers[0], count(&answers, 502)), (200, 60));
    let causes =
        Vec::from_iter(world.audited("login_failed").iter().map(|entry| entry.text("cause")));
    assert!(
        ["no answer in 5 seconds", "already waiting"]
            .iter()
            .all(|wanted| causes.iter().any(|it| it.contains(wanted)))
    );
}

#[test]
fn a_provider_on_a_private_network_needs_the_operators_leave() {
    let world = World::on(installation(&Engine::Sqlite).with("OUTBOUND_ALLOW", ""));
    let corp = Upstream::add(&world, "oidc", json!({}));
    corp.depart(&world, "/auth/upstream").is(502);
    let test = world.admin.post(&format!("{}/test", corp.path()), Value::Null).is(200);
    assert!(test["ok"] == false && test.text("error").contains("OUTBOUND_ALLOW"), "{test}");
    assert!(corp.stand_in.state().requests.is_empty());
}

#[test]
fn a_browser_that_knows_a_loopback_server_as_localhost_comes_back_there() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    let way_back = |host: &str| {
        let departed = world.with("host", host).get("/account/sign-in/with/corp");
        let callback = corp.stand_in.approve(departed.header("location"), person("ann"));
        world.get(&callback).header("location").split_once("/account").unwrap().0.to_owned()
    };
    let twin = world.base.replace("http://127.0.0.1", "localhost");
    assert_eq!(way_back(&twin), format!("http://{twin}"));
    assert_eq!(["evil.example", "localhost:1"].map(way_back), [""; 2]);
}
