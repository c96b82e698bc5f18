//! The token endpoint, introspection and revocation.

use super::party::*;
use super::{Stage, audited, installation};
use crate::harness::*;

on_both_engines!(
    a_code_works_once_in_a_race_across_two_instances,
    a_refresh_token_rotates_with_a_short_grace_and_its_reuse_ends_the_grant,
    only_the_owning_client_revokes_or_learns_of_a_token,
    offline_access_outlasts_the_browsers_session_but_not_its_end,
);

const DAY: i64 = 86_400;

fn a_code_works_once_in_a_race_across_two_instances(engine: Engine) {
    let home = installation(&engine).with("BASE_URL", "http://auth.example.com");
    let Stage { world, notes, mut tab, .. } = Stage::on(World::on(home), json!({}));
    let second = world.home.start();
    let parties = [notes.clone(), Party { server: second.clone(), ..notes.clone() }];
    for _ in 0..5 {
        let code = notes.code(&mut tab, &[]);
        let statuses = in_parallel(8, |number| parties[number % 2].redeem(&code, &[]).status);
        assert_eq!((count(&statuses, 200), count(&statuses, 400)), (1, 7));
    }
    let tokens = notes.tokens(&mut tab, &[]);
    let successors = in_parallel(8, |number| parties[number % 2].refresh(&tokens).is(200));
    assert!(successors.iter().all(|it| it["refresh_token"] == successors[0]["refresh_token"]));
    assert!(parties[1].has_access(&successors[0]));
    assert_eq!(
        world.home.sql().count("provider_keys"),
        2,
        "both made keys at once, and one set was kept"
    );
}

fn a_refresh_token_rotates_with_a_short_grace_and_its_reuse_ends_the_grant(engine: Engine) {
    let Stage { world, notes, ann, mut tab } = Stage::new(&engine);
    let first = notes.tokens(&mut tab, &[]);
    let second = notes.refresh(&first).is(200);
    assert_ne!(second["refresh_token"], first["refresh_token"]);
    world.home.advance(10);
    assert_eq!(notes.refresh(&first).is(200)["refresh_token"], second["refresh_token"]);
    assert_eq!(notes.introspect(&first.text("refresh_token")), json!({"active": false}));

    world.home.advance(1);
    notes.refresh(&first).refuses(400, "invalid_grant", "used before");
    assert!(!notes.has_access(&second));
    audited(&world, "refresh_token_reused").has(json!([{"resource_id": notes.id}]));
    assert_eq!(ann.standing(), 200);
}

fn only_the_owning_client_revokes_or_learns_of_a_token(engine: Engine) {
    let Stage { world, notes, ann, mut tab } = Stage::new(&engine);
    let other = Party::add(&world, "Other", json!({}));
    for kind in ["access_token", "refresh_token"] {
        let tokens = notes.tokens(&mut tab, &[("scope", "openid profile")]);
        let token = tokens.text(kind);
        notes
            .introspect(&token)
            .has(json!({"client_id": notes.id, "sub": ann.uuid, "scope": "openid profile"}));
        assert_eq!(other.introspect(&token), json!({"active": false}));
        other.call("revoke", &[("token", &token)]).is(200);
        assert!(notes.has_access(&tokens));

        notes.call("revoke", &[("token", &token), ("token_type_hint", "wrong")]).is(200);
        assert!(!notes.has_access(&tokens));
        notes.call("revoke", &[("token", &token)]).is(200);
    }
    notes.call("revoke", &[("token", "unknown")]).is(200);
}

fn offline_access_outlasts_the_browsers_session_but_not_its_end(engine: Engine) {
    let Stage { mut world, notes, ann, mut tab } = Stage::new(&engine);
    let ordinary = notes.tokens(&mut tab, &[]);
    let mut offline = notes.tokens(&mut tab, &[("scope", "openid offline_access")]);
    world.home.advance(6 * DAY);
    let ordinary = notes.refresh(&ordinary).is(200);
    tab.open("/account/sign-in?next=/account");

    world.home.advance(DAY);
    notes.refresh(&ordinary).refuses(400, "invalid_grant", "");
    assert!(!tab.is_signed_in());
    for _ in 0..2 {
        offline = notes.refresh(&offline).is(200);
        world.home.advance(29 * DAY);
    }
    world.restart();
    let notes = Party { server: world.server.clone(), ..notes };
    offline = notes.refresh(&offline).is(200);
    Person::log_in(&world, &ann.email).delete("/profile/sessions").is(200);
    assert!(!notes.has_access(&offline));
}

