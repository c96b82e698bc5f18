use std::collections::HashMap;
use std::net::SocketAddr;
use std::num::NonZeroUsize;

use doorward_domain::access::Dialect;
use doorward_domain::internal::{OriginPattern, PasskeySite};
use doorward_domain::rate_limits::RateLimit;
use ipnet::IpNet;
use url::Url;

/// What the HTTP layer needs to know. URLs have no trailing slash.
#[derive(Debug, Clone)]
pub struct HttpConfig {
    pub workers: NonZeroUsize,
    pub base_url: String,
    pub frontend_url: Option<String>,
    /// Served beside the main API.
    pub dialects: Vec<Dialect>,
    pub account_pages: bool,
    pub console: bool,
    pub metrics: bool,
    /// By name; `None` turns rate limits off.
    pub rate_limits: Option<HashMap<&'static str, RateLimit>>,
    pub trusted_proxies: Vec<IpNet>,
    /// Origins, or the single entry `*`.
    pub cors_origins: Vec<String>,
    /// Origins that the sign-in page may return to, beside Doorward's own and the applications'.
    /// One like `https://*.example.com` stands for all below that domain.
    pub redirect_origins: Vec<String>,
    /// The domain of the cookie that guarded applications receive.
    pub cookie_domain: Option<String>,
}

impl HttpConfig {
    /// The web crate has a type of its own because that one can gain fields, and this one cannot.
    pub(crate) fn listening_at(
        self,
        address: SocketAddr,
        client_registration: bool,
        passkey_domain: Option<&str>,
    ) -> doorward_web::Config {
        let own_front_end = self
            .frontend_url
            .as_deref()
            .and_then(|url| Url::parse(url).ok())
            .map(|url| url.origin().ascii_serialization());
        let listed = self.cors_origins.iter().filter(|origin| *origin != "*").cloned();
        let front_ends = Vec::from_iter(own_front_end.into_iter().chain(listed.clone()));
        let roots = self.frontend_url.clone().into_iter().chain(listed);
        let redirect_origins = self.redirect_origins.into_iter().map(OriginPattern::from_stored);
        doorward_web::Config {
            passkeys: PasskeySite::new(&self.base_url, passkey_domain, &front_ends),
            return_pages: roots.map(|root| format!("{root}/auth/callback")).collect(),
            workers: self.workers,
            base_url: self.base_url,
            address: doorward_web::proxy_files::from_same_machine(address),
            frontend_url: self.frontend_url,
            dialects: self.dialects,
            account_pages: self.account_pages,
            console: self.console,
            metrics: self.metrics,
            rate_limits: self.rate_limits,
            trusted_proxies: self.trusted_proxies,
            cors_origins: self.cors_origins,
            redirect_origins: redirect_origins.collect(),
            cookie_domain: self.cookie_domain,
            client_registration,
        }
    }
}
