use std::io;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use doorward_domain::internal::{Fetch, Outbound, UpstreamClient};
use doorward_domain::mail::MailError as DeliveryError;
use secrecy::{ExposeSecret, SecretString};
use ureq::config::Config;
use ureq::http::header::CONTENT_TYPE;
use ureq::http::{Request, Response, StatusCode, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout, time};
use ureq::{Agent, AsSendBody, Body, Timeout};

use crate::guard::{Allowed, permits};
use crate::turns::{MOST_AT_ONCE, Turns};

/// For a whole request, from the name's look-up to the answer.
const TIME_LIMIT: Duration = Duration::from_secs(10);
/// The same, while a person waits.
const UPSTREAM_TIME_LIMIT: Duration = Duration::from_secs(5);
const MAX_BODY_BYTES: u64 = 1024 * 1024;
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
    turns: Turns,
}

impl HttpClient {
    pub fn new(OutboundOptions { allowed, proxy }: OutboundOptions) -> Self {
        Self {
            guard: Guard(allowed.into()),
            proxy,
            agent: OnceLock::new(),
            turns: Turns::default(),
        }
    }

    /// A GET, or with a `form` a POST. Returns the status and the body, or else the cause.
    pub(crate) fn exchange(
        &self,
        url: &str,
        headers: &[(&str, &str)],
        form: Option<&str>,
        time_limit: Duration,
    ) -> Result<(u16, String), String> {
        let host = url.parse::<Uri>().ok().and_then(|uri| Some(uri.authority()?.to_string()));
        // Anyone can make it ask for a discovery document, which must not fail those who come back with a code.
        let is_discovery = url.ends_with("/openid-configuration");
        let _turn = self
            .turns
            .take(format!("{}/{is_discovery}", host.unwrap_or_default()))
            .ok_or_else(|| format!("{MOST_AT_ONCE} requests are already waiting for it"))?;
        let send = || {
            self.check_before_proxy(url)?;
            let request =
                headers.iter().fold(Request::builder().uri(url), |request, (name, value)| {
                    request.header(*name, *value)
                });
            let answer = match form {
                Some(form) => self.run(
                    request
                        .method("POST")
                        .header(CONTENT_TYPE, "application/x-www-form-urlencoded")
                        .body(form)?,
                    time_limit,
                ),
                None => self.run(request.body(())?, time_limit),
            }?;
            let status = answer.status().as_u16();
            let body = answer.into_body().into_with_config().limit(MAX_BODY_BYTES).read_to_vec()?;
            Ok((status, String::from_utf8_lossy(&body).into_owned()))
        };
        send().map_err(|error| cause_of(error, time_limit))
    }

    fn run(
        &self,
        request: Request<impl AsSendBody>,
        time_limit: Duration,
    ) -> Result<Response<Body>, ureq::Error> {
        self.agent()
            .run(self.agent().configure_request(request).timeout_global(Some(time_limit)).build())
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
        if self.proxy.is_none() {
            return Ok(());
        }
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
        let sent = self
            .check_before_proxy(url)
            .and_then(|()| self.agent().post(url).content_type(media_type).send(body));
        judge(
            sent.map_err(|error| DeliveryError::Unavailable(cause_of(error, TIME_LIMIT)))?.status(),
        )
    }
}

impl UpstreamClient for HttpClient {
    fn fetch(&self, Fetch { url, authorization, form }: &Fetch) -> Result<(u16, String), String> {
        // GitHub answers with a form unless it is asked for JSON.
        let mut headers = vec![("accept", "application/json")];
        headers
            .extend(authorization.as_ref().map(|value| ("authorization", value.expose_secret())));
        self.exchange(
            url,
            &headers,
            form.as_ref().map(ExposeSecret::expose_secret),
            UPSTREAM_TIME_LIMIT,
        )
    }
}

fn cause_of(error: ureq::Error, time_limit: Duration) -> String {
    match error {
        ureq::Error::Io(error) => error.to_string(),
        ureq::Error::Timeout(_) => format!("no answer in {} seconds", time_limit.as_secs()),
        ureq::Error::BodyExceedsLimit(bytes) => {
            format!("the answer is larger than {} KiB", bytes / 1024)
        }
        error => error.to_string(),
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
