//! Password hashing with Argon2id, and checking of the hashes that other systems made.

mod notation;
mod parsed;
mod schemes;
mod slots;
mod weak;

use std::num::NonZeroUsize;

use argon2::{Algorithm, Argon2, Params, Version};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD as BASE64;
use doorward_domain::Fault;
use doorward_domain::internal::{ForeignHashes, HashKind};
use doorward_domain::passwords::{
    HashProblem, Password, PasswordAttempt, PasswordHash, PasswordHasher, Verdict,
};
use doorward_domain::secrets::Random;

use self::notation::WRAPPED;
use self::parsed::ParsedHash;
use self::schemes::Scheme;
use self::slots::{Slot, Slots};
use crate::SystemRandom;

const SALT_BYTES: usize = 16;
const OUTPUT_BYTES: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Argon2Costs {
    pub memory_kib: u32,
    pub iterations: u32,
    pub parallelism: u32,
}

impl Argon2Costs {
    /// The most that a stored or configured hash may ask for.
    pub const MAX: Self = Self { memory_kib: 256 * 1024, iterations: 32, parallelism: 16 };
}

impl Default for Argon2Costs {
    fn default() -> Self {
        Self { memory_kib: 19 * 1024, iterations: 2, parallelism: 1 }
    }
}

pub struct Argon2Hasher {
    params: Params,
    slots: Slots,
}

impl Argon2Hasher {
    /// At most `concurrency` hashes run at once, which bounds their memory. Other callers wait.
    pub fn new(costs: Argon2Costs, concurrency: NonZeroUsize) -> Result<Self, Fault> {
        let params =
            Params::new(costs.memory_kib, costs.iterations, costs.parallelism, Some(OUTPUT_BYTES))
                .map_err(|error| Fault(format!("bad Argon2 costs: {error}")))?;
        Ok(Self { params, slots: Slots::new(concurrency) })
    }

    fn hash_in(&self, slot: &mut Slot, password: &[u8]) -> Result<String, Fault> {
        let mut salt = [0; SALT_BYTES];
        let mut output = [0; OUTPUT_BYTES];
        SystemRandom.fill(&mut salt)?;
        let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, self.params.clone());
        slot.run_argon2(&argon2, password, &salt, &mut output)?;
        let m = self.params.m_cost();
        let t = self.params.t_cost();
        let p = self.params.p_cost();
        let salt = BASE64.encode(salt);
        let output = BASE64.encode(output);
        Ok(format!("$argon2id$v=19$m={m},t={t},p={p}${salt}${output}"))
    }

    fn check(
        &self,
        attempt: &PasswordAttempt,
        stored: &str,
        secret: Option<&[u8]>,
    ) -> Result<Verdict, Fault> {
        let mut slot = self.slots.take();
        let normalized = attempt.normalized();
        let own_hash = |slot: &mut Slot| self.hash_in(slot, normalized.expose().as_bytes());
        let (text, password) = match stored.strip_prefix(IMPORTED) {
            Some(foreign) => (foreign, attempt.as_typed()),
            None => (stored, normalized.expose()),
        };
        let fits_secret =
            |parsed: &ParsedHash| parsed.scheme.kind().needs_secret == secret.is_some();
        let Some(parsed) = ParsedHash::parse(text).ok().filter(fits_secret) else {
            return own_hash(&mut slot).map(|_| Verdict::Wrong);
        };
        if !parsed.matches(&mut slot, password, secret.unwrap_or_default())? {
            return Ok(Verdict::Wrong);
        }
        let is_current = text == stored
            && matches!(&parsed.scheme, Scheme::Argon2(hash) if hash.function.params == self.params);
        if is_current || parsed.ignores_part_of(password) {
            return Ok(Verdict::Right);
        }
        Ok(Verdict::Upgrade(PasswordHash::from_stored(own_hash(&mut slot)?)))
    }
}

impl PasswordHasher for Argon2Hasher {
    fn hash(&self, password: &Password) -> Result<PasswordHash, Fault> {
        let hash = self.hash_in(&mut self.slots.take(), password.expose().as_bytes())?;
        Ok(PasswordHash::from_stored(hash))
    }

    fn verify(
        &self,
        attempt: &PasswordAttempt,
        hash: Option<PasswordHash>,
    ) -> Result<Verdict, Fault> {
        self.check(attempt, hash.as_ref().map(PasswordHash::expose).unwrap_or_default(), None)
    }

    /// It refuses a hash that is weak or needs a secret. `doorward import` takes those too.
    fn adopt(&self, foreign: &str) -> Result<PasswordHash, HashProblem> {
        match self.kind(foreign)? {
            HashKind { is_weak: false, needs_secret: false, .. } => Ok(imported(foreign)),
            HashKind { .. } => Err(HashProblem::Unsupported),
        }
    }
}

impl ForeignHashes for Argon2Hasher {
    fn kind(&self, foreign: &str) -> Result<HashKind, HashProblem> {
        match ParsedHash::parse(foreign)?.scheme {
            // Only `keep` makes these.
            Scheme::Wrapped { .. } => Err(HashProblem::Unsupported),
            scheme => Ok(scheme.kind()),
        }
    }

    fn keep(&self, foreign: &str) -> Result<PasswordHash, Fault> {
        let ParsedHash { preparation, scheme } = ParsedHash::parse(foreign).map_err(Fault::new)?;
        let Scheme::Weak { scheme, output } = scheme else { return Ok(imported(foreign)) };
        let outer = self.hash_in(&mut self.slots.take(), &output)?;
        Ok(imported(&format!("{}{WRAPPED}{};{outer}", preparation.mark(), scheme.setting())))
    }

    fn verify_with_secret(
        &self,
        attempt: &PasswordAttempt,
        hash: &PasswordHash,
        secret: &[u8],
    ) -> Result<Verdict, Fault> {
        self.check(attempt, hash.expose(), Some(secret))
    }
}

fn imported(foreign: &str) -> PasswordHash {
    PasswordHash::from_stored(format!("{IMPORTED}{foreign}"))
}

/// Marks a hash of the password as it was typed, where Doorward's own are of its NFC form.
const IMPORTED: &str = "imported:";

#[cfg(test)]
mod tests;
