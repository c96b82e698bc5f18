//! JSON Web Tokens.
//!
//! Only access tokens are ever signed with a key pair. Every other kind is read by Doorward alone,
//! so it stays on HS256, where no published key can vouch for it.

use std::collections::HashMap;

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::error::Unspecified;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair as _};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use doorward_domain::Fault;
use doorward_domain::tokens::{Claims, KeyPair, KeyRing, PublicKey, Token, TokenCodec, TokenKind};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use parking_lot::RwLock;
use secrecy::{ExposeSecret, SecretSlice};
use serde::de::DeserializeOwned;

use crate::SecretKeys;

/// About 8 MB. A full cache starts again from empty.
const VERIFIED_CAPACITY: usize = 16_000;

pub struct JwtCodec {
    secret: EncodingKey,
    /// The current secret, then the previous ones.
    secrets: Vec<DecodingKey>,
    ring: RwLock<Option<Ring>>,
    /// Tokens whose signature has been checked against the present keys. A signature stays good for
    /// as long as its key does; expiry and revocation are checked elsewhere, on every use.
    verified: RwLock<HashMap<Box<str>, Claims>>,
}

struct Ring {
    header: Header,
    signer: EncodingKey,
    verifiers: HashMap<String, DecodingKey>,
}

impl JwtCodec {
    pub fn new(keys: &SecretKeys) -> Result<Self, Fault> {
        let all = [&keys.current].into_iter().chain(&keys.previous);
        let secrets = all.map(|key| DecodingKey::from_secret(key.expose_secret().as_bytes()));
        Ok(Self {
            secret: EncodingKey::from_secret(keys.current.expose_secret().as_bytes())
                .map_err(Fault::new)?,
            secrets: secrets.collect::<Result<_, _>>().map_err(Fault::new)?,
            ring: RwLock::default(),
            verified: RwLock::default(),
        })
    }

    fn check_signature(&self, ring: Option<&Ring>, token: &str, kind: TokenKind) -> Option<Claims> {
        let claims: Option<Claims> = match ring.filter(|_| kind == TokenKind::Access) {
            Some(ring) => {
                let key = ring.verifiers.get(&jsonwebtoken::decode_header(token).ok()?.kid?)?;
                decode(token, key, Algorithm::ES256)
            }
            None => self.secrets.iter().find_map(|key| decode(token, key, Algorithm::HS256)),
        };
        claims.filter(|claims| claims.typ == kind)
    }
}

impl TokenCodec for JwtCodec {
    fn sign(&self, claims: &Claims) -> Result<Token, Fault> {
        let signed = match self.ring.read().as_ref().filter(|_| claims.typ == TokenKind::Access) {
            Some(ring) => jsonwebtoken::encode(&ring.header, claims, &ring.signer),
            None => jsonwebtoken::encode(&Header::new(Algorithm::HS256), claims, &self.secret),
        };
        signed
            .map(Token::from_signed)
            .map_err(|error| Fault(format!("cannot sign a token: {error}")))
    }

    fn verify(&self, token: &str, kind: TokenKind) -> Option<Claims> {
        if let Some(claims) = self.verified.read().get(token) {
            return (claims.typ == kind).then(|| claims.clone());
        }
        // Held to the end, so that a change of keys cannot come between the check and the insert.
        let ring = self.ring.read();
        let claims = self.check_signature(ring.as_ref(), token, kind)?;
        let mut verified = self.verified.write();
        if verified.len() >= VERIFIED_CAPACITY {
            verified.clear();
        }
        verified.insert(token.into(), claims.clone());
        Some(claims)
    }

    fn generate_key_pair(&self) -> Result<KeyPair, Fault> {
        let (x, y, private) =
            generate_p256().map_err(|_| Fault::new("cannot generate a signing key"))?;
        // The key's thumbprint (RFC 7638).
        let jwk = format!(r#"{{"crv":"P-256","kty":"EC","x":"{x}","y":"{y}"}}"#);
        let kid = BASE64.encode(digest(&SHA256, jwk.as_bytes()));
        Ok(KeyPair { public: PublicKey { kid, x, y }, private })
    }

    fn use_key_ring(&self, KeyRing { signer, verifiers }: KeyRing) -> Result<(), Fault> {
        let verifiers = verifiers
            .into_iter()
            .map(|key| {
                Ok((key.kid, DecodingKey::from_ec_components(&key.x, &key.y).map_err(Fault::new)?))
            })
            .collect::<Result<HashMap<_, _>, Fault>>()?;
        let mut ring = self.ring.write();
        if ring
            .as_ref()
            .is_none_or(|old| old.verifiers.keys().any(|kid| !verifiers.contains_key(kid)))
        {
            self.verified.write().clear();
        }
        *ring = Some(Ring {
            header: Header { kid: Some(signer.public.kid), ..Header::new(Algorithm::ES256) },
            signer: EncodingKey::from_ec_der(signer.private.expose_secret()),
            verifiers,
        });
        Ok(())
    }
}

/// The coordinates of a new key's point in URL-safe Base64, and its private half.
pub(crate) fn generate_p256() -> Result<(String, String, SecretSlice<u8>), Unspecified> {
    let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING)?;
    // An uncompressed point: the byte 4, then both coordinates.
    let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
    Ok((BASE64.encode(x), BASE64.encode(y), pair.to_pkcs8v1()?.as_ref().to_vec().into()))
}

/// The library's checks of claims are off: they read the system clock, and belong to the domain.
pub(crate) fn decode<T: DeserializeOwned>(
    token: &str,
    key: &DecodingKey,
    algorithm: Algorithm,
) -> Option<T> {
    let mut validation = Validation::new(algorithm);
    validation.required_spec_claims.clear();
    validation.validate_exp = false;
    validation.validate_aud = false;
    jsonwebtoken::decode(token, key, &validation).ok().map(|data| data.claims)
}
