//! Encryption (AES-256-GCM) and MACs (HMAC-SHA-256) under keys derived from the server's secret.
//!
//! Every value is stored as `<key id>.<URL-safe Base64>`. Stored data depends on that form and on
//! the derivation labels, so neither ever changes.

use aws_lc_rs::aead::{self, AES_256_GCM, Aad, LessSafeKey, NONCE_LEN, Nonce};
use aws_lc_rs::{digest, hkdf, hmac};
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use doorward_domain::Fault;
use doorward_domain::secrets::{Ciphertext, Digest, Mac, MacCheck, Random, Vault};
use secrecy::{ExposeSecret, SecretSlice, SecretString};

use crate::{SecretKeys, SystemRandom};

pub struct KeyedVault {
    current: DerivedKeys,
    previous: Vec<DerivedKeys>,
    legacy: Option<hmac::Key>,
}

struct DerivedKeys {
    id: String,
    mac: hmac::Key,
    encryption: LessSafeKey,
}

impl DerivedKeys {
    fn new(secret: &SecretString) -> Result<Self, Fault> {
        let root = hkdf::Salt::new(hkdf::HKDF_SHA256, b"doorward")
            .extract(secret.expose_secret().as_bytes());
        let derive = || {
            let mac = hmac::Key::from(root.expand(&[b"mac"], hmac::HMAC_SHA256)?);
            let encryption = aead::UnboundKey::from(root.expand(&[b"encryption"], &AES_256_GCM)?);
            let id = hex::encode(&hmac::sign(&mac, b"key-id").as_ref()[..4]);
            Ok(Self { id, mac, encryption: LessSafeKey::new(encryption) })
        };
        derive().map_err(|_: aws_lc_rs::error::Unspecified| {
            Fault::new("cannot derive keys from SECRET_KEY")
        })
    }

    fn label(&self, bytes: &[u8]) -> String {
        format!("{}.{}", self.id, BASE64.encode(bytes))
    }
}

impl KeyedVault {
    pub fn new(keys: &SecretKeys) -> Result<Self, Fault> {
        let legacy = keys.legacy.as_ref().map(|secret| secret.expose_secret().as_bytes());
        Ok(Self {
            current: DerivedKeys::new(&keys.current)?,
            previous: keys.previous.iter().map(DerivedKeys::new).collect::<Result<_, _>>()?,
            legacy: legacy.map(|secret| hmac::Key::new(hmac::HMAC_SHA256, secret)),
        })
    }

    fn keys_with_id(&self, id: &str) -> Option<&DerivedKeys> {
        [&self.current].into_iter().chain(&self.previous).find(|keys| keys.id == id)
    }
}

impl Vault for KeyedVault {
    fn encrypt(&self, name: &str, secret: &[u8]) -> Result<Ciphertext, Fault> {
        let mut nonce = [0; NONCE_LEN];
        SystemRandom.fill(&mut nonce)?;
        let mut sealed = secret.to_vec();
        (self.current.encryption)
            .seal_in_place_append_tag(
                Nonce::assume_unique_for_key(nonce),
                Aad::from(name),
                &mut sealed,
            )
            .map_err(|_| Fault::new("encryption failed"))?;
        Ok(Ciphertext::from_stored(self.current.label(&[&nonce[..], &sealed].concat())))
    }

    fn decrypt(&self, name: &str, ciphertext: &Ciphertext) -> Option<SecretSlice<u8>> {
        let (id, encoded) = ciphertext.as_str().split_once('.')?;
        let mut bytes = BASE64.decode(encoded).ok()?;
        let (nonce, sealed) = bytes.split_at_mut_checked(NONCE_LEN)?;
        let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;
        let secret =
            self.keys_with_id(id)?.encryption.open_in_place(nonce, Aad::from(name), sealed).ok()?;
        Some(secret.to_vec().into())
    }

    fn is_current(&self, ciphertext: &Ciphertext) -> bool {
        ciphertext.as_str().starts_with(&self.current.id)
    }

    fn has_previous_keys(&self) -> bool {
        !self.previous.is_empty()
    }

    fn mac(&self, message: &[u8]) -> Mac {
        Mac::from_stored(self.current.label(hmac::sign(&self.current.mac, message).as_ref()))
    }

    fn check_mac(&self, message: &[u8], mac: &Mac) -> MacCheck {
        let Some((id, encoded)) = mac.as_str().split_once('.') else { return MacCheck::Invalid };
        match (self.keys_with_id(id), BASE64.decode(encoded)) {
            (None, _) => MacCheck::UnknownKey,
            (Some(keys), Ok(tag)) if hmac::verify(&keys.mac, message, &tag).is_ok() => {
                MacCheck::Valid
            }
            _ => MacCheck::Invalid,
        }
    }

    fn digest(&self, secret: &[u8]) -> Digest {
        Digest::from_stored(hex::encode(digest::digest(&digest::SHA256, secret)))
    }

    fn legacy_digest(&self, key: &[u8]) -> Option<Digest> {
        Some(Digest::from_stored(hex::encode(hmac::sign(self.legacy.as_ref()?, key))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vault(current: &str, previous: &[&str]) -> KeyedVault {
        let previous = previous.iter().map(|key| (*key).into()).collect();
        KeyedVault::new(&SecretKeys { current: current.into(), previous, legacy: None }).unwrap()
    }

    #[test]
    fn a_secret_opens_only_under_its_name_and_a_listed_key() {
        let sealed = vault("old", &[]).encrypt("totp/1", b"seed").unwrap();
        let rotated = vault("new", &["old"]);
        assert_eq!(rotated.decrypt("totp/1", &sealed).unwrap().expose_secret(), b"seed");
        assert!(!rotated.is_current(&sealed));
        assert!(rotated.decrypt("totp/2", &sealed).is_none());
        assert!(vault("new", &[]).decrypt("totp/1", &sealed).is_none());
    }

    #[test]
    fn a_mac_tells_an_edit_from_a_missing_key() {
        let mac = vault("old", &[]).mac(b"entry");
        assert_eq!(vault("new", &["old"]).check_mac(b"entry", &mac), MacCheck::Valid);
        assert_eq!(vault("new", &["old"]).check_mac(b"edited", &mac), MacCheck::Invalid);
        assert_eq!(vault("new", &[]).check_mac(b"entry", &mac), MacCheck::UnknownKey);
    }
}
