use std::sync::Arc;

use doorward_crypto::{Argon2Hasher, Jws, JwtCodec, KeyedVault, Rfc6238, SystemRandom};
use doorward_domain::internal::EntryPolicy;
use doorward_domain::{Clock, Doorward, Fault, Ports};
use doorward_store::Store;

use super::config::CoreConfig;

/// The domain on `store` and the real cryptography.
pub(super) fn on(
    store: &Arc<Store>,
    config: &CoreConfig,
    entry: EntryPolicy,
    clock: &Arc<dyn Clock>,
) -> Result<Doorward, Fault> {
    let hasher = Arc::new(Argon2Hasher::new(config.argon2, config.hash_concurrency)?);
    let ports = Ports {
        database: store.clone(),
        credentials: store.clone(),
        hasher: hasher.clone(),
        tokens: Arc::new(JwtCodec::new(&config.secrets)?),
        vault: Arc::new(KeyedVault::new(&config.secrets)?),
        totp: Arc::new(Rfc6238),
        random: Arc::new(SystemRandom),
        clock: clock.clone(),
    };
    let doorward = Doorward::new(ports, config.policy.clone()).with_foreign_hashes(hasher);
    let doorward = doorward.with_signatures(Arc::new(Jws::default()));
    Ok(doorward.with_proven_credentials(store.clone()).with_entry_policy(entry))
}
