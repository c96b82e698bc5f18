//! Which origins a browser sends the gate's cookie to.

use url::Url;

use super::OriginPattern;

#[derive(Debug, Clone, Copy)]
pub struct CookieReach<'a> {
    /// Where the cookie is set.
    pub base_url: &'a str,
    /// Without one, the cookie stays with the host that set it.
    pub domain: Option<&'a str>,
}

impl CookieReach<'_> {
    pub fn includes(&self, origin: &OriginPattern) -> bool {
        let host_of = |url: Option<Url>| Some(url?.host_str()?.to_owned());
        let host = host_of(origin.example()).unwrap_or_default();
        let is_in_reach = match self.domain {
            Some(domain) => format!(".{host}").ends_with(&format!(".{domain}")),
            None => host_of(Url::parse(self.base_url).ok()) == Some(host),
        };
        // Under https the cookie is `Secure`.
        is_in_reach && (origin.as_str().starts_with("https:") || self.base_url.starts_with("http:"))
    }
}
