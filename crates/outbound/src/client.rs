use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use doorward_domain::internal::Outbound;
use doorward_domain::mail::MailError as DeliveryError;
use secrecy::{ExposeSecret, SecretString};
use ureq::config::Config;
use ureq::http::{StatusCode, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout, time};
use ureq::{Agent, Timeout};

use crate::guard::{Allowed, permits};

/// For a whole request, from the name's look-up to the answer.
const TIME_LIMIT: Duration = Duration::from_secs(10);
const MAX_HEADER_BYTES: usize = 32 * 1024;

#[derive(Debug, Clone, Default)]
pub struct OutboundOptions {
    pub allowed: Vec<Allowed>,
    pub proxy: Option<Proxy>,
}

/// The URL of an HTTP proxy, which may have a password in it.
#[derive(Debug, Clone)]
pub struct Proxy(SecretString);

impl Proxy {
    pub fn parse(text: &str) -> Option<Self> {
        let is_web = ["http://", "https://"].iter().any(|scheme| text.starts_with(scheme));
        (is_web && ureq::Proxy::new(text).is_ok()).then(|| Self(text.into()))
    }
}

pub struct HttpClient {
    guard: Guard,
    proxy: Option<Proxy>,
    /// Made when first needed, since it reads all of the system's certificates.
    agent: OnceLock<Agent>,
}

impl HttpClient {
    pub fn new(OutboundOptions { allowed, proxy }: OutboundOptions) -> Self {
        Self { guard: Guard(allowed.into()), proxy, agent: OnceLock::new() }
    }

    fn agent(&self) -> &Agent {
        self.agent.get_or_init(|| {
            let proxy =
                self.proxy.as_ref().and_then(|it| ureq::Proxy::new(it.0.expose_secret()).ok());
            let config = Agent::config_builder()
                .proxy(proxy)
                .max_redirects(0)
                .http_status_as_error(false)
                .timeout_global(Some(TIME_LIMIT))
                .max_response_header_size(MAX_HEADER_BYTES)
                // A receiver that has closed an idle connection would cost an attempt.
                .max_idle_connections(0)
                .user_agent(concat!("Doorward/", env!("CARGO_PKG_VERSION")))
                .tls_config(tls())
                .build();
            match self.proxy {
                // The resolver is then asked only for the proxy, which the operator chose.
                Some(_) => Agent::new_with_config(config),
                None => Agent::with_parts(config, DefaultConnector::default(), self.guard.clone()),
            }
        })
    }

    /// A proxy looks the name up itself, so this is only a first check. A name that does not resolve
    /// here is left to the proxy.
    fn check_before_proxy(&self, url: &str) -> Result<(), ureq::Error> {
        let uri = url.parse().map_err(|_| ureq::Error::BadUri(url.into()))?;
        let timeout = NextTimeout {
            after: time::Duration::Exact(TIME_LIMIT),
            reason: Timeout::Resolve,
            per_read: None,
            per_write: None,
        };
        let resolved = DefaultResolver::default().resolve(&uri, self.agent().config(), timeout);
        let found = resolved.iter().flat_map(|addresses| addresses.iter());
        let host = uri.host().unwrap_or_default();
        match found.into_iter().find(|address| !permits(&self.guard.0, host, address.ip())) {
            Some(address) => Err(refusal(host, address.ip())),
            None => Ok(()),
        }
    }
}

impl Outbound for HttpClient {
    /// The answer's body is never read.
    fn post(&self, url: &str, media_type: &str, body: &str) -> Result<(), DeliveryError> {
        let checked = if self.proxy.is_some() { self.check_before_proxy(url) } else { Ok(()) };
        match checked.and_then(|()| self.agent().post(url).content_type(media_type).send(body)) {
            Ok(answer) => judge(answer.status()),
            Err(ureq::Error::Io(error)) => Err(DeliveryError::Unavailable(error.to_string())),
            Err(ureq::Error::Timeout(_)) => Err(DeliveryError::Unavailable(format!(
                "no answer in {} seconds",
                TIME_LIMIT.as_secs()
            ))),
            Err(error) => Err(DeliveryError::Unavailable(error.to_string())),
        }
    }
}

fn judge(status: StatusCode) -> Result<(), DeliveryError> {
    let answer = format!("the receiver answered {status}");
    match status.as_u16() {
        200..=299 => Ok(()),
        300..=399 => {
            Err(DeliveryError::Refused(format!("{answer}, and redirects are not followed")))
        }
        // A proxy answers 404 while the application behind it is being replaced.
        404 | 408 | 425 | 429 | 500.. => Err(DeliveryError::Unavailable(answer)),
        _ => Err(DeliveryError::Refused(answer)),
    }
}

fn tls() -> TlsConfig {
    let system = rustls_native_certs::load_native_certs().certs;
    let roots = Vec::from_iter(system.iter().map(|der| Certificate::from_der(der).to_owned()));
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(rustls::crypto::aws_lc_rs::default_provider().into())
        .root_certs(RootCerts::Specific(roots.into()))
        .build()
}

/// Gives the connector only those of a name's IP addresses that may be reached.
#[derive(Debug, Clone)]
struct Guard(Arc<[Allowed]>);

impl Resolver for Guard {
    fn resolve(
        &self,
        uri: &Uri,
        config: &Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let found = DefaultResolver::default().resolve(uri, config, timeout)?;
        let host = uri.host().unwrap_or_default();
        let mut permitted = self.empty();
        for address in found.iter().filter(|address| permits(&self.0, host, address.ip())) {
            permitted.push(*address);
        }
        match found.first() {
            Some(first) if permitted.is_empty() => Err(refusal(host, first.ip())),
            _ => Ok(permitted),
        }
    }
}

fn refusal(host: &str, address: std::net::IpAddr) -> ureq::Error {
    let cause = format!(
        "{host} is on a private network ({address}); list it in OUTBOUND_ALLOW to reach it"
    );
    io::Error::new(io::ErrorKind::PermissionDenied, cause).into()
}
