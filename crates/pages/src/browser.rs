//! The inputs of page handlers: the browser, who is signed in to it, and the form that it sent.

use std::cell::OnceCell;
use std::ops::Deref;

use doorward_domain::access::{Admission, Caller, Credentials, Origin};
use doorward_domain::internal::Applicant;
use doorward_domain::roles::Permission;
use doorward_domain::tokens::TokenKind;
use doorward_domain::{Doorward, Error, Result};
use doorward_web::{App, Context, Failure, Input, Outcome, cookies, next, path_with};

use crate::form::Values;

pub(crate) struct Browser {
    pub(crate) app: App,
    pub(crate) origin: Origin,
    pub(crate) path: String,
    pub(crate) query: Values,
    /// How often it was sent straight on to a destination in the last few seconds.
    pub(crate) bounces: u8,
    /// Set once someone is known to be signed in.
    pub(crate) caller: Option<Caller>,
    /// The secrets that only this browser holds: its session's cookie, then its visitor's cookie.
    cookies: Vec<String>,
    /// For a browser that has sent neither: the visitor's cookie, made when a form first needs it.
    new_cookie: OnceCell<String>,
}

impl Browser {
    pub(crate) fn of(context: &Context) -> Self {
        let sent = [cookies::SESSION, cookies::VISITOR].map(|name| cookies::read(context, name));
        // An empty cookie is no secret.
        let cookies =
            Vec::from_iter(sent.into_iter().flatten().filter(|cookie| !cookie.is_empty()));
        Self {
            app: context.app.clone(),
            origin: context.origin(),
            path: context.path().trim_end_matches('/').into(),
            query: Values(context.query_pairs().into_iter().map(next::plain).collect()),
            bounces: cookies::bounces(context),
            caller: None,
            new_cookie: OnceCell::new(),
            cookies,
        }
    }

    /// Where the browser is on its way to, as yet unchecked. Empty if nowhere.
    pub(crate) fn next(&self) -> &str {
        self.query.get("next")
    }

    /// A form may bring the destination in place of the query.
    pub(crate) fn with_next_of(mut self, form: &Values) -> Self {
        if let Some(next) = form.filled("next") {
            self.query.set("next", next);
        }
        self
    }

    /// Another page on the way to the same destination.
    pub(crate) fn passing_on(&self, page: &str) -> String {
        next::passing_on(page, self.next(), &[("app", self.query.get("app"))])
    }

    /// The same, for a page under the area in which signing in lives.
    pub(crate) fn step(&self, page: &str) -> String {
        self.passing_on(&self.in_area(page))
    }

    /// The path of a page under the area in which signing in lives.
    pub(crate) fn in_area(&self, page: &str) -> String {
        format!("{}{page}", self.app.config.sign_in_area().unwrap_or_default())
    }

    /// This page's path and query.
    pub(crate) fn here(&self) -> String {
        let pairs = Vec::from_iter(self.query.0.iter().map(|(name, value)| (&**name, &**value)));
        path_with(&self.path, &pairs)
    }

    /// A step of signing in that leads back to this page.
    pub(crate) fn by_way_of(&self, step: &str, others: &[(&str, &str)]) -> String {
        next::passing_on(&self.in_area(step), &self.app.config.public_path(&self.here()), others)
    }

    /// The browser as someone who signs in. A flow that it begins is bound to [`Browser::form_cookie`].
    pub(crate) fn applicant(&self) -> Applicant {
        let cookies =
            [self.form_cookie().to_owned()].into_iter().chain(self.cookies.iter().cloned());
        Applicant::in_browser(self.origin.clone(), cookies.collect())
    }

    pub(crate) fn cookies(&self) -> &[String] {
        &self.cookies
    }

    /// The cookie that forms and flows are bound to.
    pub(crate) fn form_cookie(&self) -> &str {
        let make = || self.app.doorward.random_text::<24>().unwrap_or_default();
        self.cookies.first().unwrap_or_else(|| self.new_cookie.get_or_init(make))
    }

    pub(crate) fn form_token(&self) -> String {
        self.app.doorward.form_token(self.form_cookie())
    }

    /// Whether the browser has signed in since it was given the form that sent `values`.
    pub(crate) fn has_signed_in_since(&self, values: &Values) -> bool {
        !self.app.doorward.is_form_token(self.form_cookie(), values.get("csrf"))
    }

    /// The cookie that the response must set, if a form was bound to a new one.
    pub(crate) fn new_visitor_cookie(&self) -> Option<&str> {
        self.new_cookie.get().map(String::as_str)
    }
}

impl Input for Browser {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(Self::of(context))
    }
}

