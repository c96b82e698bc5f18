//! Checking the claims of a provider's ID token, once its signature is known to be good.

use serde_json::Value;

use super::{IdentityProvider, ProviderKind};
use crate::model::Timestamp;

/// How far the provider's clock may be from this server's.
const LEEWAY_SECONDS: f64 = 120.0;
/// The token was made for a code that was redeemed this moment.
const MAX_AGE_SECONDS: f64 = 3600.0;

pub(crate) struct Expected<'a> {
    pub(crate) provider: &'a IdentityProvider,
    /// As its discovery document spells it.
    pub(crate) issuer: &'a str,
    pub(crate) nonce: &'a str,
    pub(crate) now: Timestamp,
}

/// As in section 3.1.3.7 of OpenID Connect Core. The error names the claim that is wrong.
pub(crate) fn check_id_token(claims: &Value, expected: &Expected) -> Result<(), String> {
    let client = expected.provider.client_id.as_str();
    let now = expected.now.timestamp() as f64;
    let is_in = |name: &str, earliest: f64, latest: f64| {
        claims[name].as_f64().is_some_and(|time| earliest < time && time <= latest)
    };
    let audiences =
        claims["aud"].as_array().map_or(std::slice::from_ref(&claims["aud"]), Vec::as_slice);
    let is_asker = claims["azp"] == client || claims["azp"].is_null() && audiences.len() == 1;
    let checks = [
        ("iss", has_issuer(claims, expected)),
        ("aud", audiences.iter().any(|audience| audience == client)),
        ("azp", is_asker),
        ("exp", is_in("exp", now - LEEWAY_SECONDS, f64::MAX)),
        ("iat", is_in("iat", now - MAX_AGE_SECONDS, now + LEEWAY_SECONDS)),
        ("nbf", claims["nbf"].is_null() || is_in("nbf", f64::MIN, now + LEEWAY_SECONDS)),
        ("nonce", claims["nonce"] == expected.nonce),
    ];
    match checks.into_iter().find(|(_, holds)| !holds) {
        Some((claim, _)) => Err(format!("the ID token has a wrong or no {claim}")),
        None => Ok(()),
    }
}

/// When the person last proved who they are there: now, unless the token says that it was clearly earlier.
pub(crate) fn time_of_proof(claims: &Value, now: Timestamp) -> Timestamp {
    let earlier =
        claims["auth_time"].as_f64().filter(|at| *at < now.timestamp() as f64 - LEEWAY_SECONDS);
    earlier.and_then(|at| Timestamp::from_timestamp(at.max(0.0) as i64, 0)).unwrap_or(now)
}

fn has_issuer(claims: &Value, Expected { provider, issuer, .. }: &Expected) -> bool {
    let Some(named) = claims["iss"].as_str() else { return false };
    match provider.kind {
        ProviderKind::Google => {
            named == *issuer || issuer.split_once("://").is_some_and(|(_, host)| named == host)
        }
        ProviderKind::Microsoft => claims["tid"]
            .as_str()
            .is_some_and(|tenant| named == issuer.replace("{tenantid}", tenant)),
        ProviderKind::Oidc | ProviderKind::GitHub | ProviderKind::Apple | ProviderKind::GitLab => {
            named == *issuer
        }
    }
}
