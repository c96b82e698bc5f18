//! What the gate answers, asked directly.

use super::{CHECK, GATE, NOTES, ask, browser, forwarding, link, with_notes};
use crate::harness::*;

on_both_engines!(
    the_gate_decides_by_the_rules_and_gives_the_headers_of_the_check,
    only_a_key_made_with_two_factors_passes_a_demand_for_them,
);

fn the_gate_decides_by_the_rules_and_gives_the_headers_of_the_check(engine: Engine) {
    let world = with_notes(&engine);
    let analyst = world.user_with_permissions("analyst", &["reports:read"]);
    let ann = world.user("ann");
    for (line, expected) in [
        ("GET /", [401, 200, 200]),
        ("POST /Reports/1", [401, 403, 200]),
        ("GET /open/logo.png", [200, 200, 200]),
        ("GET /open/../reports", [401, 403, 200]),
    ] {
        assert_eq!(
            [&*world, &*ann, &*analyst].map(|client| ask(client, line).status),
            expected,
            "{line}"
        );
    }
    let (by_gate, by_check) = (ask(&analyst, "GET /reports"), analyst.get(CHECK));
    for name in
        ["user-id", "username", "email", "roles", "scopes"].map(|name| format!("x-auth-{name}"))
    {
        assert!(!by_gate.header(&name).is_empty());
        assert_eq!(by_gate.header(&name), by_check.header(&name));
        assert_eq!(ask(&world.bearer("not-a-token"), "GET /open").header(&name), "");
    }
}

fn only_a_key_made_with_two_factors_passes_a_demand_for_them(engine: Engine) {
    let world = with_notes(&engine);
    let ann = world.user("ann");
    let earlier_session = Person::log_in(&world, &ann.email);
    let earlier_key = ann.new_key(Value::Null);
    world.enrol(&ann);
    let child_of = |key: &Client| {
        world.key(&key.post("/profile/keys", json!({"name": "child"})).is(201).text("key"))
    };
    let key = ann.new_key(Value::Null);
    for weak in [
        &*earlier_session,
        &earlier_key,
        &earlier_session.new_key(Value::Null),
        &child_of(&earlier_key),
    ] {
        ask(weak, "GET /safe").has_code(403, "second_factor_required");
    }
    assert_eq!(
        [&*ann, &key, &child_of(&key)].map(|client| ask(client, "GET /safe").status),
        [200; 3]
    );

    world.admin.delete(&format!("{}/totp", ann.path())).is(200);
    ask(&key, "GET /safe").is(403);
    world.enrol(&Person::log_in(&world, &ann.email));
    assert_eq!([&*ann, &key].map(|client| ask(client, "GET /safe").status), [403; 2]);
}

#[test]
fn a_proxys_mistake_lets_nobody_in_and_is_explained() {
    let world = with_notes(&Engine::Sqlite);
    for client in [&*world, &*world.admin] {
        for slug in ["other", "Notes", "notes%00", "no%20tes"] {
            let answer = forwarding(client, "GET /open").get(&format!("/api/v1/auth/gate/{slug}"));
            answer.shows(403, "No application has this slug");
        }
        client.with("x-forwarded-uri", "/open").get(GATE).shows(403, "X-Forwarded-Method");
        client.with("x-forwarded-method", "GET").get(GATE).shows(403, "X-Forwarded-Uri");
        let overriding =
            client.with("x-http-method-override", "GET").with("x-original-url", "/open");
        overriding.get(GATE).has_code(403, "missing_forwarded_header");
        for query in ["permission=reports:read", "role=admin", "allowed_groups=a"] {
            forwarding(client, &format!("GET /open?{query}"))
                .get(&format!("{GATE}?{query}"))
                .shows(422, "application's rules");
        }
    }
}

#[test]
fn the_host_header_chooses_no_rules() {
    let world = with_notes(&Engine::Sqlite);
    let fields = json!({"name": "Blog", "origins": ["https://blog.example.com"], "rules": [{"path": "/", "public": true}]});
    world.admin.post("/admin/applications", fields).is(201);
    forwarding(&world, "GET /").with("x-forwarded-host", "blog.example.com").get(GATE).is(401);
}

#[test]
fn another_method_or_path_that_a_framework_would_obey_counts_too() {
    let world = with_notes(&Engine::Sqlite);
    let rules = json!([{"path": "/", "public": true}, {"path": "/", "methods": ["DELETE"], "public": false}, {"path": "/reports", "public": false}]);
    world.admin.patch(NOTES, json!({"rules": rules})).is(200);
    ask(&world, "POST /a?method=DELETE").is(200);
    ask(&world.with("x-original-url", "https://notes.example.com/a"), "POST /a").is(200);
    ask(&world, "POST /a?x=1&%5Fmethod=delete").is(401);
    for (name, value) in [
        ("x-http-method-override", "delete"),
        ("x_http_method_override", "DELETE"),
        ("x-original-url", "/reports"),
        ("x-rewrite-url", "http://a/reports"),
    ] {
        ask(&world.with(name, value), "POST /a").is(401);
    }
}

#[test]
fn only_a_browser_is_redirected_and_only_if_the_proxy_asks() {
    let world = with_notes(&Engine::Sqlite);
    let stranger = forwarding(&world.with("accept", "text/html"), "GET /a?b=c&d=e");
    let sign_in = format!(
        "{}/account/sign-in?next=https%3A%2F%2Fnotes.example.com%2Fa%3Fb%3Dc%26d%3De&app=notes",
        world.base
    );
    let plain = stranger.get(GATE);
    assert_eq!((plain.status, plain.header("x-sign-in-url")), (401, &*sign_in));
    let relayed = stranger.get(&format!("{GATE}?redirect=true"));
    assert_eq!((relayed.status, relayed.header("location")), (302, &*sign_in));
    forwarding(&world, "GET /").get(&format!("{GATE}?redirect=true")).is(401);
    world.get(&sign_in).shows(200, "<h1>Sign in to Notes</h1>");
}

#[test]
fn a_refused_browser_can_switch_accounts_and_the_refusal_is_audited_once() {
    let world = with_notes(&Engine::Sqlite);
    world.admin.patch(NOTES, json!({"name": "<b>Notes</b>"})).is(200);
    let mut visitor = Visitor::signed_in(&world, &world.user("ann").email);
    ask(&browser(&world, &visitor), "GET /reports").is(403);
    let page = ask(&browser(&world, &visitor), "GET /reports");
    page.shows(403, "signed in as ann@example.com").shows(403, "&#60;b&#62;Notes");
    page.shows(403, &format!("href=\"{}/assets/style.css", world.base));

    let switch = link(&page, "Switch to another account");
    let arrived = super::sign_in_at(&mut visitor, &switch, "admin@example.com");
    assert_eq!(arrived, "https://notes.example.com/reports");
    ask(&browser(&world, &visitor), "GET /reports").is(200);
    world.admin.get("/audit/logs?action=access_denied").is(200).has(json!([
        {"details": {"actor": "ann@example.com", "target": "<b>Notes</b>", "permission": "reports:read"}},
    ]));
}

#[test]
fn the_token_that_can_only_enrol_opens_no_gate() {
    let mut world = with_notes(&Engine::Sqlite);
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();
    let token = world.log_in("admin@example.com", PASSWORD).is(403).text("enrolment_token");
    ask(&world.bearer(&token), "GET /").is(401);
    ask(&world.with("cookie", &format!("doorward_gate={token}")), "GET /").is(401);
}
