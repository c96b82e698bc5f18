use crate::model::access::{Dialect, Origin};

/// Someone on their way in, through the main API or on the pages.
#[derive(Debug, Clone)]
pub struct Applicant {
    pub(crate) origin: Origin,
    /// That of the session that they would get.
    pub(crate) dialect: Dialect,
    /// What their flows are bound to. A new flow is bound to the first.
    pub(crate) secrets: Vec<String>,
}

impl Applicant {
    /// A program keeps a flow's handle to itself, so that needs no other secret.
    pub(crate) const NO_SECRET: &str = "";

    pub fn at_api(origin: Origin) -> Self {
        Self { origin, dialect: Dialect::Main, secrets: vec![Self::NO_SECRET.into()] }
    }

    /// `cookies` are secrets that only this browser holds.
    pub fn in_browser(origin: Origin, mut cookies: Vec<String>) -> Self {
        cookies.retain(|cookie| !cookie.is_empty());
        Self { origin, dialect: Dialect::Browser, secrets: cookies }
    }
}
