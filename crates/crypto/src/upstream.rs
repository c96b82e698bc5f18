//! The signatures on identity providers' ID tokens, and on Apple's client secrets.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use doorward_domain::internal::UpstreamSignatures;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header};
use secrecy::{ExposeSecret, SecretString};
use serde_json::Value;

use crate::tokens::decode;

/// A provider has two or three, and each may have to be tried.
const MAX_KEYS: usize = 20;

pub struct UpstreamJws;

impl UpstreamSignatures for UpstreamJws {
    fn verify(&self, token: &str, keys: &Value) -> Result<Value, String> {
        let header =
            jsonwebtoken::decode_header(token).map_err(|_| "the ID token is not a signed JWT")?;
        // Access tokens and logout notices may be signed with the same key.
        if header.typ.as_deref().is_some_and(|typ| typ.to_lowercase().ends_with("+jwt")) {
            return Err("the ID token is a token of another type".into());
        }
        let is_named = |key: &&Value| header.kid.as_deref().is_none_or(|kid| key["kid"] == kid);
        let candidates =
            keys["keys"].as_array().into_iter().flatten().filter(is_named).take(MAX_KEYS);
        let claims = candidates
            .filter_map(|key| public_key(key, header.alg))
            .find_map(|key| decode::<Value>(token, &key, header.alg));
        claims.ok_or_else(|| {
            format!("none of its published keys signed the ID token, which says {:?}", header.alg)
        })
    }

    fn sign(
        &self,
        key: &SecretString,
        key_id: &str,
        claims: &Value,
    ) -> Result<SecretString, String> {
        // A form's field may have turned its line breaks into spaces.
        let body = key.expose_secret().split("-----").nth(2).unwrap_or_default();
        let der = BASE64_STANDARD.decode(String::from_iter(body.split_whitespace()));
        let header = Header { kid: Some(key_id.into()), ..Header::new(Algorithm::ES256) };
        let token = der.ok().and_then(|der| {
            jsonwebtoken::encode(&header, claims, &EncodingKey::from_ec_der(&der)).ok()
        });
        Ok(token.ok_or("the client secret is not a private P-256 key in PEM form")?.into())
    }
}

/// The key, if it is meant for signatures by `algorithm`. A shared secret never is.
fn public_key(jwk: &Value, algorithm: Algorithm) -> Option<DecodingKey> {
    use Algorithm::{ES256, ES384, EdDSA, PS256, PS384, PS512, RS256, RS384, RS512};

    let member = |name: &str| jwk[name].as_str();
    let is_for_it =
        member("alg").is_none_or(|named| named.parse().is_ok_and(|it: Algorithm| it == algorithm));
    if !is_for_it || member("use").is_some_and(|purpose| purpose != "sig") {
        return None;
    }
    match (member("kty")?, member("crv"), algorithm) {
        ("RSA", _, RS256 | RS384 | RS512 | PS256 | PS384 | PS512) => {
            DecodingKey::from_rsa_components(member("n")?, member("e")?).ok()
        }
        ("EC", Some("P-256"), ES256) | ("EC", Some("P-384"), ES384) => {
            DecodingKey::from_ec_components(member("x")?, member("y")?).ok()
        }
        ("OKP", Some("Ed25519"), EdDSA) => DecodingKey::from_ed_components(member("x")?).ok(),
        _ => None,
    }
}
