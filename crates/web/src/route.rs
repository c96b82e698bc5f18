//! Route tables.

use std::sync::Arc;

use actix_web::http::Method;
use actix_web::{Handler, HttpResponse};
use doorward_domain::access::{Admission, Dialect};
use futures_util::future::LocalBoxFuture;

use crate::limits::{Limit, Revocation};
use crate::{Context, ErrorStyle, Input, Operation, Outcome, Reply};

type BoxedHandler = dyn Fn(&mut Context) -> LocalBoxFuture<'_, Outcome<HttpResponse>> + Send + Sync;

/// Routes that share a dialect and a way of answering failures.
#[derive(Clone)]
pub struct Api {
    /// The heading that the routes have in the OpenAPI document.
    pub tag: &'static str,
    pub dialect: Dialect,
    pub errors: ErrorStyle,
    /// Whether a path that no route has is still this API's to answer.
    pub claims: fn(&str) -> bool,
    /// The path of a Swagger UI that shows this API alone.
    pub own_docs: Option<&'static str>,
    pub routes: Vec<Route>,
}

impl Api {
    pub fn new(
        tag: &'static str,
        dialect: Dialect,
        errors: ErrorStyle,
        routes: Vec<Route>,
    ) -> Self {
        Self { tag, dialect, errors, claims: |_| false, own_docs: None, routes }
    }
}

#[derive(Clone)]
pub struct Route {
    /// `None` for any method.
    pub method: Option<Method>,
    pub path: String,
    /// `None` keeps the route out of the OpenAPI document.
    pub summary: Option<&'static str>,
    pub describe: fn(&mut Operation),
    pub errors: Option<ErrorStyle>,
    pub limit: Option<Limit>,
    pub account_limit: Option<Limit>,
    pub(crate) revocation: Option<Revocation>,
    pub(crate) admission: Option<Admission>,
    pub(crate) forms_only: bool,
    pub(crate) answers_head: bool,
    pub(crate) tracked: bool,
    pub(crate) handler: Arc<BoxedHandler>,
}

macro_rules! constructors {
    ($($name:ident: $method:expr,)+) => {$(
        pub fn $name<In: Input, Out: Reply>(
            path: &str,
            handler: impl Handler<In, Output = Outcome<Out>> + Send + Sync,
        ) -> Self {
            Self::new($method, path, handler)
        }
    )+};
}

impl Route {
    constructors! {
        get: Some(Method::GET),
        post: Some(Method::POST),
        put: Some(Method::PUT),
        patch: Some(Method::PATCH),
        delete: Some(Method::DELETE),
        options: Some(Method::OPTIONS),
        any_method: None,
    }

    fn new<In: Input, Out: Reply>(
        method: Option<Method>,
        path: &str,
        handler: impl Handler<In, Output = Outcome<Out>> + Send + Sync,
    ) -> Self {
        Self {
            answers_head: method == Some(Method::GET),
            method,
            path: path.into(),
            summary: None,
            describe: |operation| {
                In::describe(operation);
                Out::describe(operation);
            },
            errors: None,
            limit: None,
            account_limit: None,
            revocation: None,
            admission: None,
            forms_only: false,
            tracked: true,
            handler: Arc::new(move |context| {
                let handler = handler.clone();
                Box::pin(async move {
                    Ok(handler.call(In::take(context).await?).await?.into_response(context))
                })
            }),
        }
    }

    /// Puts the route into the OpenAPI document.
    pub fn doc(self, summary: &'static str) -> Self {
        Self { summary: Some(summary), ..self }
    }

    pub fn undocumented(self) -> Self {
        Self { summary: None, ..self }
    }

    pub fn errors(self, style: ErrorStyle) -> Self {
        Self { errors: Some(style), ..self }
    }

    pub fn limit(self, limit: Limit) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// For a caller whose credentials work, in place of the route's other limit.
    pub fn account_limit(self, limit: Limit) -> Self {
        Self { account_limit: Some(limit), ..self }
    }

    pub fn revokes(self, revocation: Revocation) -> Self {
        Self { revocation: Some(revocation), ..self }
    }

    pub fn admission(self, admission: Admission) -> Self {
        Self { admission: Some(admission), ..self }
    }

    /// Leaves other bodies to another route with the same path and method, if there is one.
    pub fn forms_only(self) -> Self {
        Self { forms_only: true, ..self }
    }

    /// For a GET that a contract makes change something: HEAD must not set it off.
    pub fn without_head(self) -> Self {
        Self { answers_head: false, ..self }
    }

    /// Keeps the route out of the HTTP metrics.
    pub fn untracked(self) -> Self {
        Self { tracked: false, ..self }
    }

    pub fn under(self, prefix: &str) -> Self {
        Self { path: format!("{prefix}{}", self.path), ..self }
    }
}
