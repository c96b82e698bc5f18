//! Where a browser may go once it is signed in.

use url::Url;

use crate::browser::Browser;

/// `next` if that is allowed, and otherwise the start page.
pub(crate) fn onward(browser: &Browser, next: &str) -> String {
    let start = || browser.app.config.sign_in_area().unwrap_or("/").into();
    allowed(browser, next).unwrap_or_else(start)
}

pub(crate) fn allowed(browser: &Browser, next: &str) -> Option<String> {
    let config = &browser.app.config;
    allowed_next(&config.base_url, &config.redirect_origins, next)
}

/// `next` as a browser would read it, if that leads to Doorward or to an allowed origin.
fn allowed_next(base_url: &str, origins: &[String], next: &str) -> Option<String> {
    let base = Url::parse(base_url).ok()?;
    let url = base
        .join(next)
        .ok()
        .filter(|url| !next.is_empty() && matches!(url.scheme(), "http" | "https"))?;
    if url.origin() == base.origin() {
        // As a path, so that it stays on the host name that the cookie was set for.
        return Some(url[url::Position::BeforePath..].to_owned())
            .filter(|path| !path.starts_with("//"));
    }
    (url.username().is_empty() && origins.contains(&url.origin().ascii_serialization()))
        .then(|| url.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn next(next: &str) -> Option<String> {
        allowed_next("https://auth.example.com", &["https://app.example.com".into()], next)
    }

    #[test]
    fn next_may_lead_here_or_to_an_allowed_origin() {
        assert_eq!(next("/console/audit?action=login").unwrap(), "/console/audit?action=login");
        assert_eq!(next("https://app.example.com/a?b=c").unwrap(), "https://app.example.com/a?b=c");
    }

    #[test]
    fn next_never_leads_elsewhere() {
        for elsewhere in [
            "https://evil.example",
            "//evil.example",
            "/\\evil.example",
            "/\t/evil.example",
            "/.//evil.example",
            "https://auth.example.com//evil.example",
            "https://app.example.com.evil.example",
            "https://app.example.com@evil.example",
            "http://app.example.com",
            "https://app.example.com:8443",
            "blob:https://app.example.com/1",
            "javascript:alert(1)",
        ] {
            assert_eq!(next(elsewhere), None, "{elsewhere}");
        }
    }
}
