use actix_web::http::header::{ACCEPT, AsHeaderName, USER_AGENT};
use actix_web::{HttpRequest, web};
use doorward_domain::access::{Admission, Dialect, Origin};

use super::client::client_address;
use super::paths::Segments;
use super::{Operation, Outcome};
use crate::app::App;

/// One request on its way through a route.
pub(crate) struct Context {
    pub(crate) app: App,
    pub(crate) request: HttpRequest,
    pub(super) segments: Segments,
    pub(crate) dialect: Dialect,
    pub(super) admission: Admission,
    pub(super) payload: web::Payload,
    /// The JSON body, once read, so that several inputs can each take their fields from it.
    pub(super) json: Option<serde_json::Value>,
}

impl Context {
    pub(crate) fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        self.request.headers().get(name)?.to_str().ok()
    }

    pub(crate) fn accepts_html(&self) -> bool {
        self.header(ACCEPT).is_some_and(|accepted| accepted.contains("text/html"))
    }

    pub(crate) fn origin(&self) -> Origin {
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
pub(crate) trait Input: Sized + 'static {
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
