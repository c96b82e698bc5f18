//! Getting tokens, using them, asking about them and giving them up.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use doorward_domain::access::Origin;
use doorward_domain::tokens::Token;
use doorward_web::provider::paths;
use doorward_web::{App, Outcome};
use serde_json::json;

use super::answers::answer;
use super::requests::{AccessToken, FromClient};

pub(super) async fn exchange(app: App, FromClient(request): FromClient) -> Outcome<HttpResponse> {
    let tokens = app.provide(move |provider| provider.exchange(&request)).await?;
    let body = json!({
        "access_token": tokens.access.expose(),
        "token_type": "Bearer",
        "expires_in": tokens.expires_in,
        // Also when it is empty: without it, the client has all that it asked for.
        "scope": tokens.scope,
        "refresh_token": tokens.refresh.as_ref().map(Token::expose),
        "id_token": tokens.id.as_ref().map(Token::expose),
    });
    Ok(answer(StatusCode::OK, body))
}

pub(super) async fn userinfo(
    app: App,
    origin: Origin,
    AccessToken(token): AccessToken,
) -> Outcome<HttpResponse> {
    let claims = app.provide(move |provider| provider.userinfo(&token, &origin)).await?;
    Ok(answer(StatusCode::OK, claims.into()))
}

pub(super) async fn introspect(app: App, FromClient(request): FromClient) -> Outcome<HttpResponse> {
    let body = match app.provide(move |provider| provider.describe_token(&request)).await? {
        None => json!({"active": false}),
        Some(facts) => json!({
            "active": true,
            "token_type": facts.access_token_id.map(|_| "Bearer"),
            "iss": app.config.base_url,
            "client_id": facts.client_id,
            "sub": facts.subject,
            "username": facts.username,
            "aud": facts.audience,
            "scope": facts.scope,
            "iat": facts.issued_at,
            "exp": facts.expires_at,
            "jti": facts.access_token_id,
        }),
    };
    Ok(answer(StatusCode::OK, body))
}

pub(super) async fn revoke(app: App, FromClient(request): FromClient) -> Outcome<HttpResponse> {
    app.provide(move |provider| provider.revoke(&request)).await?;
    Ok(answer(StatusCode::OK, json!({})))
}

pub(super) async fn begin_device(
    app: App,
    FromClient(request): FromClient,
) -> Outcome<HttpResponse> {
    let codes = app.provide(move |provider| provider.begin_device(&request)).await?;
    let page = format!("{}{}", app.config.base_url, paths::DEVICE);
    let body = json!({
        "device_code": codes.device_code.expose(),
        "user_code": codes.user_code.to_string(),
        "verification_uri": page,
        "verification_uri_complete": format!("{page}?user_code={}", codes.user_code),
        "expires_in": codes.expires_in,
        "interval": codes.interval,
    });
    Ok(answer(StatusCode::OK, body))
}
