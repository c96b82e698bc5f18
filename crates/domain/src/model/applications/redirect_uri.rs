//! Where an application takes the provider's answers.

use url::Url;

use crate::model::text::single_line;
use crate::model::{FieldRule, Problem};

const MAX_LENGTH: usize = 1000;
const LOOPBACK_HOSTS: [&str; 3] = ["127.0.0.1", "[::1]", "localhost"];
/// A browser acts on these itself, so none of them leads to an application.
const BROWSER_SCHEMES: [&str; 10] =
    ["about", "blob", "data", "file", "filesystem", "ftp", "javascript", "vbscript", "ws", "wss"];

text_value! {
    /// A web URL, or one with a native application's own scheme. It is kept as it was written,
    /// since it is compared letter by letter.
    RedirectUri
}

impl RedirectUri {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, MAX_LENGTH)?;
        let is_fit = |url: Url| match url.scheme() {
            "http" | "https" => is_plain_web_url(text, &url),
            // `localhost:3000/back` is a web URL that lacks its scheme.
            _ if url.path().starts_with(|c: char| c.is_ascii_digit()) => false,
            scheme => !BROWSER_SCHEMES.contains(&scheme),
        };
        let is_list = [",http://", ",https://"].iter().any(|joint| text.contains(joint));
        if has_plain_characters(text) && !is_list && Url::parse(text).is_ok_and(is_fit) {
            Ok(Self(text.into()))
        } else {
            Err(FieldRule::RedirectUri.broken())
        }
    }

    /// The URI that a request named, if it is this one. A native application listens on whichever
    /// port is free, so on loopback the port does not count (RFC 8252).
    pub(crate) fn matching(&self, requested: &str) -> Option<Self> {
        let is_same = self.0 == requested
            || loopback_parts(&self.0).is_some_and(|own| Some(own) == loopback_parts(requested));
        is_same.then(|| Self(requested.into()))
    }

    /// Whether it leads to a program on the person's own device. Any program there can claim it.
    pub fn is_native(&self) -> bool {
        self.is_loopback() || self.host().is_none()
    }

    pub fn is_loopback(&self) -> bool {
        loopback_parts(&self.0).is_some()
    }

    pub(crate) fn is_sent_in_the_clear(&self) -> bool {
        self.0.starts_with("http://") && !self.is_native()
    }

    /// `None` for another scheme than the web's, which can lead anywhere: some open a browser.
    pub fn host(&self) -> Option<String> {
        let url =
            Url::parse(&self.0).ok().filter(|url| matches!(url.scheme(), "http" | "https"))?;
        url.host_str().map(String::from)
    }

    pub(crate) fn with_query(&self, fields: &[(&str, String)]) -> String {
        if fields.is_empty() {
            return self.0.clone();
        }
        let joint = if self.0.contains('?') { '&' } else { '?' };
        let query =
            url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        // Some native applications do not read a plus sign as a space.
        format!("{}{joint}{}", self.0, query.replace('+', "%20"))
    }
}

text_value! {
    /// Where an application's server takes logout notices.
    NoticeUri
}

impl NoticeUri {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let text = single_line(text, 1, MAX_LENGTH)?;
        let is_fit =
            |url: Url| matches!(url.scheme(), "http" | "https") && is_plain_web_url(text, &url);
        if has_plain_characters(text) && Url::parse(text).is_ok_and(is_fit) {
            Ok(Self(text.into()))
        } else {
            Err(FieldRule::WebUrl.broken())
        }
    }
}

fn has_plain_characters(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_graphic() && !br#"#*\"<>"#.contains(&byte))
}

/// A browser reads `https:host` as a path when it is sent there from an https page.
fn is_plain_web_url(text: &str, url: &Url) -> bool {
    text.starts_with(&format!("{}://", url.scheme()))
        && url.username().is_empty()
        && url.password().is_none()
}

/// The host of a loopback URL, and what follows its port.
fn loopback_parts(uri: &str) -> Option<(&str, &str)> {
    let rest = uri.strip_prefix("http://")?;
    let (authority, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    let host = LOOPBACK_HOSTS.into_iter().find(|host| authority.starts_with(host))?;
    let is_port =
        |port: &str| port.bytes().all(|b| b.is_ascii_digit()) && port.parse::<u16>().is_ok();
    let after_host = &authority[host.len()..];
    (after_host.is_empty() || after_host.strip_prefix(':').is_some_and(is_port))
        .then_some((host, rest))
}
