//! Dynamic client registration (RFC 7591).

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use doorward_domain::access::Origin;
use doorward_domain::internal::{ErrorCode, GrantType, RedirectUri, Registration, Saved};
use doorward_web::{App, Failure, JsonBody, Outcome};
use serde::Deserialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use super::answers::answer;

/// Any other field is left out of the answer, which tells the client that it was not kept.
#[derive(Deserialize, ToSchema)]
pub(super) struct Metadata {
    client_name: Option<String>,
    redirect_uris: Option<Vec<String>>,
    post_logout_redirect_uris: Option<Vec<String>>,
    token_endpoint_auth_method: Option<String>,
    grant_types: Option<Vec<String>>,
    response_types: Option<Vec<String>>,
    id_token_signed_response_alg: Option<String>,
}

pub(super) async fn register(
    app: App,
    origin: Origin,
    body: Outcome<JsonBody<Metadata>>,
) -> Outcome<HttpResponse> {
    let JsonBody(metadata) = body.map_err(|failure| match failure {
        Failure::Invalid(_, invalid) => {
            ErrorCode::InvalidClientMetadata.because(invalid.to_string()).into()
        }
        other => other,
    })?;
    let method = metadata.token_endpoint_auth_method.clone();
    let registration = Registration {
        client_name: metadata.client_name,
        redirect_uris: metadata.redirect_uris.unwrap_or_default(),
        post_logout_redirect_uris: metadata.post_logout_redirect_uris.unwrap_or_default(),
        token_endpoint_auth_method: metadata.token_endpoint_auth_method,
        grant_types: metadata.grant_types,
        response_types: metadata.response_types.unwrap_or_default(),
        id_token_signed_response_alg: metadata.id_token_signed_response_alg,
    };
    let Saved { application, secret } =
        app.provide(move |provider| provider.register_client(registration, &origin)).await?;

    let client = &application.client;
    let listed = |uris: &[RedirectUri]| {
        (!uris.is_empty()).then(|| Value::from_iter(uris.iter().map(RedirectUri::as_str)))
    };
    let body = json!({
        "client_id": application.id,
        "client_id_issued_at": application.created_at.timestamp(),
        "client_secret": secret.as_ref().map(|secret| secret.expose()),
        "client_secret_expires_at": secret.as_ref().map(|_| 0),
        "client_name": application.name.as_str(),
        "redirect_uris": listed(&client.redirect_uris),
        "post_logout_redirect_uris": listed(&client.post_logout_redirect_uris),
        "token_endpoint_auth_method": method.as_deref().unwrap_or("client_secret_basic"),
        "grant_types": Value::from_iter(client.grant_types.iter().map(|each| each.name())),
        "response_types": client.may_use(GrantType::AuthorizationCode).then_some(["code"]),
        "id_token_signed_response_alg": client.id_token_algorithm.name(),
    });
    Ok(answer(StatusCode::CREATED, body))
}
