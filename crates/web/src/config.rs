use std::collections::HashMap;
use std::net::SocketAddr;
use std::num::NonZeroUsize;

use doorward_domain::access::Dialect;
use doorward_domain::internal::{OriginPattern, PasskeySite};
use doorward_domain::rate_limits::RateLimit;
use ipnet::IpNet;

use crate::next;
use crate::proxy_files::Whereabouts;

/// What the HTTP layer needs to know. URLs have no trailing slash.
#[derive(Debug, Clone)]
pub struct Config {
    pub workers: NonZeroUsize,
    pub base_url: String,
    /// Where a proxy on the same machine reaches this server.
    pub address: SocketAddr,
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
    pub redirect_origins: Vec<OriginPattern>,
    /// The domain of the cookie that guarded applications receive.
    pub cookie_domain: Option<String>,
    /// Whether OAuth clients may register themselves.
    pub client_registration: bool,
    /// The one page of each of the operator's front ends that may get an identity provider's code.
    pub return_pages: Vec<String>,
    /// `None` where there can be no passkeys.
    pub passkeys: Option<PasskeySite>,
}

impl Config {
    /// The pages under which signing in lives, if any are on.
    pub fn sign_in_area(&self) -> Option<&'static str> {
        self.account_pages.then_some("/account").or(self.console.then_some("/console"))
    }

    /// The sign-in page, which leads on to `next`.
    pub fn sign_in_path(&self, next: Option<&str>) -> String {
        let area = self.sign_in_area().unwrap_or_default();
        next::passing_on(&format!("{area}/sign-in"), next.unwrap_or_default(), &[])
    }

    /// The path of the base URL, which is empty at the root of a host. Routes, links and redirects
    /// are written without it.
    pub fn base_path(&self) -> &str {
        self.base_url.match_indices('/').nth(2).map_or("", |(start, _)| &self.base_url[start..])
    }

    pub fn whereabouts(&self) -> Whereabouts<'_> {
        Whereabouts { address: self.address, base_url: &self.base_url }
    }

    /// One of Doorward's paths as a browser knows it, which is the form that `next` has.
    pub fn public_path(&self, path: &str) -> String {
        format!("{}{path}", self.base_path())
    }

    pub(crate) fn is_https(&self) -> bool {
        self.base_url.starts_with("https://")
    }
}
