//! Signing in: collecting proofs until the decision admits or refuses.

pub(crate) mod attempt;
pub(crate) mod browser;
pub(crate) mod ceremonies;
pub(crate) mod flows;
pub(crate) mod password;
pub(crate) mod steps;
