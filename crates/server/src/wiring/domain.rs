use std::sync::Arc;

use doorward_crypto::{
    Argon2Hasher, Jws, JwtCodec, KeyedVault, RelyingParty, Rfc6238, SystemRandom, UpstreamJws,
};
use doorward_domain::internal::EntryPolicy;
use doorward_domain::{Clock, Doorward, Fault, Ports};
use doorward_outbound::{HttpClient, RangeService};
use doorward_store::Store;

use super::config::{CoreConfig, Network};

/// The adapters for other servers.
pub(super) struct Remotes {
    pub(super) client: Arc<HttpClient>,
    pub(super) breaches: Option<Arc<RangeService>>,
}

impl Remotes {
    pub(super) fn new(network: &Network, clock: &Arc<dyn Clock>) -> Self {
        let client = Arc::new(HttpClient::new(network.outbound.clone()));
        let service = |url| Arc::new(RangeService::new(client.clone(), url, clock.clone()));
        Self { breaches: network.breached_passwords_url.as_deref().map(service), client }
    }
}

/// The domain on `store` and the real cryptography.
pub(super) fn on(
    store: &Arc<Store>,
    config: &CoreConfig,
    entry: EntryPolicy,
    remotes: &Remotes,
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
    let mut doorward = doorward
        .with_signatures(Arc::new(Jws::default()))
        .with_webauthn(Arc::new(RelyingParty))
        .with_upstream(remotes.client.clone(), Arc::new(UpstreamJws));
    if let Some(service) = &remotes.breaches {
        doorward = doorward.with_breached_passwords(service.clone());
    }
    Ok(doorward.with_proven_credentials(store.clone()).with_entry_policy(entry))
}