/// A browser with a live session. Anyone else is sent to sign in.
pub(crate) struct Viewer {
    browser: Browser,
    caller: Caller,
}

impl Viewer {
    fn new(context: &Context, caller: Caller) -> Self {
        Self { browser: Browser { caller: Some(caller.clone()), ..Browser::of(context) }, caller }
    }

    /// For a page that is shown as to someone who is not signed in.
    pub(crate) fn into_browser(self) -> Browser {
        Browser { caller: None, ..self.browser }
    }

    pub(crate) fn caller(&self) -> &Caller {
        &self.caller
    }

    /// For a page that only offers an action, and so has no use case to deny it.
    pub(crate) async fn require(&self, permission: Permission) -> Outcome<()> {
        self.run(move |doorward, caller| doorward.require(caller, permission)).await
    }

    /// For a page with a form, so that nobody fills it in only to be sent to sign in again.
    pub(crate) fn expect_recent_proof(&self) -> Outcome<()> {
        let doorward = &self.app.doorward;
        Ok(doorward
            .entry_policy()
            .check_recent_proof(&self.caller, true, doorward.now())
            .map_err(Error::from)?)
    }

    /// Runs a use case as the viewer.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        use_case: impl FnOnce(&Doorward, &Caller) -> Result<T> + Send + 'static,
    ) -> Outcome<T> {
        let caller = self.caller.clone();
        Ok(self.app.run(move |doorward| use_case(doorward, &caller)).await?)
    }

    /// Runs a use case that hashes a password, as the viewer.
    pub(crate) async fn run_hashing<T: Send + 'static>(
        &self,
        use_case: impl FnOnce(&Doorward, &Caller) -> Result<T> + Send + 'static,
    ) -> Outcome<T> {
        let caller = self.caller.clone();
        Ok(self.app.run_hashing(move |doorward| use_case(doorward, &caller)).await?)
    }
}

impl Deref for Viewer {
    type Target = Browser;

    fn deref(&self) -> &Browser {
        &self.browser
    }
}

impl Input for Viewer {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let caller = context.app.authenticate(session_cookie(context)).await?;
        Ok(Self::new(context, caller))
    }
}

/// A viewer, for the few pages that are also open to someone who must enrol a second factor.
pub(crate) struct MaybeEnrolling(pub(crate) Viewer);

impl Input for MaybeEnrolling {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let caller = context.app.authenticate_maybe_enrolling(session_cookie(context)).await?;
        Ok(Self(Viewer::new(context, caller)))
    }
}

fn session_cookie(context: &Context) -> Credentials {
    let token = cookies::read(context, cookies::SESSION).map(|token| (TokenKind::Browser, token));
    Credentials { token, api_key: None, admission: Admission::Full, origin: context.origin() }
}

/// A form that one of Doorward's own pages sent from this browser.
pub(crate) struct Submitted(pub(crate) Values);

impl Input for Submitted {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let browser = Browser::of(context);
        own_form(context, browser.cookies.first()).await.map(Self)
    }
}

/// Like [`Submitted`], for a sign-in form. That stays good when another tab signs in first, so it
/// may be bound to the visitor's cookie although the browser now has a session.
pub(crate) struct SubmittedToSignIn(pub(crate) Values);

impl Input for SubmittedToSignIn {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let browser = Browser::of(context);
        own_form(context, &browser.cookies).await.map(Self)
    }
}

/// The request's form, if its token was made for one of `cookies`.
async fn own_form<'a>(
    context: &mut Context,
    cookies: impl IntoIterator<Item = &'a String>,
) -> Outcome<Values> {
    let values = Values(context.form_pairs().await?);
    check_own_form(context, &values, cookies).map(|()| values)
}

pub(crate) fn check_own_form<'a>(
    context: &Context,
    values: &Values,
    cookies: impl IntoIterator<Item = &'a String>,
) -> Outcome<()> {
    // A neighbouring host can plant a cookie whose token it knows, but cannot forge this header.
    let is_foreign = context
        .header("sec-fetch-site")
        .is_some_and(|site| !matches!(site, "same-origin" | "none"));
    let has_token =
        |cookie: &String| context.app.doorward.is_form_token(cookie, values.get("csrf"));
    if is_foreign || !cookies.into_iter().any(has_token) {
        return Err(Failure::ForgedForm);
    }
    Ok(())
}

/// A form that is authorised by the mailed code in it, and so needs no other proof.
pub(crate) struct SubmittedWithCode(pub(crate) Values);

impl Input for SubmittedWithCode {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(Self(Values(context.form_pairs().await?)))
    }
}
