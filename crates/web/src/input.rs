use actix_web::http::header::{ACCEPT, AsHeaderName, USER_AGENT};
use actix_web::{HttpRequest, web};
use doorward_domain::Error;
use doorward_domain::access::{Admission, Caller, Dialect, Origin};

use crate::app::App;
use crate::client::client_address;
use crate::paths::Segments;
use crate::{Failure, Operation, Outcome};

/// One request on its way through a route.
pub struct Context {
    pub app: App,
    pub request: HttpRequest,
    /// The length of the base URL's path, if the request's path starts with that.
    pub(crate) prefix: usize,
    pub(crate) segments: Segments,
    pub dialect: Dialect,
    pub(crate) admission: Admission,
    pub(crate) payload: web::Payload,
    /// The JSON body, once read, so that several inputs can each take their fields from it.
    pub(crate) json: Option<serde_json::Value>,
    /// What came of checking the credentials in the headers, once that is done.
    pub(crate) caller: Option<Result<Caller, Error>>,
}

impl Context {
    /// The path as the routes have it, whether or not a proxy has removed the base URL's.
    pub fn path(&self) -> &str {
        &self.request.path()[self.prefix..]
    }

    pub fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        self.request.headers().get(name)?.to_str().ok()
    }

    pub fn accepts_html(&self) -> bool {
        self.header(ACCEPT).is_some_and(|accepted| accepted.contains("text/html"))
    }

    pub fn origin(&self) -> Origin {
        let agent = self.request.headers().get(USER_AGENT);
        let agent = agent.map(|value| String::from_utf8_lossy(value.as_bytes()).into_owned());
        Origin::new(
            self.dialect,
            client_address(&self.request, &self.app.config.trusted_proxies),
            agent,
        )
    }
}

/// An argument of a handler.
#[expect(async_fn_in_trait, reason = "a request stays on one thread, so no future need be Send")]
pub trait Input: Sized + 'static {
    async fn take(context: &mut Context) -> Outcome<Self>;

    fn describe(_operation: &mut Operation) {}
}

impl Input for App {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(context.app.clone())
    }
}

impl Input for Origin {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(context.origin())
    }
}

/// Refuses the request while sign-up is closed, before anything is said about its body.
pub struct OpenSignUp;

impl Input for OpenSignUp {
    async fn take(context: &mut Context) -> Outcome<Self> {
        context.app.doorward.entry_policy().sign_up.require_open().map_err(Error::from)?;
        Ok(Self)
    }
}

/// For a route that anyone may call: `None` if the credentials that `T` needs are missing or bad.
impl<T: Input> Input for Option<T> {
    async fn take(context: &mut Context) -> Outcome<Self> {
        match T::take(context).await {
            Err(Failure::Domain(Error::Rejected(_))) => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

/// For a handler that decides for itself when a failure matters.
impl<T: Input> Input for Outcome<T> {
    async fn take(context: &mut Context) -> Outcome<Self> {
        Ok(T::take(context).await)
    }
}

impl Input for () {
    async fn take(_: &mut Context) -> Outcome<Self> {
        Ok(())
    }
}

macro_rules! tuples_of_inputs {
    ($(($($input:ident)+))+) => {$(
        impl<$($input: Input),+> Input for ($($input,)+) {
            async fn take(context: &mut Context) -> Outcome<Self> {
                Ok(($($input::take(context).await?,)+))
            }

            fn describe(operation: &mut Operation) {
                $($input::describe(operation);)+
            }
        }
    )+};
}

tuples_of_inputs!((A) (A B) (A B C) (A B C D) (A B C D E));
