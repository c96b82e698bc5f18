//! An application's token is not the person's, and no kind of token passes for another.

use super::party::*;
use super::{at_gate, installation};
use crate::harness::receiver::Receiver;
use crate::harness::*;

on_both_engines!(an_admins_application_tokens_open_no_route_of_any_api);

fn an_admins_application_tokens_open_no_route_of_any_api(engine: Engine) {
    let world = World::on(installation(&engine).with("JWT_ALGORITHM", "ES256"));
    let grant_types = ["authorization_code", "refresh_token", "client_credentials"];
    let notes = Party::add(&world, "Notes", json!({"grant_types": grant_types}));
    let tokens = notes.tokens(&mut Tab::signed_in(&world, "admin1"), &[("scope", ALL_SCOPES)]);
    let own = notes.own_token(&[]).is(200).text("access_token");
    Party::add(&world, "Other", json!({}));

    let document = world.get("/openapi.json").is(200);
    let mut tried = 0;
    for token in
        [tokens.text("access_token"), tokens.text("id_token"), tokens.text("refresh_token"), own]
    {
        for (path, methods) in document["paths"].as_object().unwrap() {
            let guarded =
                methods.as_object().unwrap().iter().filter(|(_, it)| it["security"] != json!([]));
            for (method, _) in guarded {
                let path = path
                    .replace("{slug}", "other")
                    .replace("{user_id}", "1")
                    .replace(['{', '}'], "");
                let client = crate::gate::forwarding(&world.bearer(&token), "GET /");
                // Accessvault's contract has 422 for a token that it cannot read.
                let refusal = if path.starts_with("/api/") && !path.starts_with("/api/v1/") {
                    422
                } else {
                    401
                };
                let status = client.send(&method.to_uppercase(), &path, Value::Null).status;
                assert_eq!(status, refusal, "{method} {path}");
                tried += 1;
            }
        }
        let cookies = format!("doorward_session={token}; doorward_gate={token}");
        world.with("cookie", &cookies).get("/console").is(303);
        world.with("cookie", &cookies).get("/auth/check").is(401);
        world.post("/api/v1/auth/refresh", json!({"refresh_token": token})).is(401);
        world.post("/refresh/", json!({"refresh": token})).is(401);
        assert_eq!(
            world.admin.post("/auth/introspect", json!({"token": token})).is(200),
            json!({"active": false})
        );
    }
    assert!(tried > 400, "{tried}");
    assert!(notes.has_access(&tokens));
}

#[test]
fn each_token_works_only_as_what_it_is() {
    let world = World::on(installation(&Engine::Sqlite).with("JWT_ALGORITHM", "ES256"));
    let receiver = Receiver::start(200);
    let fields = json!({"access_token_algorithm": "RS256", "backchannel_logout_uri": receiver.url});
    let notes = Party::add(&world, "Notes", fields);
    let mut gone = Tab::signed_in(&world, "admin1");
    notes.tokens(&mut gone, &[]);
    gone.sign_out();
    let mut tab = Tab::signed_in(&world, "admin1");
    let tokens = notes.tokens(&mut tab, &[]);
    notes.verified(&tokens.text("access_token")).has(json!({
        "header": {"typ": "at+jwt", "alg": "RS256"}, "iss": world.base, "aud": notes.id, "client_id": notes.id,
        "sub": world.admin.uuid, "scope": "openid",
    }));

    let kinds = [
        ("access", tokens.text("access_token")),
        ("id", tokens.text("id_token")),
        ("refresh", tokens.text("refresh_token")),
        ("code", notes.code(&mut tab, &[])),
        ("logout", receiver.wait_for(1).body.replace("logout_token=", "")),
        ("api", world.admin.token.clone()),
        ("api refresh", world.admin.refresh.clone()),
        ("key", world.admin.new_key_text(Value::Null)),
    ];
    for (kind, token) in &kinds {
        let as_tokens = json!({"access_token": token, "refresh_token": token});
        let works = [
            notes.userinfo(&as_tokens).status == 200,
            notes.introspect(token)["active"] == true,
            at_gate(&world, "notes", "GET /", token).status == 200,
            tab.open(&notes.request(&[("id_token_hint", token)])).answer()["code"].is_string(),
            notes.refresh(&as_tokens).status == 200,
            notes.redeem(token, &[]).status == 200,
        ];
        let expected = [
            &["access"][..],
            &["access", "refresh"],
            &["access", "api"],
            &["id"],
            &["refresh"],
            &["code"],
        ];
        assert_eq!(works, expected.map(|kinds| kinds.contains(kind)), "{kind}");
    }
    let released = world.get("/.well-known/jwks.json").is(200)["keys"].each("kid");
    assert_eq!(released.as_array().unwrap().len(), 1);
    assert!(!world.get("/oauth/jwks").text.contains(released[0].as_str().unwrap()));
}

#[test]
fn at_its_own_gate_a_token_meets_the_rules_as_its_person_would() {
    let world = super::server(&Engine::Sqlite);
    let rules = json!([{"path": "/reports", "permission": "reports:read"}, {"path": "/admin", "permission": "admin:use"}]);
    let notes = Party::add(&world, "Notes", json!({"rules": rules}));
    let ann = world.user_with_permissions("ann", &["reports:read"]);
    let token = notes.tokens(&mut Tab::signed_in(&world, &ann.email), &[]).text("access_token");

    assert_eq!(
        at_gate(&world, "notes", "POST /reports", &token).header("x-auth-user-id"),
        ann.uuid
    );
    at_gate(&world, "notes", "GET /admin", &token).is(403);
    let with_dead_cookie = world.with("cookie", "doorward_gate=a.b.c");
    at_gate(&with_dead_cookie, "notes", "GET /", &token).is(200);
}
