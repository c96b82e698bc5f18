//! The settings that only the server reads.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr, TcpListener, ToSocketAddrs};
use std::num::NonZeroUsize;

use anyhow::{Context, Result, bail};
use doorward_domain::access::Dialect;
use doorward_domain::accounts::Email;
use doorward_domain::internal::{CookieReach, OriginPattern};
use doorward_domain::rate_limits::RateLimit;
use doorward_mail::Letterhead;
use doorward_outbound::{Allowed, OutboundOptions, Proxy};
use doorward_server::HttpConfig;
use doorward_server::wiring::{Delivery, Extras, Network, ServeConfig};
use doorward_web::proxy_files::from_same_machine;
use ipnet::IpNet;
use tracing::level_filters::LevelFilter;
use url::Url;

use super::Settings;
use super::catalogue::{ACCOUNT_LIMIT, rate_limit_name};
use super::core::cores;

const WEB_URL: &str = "an http or https URL";
const ORIGIN_PATTERNS: &str =
    "origins like https://app.example.com or https://*.example.com, with commas between";
const DEFAULT_COUNTERS: NonZeroUsize = NonZeroUsize::new(100_000).unwrap();

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LogFormat {
    Text,
    Json,
}

impl Settings {
    pub(crate) fn logging(&self) -> Result<(LevelFilter, LogFormat)> {
        let levels = [
            ("off", LevelFilter::OFF),
            ("error", LevelFilter::ERROR),
            ("warn", LevelFilter::WARN),
            ("warning", LevelFilter::WARN),
            ("info", LevelFilter::INFO),
            ("debug", LevelFilter::DEBUG),
            ("trace", LevelFilter::TRACE),
            // Python's names for the two ends.
            ("critical", LevelFilter::ERROR),
            ("fatal", LevelFilter::ERROR),
            ("notset", LevelFilter::TRACE),
        ];
        let format =
            self.one_of("LOG_FORMAT", &[("text", LogFormat::Text), ("json", LogFormat::Json)])?;
        Ok((
            self.one_of("LOG_LEVEL", &levels)?.unwrap_or(LevelFilter::INFO),
            format.unwrap_or(LogFormat::Text),
        ))
    }

    pub(crate) fn listen(&self) -> Result<TcpListener> {
        let (host, port) = self.host_and_port()?;
        TcpListener::bind((host, port))
            .with_context(|| format!("cannot listen on HOST {host}, PORT {port}"))
    }

    /// Where a proxy on this machine reaches a server that has these settings.
    pub(crate) fn address(&self) -> Result<SocketAddr> {
        self.listening_address().map(from_same_machine)
    }

    pub(crate) fn listening_address(&self) -> Result<SocketAddr> {
        let (host, port) = self.host_and_port()?;
        let first = (host, port).to_socket_addrs().ok().and_then(|mut all| all.next());
        first.with_context(|| format!("HOST {host} has no address"))
    }

    pub(crate) fn extras(&self, listening: SocketAddr) -> Result<Extras> {
        let base_url = self.base_url(from_same_machine(listening))?;
        Ok(Extras {
            helo_name: self.helo_name(&base_url)?,
            host: Some(listening.ip()),
            secret_file: self.secret_file(),
            secret_is_placeholder: self.secret_is_placeholder(),
            notes: self.notes.clone(),
            client_registration: self.switch("OAUTH_REGISTRATION_ENABLED", false)?,
            passkey_domain: self.domain_above("PASSKEY_DOMAIN", &base_url)?,
            network: self.network()?,
        })
    }

    pub(crate) fn network(&self) -> Result<Network> {
        let entries = "IP addresses, CIDR ranges or host names, with commas between";
        let outbound = OutboundOptions {
            allowed: self.list("OUTBOUND_ALLOW", entries, Allowed::parse)?.unwrap_or_default(),
            proxy: self.get("OUTBOUND_PROXY", WEB_URL, Proxy::parse)?,
        };
        Ok(Network { outbound, breached_passwords_url: self.url_prefix("BREACHED_PASSWORDS_URL")? })
    }

    pub(crate) fn base_url(&self, listening: SocketAddr) -> Result<String> {
        Ok(self.url_prefix("BASE_URL")?.unwrap_or_else(|| format!("http://{listening}")))
    }

    fn host_and_port(&self) -> Result<(&str, u16)> {
        let port = self.number("PORT", 0..=u16::MAX)?.unwrap_or(8000);
        Ok((self.text("HOST").unwrap_or("127.0.0.1"), port))
    }

    pub(crate) fn serve(&self, listening: SocketAddr) -> Result<ServeConfig> {
        let listening = from_same_machine(listening);
        let http = self.http(self.base_url(listening)?)?;
        let verify_url = self.get("VERIFY_URL", WEB_URL, |text| web_url(text).map(String::from))?;
        let from = self.get("MAIL_FROM", "an e-mail address", |text| Email::parse(text).ok())?;
        let delivery = self.delivery()?;
        let title = self.policy()?.title;
        let from =
            match (from.or_else(|| Email::parse(self.text("MAIL_USERNAME")?).ok()), &delivery) {
                (Some(from), _) => from,
                (None, Delivery::Files(_)) => Email::from_stored("doorward@localhost".into()),
                (None, Delivery::Smtp(_)) => bail!("MAIL_FROM is required with MAIL_SERVER"),
            };
        let letterhead = Letterhead {
            from,
            from_name: self.line("MAIL_FROM_NAME")?.unwrap_or_else(|| title.clone()),
            title,
            verify_url: verify_url.unwrap_or_else(|| format!("{}/verify-email", http.base_url)),
            reset_url: format!("{}/reset-password/", http.base_url),
        };
        let rate_counters =
            self.count("RATE_LIMIT_COUNTERS", 100_000_000)?.unwrap_or(DEFAULT_COUNTERS);
        Ok(ServeConfig {
            http,
            letterhead,
            delivery,
            redis_url: self.secret("REDIS_URL"),
            rate_counters,
        })
    }

