//! The signatures on the provider's tokens.
//!
//! jsonwebtoken checks them. It would parse the private key again for each signature that it made,
//! so for signing, the token's parts are joined here and given to a key that was parsed once.

use std::collections::HashMap;
use std::sync::Arc;

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::error::Unspecified;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::KeySize;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256, RsaKeyPair,
};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use doorward_domain::internal::{Algorithm, ProviderKey, Signatures, Signer};
use doorward_domain::tokens::Token;
use doorward_domain::{Fault, Timestamp};
use jsonwebtoken::DecodingKey;
use parking_lot::RwLock;
use secrecy::SecretSlice;
use serde_json::{Value, json};

use crate::tokens::{decode, generate_p256};

/// About 10 MB. A full cache starts again from empty.
const VERIFIED_CAPACITY: usize = 8_000;

#[derive(Default)]
pub struct Jws {
    /// Tokens whose signature has been checked. It stays good for as long as its key does; expiry
    /// and revocation are checked elsewhere, on every use.
    verified: RwLock<HashMap<Box<str>, Verified>>,
}

#[derive(Clone)]
struct Verified {
    kid: String,
    typ: String,
    claims: Value,
}

impl Signatures for Jws {
    fn generate(
        &self,
        algorithm: Algorithm,
        signs_from: Timestamp,
    ) -> Result<(ProviderKey, SecretSlice<u8>), Fault> {
        let generated = match algorithm {
            Algorithm::Rs256 => generate_rsa(),
            Algorithm::Es256 => generate_p256().map(|(x, y, private)| {
                (vec![("crv", "P-256".into()), ("kty", "EC".into()), ("x", x), ("y", y)], private)
            }),
        };
        let (members, private) =
            generated.map_err(|_| Fault::new("cannot generate a signing key"))?;
        let public = members.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
        // The key's thumbprint (RFC 7638), for which the members are in alphabetical order.
        let kid = BASE64.encode(digest(&SHA256, json!(public).to_string().as_bytes()));
        Ok((ProviderKey { kid, algorithm, public, signs_from }, private))
    }

    fn signer(&self, key: &ProviderKey, private: &[u8]) -> Result<Arc<dyn Signer>, Fault> {
        let pair = match key.algorithm {
            Algorithm::Rs256 => RsaKeyPair::from_pkcs8(private).map(Pair::Rsa),
            Algorithm::Es256 => {
                EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_FIXED_SIGNING, private).map(Pair::P256)
            }
        };
        let pair =
            pair.map_err(|error| Fault(format!("cannot read the key {}: {error}", key.kid)))?;
        Ok(Arc::new(KeySigner { key: key.clone(), pair }))
    }

    fn verify(&self, token: &str, typ: &str, keys: &[ProviderKey]) -> Option<Value> {
        let known = self.verified.read().get(token).cloned();
        let verified = known.or_else(|| {
            let checked = check_signature(token, keys)?;
            let mut verified = self.verified.write();
            if verified.len() >= VERIFIED_CAPACITY {
                verified.clear();
            }
            verified.insert(token.into(), checked.clone());
            Some(checked)
        })?;
        let has_key = keys.iter().any(|key| key.kid == verified.kid);
        (has_key && verified.typ == typ).then_some(verified.claims)
    }
}

type Members = Vec<(&'static str, String)>;

fn generate_rsa() -> Result<(Members, SecretSlice<u8>), Unspecified> {
    let pair = RsaKeyPair::generate(KeySize::Rsa2048)?;
    let public = pair.public_key();
    let exponent = BASE64.encode(public.exponent().big_endian_without_leading_zero());
    let modulus = BASE64.encode(public.modulus().big_endian_without_leading_zero());
    let members = vec![("e", exponent), ("kty", "RSA".into()), ("n", modulus)];
    Ok((members, pair.as_der()?.as_ref().to_vec().into()))
}

fn check_signature(token: &str, keys: &[ProviderKey]) -> Option<Verified> {
    let header = jsonwebtoken::decode_header(token).ok()?;
    let key = keys.iter().find(|key| Some(&key.kid) == header.kid.as_ref())?;
    let member = |name| key.public.get(name)?.as_str();
    let (decoding, algorithm) = match key.algorithm {
        Algorithm::Rs256 => (
            DecodingKey::from_rsa_components(member("n")?, member("e")?),
            jsonwebtoken::Algorithm::RS256,
        ),
        Algorithm::Es256 => (
            DecodingKey::from_ec_components(member("x")?, member("y")?),
            jsonwebtoken::Algorithm::ES256,
        ),
    };
    let claims = decode(token, &decoding.ok()?, algorithm)?;
    Some(Verified { kid: key.kid.clone(), typ: header.typ?, claims })
}

struct KeySigner {
    key: ProviderKey,
    pair: Pair,
}

enum Pair {
    Rsa(RsaKeyPair),
    P256(EcdsaKeyPair),
}

impl Signer for KeySigner {
    fn sign(&self, typ: &str, claims: &Value) -> Result<Token, Fault> {
        let header = json!({"alg": self.key.algorithm.name(), "kid": self.key.kid, "typ": typ});
        let signed = [&header, claims].map(|part| BASE64.encode(part.to_string())).join(".");
        let signature =
            self.pair.sign(signed.as_bytes()).map_err(|_| Fault::new("cannot sign a token"))?;
        Ok(Token::from_signed(format!("{signed}.{}", BASE64.encode(signature))))
    }
}

impl Pair {
    fn sign(&self, message: &[u8]) -> Result<Vec<u8>, Unspecified> {
        let random = SystemRandom::new();
        match self {
            Self::P256(pair) => Ok(pair.sign(&random, message)?.as_ref().to_vec()),
            Self::Rsa(pair) => {
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(&RSA_PKCS1_SHA256, &random, message, &mut signature)?;
                Ok(signature)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use secrecy::ExposeSecret;

    use super::*;

    #[test]
    fn a_token_verifies_only_unchanged_as_its_own_type_and_under_its_own_key() {
        let jws = Jws::default();
        for algorithm in Algorithm::ALL {
            let (key, private) = jws.generate(*algorithm, Timestamp::default()).unwrap();
            let (other, _) = jws.generate(*algorithm, Timestamp::default()).unwrap();
            let claims = json!({"sub": "someone"});
            let token =
                jws.signer(&key, private.expose_secret()).unwrap().sign("at+jwt", &claims).unwrap();
            let token = token.expose();
            let edited = token.replace(&BASE64.encode(claims.to_string()), &BASE64.encode("{}"));
            let impostor = ProviderKey { kid: key.kid.clone(), ..other.clone() };
            let keys = [key];

            assert_eq!(Jws::default().verify(token, "at+jwt", &[impostor]), None);
            assert_eq!(jws.verify(token, "at+jwt", &keys), Some(claims));
            assert_eq!(jws.verify(token, "JWT", &keys), None);
            assert_eq!(jws.verify(token, "at+jwt", &[other]), None);
            assert_eq!(jws.verify(&edited, "at+jwt", &keys), None);
        }
    }
}
