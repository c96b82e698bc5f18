//! Clients that register themselves.

use super::party::*;
use super::{audited, installation, server};
use crate::harness::*;

const NATIVE: &str = "http://127.0.0.1:7/back";

on_both_engines!(a_registered_client_always_asks_and_expires_unless_it_is_used);

fn open_server(engine: &Engine) -> World {
    World::on(installation(engine).with("OAUTH_REGISTRATION_ENABLED", "true"))
}

#[test]
fn registration_is_off_by_default() {
    let world = server(&Engine::Sqlite);
    assert_eq!(
        world.get("/.well-known/oauth-authorization-server").is(200).get("registration_endpoint"),
        None
    );
    world.post("/oauth/register", json!({"redirect_uris": [CALLBACK]})).is(404);
}

fn a_registered_client_always_asks_and_expires_unless_it_is_used(engine: Engine) {
    let mut world = open_server(&engine);
    let metadata = json!({
        "client_name": "Editor", "redirect_uris": [NATIVE], "token_endpoint_auth_method": "none",
        "grant_types": ["authorization_code", "refresh_token"], "response_types": ["code"],
    });
    let registered = world.post("/oauth/register", metadata.clone()).is(201);
    registered.has(metadata.clone());
    assert!(
        registered
            .as_object()
            .unwrap()
            .values()
            .all(|it| !it.is_null() && *it != json!([]) && it != ""),
        "{registered}"
    );
    let used = Party::of(&world, &registered);
    let unused = Party::of(&world, &world.post("/oauth/register", metadata).is(201));
    audited(&world, "application_created")[0].has(json!({"details": {"self_registered": true}}));

    let ann = world.user("ann");
    let request = [("redirect_uri", NATIVE), ("scope", ""), ("state", ""), PKCE[0], PKCE[1]];
    let mut tab = Tab::new(&world);
    assert!(
        !tab.open(&used.request(&request)).page().text.contains("Editor"),
        "its name is unchecked"
    );
    tab.sign_in(&ann.email).page().shows(200, "registered itself");
    let code = tab.allow().answer().text("code");
    assert_eq!(
        used.redeem(&code, &[request[0], ("code_verifier", VERIFIER)]).is(200).get("id_token"),
        None
    );
    tab.open(&used.request(&request)).page().shows(200, "Decline");
    assert_eq!(ann.get("/profile/applications").is(200), json!([]));

    world.home.advance(86_400);
    tab.open(&unused.request(&request)).page().shows(400, "No application");
    tab.open(&used.request(&request)).page().is(200);
    world.restart();
    eventually("the purge", || (world.home.sql().count("applications") == 1).then_some(()));
    world.home.advance(89 * 86_400);
    world.get(&used.request(&request)).is(400);
}

#[test]
fn a_registered_client_gets_less_than_an_admin_could_give() {
    let world = open_server(&Engine::Sqlite);
    let register = |changes: Value| {
        let mut body = json!({"redirect_uris": [CALLBACK]});
        body.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        world.post("/oauth/register", body)
    };
    for (changes, error, cause) in [
        (json!({"redirect_uris": []}), "invalid_redirect_uri", "at least one"),
        (
            json!({"redirect_uris": ["http://app.example.com/"]}),
            "invalid_redirect_uri",
            "use https",
        ),
        (json!({"redirect_uris": ["javascript:alert(1)"]}), "invalid_redirect_uri", "whole URL"),
        (json!({"redirect_uris": vec![CALLBACK; 11]}), "invalid_redirect_uri", "at most 10"),
        (json!({"grant_types": ["client_credentials"]}), "invalid_client_metadata", "grant_types"),
        (json!({"response_types": ["token"]}), "invalid_client_metadata", "response_types"),
        (
            json!({"token_endpoint_auth_method": "private_key_jwt"}),
            "invalid_client_metadata",
            "auth_method",
        ),
        (json!({"client_name": "a".repeat(101)}), "invalid_client_metadata", "client_name"),
        (json!({"client_name": 7}), "invalid_client_metadata", "client_name"),
    ] {
        register(changes).refuses(400, error, cause);
    }
    let wishes = json!({"backchannel_logout_uri": CALLBACK, "groups": ["admin"], "consent": false, "origins": ["https://a.example"]});
    let party = Party::of(&world, &register(wishes).is(201));
    let kept = json!({"backchannel_logout_uri": null, "groups": [], "consent": true, "origins": [], "public": false});
    world.admin.get(&party.path()).is(200).has(kept);
    world.admin.patch(&party.path(), json!({"consent": false})).blames("body", "consent");
}

#[test]
fn a_registered_client_cannot_make_the_provider_lead_to_its_site_unasked() {
    let world = open_server(&Engine::Sqlite);
    let metadata =
        json!({"redirect_uris": [CALLBACK], "post_logout_redirect_uris": [AFTER_LOGOUT]});
    let party = Party::of(&world, &world.post("/oauth/register", metadata).is(201));
    for change in [("prompt", "none"), ("response_type", "token")] {
        for mode in ["query", "form_post"] {
            let mut tab = Tab::new(&world);
            let page = tab.open(&party.request(&[change, ("response_mode", mode)])).page();
            assert!(
                !page.shows(400, "only if you came from app.example.com").text.contains("<script")
            );
        }
    }
    let mut tab = Tab::signed_in(&world, &world.user("ann").email);
    let code = tab.open(&party.request(&[])).allow().answer().text("code");
    let hint = party.redeem(&code, &[]).is(200).text("id_token");
    let logout =
        format!("/oauth/logout?id_token_hint={hint}&post_logout_redirect_uri={AFTER_LOGOUT}");
    tab.open(&logout).page().shows(200, "Sign out?");
    Tab::new(&world).open(&logout).page().shows(200, "Sign in");
}

#[test]
fn registrations_are_limited_and_leave_admins_their_room() {
    let home = installation(&Engine::Sqlite).with("OAUTH_REGISTRATION_ENABLED", "true");
    let world = World::on(
        home.with("RATE_LIMIT_ENABLED", "true").with("RATE_LIMIT_OAUTH_REGISTRATION", "2/hour"),
    );
    let register = || world.post("/oauth/register", json!({"redirect_uris": [CALLBACK]}));
    register().is(201);
    world.home.sql().run(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 4999)
         INSERT INTO applications (id, slug, name, second_factor, origins, rules, created_at, updated_at, expires_at)
         SELECT i, i, name, 0, '', rules, 0, 0, expires_at FROM n, applications",
    );
    register().refuses(429, "temporarily_unavailable", "5000 clients");
    register().refuses(429, "temporarily_unavailable", "Rate limit");
    Party::add(&world, "Notes", json!({}));
}

#[test]
fn a_private_scheme_is_shown_as_it_is_and_a_decline_goes_back() {
    let world = open_server(&Engine::Sqlite);
    let at = ("redirect_uri", "a-browser:https://evil.example/back");
    let party =
        Party::of(&world, &world.post("/oauth/register", json!({"redirect_uris": [at.1]})).is(201));
    Tab::new(&world)
        .open(&party.request(&[at, ("prompt", "none")]))
        .page()
        .shows(400, "Nobody here has checked");
    let mut tab = Tab::signed_in(&world, "admin1");
    tab.open(&party.request(&[at])).page().shows(200, &format!("whichever program opens {}", at.1));
    tab.submit(&[("decision", "deny")]).is_refused("access_denied", "declined");
}
