//! The frame around every page, and the simple pages that need nothing else.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::{CONTENT_SECURITY_POLICY, ContentType, LOCATION};
use askama::Template;
use askama::filters::HtmlSafe;
use doorward_domain::Timestamp;
use doorward_texts::{Catalogue, Text, duration, text};
use doorward_web::{Outcome, cookies};

use crate::browser::Browser;
use crate::filters;
use crate::filters::render;
use crate::form::Form;
use crate::navigation::{self, Link};
use crate::notices::Notice;
use crate::passkey_form::PasskeyForm;

pub(crate) type Html = Outcome<HttpResponse>;

const STEPS: [&str; 3] = ["/sign-in", "/enrol", "/step-up"];

/// The provider's pages, under the area in which signing in lives.
pub(crate) const AUTHORIZE_PAGE: &str = "/authorize";
pub(crate) const DEVICE_PAGE: &str = "/device";
pub(crate) const LOGOUT_PAGE: &str = "/end-session";

/// The pages from which a browser goes to link an identity provider, and to which it comes back.
pub(crate) const LINK_PAGE: &str = "/account/ways-in/link";
pub(crate) const LINKED_PAGE: &str = "/account/ways-in/linked";

#[derive(Template)]
#[template(path = "layout.html")]
struct Layout<'a> {
    product: &'a str,
    heading: Text,
    body: String,
    notice: Option<Notice>,
    warning: Option<Text>,
    viewer: Option<SignedIn<'a>>,
    areas: Vec<Link>,
    tabs: Vec<Link>,
    path: &'a str,
}

struct SignedIn<'a> {
    name: &'a str,
    /// Where the form that signs out posts to, with `token`.
    sign_out: String,
    token: String,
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
    pub(crate) lead: Option<Text>,
    /// A value to copy, which will not be shown again.
    pub(crate) secret: Option<&'a str>,
    /// What went wrong, on a page that has no form to say so.
    pub(crate) error: Option<(StatusCode, Text)>,
    pub(crate) form: Option<Form>,
    pub(crate) passkey: Option<PasskeyForm>,
    /// Shown as buttons, below the form.
    pub(crate) other_ways: Vec<Link>,
    pub(crate) links: Vec<Link>,
}

impl Simple<'_> {
    fn has_other_ways(&self) -> bool {
        !self.other_ways.is_empty() || self.passkey.as_ref().is_some_and(|passkey| !passkey.is_main)
    }
}

impl HtmlSafe for Simple<'_> {}

impl Browser {
    pub(crate) fn page(&self, heading: Text, body: &impl Template) -> Html {
        self.page_with_status(StatusCode::OK, heading, body)
    }

    pub(crate) fn form_page(&self, heading: Text, lead: Option<Text>, form: Form) -> Html {
        self.simple_page(heading, &Simple { lead, form: Some(form), ..Simple::default() })
    }

    pub(crate) fn simple_page(&self, heading: Text, body: &Simple) -> Html {
        let failed = body.error.as_ref().map(|(status, _)| *status);
        let status =
            failed.or(body.form.as_ref().map(|form| form.status)).unwrap_or(StatusCode::OK);
        let scripts =
            if body.passkey.is_some() { "; script-src 'self'; connect-src 'self'" } else { "" };
        self.page_allowing(scripts, status, heading, body)
    }

    /// Asks before a destructive action, which the form then posts to the same path.
    pub(crate) fn confirmation(
        &self,
        question: Text,
        consequence: Text,
        button: Text,
        back: &str,
    ) -> Html {
        self.form_page(
            question,
            Some(consequence),
            Form::new(self, button, Vec::new()).dangerous().cancel_to(back),
        )
    }

    pub(crate) fn page_with_status(
        &self,
        status: StatusCode,
        heading: Text,
        body: &impl Template,
    ) -> Html {
        self.page_allowing("", status, heading, body)
    }

    /// A page that may run the scripts among Doorward's own assets.
    pub(crate) fn page_with_script(&self, heading: Text, body: &impl Template) -> Html {
        self.page_allowing("; script-src 'self'", StatusCode::OK, heading, body)
    }

    fn page_allowing(
        &self,
        scripts: &str,
        status: StatusCode,
        heading: Text,
        body: &impl Template,
    ) -> Html {
        // Browsers apply `form-action` to every redirect that follows a form, and a destination may
        // redirect anywhere.
        let forms = if self.is_on_the_way()
            || self.serves_application()
            || self.path.starts_with(LINK_PAGE)
        {
            ""
        } else {
            "; form-action 'self'"
        };
        let policy = format!("{}{forms}{scripts}", policy("'self'"));
        let mut response =
            self.respond(status, &policy, self.app.config.base_path(), heading, body)?;
        if let Some(value) = self.new_visitor_cookie() {
            cookies::set_visitor(&mut response, &self.app.config, value);
        }
        Ok(response)
    }

