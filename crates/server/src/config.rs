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

impl HttpConfig {
    pub(crate) fn is_https(&self) -> bool {
        self.base_url.starts_with("https://")
    }
}
