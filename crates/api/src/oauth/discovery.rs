//! What a client needs to know of the provider. One document serves OpenID Connect and RFC 8414.

use actix_web::HttpResponse;
use doorward_domain::internal::{Algorithm, GrantType, ProviderKey, ResponseMode, Scope};
use doorward_web::provider::paths;
use doorward_web::{App, Outcome};
use serde_json::{Value, json};

use super::answers::cacheable;

const WITH_SECRET: [&str; 2] = ["client_secret_basic", "client_secret_post"];
const WITH_OR_WITHOUT: [&str; 3] = [WITH_SECRET[0], WITH_SECRET[1], "none"];

#[rustfmt::skip]
const CLAIMS: [&str; 20] = [
    "iss", "sub", "aud", "iat", "exp", "auth_time", "amr", "nonce", "sid", "name", "given_name",
    "family_name", "preferred_username", "picture", "updated_at", "email", "email_verified",
    "phone_number", "phone_number_verified", "groups",
];

pub(super) async fn document(app: App) -> Outcome<HttpResponse> {
    let issuer = &app.config.base_url;
    let url = |path| format!("{issuer}{path}");
    let mut document = json!({
        "issuer": issuer,
        "authorization_endpoint": url(paths::AUTHORIZATION),
        "token_endpoint": url(paths::TOKEN),
        "userinfo_endpoint": url(paths::USERINFO),
        "jwks_uri": url(paths::KEYS),
        "introspection_endpoint": url(paths::INTROSPECTION),
        "revocation_endpoint": url(paths::REVOCATION),
        "device_authorization_endpoint": url(paths::DEVICE_CODE),
        "end_session_endpoint": url(paths::LOGOUT),

        "scopes_supported": Value::from_iter(Scope::ALL.iter().map(|each| each.name())),
        "claims_supported": CLAIMS,
        "grant_types_supported": Value::from_iter(GrantType::ALL.iter().map(|each| each.name())),
        "response_types_supported": ["code"],
        "response_modes_supported": Value::from_iter(ResponseMode::ALL.iter().map(|each| each.name())),
        "prompt_values_supported": ["none", "login", "consent", "select_account"],
        "subject_types_supported": ["public"],
        "code_challenge_methods_supported": ["S256"],
        "id_token_signing_alg_values_supported": Value::from_iter(Algorithm::ALL.iter().map(|each| each.name())),
        "token_endpoint_auth_methods_supported": WITH_OR_WITHOUT,
        "revocation_endpoint_auth_methods_supported": WITH_OR_WITHOUT,
        "introspection_endpoint_auth_methods_supported": WITH_SECRET,

        "authorization_response_iss_parameter_supported": true,
        "backchannel_logout_supported": true,
        "backchannel_logout_session_supported": true,
        "claims_parameter_supported": false,
        "request_parameter_supported": false,
        "request_uri_parameter_supported": false,
    });
    if app.config.client_registration {
        document["registration_endpoint"] = url(paths::REGISTRATION).into();
    }
    Ok(cacheable(document))
}

pub(super) async fn keys(app: App) -> Outcome<HttpResponse> {
    let jwk = |key: ProviderKey| {
        let mut jwk = Value::Object(key.public);
        jwk["kid"] = key.kid.into();
        jwk["alg"] = key.algorithm.name().into();
        jwk["use"] = "sig".into();
        jwk
    };
    let mut keys = app.run(|d| d.provider_keys().published()).await?;
    // For a client that takes the first, and expects it to be RSA.
    keys.sort_by_key(|key| key.algorithm != Algorithm::Rs256);
    Ok(cacheable(json!({"keys": Value::from_iter(keys.into_iter().map(jwk))})))
}