    /// A 403 that is shown at another origin, and so names Doorward's in full. It has no form.
    pub(crate) fn refusal_elsewhere(&self, heading: Text, body: &Simple) -> Html {
        let base_url = &self.app.config.base_url;
        let policy = format!("{}; form-action 'none'", policy(&format!("{base_url}/assets/")));
        self.respond(StatusCode::FORBIDDEN, &policy, base_url, heading, body)
    }

    /// Whether this is one of the steps of signing in, with a destination to go on to.
    pub(crate) fn is_on_the_way(&self) -> bool {
        let step = self.app.config.sign_in_area().and_then(|area| self.path.strip_prefix(area));
        let is_step = |step: &str| STEPS.iter().any(|each| step.starts_with(each));
        step.is_some_and(is_step) && !self.next().is_empty()
    }

    /// Whether this is one of the provider's pages, which an application sent the browser to.
    pub(crate) fn serves_application(&self) -> bool {
        let is_here = |page| self.path == self.in_area(page);
        self.path.starts_with("/oauth/")
            || [AUTHORIZE_PAGE, DEVICE_PAGE, LOGOUT_PAGE].into_iter().any(is_here)
    }

    fn respond(
        &self,
        status: StatusCode,
        policy: &str,
        root: &str,
        heading: Text,
        body: &impl Template,
    ) -> Html {
        let catalogue = Catalogue::english();
        let layout = self.layout(heading, render(body, catalogue)?)?;
        Ok(HttpResponse::build(status)
            .content_type(ContentType::html())
            .insert_header((CONTENT_SECURITY_POLICY, policy))
            .body(rooted(render(&layout, catalogue)?, root)))
    }

    fn layout(&self, heading: Text, body: String) -> Outcome<Layout<'_>> {
        let config = &self.app.config;
        let mut layout = Layout {
            product: &self.app.doorward.policy().title,
            heading,
            body,
            notice: Notice::named(self.query.get("done")),
            warning: None,
            viewer: None,
            areas: Vec::new(),
            tabs: Vec::new(),
            path: &self.path,
        };
        if let Some(caller) = &self.caller
            && let Some(area) = config.sign_in_area()
        {
            let account = caller.own_account()?;
            layout.viewer = Some(SignedIn {
                name: account.label(),
                sign_out: format!("{area}/sign-out"),
                token: self.form_token(),
            });
            if caller.is_enrolling() || self.is_on_the_way() || self.serves_application() {
                return Ok(layout);
            }
            let lifetime = self.app.doorward.entry_policy().first_password_lifetime();
            if let Some(lifetime) = lifetime.filter(|_| account.must_change_password) {
                layout.warning =
                    Some(text!("notice-first-password", lifetime = duration(lifetime.minutes())));
            }
            layout.areas = navigation::areas(config, caller);
            layout.tabs = if self.path.starts_with("/console") {
                navigation::console_tabs(caller)
            } else {
                navigation::account_tabs()
            };
        }
        Ok(layout)
    }
}

/// `assets` is where the style sheet and the icon come from.
fn policy(assets: &str) -> String {
    format!(
        "default-src 'none'; style-src {assets}; img-src {assets} data:; base-uri 'none'; \
         frame-ancestors 'none'"
    )
}

/// Puts `root` before each link to one of Doorward's own paths, so that no template can forget it.
/// Users' text is never taken for a link, since its quotes are escaped.
fn rooted(html: String, root: &str) -> String {
    if root.is_empty() {
        return html;
    }
    let root = root.replace('&', "&amp;");
    [" href", " src", " action", " formaction"].iter().fold(html, |html, attribute| {
        html.replace(&format!("{attribute}=\"/"), &format!("{attribute}=\"{root}/"))
    })
}

pub(crate) fn redirect(location: &str) -> HttpResponse {
    HttpResponse::SeeOther().insert_header((LOCATION, location)).finish()
}

/// Goes on to `path` after a change.
pub(crate) fn done(path: &str, notice: Notice) -> Html {
    let separator = if path.contains('?') { '&' } else { '?' };
    Ok(redirect(&format!("{path}{separator}done={}", notice.name)))
}

pub(crate) fn when(time: &Timestamp) -> String {
    time.format("%Y-%m-%d %H:%M UTC").to_string()
}

pub(crate) fn when_or_never(time: &Option<Timestamp>) -> Text {
    time.as_ref().map_or(text!("value-never"), |time| Text::Verbatim(when(time)))
}
