//! Where a browser may go once it is signed in.

use doorward_domain::internal::{ApplicationName, Destination, Parameters};
use doorward_texts::{Text, text};
use doorward_web::Outcome;
use url::Url;

use crate::browser::Browser;
use crate::layout::AUTHORIZE_PAGE;

/// What is known of the place that `next` names.
#[derive(Default)]
pub(crate) struct Onward {
    /// `None` if the browser may not be sent there.
    pub(crate) url: Option<String>,
    pub(crate) application: Option<ApplicationName>,
    /// Whether it is an application's request with `prompt` or `max_age`.
    pub(crate) minds_age_of_sign_in: bool,
}

impl Onward {
    /// A destination is Doorward's own origin, one in `REDIRECT_ORIGINS`, or an application's.
    pub(crate) async fn to(browser: &Browser, next: &str) -> Outcome<Self> {
        let config = &browser.app.config;
        let Some(url) = resolved(&config.base_url, next) else { return Ok(Self::default()) };
        let own = own_form(&config.base_url, &url);
        let is_listed = config.redirect_origins.iter().any(|origin| origin.covers(&url));
        if own.is_some() && url.path() == config.public_path(&browser.in_area(AUTHORIZE_PAGE)) {
            let request = Parameters::new(url.query_pairs().into_owned().collect());
            let application =
                browser.app.provide(move |it| Ok(it.name_of_asker(&request)?)).await?;
            let minds_age_of_sign_in = url
                .query_pairs()
                .any(|(name, value)| name == "max_age" || name == "prompt" && value != "consent");
            return Ok(Self { url: own, application, minds_age_of_sign_in });
        }
        let sender = browser.query.get("app").to_owned();
        if own.is_some() && sender.is_empty() {
            return Ok(Self { url: own, ..Self::default() });
        }
        let address = url.to_string();
        let signpost = browser.app.run(move |d| d.applications().signpost(&url, &sender)).await?;
        let url = own.or((is_listed || signpost.is_served).then_some(address));
        Ok(Self { url, application: signpost.name, ..Self::default() })
    }

    /// The start page stands in for a destination that is not allowed.
    pub(crate) fn or_start(self, browser: &Browser) -> String {
        self.url.unwrap_or_else(|| browser.app.config.sign_in_area().unwrap_or("/").into())
    }

    /// That of a page on which to sign in.
    pub(crate) fn heading(&self) -> Text {
        match &self.application {
            Some(name) => text!("sign-in-to", application = name.as_str()),
            None => text!("sign-in-heading"),
        }
    }

    /// For a flow or a mailed link, which keep none that is very long.
    pub(crate) fn storable(&self) -> Option<Destination> {
        Destination::parse(self.url.as_deref()?).ok()
    }
}

impl Browser {
    pub(crate) async fn onward(&self) -> Outcome<Onward> {
        Onward::to(self, self.next()).await
    }

    /// The destination, if it is this one of Doorward's pages, with a query.
    pub(crate) fn destination_at(&self, page: &str) -> Option<String> {
        let base_url = &self.app.config.base_url;
        let url = resolved(base_url, self.next())?;
        own_form(base_url, &url).filter(|_| url.as_str().starts_with(&format!("{base_url}{page}?")))
    }
}

/// `next` as a browser would read it.
fn resolved(base_url: &str, next: &str) -> Option<Url> {
    let url = Url::parse(base_url).ok()?.join(next).ok().filter(|_| !next.is_empty())?;
    let has_user = !url.username().is_empty() || url.password().is_some();
    Some(url).filter(|url| matches!(url.scheme(), "http" | "https") && !has_user)
}

/// How to name `url` in a redirect, if it is at Doorward's own origin.
fn own_form(base_url: &str, url: &Url) -> Option<String> {
    let base = Url::parse(base_url).ok().filter(|base| base.origin() == url.origin())?;
    match &url[url::Position::BeforePath..] {
        path if path.starts_with("//") => None,
        // As a path, so that it stays on the host name that the cookie was set for.
        path if base.path() == "/" => Some(path.into()),
        // A path would be put under the base URL's.
        _ => Some(url.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use doorward_domain::internal::OriginPattern;

    use super::*;

    fn next(next: &str) -> Option<String> {
        let base_url = "https://auth.example.com";
        let url = resolved(base_url, next)?;
        let listed = OriginPattern::parse("https://app.example.com").unwrap();
        own_form(base_url, &url).or(listed.covers(&url).then(|| url.into()))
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
            "https://:secret@app.example.com",
            "http://app.example.com",
            "https://app.example.com:8443",
            "blob:https://app.example.com/1",
            "javascript:alert(1)",
        ] {
            assert_eq!(next(elsewhere), None, "{elsewhere}");
        }
    }
}
