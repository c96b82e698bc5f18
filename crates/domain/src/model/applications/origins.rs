//! Where an application is served.

use url::{Host, Url};

use crate::model::text::single_line;
use crate::model::{FieldRule, Problem};

text_value! {
    /// An origin, like `https://notes.example.com`, or all those below a domain, like
    /// `https://*.example.com`. The second form never covers the domain itself.
    OriginPattern
}

impl OriginPattern {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, 300)?;
        let (is_wildcard, plain) = match text.split_once("://*.") {
            Some((scheme, domain)) => (true, format!("{scheme}://{domain}")),
            None => (false, text.into()),
        };
        let url = Url::parse(&plain).ok().filter(is_only_origin);
        let url = url.ok_or(FieldRule::Origin.broken())?;
        let origin = url.origin().ascii_serialization();
        match url.host() {
            _ if !is_wildcard => Ok(Self(origin)),
            Some(Host::Domain(domain)) if is_below_top_level(domain) => {
                Ok(Self(origin.replacen("://", "://*.", 1)))
            }
            _ => Err(FieldRule::WildcardOrigin.broken()),
        }
    }

    pub fn covers(&self, url: &Url) -> bool {
        if !matches!(url.scheme(), "http" | "https") {
            return false;
        }
        let origin = url.origin().ascii_serialization();
        let Some((scheme, domain)) = self.0.split_once('*') else { return origin == self.0 };
        let below = origin.strip_prefix(scheme).and_then(|host| host.strip_suffix(domain));
        below.is_some_and(is_host_name)
    }

    /// Whether some origin is covered by both.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        let covers =
            |outer: &Self, inner: &Self| inner.example().is_some_and(|url| outer.covers(&url));
        covers(self, other) || covers(other, self)
    }

    /// One of the origins that this stands for.
    pub(super) fn example(&self) -> Option<Url> {
        Url::parse(&self.0.replace('*', "any")).ok()
    }

    /// The one origin that this stands for, unless it stands for many.
    pub fn exact(&self) -> Option<&str> {
        Some(self.as_str()).filter(|origin| !origin.contains('*'))
    }
}

fn is_only_origin(url: &Url) -> bool {
    let has_plain_host = match url.host() {
        Some(Host::Domain(domain)) => is_host_name(domain.strip_suffix('.').unwrap_or(domain)),
        Some(Host::Ipv4(_) | Host::Ipv6(_)) => true,
        None => false,
    };
    has_plain_host
        && matches!(url.scheme(), "http" | "https")
        && url.as_str() == format!("{}/", url.origin().ascii_serialization())
}

/// A URL's host may also hold quotes, braces and semicolons, which mean something to a proxy.
fn is_host_name(text: &str) -> bool {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
    text.split('.').all(|label| !label.is_empty() && label.bytes().all(is_plain))
}

/// Anyone can register a name under `com`. Names under `localhost` never leave the machine.
fn is_below_top_level(domain: &str) -> bool {
    domain == "localhost" || domain.trim_end_matches('.').contains('.')
}
