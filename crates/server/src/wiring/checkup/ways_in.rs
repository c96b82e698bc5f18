//! The other servers that signing in and choosing a password depend on.

use std::thread;

use doorward_domain::access::Caller;
use doorward_domain::internal::{ApplicationRef, IdentityProvider};
use doorward_domain::{Doorward, Result};
use doorward_outbound::RangeService;
use doorward_web::Finding;

/// Asks all that are on at once, since each may take its whole time limit.
pub(super) fn identity_providers(doorward: &Doorward) -> Result<Vec<Finding>> {
    let operator = &Caller::operator();
    let examine = |provider: &IdentityProvider| {
        let slug = &provider.slug;
        Ok(
            match doorward.identity_providers().probe(operator, &ApplicationRef::Id(provider.id))? {
                Ok(Some(cause)) => Finding::fault(
                    "identity provider",
                    format!("nobody can sign in with {slug}: {cause}"),
                    format!(
                        "correct its issuer with `doorward identity-provider edit {slug}`, or ask who runs it"
                    ),
                ),
                Ok(None) | Err(_) => Finding::ok("identity provider", format!("{slug} answers")),
            },
        )
    };
    let providers = doorward.identity_providers().list(operator)?;
    thread::scope(|scope| {
        let enabled = providers.iter().filter(|provider| provider.enabled);
        let asked = Vec::from_iter(enabled.map(|provider| scope.spawn(move || examine(provider))));
        asked.into_iter().filter_map(|thread| thread.join().ok()).collect()
    })
}

pub(super) fn breached_passwords(service: &RangeService) -> Finding {
    match service.examine() {
        Ok(()) => Finding::ok("BREACHED_PASSWORDS_URL", "the range service answers"),
        Err(cause) => Finding::warning(
            "BREACHED_PASSWORDS_URL",
            format!("only the built-in list checks new passwords: {cause}"),
            "let it name a Pwned Passwords range service, like https://api.pwnedpasswords.com",
        ),
    }
}
