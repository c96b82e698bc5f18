//! Refusing a new password that has leaked elsewhere.

use crate::model::passwords::Password;
use crate::model::{FieldRule, Problem};
use crate::use_cases::Doorward;

/// Call outside any transaction. While the service is away, the built-in list decides.
pub(crate) fn check_unbreached(doorward: &Doorward, password: &Password) -> Result<(), Problem> {
    let Some(service) = doorward.breaches.as_deref().filter(|_| !password.is_generated()) else {
        return Ok(());
    };
    match service.includes(password) {
        Some(true) => Err(FieldRule::Breached.broken()),
        None if password.is_common() => Err(Problem::CommonPassword),
        Some(false) | None => Ok(()),
    }
}
