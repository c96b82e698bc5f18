//! The frame around every page, and the simple pages that need nothing else.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::{CONTENT_SECURITY_POLICY, ContentType, LOCATION};
use askama::Template;
use doorward_domain::{Fault, Timestamp};
use doorward_web::{Outcome, cookies};

use crate::browser::Browser;
use crate::form::Form;
use crate::navigation::{self, Link};

pub(crate) type Html = Outcome<HttpResponse>;

/// What a page says after a redirect. The query only picks one of these, so it can say nothing else.
const NOTICES: [(&str, &str); 8] = [
    ("saved", "Your changes are saved."),
    ("created", "Created."),
    ("deleted", "Deleted."),
    ("ended", "Signed out."),
    ("password", "Your password is changed, and your other sessions are ended."),
    ("mailed", "We have sent a link to the new address. It takes effect when you use that link."),
    ("totp-off", "Two-factor login is off."),
    ("queued", "The mail is queued again."),
];

#[derive(Template)]
#[template(path = "layout.html")]
struct Layout<'a> {
    product: &'a str,
    heading: &'a str,
    body: String,
    notice: Option<&'static str>,
    /// The signed-in account's name, the way out, and the token for it.
    viewer: Option<(&'a str, String, String)>,
    areas: Vec<Link>,
    tabs: Vec<Link>,
    path: &'a str,
}

impl Layout<'_> {
    fn is_in(&self, link: &Link) -> bool {
        self.path.starts_with(&link.path)
    }

    /// The first tab's path is the start of all the others, so the last match is the closest.
    fn is_current(&self, tab: &Link) -> bool {
        self.tabs
            .iter()
            .rfind(|tab| self.is_in(tab))
            .is_some_and(|current| current.path == tab.path)
    }
}

/// A paragraph, then perhaps a form, then perhaps links.
#[derive(Template, Default)]
#[template(path = "simple.html")]
pub(crate) struct Simple<'a> {
    pub(crate) lead: &'a str,
    /// A value to copy, which will not be shown again.
    pub(crate) secret: Option<&'a str>,
    pub(crate) form: Option<Form>,
    pub(crate) links: Vec<Link>,
}

impl Browser {
    pub(crate) fn page(&self, heading: &str, body: &impl Template) -> Html {
        self.page_with_status(StatusCode::OK, heading, body)
    }

    pub(crate) fn form_page(&self, heading: &str, lead: &str, form: Form) -> Html {
        self.simple_page(heading, &Simple { lead, form: Some(form), ..Simple::default() })
    }

    pub(crate) fn simple_page(&self, heading: &str, body: &Simple) -> Html {
        self.page_with_status(
            body.form.as_ref().map_or(StatusCode::OK, |form| form.status),
            heading,
            body,
        )
    }

    /// Asks before a destructive action, which the form then posts to the same path.
    pub(crate) fn confirmation(
        &self,
        question: &str,
        consequence: &str,
        button: &str,
        back: &str,
    ) -> Html {
        self.form_page(
            question,
            consequence,
            Form::new(self, button, Vec::new()).dangerous().cancel_to(back),
        )
    }

    pub(crate) fn page_with_status(
        &self,
        status: StatusCode,
        heading: &str,
        body: &impl Template,
    ) -> Html {
        let config = &self.app.config;
        let (mut viewer, mut areas, mut tabs) = (None, Vec::new(), Vec::new());
        if let (Some(caller), Some(area)) = (&self.caller, config.sign_in_area()) {
            viewer = Some((
                caller.own_account()?.label(),
                format!("{area}/sign-out"),
                self.form_token(),
            ));
            let console_tabs =
                if config.console { navigation::console_tabs(caller) } else { Vec::new() };
            if config.account_pages && !console_tabs.is_empty() {
                areas = vec![Link::new("/account", "Account"), Link::new("/console", "Console")];
            }
            tabs = if self.path.starts_with("/console") {
                console_tabs
            } else {
                navigation::account_tabs()
            };
        }
        let layout = Layout {
            product: &self.app.doorward.policy().title,
            heading,
            body: body.render().map_err(Fault::new)?,
            notice: NOTICES
                .iter()
                .find(|(name, _)| *name == self.query.get("done"))
                .map(|(_, text)| *text),
            viewer,
            areas,
            tabs,
            path: &self.path,
        };
        // Browsers apply `form-action` to the redirect after signing in as well.
        let policy = format!(
            "default-src 'none'; style-src 'self'; img-src 'self' data:; base-uri 'none'; \
             frame-ancestors 'none'; form-action 'self' {}",
            config.redirect_origins.join(" ")
        );
        let mut response = HttpResponse::build(status)
            .content_type(ContentType::html())
            .insert_header((CONTENT_SECURITY_POLICY, policy.trim_end()))
            .body(layout.render().map_err(Fault::new)?);
        if let Some(value) =
            self.new_visitor_cookie().filter(|_| layout.body.contains("name=\"csrf\""))
        {
            cookies::set_visitor(&mut response, config, value);
        }
        Ok(response)
    }
}

pub(crate) fn redirect(location: &str) -> HttpResponse {
    HttpResponse::SeeOther().insert_header((LOCATION, location)).finish()
}

/// Goes on to `path` after a change, with one of the [`NOTICES`].
pub(crate) fn done(path: &str, notice: &str) -> Html {
    let separator = if path.contains('?') { '&' } else { '?' };
    Ok(redirect(&format!("{path}{separator}done={notice}")))
}

pub(crate) fn when(time: &Timestamp) -> String {
    time.format("%Y-%m-%d %H:%M UTC").to_string()
}

pub(crate) fn when_or(time: &Option<Timestamp>, otherwise: &str) -> String {
    time.as_ref().map_or_else(|| otherwise.into(), when)
}
