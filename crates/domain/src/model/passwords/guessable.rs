use super::Password;
use crate::model::accounts::{Account, AccountRef, LoginName};
use crate::model::text::fold;
use crate::model::{Policy, Problem};

/// Refuses what a guesser tries first: a common password, the account's own names, and the site's,
/// with or without digits after it.
pub(crate) fn check_unguessable(
    password: &Password,
    owner: &Account,
    policy: &Policy,
) -> Result<(), Problem> {
    let is_own_name = || {
        LoginName::parse(password.expose())
            .is_ok_and(|name| owner.is_named_by(&AccountRef::Login(name)))
    };
    let is_site_name = || {
        let stem = password.expose().trim_end_matches(|c: char| c.is_ascii_digit());
        fold(stem) == fold(&policy.title)
    };
    if policy.reject_common_passwords && (password.is_common() || is_own_name() || is_site_name()) {
        return Err(Problem::CommonPassword);
    }
    Ok(())
}
