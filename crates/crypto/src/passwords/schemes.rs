//! The ways of hashing a password that Doorward can check, each computed as its origin computes it.
//!
//! Costs are capped far above every library's default, since a stored hash decides how much work
//! a stranger's login attempt causes.

use std::num::NonZeroU32;

use argon2::{Algorithm, Argon2, Params, Version};
use aws_lc_rs::cipher::{AES_256, EncryptingKey, EncryptionContext, UnboundCipherKey};
use aws_lc_rs::{digest, hmac, pbkdf2};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use doorward_domain::Fault;
use doorward_domain::internal::HashKind;
use sha_crypt::{PasswordVerifier, ShaCrypt};
use subtle::ConstantTimeEq;

use super::Argon2Costs;
use super::slots::Slot;
use super::weak::{CRYPT_PASSWORD_BYTES, WeakScheme};

const MAX_BCRYPT_COST: u32 = 16;
const MAX_PBKDF2_ROUNDS: u32 = 10_000_000;
const MAX_SCRYPT_BYTES: u64 = 256 << 20;
const MAX_SCRYPT_PARALLELISM: u32 = 16;
const MAX_SHA_CRYPT_ROUNDS: u32 = 1_000_000;

/// What a function made of a password and a salt.
pub(super) struct Derived<F> {
    pub(super) function: F,
    pub(super) salt: Vec<u8>,
    pub(super) output: Vec<u8>,
}

pub(super) struct Argon2Function {
    pub(super) algorithm: Algorithm,
    pub(super) version: Version,
    pub(super) params: Params,
}

pub(super) enum Scheme {
    Argon2(Derived<Argon2Function>),
    Bcrypt {
        hash: String,
        cost: u32,
        input: BcryptInput,
    },
    Pbkdf2(Derived<(pbkdf2::Algorithm, NonZeroU32)>),
    Scrypt(Derived<scrypt::Params>),
    /// The output is the project's signer key, encrypted with what scrypt derives.
    Firebase(Derived<scrypt::Params>),
    ShaCrypt {
        hash: String,
        rounds: u32,
    },
    Weak {
        scheme: WeakScheme,
        output: Vec<u8>,
    },
    /// Argon2id of a weak scheme's output.
    Wrapped {
        scheme: WeakScheme,
        outer: Derived<Argon2Function>,
    },
}

/// bcrypt reads only 72 bytes, so some systems hand it a digest of the password.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BcryptInput {
    Password,
    Peppered,
    Django,
    WordPress,
    Passlib,
}

impl Scheme {
    pub(super) fn kind(&self) -> HashKind {
        let name = match self {
            Self::Argon2(_) | Self::Wrapped { .. } => "Argon2",
            Self::Bcrypt { input: BcryptInput::Peppered, .. } => "bcrypt with a pepper",
            Self::Bcrypt { .. } => "bcrypt",
            Self::Pbkdf2(_) => "PBKDF2",
            Self::Scrypt(_) => "scrypt",
            Self::Firebase(_) => "Firebase's scrypt",
            Self::ShaCrypt { .. } => "SHA-crypt",
            Self::Weak { scheme, .. } => scheme.name(),
        };
        let needs_secret =
            matches!(self, Self::Firebase(_) | Self::Bcrypt { input: BcryptInput::Peppered, .. });
        HashKind { name, is_weak: matches!(self, Self::Weak { .. }), needs_secret }
    }

    pub(super) fn is_affordable(&self) -> bool {
        match self {
            Self::Argon2(hash) => hash.is_affordable(),
            Self::Bcrypt { cost, .. } => *cost <= MAX_BCRYPT_COST,
            Self::Pbkdf2(Derived { function: (_, rounds), .. }) => {
                rounds.get() <= MAX_PBKDF2_ROUNDS
            }
            Self::Scrypt(Derived { function, .. }) | Self::Firebase(Derived { function, .. }) => {
                function.n().saturating_mul(128 * u64::from(function.r())) <= MAX_SCRYPT_BYTES
                    && function.r() <= 64
                    && function.p() <= MAX_SCRYPT_PARALLELISM
            }
            Self::ShaCrypt { rounds, .. } => *rounds <= MAX_SHA_CRYPT_ROUNDS,
            Self::Weak { scheme, .. } => scheme.is_affordable(),
            Self::Wrapped { scheme, outer } => scheme.is_affordable() && outer.is_affordable(),
        }
    }

