use std::collections::HashMap;
use std::num::NonZeroUsize;

use doorward_domain::access::Dialect;
use doorward_domain::rate_limits::RateLimit;
use ipnet::IpNet;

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
    /// Origins that the sign-in page may return to, beside Doorward's own.
    pub redirect_origins: Vec<String>,
    /// The domain of the cookie that guarded applications receive.
    pub cookie_domain: Option<String>,
}

/// The web crate has a type of its own because that one can gain fields, and this one cannot.
impl From<HttpConfig> for doorward_web::Config {
    fn from(config: HttpConfig) -> Self {
        Self {
            workers: config.workers,
            base_url: config.base_url,
            frontend_url: config.frontend_url,
            dialects: config.dialects,
            account_pages: config.account_pages,
            console: config.console,
            metrics: config.metrics,
            rate_limits: config.rate_limits,
            trusted_proxies: config.trusted_proxies,
            cors_origins: config.cors_origins,
            redirect_origins: config.redirect_origins,
            cookie_domain: config.cookie_domain,
        }
    }
}