    fn http(&self, base_url: String) -> Result<HttpConfig> {
        let frontend_url = self.url_prefix("FRONTEND_URL")?;
        let frontend = || {
            Vec::from_iter(
                frontend_url
                    .as_deref()
                    .and_then(web_url)
                    .map(|url| url.origin().ascii_serialization()),
            )
        };
        let origins = "origins like https://app.example.com, with commas between";
        let cors_origins = self.list("CORS_ORIGINS", origins, |text| {
            if text == "*" { Some(text.into()) } else { origin(text) }
        })?;
        Ok(HttpConfig {
            workers: self.count("WORKERS", 1024)?.unwrap_or_else(cores),
            dialects: self.dialects()?,
            account_pages: self.switch("ACCOUNT_PAGES_ENABLED", true)?,
            console: self.switch("CONSOLE_ENABLED", true)?,
            metrics: self.switch("METRICS_ENABLED", false)?,
            rate_limits: self.rate_limits()?,
            trusted_proxies: self
                .list("TRUSTED_PROXIES", "addresses or CIDR ranges, with commas between", network)?
                .unwrap_or_default(),
            cors_origins: cors_origins.unwrap_or_else(frontend),
            redirect_origins: self
                .list("REDIRECT_ORIGINS", ORIGIN_PATTERNS, |text| {
                    origin(text).or_else(|| Some(OriginPattern::parse(text).ok()?.to_string()))
                })?
                .unwrap_or_else(frontend),
            cookie_domain: self.domain_above("COOKIE_DOMAIN", &base_url)?,
            frontend_url,
            base_url,
        })
    }

    pub(super) fn dialects(&self) -> Result<Vec<Dialect>> {
        let optional = doorward_server::optional_dialects();
        let names = Vec::from_iter(optional.iter().map(|dialect| dialect.name())).join(",");
        let chosen = self.list("DIALECTS", &format!("none, or any of {names}"), |text| {
            optional.iter().copied().find(|dialect| dialect.name().eq_ignore_ascii_case(text))
        })?;
        Ok(chosen.unwrap_or(optional))
    }

    fn rate_limits(&self) -> Result<Option<HashMap<&'static str, RateLimit>>> {
        let mut limits = HashMap::new();
        for (name, default) in doorward_server::rate_limit_defaults() {
            let mut given = self.rate_limit(&rate_limit_name(name))?;
            // An operator who set that one meant it for signed-in calls too.
            if name == ACCOUNT_LIMIT {
                given = given.or(self.rate_limit("RATE_LIMIT_API")?);
            }
            limits.insert(name, given.unwrap_or(default));
        }
        Ok(self.switch("RATE_LIMIT_ENABLED", true)?.then_some(limits))
    }

    /// Whether a browser that has signed in would send the gate's cookie to `origin`.
    pub(crate) fn gate_cookie_reaches(&self, origin: &OriginPattern) -> Result<bool> {
        let base_url = self.base_url(self.address()?)?;
        let domain = self.domain_above("COOKIE_DOMAIN", &base_url)?;
        Ok(CookieReach { base_url: &base_url, domain: domain.as_deref() }.includes(origin))
    }

    /// A browser refuses a cookie or a passkey whose domain does not cover the host that makes it.
    fn domain_above(&self, name: &str, base_url: &str) -> Result<Option<String>> {
        let host = web_url(base_url)
            .and_then(|url| Some(format!(".{}", url.host_str()?)))
            .unwrap_or_default();
        self.get(name, "the host of BASE_URL or a domain above it", |text| {
            let domain = text.trim_start_matches('.').to_lowercase();
            host.ends_with(&format!(".{domain}")).then_some(domain)
        })
    }

    /// A URL that paths are appended to.
    fn url_prefix(&self, name: &str) -> Result<Option<String>> {
        self.get(name, "an http or https URL without a query", |text| {
            web_url(text)
                .filter(|url| url.query().is_none())
                .map(|url| url.as_str().trim_end_matches('/').into())
        })
    }
}

fn web_url(text: &str) -> Option<Url> {
    Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https") && url.username().is_empty())
}

fn origin(text: &str) -> Option<String> {
    let url = web_url(text)
        .filter(|url| url.path() == "/" && url.query().is_none() && !text.contains(['*', ';']))?;
    // An escaped star must not become a wildcard.
    Some(url.origin().ascii_serialization()).filter(|origin| !origin.contains('*'))
}

fn network(text: &str) -> Option<IpNet> {
    text.parse().ok().or_else(|| Some(text.parse::<IpAddr>().ok()?.to_canonical().into()))
}