    /// `secret` is empty unless the scheme needs one.
    pub(super) fn matches(
        &self,
        slot: &mut Slot,
        password: &[u8],
        secret: &[u8],
    ) -> Result<bool, Fault> {
        Ok(match self {
            Self::Argon2(hash) => hash.matches(slot, password)?,
            // This reads the first 72 bytes only, as every bcrypt did when the hash was made.
            Self::Bcrypt { hash, input, .. } => {
                bcrypt::verify(input.of(password, secret, hash), hash).unwrap_or(false)
            }
            Self::Pbkdf2(Derived { function: (algorithm, rounds), salt, output }) => {
                pbkdf2::verify(*algorithm, *rounds, salt, password, output).is_ok()
            }
            Self::Scrypt(hash) => is_same(&hash.derive(password, hash.output.len())?, &hash.output),
            Self::Firebase(hash) => {
                is_same(&encrypt(&hash.derive(password, 32)?, secret)?, &hash.output)
            }
            Self::ShaCrypt { .. } if password.len() > CRYPT_PASSWORD_BYTES => false,
            Self::ShaCrypt { hash, .. } => {
                ShaCrypt::default().verify_password(password, hash.as_str()).is_ok()
            }
            Self::Weak { scheme, output } => {
                scheme.output(password).is_some_and(|own| is_same(&own, output))
            }
            Self::Wrapped { scheme, outer } => {
                let inner = scheme.output(password);
                outer.matches(slot, inner.as_deref().unwrap_or_default())? && inner.is_some()
            }
        })
    }
}

impl Derived<Argon2Function> {
    fn is_affordable(&self) -> bool {
        let Argon2Function { params, .. } = &self.function;
        params.m_cost() <= Argon2Costs::MAX.memory_kib
            && params.t_cost() <= Argon2Costs::MAX.iterations
            && params.p_cost() <= Argon2Costs::MAX.parallelism
    }

    fn matches(&self, slot: &mut Slot, password: &[u8]) -> Result<bool, Fault> {
        let Argon2Function { algorithm, version, params } = &self.function;
        let argon2 = Argon2::new(*algorithm, *version, params.clone());
        let mut output = vec![0; self.output.len()];
        slot.run_argon2(&argon2, password, &self.salt, &mut output)?;
        Ok(is_same(&output, &self.output))
    }
}

impl Derived<scrypt::Params> {
    fn derive(&self, password: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
        let mut output = vec![0; length];
        scrypt::scrypt(password, &self.salt, &self.function, &mut output).map_err(Fault::new)?;
        Ok(output)
    }
}

impl BcryptInput {
    fn of(self, password: &[u8], pepper: &[u8], hash: &str) -> Vec<u8> {
        let signed = |algorithm, key: &[u8]| {
            BASE64_STANDARD.encode(hmac::sign(&hmac::Key::new(algorithm, key), password)).into()
        };
        match self {
            Self::Password => password.into(),
            Self::Peppered => [password, pepper].concat(),
            Self::Django => hex::encode(digest::digest(&digest::SHA256, password)).into(),
            Self::WordPress => signed(hmac::HMAC_SHA384, b"wp-sha384"),
            // The key is the salt as it is written, after `$2b$12$`.
            Self::Passlib => signed(hmac::HMAC_SHA256, hash.as_bytes().get(7..29).unwrap_or(&[])),
        }
    }
}

/// AES-256 in counter mode, from zero.
fn encrypt(key: &[u8], text: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut text = text.to_vec();
    UnboundCipherKey::new(&AES_256, key)
        .and_then(EncryptingKey::ctr)
        .and_then(|key| key.less_safe_encrypt(&mut text, EncryptionContext::Iv128([0; 16].into())))
        .map_err(|_| Fault::new("AES failed"))?;
    Ok(text)
}

fn is_same(one: &[u8], other: &[u8]) -> bool {
    one.ct_eq(other).into()
}
