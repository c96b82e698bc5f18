//! The hash formats that Doorward can check, each computed as its origin computes it.
//!
//! Costs are capped far above every library's default, since a stored hash decides how much work
//! a stranger's login attempt causes.

use std::num::NonZeroU32;

use argon2::{Algorithm, Argon2, Params, Version};
use aws_lc_rs::{digest, pbkdf2};
use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};
use doorward_domain::Fault;
use doorward_domain::passwords::HashProblem;
use subtle::ConstantTimeEq;

use super::Argon2Costs;
use super::slots::Slot;

const MAX_BCRYPT_COST: u32 = 16;
const MAX_PBKDF2_ROUNDS: u32 = 10_000_000;
const MAX_SCRYPT_BYTES: u64 = 256 << 20;
const MAX_SCRYPT_PARALLELISM: u32 = 16;
/// Less output would let wrong passwords match; more multiplies PBKDF2's work.
const OUTPUT_BYTES: std::ops::RangeInclusive<usize> = 16..=64;

pub(super) struct ParsedHash {
    pub(super) scheme: Scheme,
    salt: Vec<u8>,
    output: Vec<u8>,
}

pub(super) enum Scheme {
    Argon2 {
        algorithm: Algorithm,
        version: Version,
        params: Params,
    },
    /// With `prehash`, of the password's SHA-256 in hexadecimal.
    Bcrypt {
        hash: String,
        prehash: bool,
    },
    Pbkdf2 {
        algorithm: pbkdf2::Algorithm,
        rounds: NonZeroU32,
    },
    Scrypt(scrypt::Params),
}

impl ParsedHash {
    pub(super) fn parse(text: &str) -> Result<Self, HashProblem> {
        let parsed = Self::recognise(text).ok_or_else(|| {
            if looks_hashed(text) { HashProblem::Unsupported } else { HashProblem::UnknownFormat }
        })?;
        if parsed.scheme.is_affordable() { Ok(parsed) } else { Err(HashProblem::TooCostly) }
    }

    pub(super) fn matches(&self, slot: &mut Slot, password: &[u8]) -> Result<bool, Fault> {
        let mut output = vec![0; self.output.len()];
        match &self.scheme {
            Scheme::Argon2 { algorithm, version, params } => {
                let argon2 = Argon2::new(*algorithm, *version, params.clone());
                slot.run_argon2(&argon2, password, &self.salt, &mut output)?;
            }
            Scheme::Bcrypt { hash, prehash } => {
                let digest = hex::encode(digest::digest(&digest::SHA256, password));
                // Reads the first 72 bytes only, as every bcrypt did when the hash was made.
                let verdict =
                    bcrypt::verify(if *prehash { digest.as_bytes() } else { password }, hash);
                return Ok(verdict.unwrap_or(false));
            }
            Scheme::Pbkdf2 { algorithm, rounds } => {
                pbkdf2::derive(*algorithm, *rounds, &self.salt, password, &mut output);
            }
            Scheme::Scrypt(params) => {
                scrypt::scrypt(password, &self.salt, params, &mut output).map_err(Fault::new)?;
            }
        }
        Ok(output.ct_eq(&self.output).into())
    }

    fn recognise(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.split('$').collect();
        let (scheme, salt, output) = match parts[..] {
            // Django puts its own name for the algorithm before the first `$`.
            ["", "2a" | "2b" | "2y", _, _] => return bcrypt_hash(text, false),
            ["bcrypt", "", ..] => return bcrypt_hash(text.strip_prefix("bcrypt$")?, false),
            ["bcrypt_sha256", "", ..] => {
                return bcrypt_hash(text.strip_prefix("bcrypt_sha256$")?, true);
            }
            ["" | "argon2", name, version, costs, salt, output] => {
                return argon2_hash(name, version, costs, salt, output);
            }
            ["" | "argon2", name, costs, salt, output] => {
                return argon2_hash(name, "v=16", costs, salt, output);
            }
            [name, rounds, salt, output] => (
                pbkdf2_scheme(name.strip_prefix("pbkdf2_")?, rounds)?,
                salt,
                BASE64_STANDARD.decode(output).ok()?,
            ),
            ["scrypt", n, salt, r, p, output] => {
                (scrypt_scheme(n, r, p)?, salt, BASE64_STANDARD.decode(output).ok()?)
            }
            [method, salt, output] => (werkzeug_scheme(method)?, salt, hex::decode(output).ok()?),
            _ => return None,
        };
        OUTPUT_BYTES.contains(&output.len()).then(|| Self { scheme, salt: salt.into(), output })
    }
}

