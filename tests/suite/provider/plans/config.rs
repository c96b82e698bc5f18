use std::collections::BTreeSet;

use crate::harness::*;

const DISCOVERY: &str = "/.well-known/openid-configuration";

on_both_engines!(
    discovery_has_the_exact_issuer_and_endpoints_that_exist,
    every_key_is_public_and_has_its_own_kid
);

fn discovery_has_the_exact_issuer_and_endpoints_that_exist(engine: Engine) {
    let issuer = "https://auth.example.com/id";
    let home = Installation::new(&engine).with("BASE_URL", "https://auth.example.com/id/");
    let server = home.start();
    let document = server.with("host", "evil.example").get(&format!("/id{DISCOVERY}")).is(200);
    document.has(json!({
        "issuer": issuer, "response_types_supported": ["code"], "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": ["RS256", "ES256"], "code_challenge_methods_supported": ["S256"],
        "request_uri_parameter_supported": false, "authorization_response_iss_parameter_supported": true,
        "backchannel_logout_supported": true, "backchannel_logout_session_supported": true,
    }));
    assert_eq!(server.get("/.well-known/oauth-authorization-server/id").is(200), document);
    assert_eq!(server.get("/id/.well-known/oauth-authorization-server").is(200), document);

    let fields = document.as_object().unwrap();
    let urls = Vec::from_iter(
        fields.keys().filter(|name| name.ends_with("_endpoint") || name.ends_with("_uri")),
    );
    assert_eq!(urls.len(), 8);
    for name in urls {
        assert_ne!(
            server.get(document.text(name).strip_prefix(issuer).unwrap()).status,
            404,
            "{name}"
        );
    }
}

fn every_key_is_public_and_has_its_own_kid(engine: Engine) {
    let home = Installation::new(&engine);
    let server = home.start();
    let keys = server.get("/oauth/jwks").is(200)["keys"].clone();
    keys.has(json!([{"kty": "RSA", "alg": "RS256", "use": "sig", "e": "AQAB"}, {"kty": "EC", "alg": "ES256", "crv": "P-256"}]));
    assert_eq!(keys[0].text("n").len(), 342, "2048 bits");
    assert_ne!(keys[0]["kid"], keys[1]["kid"]);
    let members = BTreeSet::from_iter(
        keys.as_array().unwrap().iter().flat_map(|key| key.as_object().unwrap().keys()),
    );
    assert_eq!(Vec::from_iter(members), ["alg", "crv", "e", "kid", "kty", "n", "use", "x", "y"]);
}
