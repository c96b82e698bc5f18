//! The commands that look after an installation.

use anyhow::{Result, anyhow, ensure};
use chrono::TimeDelta;
use doorward_domain::Timestamp;
use doorward_domain::audit::{ChainHead, Intact};
use doorward_server::wiring::database_findings;
use doorward_store::Store;

use super::Installation;

pub(super) fn migrate(installation: &Installation) -> Result<()> {
    let store = installation.settings.prepare_store()?;
    let applied = Store::open(&store)?.migrations_applied();
    let findings = database_findings(&store, &*installation.clock);
    for finding in findings.iter().filter(|finding| finding.needs_attention()) {
        eprintln!("warning: {finding}");
    }
    match applied {
        0 => println!("The database is up to date."),
        count => println!("Migrations applied: {count}. The database is up to date."),
    }
    Ok(())
}

pub(super) fn verify_audit_log(
    installation: &Installation,
    earlier: Option<&ChainHead>,
) -> Result<()> {
    let verdict = installation.open_existing()?.doorward.inspect_audit_log(earlier)?;
    let Intact { sealed, unsealed, head } =
        verdict.map_err(|found| anyhow!("the audit log does not verify: {found}"))?;
    println!(
        "The audit log is intact. Entries: {sealed} sealed, {unsealed} not yet sealed.\nhead: {head}"
    );
    Ok(())
}

pub(super) fn rotate_keys(installation: &Installation, delay: u32) -> Result<()> {
    let doorward = installation.open_existing()?.doorward;
    let delay = TimeDelta::seconds(delay.into());
    let announce = |what: &str, kid: &str, from: Timestamp| {
        println!("Published the {what} {kid}. It signs from {}.", from.format("%F %T UTC"));
    };
    let signs_with_key = doorward.policy().public_key_tokens;
    if signs_with_key {
        let key = doorward.rotate_signing_key(delay)?;
        announce("key", &key.public.kid, key.signs_from);
    }
    let keys = doorward.provider_keys().rotate_after(delay)?;
    ensure!(
        signs_with_key || !keys.is_empty(),
        "no application has used OpenID Connect, and otherwise rotate-keys is for JWT_ALGORITHM=ES256; \
         with HS256, replace SECRET_KEY instead"
    );
    for key in keys {
        announce(&format!("OpenID Connect {} key", key.algorithm.name()), &key.kid, key.signs_from);
    }
    if !signs_with_key {
        eprintln!("The APIs' own tokens are signed with SECRET_KEY, which this does not replace.");
    }
    Ok(())
}