#[test]
fn a_client_must_show_who_it_is_and_a_refusal_is_audited_once() {
    let Stage { world, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    let code = notes.code(&mut tab, &[]);
    for (party, cause) in [
        (Party { secret: "wrong".into(), ..notes.clone() }, "is wrong"),
        (Party { secret: String::new(), ..notes.clone() }, "is missing"),
        (Party { id: notes.id.to_uppercase(), ..notes.clone() }, "No application"),
    ] {
        for endpoint in ["token", "introspect", "revoke", "device/code"] {
            let response = party.call(
                endpoint,
                &[("token", "x"), ("grant_type", "authorization_code"), ("code", &code)],
            );
            response.refuses(401, "invalid_client", cause);
            assert_eq!(response.header("www-authenticate"), r#"Basic realm="oauth""#);
        }
    }
    audited(&world, "client_refused")
        .has(json!([{"details": {"reason": "invalid_client", "application": "notes"}}]));
    let escaped = Party { secret: notes.secret.replace('_', "%5F"), ..notes.clone() };
    escaped.redeem(&code, &[]).is(200);
    let public = Party::add(&world, "Phone", json!({"public": true}));
    public.call("introspect", &[("token", "x")]).refuses(
        401,
        "invalid_client",
        "takes a client_secret",
    );
}

#[test]
fn a_faulty_token_request_is_refused_by_name_and_uses_up_nothing() {
    let Stage { world, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    let code = notes.code(&mut tab, &[]);
    for (change, error, cause) in [
        (("grant_type", "password"), "unsupported_grant_type", "authorization_code"),
        (("grant_type", "client_credentials"), "unauthorized_client", "grant_types"),
        (("grant_type", ""), "invalid_request", "grant_type is missing"),
        (("code", ""), "invalid_request", "code is missing"),
        (("code", &*code.replace("-0.", "-1.")), "invalid_grant", "unknown"),
        (("redirect_uri", AFTER_LOGOUT), "invalid_grant", "redirect_uri"),
        (("redirect_uri", ""), "invalid_grant", "redirect_uri"),
        (("code_verifier", VERIFIER), "invalid_grant", "had no code_challenge"),
        (("client_id", "another"), "invalid_request", "different client credentials"),
    ] {
        notes.redeem(&code, &[change]).refuses(400, error, cause);
    }
    Party::add(&world, "Other", json!({})).redeem(&code, &[]).refuses(
        400,
        "invalid_grant",
        "another client",
    );
    world.post("/oauth/token", json!({})).refuses(400, "invalid_request", "x-www-form-urlencoded");
    world.get("/oauth/token").refuses(405, "invalid_request", "");
    notes.redeem(&code, &[]).is(200);
}

#[test]
fn scopes_are_only_ever_narrowed() {
    let Stage { world: _running, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    let tokens = notes.tokens(&mut tab, &[("scope", "email openid admin users:write")]);
    tokens.has(json!({"scope": "openid email"}));
    let refresh = |tokens: &Value, scope| {
        notes.call(
            "token",
            &[
                ("grant_type", "refresh_token"),
                ("refresh_token", &tokens.text("refresh_token")),
                ("scope", scope),
            ],
        )
    };
    refresh(&tokens, "openid profile").refuses(400, "invalid_scope", "openid email");
    let narrow = refresh(&tokens, "email").is(200);
    assert_eq!(narrow.get("id_token"), None);
    notes.userinfo(&narrow).refuses(403, "insufficient_scope", "openid");
    refresh(&narrow, "").is(200).has(json!({"scope": "openid email"}));
}

#[test]
fn userinfo_challenges_as_rfc_6750_says() {
    let Stage { world, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    let tokens = notes.tokens(&mut tab, &[]);
    let in_url =
        world.get(&format!("/oauth/userinfo?access_token={}", tokens.text("access_token")));
    assert_eq!((in_url.status, in_url.header("www-authenticate")), (401, "Bearer"));
    world.home.advance(3600);
    let expired = notes.userinfo(&tokens);
    expired.refuses(401, "invalid_token", "expired");
    assert!(expired.header("www-authenticate").starts_with(r#"Bearer error="invalid_token""#));
}

#[test]
fn scripts_of_any_site_may_call_the_provider_whatever_cors_origins_says() {
    let home = Installation::new(&Engine::Sqlite).with("CORS_ORIGINS", "https://front.example.com");
    let server = home.start();
    let site = server
        .with("origin", "https://spa.example.com")
        .with("access-control-request-method", "POST");
    for path in [
        "/.well-known/openid-configuration",
        "/oauth/jwks",
        "/oauth/token",
        "/oauth/userinfo",
        "/oauth/revoke",
    ] {
        let preflight = site.send("OPTIONS", path, Value::Null);
        assert_eq!(
            (preflight.status, preflight.header("access-control-allow-origin")),
            (204, "*"),
            "{path}"
        );
        assert_eq!(site.get(path).header("access-control-allow-origin"), "*", "{path}");
    }
    assert_eq!(site.get("/profile/me").header("access-control-allow-origin"), "");
}
