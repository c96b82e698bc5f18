//! A hash, with what its origin did to a password before hashing it.

use doorward_domain::Fault;
use doorward_domain::passwords::HashProblem;
use unicode_normalization::UnicodeNormalization;

use super::notation;
use super::schemes::{BcryptInput, Scheme};
use super::slots::Slot;

pub(super) struct ParsedHash {
    pub(super) preparation: Preparation,
    pub(super) scheme: Scheme,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Preparation {
    None,
    /// As Better Auth does it.
    Nfkc,
    /// It trims the password. Its forms also put a backslash before each quote, which code that
    /// sets a password may not do, so both are tried.
    WordPress,
}

impl ParsedHash {
    pub(super) fn parse(text: &str) -> Result<Self, HashProblem> {
        let marked = [Preparation::Nfkc, Preparation::WordPress]
            .into_iter()
            .find_map(|preparation| Some((preparation, text.strip_prefix(preparation.mark())?)));
        let (preparation, text) = marked.unwrap_or((Preparation::None, text));
        match notation::read(text) {
            Some(scheme) if !scheme.is_affordable() => Err(HashProblem::TooCostly),
            Some(scheme @ Scheme::Bcrypt { input: BcryptInput::WordPress, .. }) => {
                Ok(Self { preparation: Preparation::WordPress, scheme })
            }
            Some(scheme) => Ok(Self { preparation, scheme }),
            None if notation::looks_hashed(text) => Err(HashProblem::Unsupported),
            None => Err(HashProblem::UnknownFormat),
        }
    }

    pub(super) fn matches(
        &self,
        slot: &mut Slot,
        typed: &str,
        secret: &[u8],
    ) -> Result<bool, Fault> {
        for password in self.preparation.of(typed) {
            // Some systems store a hash of nothing for "no password", and refuse such a login unseen.
            if self.scheme.matches(slot, password.as_bytes(), secret)? && !password.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the origin ignored spaces around `typed`. Its owner may leave them out next time, so
    /// they must not become part of the password.
    pub(super) fn ignores_part_of(&self, typed: &str) -> bool {
        self.preparation == Preparation::WordPress && php_trim(typed) != typed
    }
}

impl Preparation {
    /// What comes before the hash.
    pub(super) fn mark(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Nfkc => "nfkc:",
            Self::WordPress => "wordpress:",
        }
    }

    fn of(self, typed: &str) -> Vec<String> {
        let mut passwords = match self {
            Self::None => vec![typed.into()],
            Self::Nfkc => vec![typed.nfkc().collect()],
            Self::WordPress => {
                let trimmed = php_trim(typed);
                let slashed =
                    trimmed.replace('\\', r"\\").replace('\'', r"\'").replace('"', "\\\"");
                vec![slashed, trimmed.into()]
            }
        };
        passwords.dedup();
        passwords
    }
}

fn php_trim(text: &str) -> &str {
    text.trim_matches([' ', '\t', '\n', '\r', '\0', '\x0B'])
}