impl Scheme {
    fn is_affordable(&self) -> bool {
        let max = Argon2Costs::MAX;
        match self {
            Self::Argon2 { params, .. } => {
                params.m_cost() <= max.memory_kib
                    && params.t_cost() <= max.iterations
                    && params.p_cost() <= max.parallelism
            }
            Self::Bcrypt { hash, .. } => {
                bcrypt_cost(hash).is_some_and(|cost| cost <= MAX_BCRYPT_COST)
            }
            Self::Pbkdf2 { rounds, .. } => rounds.get() <= MAX_PBKDF2_ROUNDS,
            Self::Scrypt(params) => {
                params.n().saturating_mul(128 * u64::from(params.r())) <= MAX_SCRYPT_BYTES
                    && params.r() <= 64
                    && params.p() <= MAX_SCRYPT_PARALLELISM
            }
        }
    }
}

/// Taking such a value for the password itself would let in anyone who has the old database.
fn looks_hashed(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    let names = ["$", "argon2", "bcrypt", "crypt", "md5", "pbkdf2", "scrypt", "sha"];
    let is_named =
        names.iter().any(|name| text.starts_with(name)) && text.matches('$').count() >= 2;
    text.len() >= 20
        && (is_named || ["{SHA", "{SSHA", "{MD5", "{CRYPT"].iter().any(|tag| text.starts_with(tag)))
}

fn bcrypt_hash(hash: &str, prehash: bool) -> Option<ParsedHash> {
    bcrypt_cost(hash).filter(|cost| *cost >= 4)?;
    let scheme = Scheme::Bcrypt { hash: hash.into(), prehash };
    Some(ParsedHash { scheme, salt: Vec::new(), output: Vec::new() })
}

fn bcrypt_cost(hash: &str) -> Option<u32> {
    hash.parse::<bcrypt::HashParts>().ok().map(|parts| parts.get_cost())
}

fn argon2_hash(
    name: &str,
    version: &str,
    costs: &str,
    salt: &str,
    output: &str,
) -> Option<ParsedHash> {
    let algorithm = match name {
        "argon2i" => Algorithm::Argon2i,
        "argon2id" => Algorithm::Argon2id,
        _ => return None,
    };
    let version = Version::try_from(version.strip_prefix("v=")?.parse::<u32>().ok()?).ok()?;
    let cost =
        |name| costs.split(',').find_map(|pair| pair.strip_prefix(name)?.parse::<u32>().ok());
    let salt = BASE64_STANDARD_NO_PAD.decode(salt).ok()?;
    let output = BASE64_STANDARD_NO_PAD.decode(output).ok()?;
    let sound = costs.split(',').count() == 3
        && salt.len() >= argon2::MIN_SALT_LEN
        && OUTPUT_BYTES.contains(&output.len());
    let lanes = cost("p=").filter(|lanes| *lanes <= Params::MAX_P_COST)?;
    let params = Params::new(cost("m=")?, cost("t=")?, lanes, Some(output.len())).ok()?;
    sound.then_some(ParsedHash {
        scheme: Scheme::Argon2 { algorithm, version, params },
        salt,
        output,
    })
}

fn werkzeug_scheme(method: &str) -> Option<Scheme> {
    match Vec::from_iter(method.split(':'))[..] {
        ["pbkdf2", digest, rounds] => pbkdf2_scheme(digest, rounds),
        ["scrypt", n, r, p] => scrypt_scheme(n, r, p),
        _ => None,
    }
}

fn pbkdf2_scheme(digest: &str, rounds: &str) -> Option<Scheme> {
    let algorithm = match digest {
        "sha1" => pbkdf2::PBKDF2_HMAC_SHA1,
        "sha256" => pbkdf2::PBKDF2_HMAC_SHA256,
        "sha384" => pbkdf2::PBKDF2_HMAC_SHA384,
        "sha512" => pbkdf2::PBKDF2_HMAC_SHA512,
        _ => return None,
    };
    Some(Scheme::Pbkdf2 { algorithm, rounds: rounds.parse().ok()? })
}

fn scrypt_scheme(n: &str, r: &str, p: &str) -> Option<Scheme> {
    let n = n.parse::<u64>().ok().filter(|n| n.is_power_of_two() && *n > 1)?;
    scrypt::Params::new(n.ilog2().try_into().ok()?, r.parse().ok()?, p.parse().ok()?)
        .ok()
        .map(Scheme::Scrypt)
}
