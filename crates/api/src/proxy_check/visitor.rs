//! Whose the guarded request is. It may also carry credentials that are the application's own, and
//! cookies that no longer work, and neither may hide a credential that does.

use std::sync::Arc;

use actix_web::http::header::{AUTHORIZATION, HeaderName, HeaderValue};
use doorward_domain::access::{Caller, Credentials, Presented, Reason, Rejection};
use doorward_domain::internal::{Application, Identified, Inquiry, Slug};
use doorward_domain::tokens::TokenKind;
use doorward_domain::{Error, Result};
use doorward_web::{Context, bearer_token, cookies, credentials};

const X_API_KEY: HeaderName = HeaderName::from_static("x-api-key");

/// Each costs a look-up. A browser has at most one for each domain above its host.
const MAX_COOKIES: usize = 8;

pub(super) const NO_CREDENTIALS: Rejection =
    Rejection { presented: Presented::AccessToken, reason: Reason::Missing };
const UNKNOWN_KEY: Rejection = Rejection { presented: Presented::ApiKey, reason: Reason::Revoked };

pub(super) struct Visitor {
    /// Never [`Error::Unavailable`].
    pub(super) caller: Result<Caller>,
    pub(super) application: Option<Arc<Application>>,
    /// Whether the caller is known by a cookie, and so can be sent to a page and back.
    pub(super) has_cookie: bool,
    /// Whether `X-API-Key` has the form of one of Doorward's keys, and may be one.
    has_own_key: bool,
}

impl Visitor {
    /// Doorward's own credentials in the headers decide. Without any, the cookies do.
    pub(super) async fn of(context: &Context, slug: Option<Slug>) -> Result<Self> {
        let applications = context.app.doorward.applications();
        let mut cookies = cookies::gate_cookies(context);
        let mut offered = credentials(context);
        let mut has_own_key =
            offered.api_key.as_ref().is_some_and(|key| applications.could_be_own_key(key));
        // A credential on its own is tried whatever it looks like, so that its error is exact.
        let has_choice =
            !cookies.is_empty() || offered.token.is_some() && offered.api_key.is_some();
        if has_choice {
            offered.token.take_if(|(_, token)| !applications.could_be_own_token(token));
            offered.api_key.take_if(|_| !has_own_key);
        }
        let token = offered.token.clone().filter(|_| offered.api_key.is_some());
        let mut has_cookie = offered.token.is_none() && offered.api_key.is_none();
        if has_cookie && cookies.len() == 1 {
            offered.token = cookies.pop().map(|cookie| (TokenKind::Gate, cookie));
        }
        let inquiry = Inquiry { credentials: offered, application: slug };
        let Identified { mut caller, application } = context.app.identify(inquiry).await?;

        // An application may have keys of the same form.
        if matches!(caller, Err(Error::Rejected(UNKNOWN_KEY))) {
            has_own_key = false;
            match token {
                Some(token) => caller = context.app.authenticate(only(context, token)).await,
                None => has_cookie = true,
            }
        }
        if has_cookie && !cookies.is_empty() {
            caller = by_cookies(context, cookies).await;
        }
        match caller {
            Err(error @ Error::Unavailable(_)) => Err(error),
            caller => Ok(Self { caller, application, has_cookie, has_own_key }),
        }
    }

    /// The request's credentials that are not Doorward's, and so may go on to the application.
    pub(super) fn foreign_credentials(&self, context: &Context) -> Vec<(HeaderName, HeaderValue)> {
        let applications = context.app.doorward.applications();
        let is_own = |text: &str| applications.could_be_own_token(text.trim());
        let has_own_token = bearer_token(context)
            .is_some_and(|token| is_own(&token) || applications.could_be_own_key(&token));
        let has_own_key = self.has_own_key || context.header(X_API_KEY).is_some_and(is_own);
        let headers = [(AUTHORIZATION, has_own_token), (X_API_KEY, has_own_key)];
        let foreign = headers.into_iter().filter_map(|(name, is_own)| {
            let value = context.request.headers().get(&name).filter(|_| !is_own)?;
            Some((name, value.clone()))
        });
        foreign.collect()
    }
}

/// A neighbouring host can plant its own account's cookie. So two people count as nobody, and so do
/// more cookies than are looked at.
async fn by_cookies(context: &Context, cookies: Vec<String>) -> Result<Caller> {
    let rejected = |reason| Error::from(Rejection { reason, ..NO_CREDENTIALS });
    if cookies.len() > MAX_COOKIES {
        return Err(rejected(Reason::Malformed));
    }
    let mut best = Err(NO_CREDENTIALS.into());
    for cookie in cookies {
        let next = context.app.authenticate(only(context, (TokenKind::Gate, cookie))).await;
        best = match (best, next) {
            (Ok(one), Ok(other)) if !one.is(other.own_account()?) => {
                return Err(rejected(Reason::MixedIdentities));
            }
            (Ok(one), Ok(other)) => Ok(if other.has_two_factors() { other } else { one }),
            (Ok(live), Err(Error::Rejected(_))) | (Err(_), Ok(live)) => Ok(live),
            (Err(_), Err(dead @ Error::Rejected(_))) => Err(dead),
            (_, Err(error)) => return Err(error),
        };
    }
    best
}

fn only(context: &Context, token: (TokenKind, String)) -> Credentials {
    Credentials { token: Some(token), api_key: None, ..credentials(context) }
}
