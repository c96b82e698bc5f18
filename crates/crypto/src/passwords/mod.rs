//! Password hashing with Argon2id, and checking of the hashes that other systems made.

mod formats;
mod slots;

use std::num::NonZeroUsize;

use argon2::{Algorithm, Argon2, Params, Version};
use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD as BASE64;
use doorward_domain::Fault;
use doorward_domain::passwords::{
    HashProblem, Password, PasswordAttempt, PasswordHash, PasswordHasher, Verdict,
};
use doorward_domain::secrets::Random;

use self::formats::{ParsedHash, Scheme};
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

    fn hash_in(&self, slot: &mut Slot, password: &Password) -> Result<PasswordHash, Fault> {
        let mut salt = [0; SALT_BYTES];
        let mut output = [0; OUTPUT_BYTES];
        SystemRandom.fill(&mut salt)?;
        let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, self.params.clone());
        slot.run_argon2(&argon2, password.expose().as_bytes(), &salt, &mut output)?;
        let m = self.params.m_cost();
        let t = self.params.t_cost();
        let p = self.params.p_cost();
        let salt = BASE64.encode(salt);
        let output = BASE64.encode(output);
        Ok(PasswordHash::from_stored(format!("$argon2id$v=19$m={m},t={t},p={p}${salt}${output}")))
    }
}

impl PasswordHasher for Argon2Hasher {
    fn hash(&self, password: &Password) -> Result<PasswordHash, Fault> {
        self.hash_in(&mut self.slots.take(), password)
    }

    fn verify(
        &self,
        attempt: &PasswordAttempt,
        hash: Option<PasswordHash>,
    ) -> Result<Verdict, Fault> {
        let mut slot = self.slots.take();
        let normalized = attempt.normalized();
        let stored = hash.as_ref().map(PasswordHash::expose).unwrap_or_default();
        let (text, password) = match stored.strip_prefix(IMPORTED) {
            Some(foreign) => (foreign, attempt.as_typed()),
            None => (stored, normalized.expose()),
        };
        let Ok(parsed) = ParsedHash::parse(text) else {
            return self.hash_in(&mut slot, &normalized).map(|_| Verdict::Wrong);
        };
        if !parsed.matches(&mut slot, password.as_bytes())? {
            return Ok(Verdict::Wrong);
        }
        match parsed.scheme {
            Scheme::Argon2 { params, .. } if text == stored && params == self.params => {
                Ok(Verdict::Right)
            }
            _ => self.hash_in(&mut slot, &normalized).map(Verdict::Upgrade),
        }
    }

    fn adopt(&self, foreign: &str) -> Result<PasswordHash, HashProblem> {
        ParsedHash::parse(foreign)?;
        Ok(PasswordHash::from_stored(format!("{IMPORTED}{foreign}")))
    }
}

/// Marks a hash of the password as it was typed, where Doorward's own are of its NFC form.
const IMPORTED: &str = "imported:";

#[cfg(test)]
mod tests;
