//! The credentials in a request's headers.

use actix_web::http::header::{AUTHORIZATION, HeaderName};
use doorward_domain::Error;
use doorward_domain::access::{Caller, Credentials, Dialect};
use doorward_domain::tokens::TokenKind;

use crate::{Context, Input, Operation, Outcome};

pub const X_API_KEY: HeaderName = HeaderName::from_static("x-api-key");

/// Never reads a cookie, so no other site can make a browser call the APIs as its user.
pub fn credentials(context: &Context) -> Credentials {
    Credentials {
        token: bearer_token(context).map(|token| (TokenKind::Access, token)),
        api_key: header_text(context, X_API_KEY).filter(|key| !key.is_empty()),
        admission: context.admission,
        origin: context.origin(),
    }
}

/// Another scheme counts as no credentials.
pub fn bearer_token(context: &Context) -> Option<String> {
    let value = context.request.headers().get(AUTHORIZATION)?.as_bytes();
    let (scheme, token) = value.split_at_checked("bearer ".len())?;
    scheme.eq_ignore_ascii_case(b"bearer ").then(|| text(token))
}

/// The bearer token, if it has the form of the provider's access tokens.
pub fn provider_token(context: &Context) -> Option<String> {
    bearer_token(context).filter(|token| context.app.provider().could_have_issued(token))
}

fn header_text(context: &Context, name: HeaderName) -> Option<String> {
    context.request.headers().get(name).map(|value| text(value.as_bytes()))
}

/// Bytes that are not text become a value that is refused for its shape.
fn text(bytes: &[u8]) -> String {
    str::from_utf8(bytes).unwrap_or("?").trim().into()
}

impl Context {
    /// Checks the credentials only once, although a rate limit may ask before the handler does.
    pub(crate) async fn caller(&mut self) -> Result<Caller, Error> {
        let outcome = match self.caller.take() {
            Some(outcome) => outcome,
            None => self.identify().await,
        };
        self.caller.insert(outcome).clone()
    }

    async fn identify(&self) -> Result<Caller, Error> {
        let offered = credentials(self);
        let is_for_client = self.dialect == Dialect::Main && offered.api_key.is_none();
        match self.app.authenticate(offered).await {
            Err(rejection @ Error::Rejected(_)) if is_for_client => {
                let Some(token) = provider_token(self) else { return Err(rejection) };
                let app = self.app.clone();
                let origin = self.origin();
                self.app
                    .run(move |_| app.provider().caller_of_api(&token, &origin))
                    .await?
                    .ok_or(rejection)
            }
            outcome => outcome,
        }
    }
}

/// A caller, for the few routes that also take an enrolment token as the bearer token.
pub struct MaybeEnrolling(pub Caller);

impl Input for MaybeEnrolling {
    async fn take(context: &mut Context) -> Outcome<Self> {
        if let Some(Ok(caller)) = context.caller.take() {
            return Ok(Self(caller));
        }
        Ok(Self(context.app.authenticate_maybe_enrolling(credentials(context)).await?))
    }

    fn describe(operation: &mut Operation) {
        Caller::describe(operation);
    }
}

impl Input for Caller {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(context.caller().await?)
    }

    fn describe(operation: &mut Operation) {
        operation.security = &["OAuth2", "Bearer", "ApiKey"];
    }
}
