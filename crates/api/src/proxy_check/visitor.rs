//! Whose the guarded request is. It may also carry credentials that are the application's own, and
//! cookies that no longer work, and neither may hide a credential that does.

use std::sync::Arc;

use actix_web::http::header::{AUTHORIZATION, HeaderName, HeaderValue};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use doorward_domain::access::{Caller, Credentials, Presented, Reason, Rejection};
use doorward_domain::internal::{Application, Identified, Inquiry, Slug};
use doorward_domain::tokens::TokenKind;
use doorward_domain::{Error, Result};
use doorward_web::{Context, X_API_KEY, cookies, credentials, provider_token};

/// Each costs a look-up. A browser has at most one for each domain above its host.
const MAX_COOKIES: usize = 8;

pub(super) const NO_CREDENTIALS: Rejection =
    Rejection { presented: Presented::AccessToken, reason: Reason::Missing };
const UNKNOWN_KEY: Rejection = Rejection { presented: Presented::ApiKey, reason: Reason::Revoked };

pub(super) struct Visitor {
    /// Never [`Error::Unavailable`].
    pub(super) caller: Result<Caller>,
    pub(super) application: Option<Arc<Application>>,
    /// No header has a credential of Doorward's, so a sign-in on the pages would change the caller.
    pub(super) goes_by_cookie: bool,
    /// `X-API-Key` has the form of Doorward's keys, and is none of them.
    has_unknown_key: bool,
}

impl Visitor {
    /// Doorward's own credentials in the headers decide. Without any, the cookies do, and then a
    /// token that the provider issued for this application.
    pub(super) async fn of(context: &Context, slug: Option<Slug>) -> Result<Self> {
        let mut cookies = cookies::gate_cookies(context);
        let mut offered = in_headers(context, &cookies);
        let has_header = offered.token.is_some() || offered.api_key.is_some();
        let beside_key = offered.api_key.as_ref().and(offered.token.clone());
        if !has_header && cookies.len() == 1 {
            offered.token = cookies.pop().map(|cookie| (TokenKind::Gate, cookie));
        }
        let inquiry = Inquiry { credentials: offered, application: slug };
        let Identified { caller, application, .. } = context.app.identify(inquiry).await?;

        // An application may have keys of the same form.
        let has_unknown_key = matches!(caller, Err(Error::Rejected(UNKNOWN_KEY)));
        let goes_by_cookie = !has_header || has_unknown_key && beside_key.is_none();
        let caller = match beside_key {
            Some(token) if has_unknown_key => context.app.authenticate(only(context, token)).await,
            _ if goes_by_cookie && !cookies.is_empty() => by_cookies(context, cookies).await,
            _ => caller,
        };
        if matches!(caller, Err(Error::Rejected(_)))
            && let Some(application) = &application
            && let Some(bearer) = by_provider_token(context, application).await?
        {
            return Ok(Self {
                caller: Ok(bearer),
                application: Some(application.clone()),
                goes_by_cookie: false,
                has_unknown_key,
            });
        }
        match caller {
            Err(error @ Error::Unavailable(_)) => Err(error),
            caller => Ok(Self { caller, application, goes_by_cookie, has_unknown_key }),
        }
    }

    /// The request's credentials that are not Doorward's, and so may go on to the application.
    pub(super) fn foreign_credentials(&self, context: &Context) -> Vec<(HeaderName, HeaderValue)> {
        let foreign = [AUTHORIZATION, X_API_KEY].into_iter().filter_map(|name| {
            let value = context.request.headers().get(&name)?;
            let is_foreign = name == X_API_KEY && self.has_unknown_key || !has_own(context, value);
            is_foreign.then(|| (name, value.clone()))
        });
        foreign.collect()
    }
}

/// The credentials in the headers, less any that are plainly an application's. One on its own is
/// kept whatever it looks like, so that its error is exact.
fn in_headers(context: &Context, cookies: &[String]) -> Credentials {
    let applications = context.app.doorward.applications();
    let mut offered = credentials(context);
    if !cookies.is_empty() || offered.token.is_some() && offered.api_key.is_some() {
        offered.token.take_if(|(_, token)| !applications.could_be_own_token(token));
        offered.api_key.take_if(|key| !applications.could_be_own_key(key));
    }
    offered
}

/// Whether a header has one of Doorward's credentials in it, also where that lets nobody in: under
/// another scheme, or as the password of `Basic`.
fn has_own(context: &Context, value: &HeaderValue) -> bool {
    let applications = context.app.doorward.applications();
    let has_own = |bytes: &[u8]| {
        let text = String::from_utf8_lossy(bytes);
        let mut words = text.split([' ', '\t', ':', ',', '=', '"']);
        words.any(|word| {
            applications.could_be_own_key(word) || applications.could_be_own_token(word)
        })
    };
    let mut words = value.as_bytes().split(u8::is_ascii_whitespace);
    has_own(value.as_bytes())
        || words.any(|word| BASE64_STANDARD.decode(word).is_ok_and(|plain| has_own(&plain)))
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

async fn by_provider_token(context: &Context, application: &Application) -> Result<Option<Caller>> {
    let Some(token) = provider_token(context) else { return Ok(None) };
    let app = context.app.clone();
    let id = application.id;
    let origin = context.origin();
    context.app.run(move |_| app.provider().caller_at_gate(&token, id, &origin)).await
}

fn only(context: &Context, token: (TokenKind, String)) -> Credentials {
    Credentials { token: Some(token), api_key: None, ..credentials(context) }
}
