//! The rate limits that a route can have.

use doorward_domain::rate_limits::RateLimit;
use doorward_domain::roles::Permission;

/// A rate limit that operators can set as `RATE_LIMIT_<name>`.
#[derive(Clone, Copy)]
pub struct Limit {
    pub name: &'static str,
    pub default: RateLimit,
    /// Whether the routes that have this limit draw on one allowance, or each on its own.
    pub shared: bool,
}

impl Limit {
    pub const fn per_minute(name: &'static str, requests: u32) -> Self {
        Self { name, default: RateLimit::per_minute(requests), shared: false }
    }

    pub const fn per_hour(name: &'static str, requests: u32) -> Self {
        Self { name, default: RateLimit::per_hour(requests), shared: false }
    }
}

/// How a route takes access away. No limit refuses that to someone who may do it:
/// anyone for their own account, and whoever has the permission for the account in the path.
#[derive(Clone, Copy)]
pub enum Revocation {
    Logout,
    Always(Permission),
    /// Only if the body has `"is_active": false`, and no password to hash.
    IfDisabling(Permission),
}
