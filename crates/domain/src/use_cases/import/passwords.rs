//! What becomes of another system's password.

use super::invalid;
use crate::model::import::{HashKind, ImportChoices, OldPassword, PasswordKind, check_plain};
use crate::model::passwords::{HashProblem, PasswordAttempt, PasswordHash};
use crate::model::{Error, Result};
use crate::use_cases::Doorward;

pub(super) enum Kept<'a> {
    /// It may rest as it is.
    Ready(HashKind, PasswordHash),
    /// These two must be hashed first.
    Weak(HashKind, &'a str),
    Plain(&'a PasswordAttempt),
}

impl Kept<'_> {
    pub(super) fn kind(&self) -> PasswordKind {
        match self {
            Self::Ready(kind, _) | Self::Weak(kind, _) => PasswordKind::Hashed(*kind),
            Self::Plain(_) => PasswordKind::Plain,
        }
    }
}

pub(super) fn classify<'a>(
    doorward: &Doorward,
    password: &'a OldPassword,
    choices: &ImportChoices,
) -> Result<Kept<'a>> {
    let (value, has_secret) = match password {
        OldPassword::Plain(plain) => return Ok(Kept::Plain(plain)),
        OldPassword::Unlabelled(value) => (value, false),
        OldPassword::Hash { text, secret } => (text, secret.is_some()),
    };
    let hashes = doorward.foreign_hashes()?;
    let text = value.as_typed().trim();
    match hashes.kind(text) {
        Ok(kind) if kind.needs_secret != has_secret => Err(unusable(HashProblem::Unsupported)),
        Ok(kind) if kind.is_weak => Ok(Kept::Weak(kind, text)),
        Ok(kind) if has_secret => Ok(Kept::Ready(kind, hashes.keep(text)?.with_secret())),
        Ok(kind) => Ok(Kept::Ready(kind, hashes.keep(text)?)),
        Err(HashProblem::UnknownFormat) if matches!(password, OldPassword::Unlabelled(_)) => {
            check_plain(text, choices.plain_passwords).map_err(|problem| problem.at("password"))?;
            Ok(Kept::Plain(value))
        }
        Err(HashProblem::UnknownFormat) => Err(unusable(HashProblem::Unsupported)),
        Err(problem) => Err(unusable(problem)),
    }
}

pub(super) fn unusable(problem: HashProblem) -> Error {
    invalid(
        "password",
        format!("{problem}; leave it empty, and its owner gets a password by reset"),
    )
}
