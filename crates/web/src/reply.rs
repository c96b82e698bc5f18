//! What handlers answer with.

use actix_web::http::StatusCode;
use actix_web::http::header::LINK;
use actix_web::{Either, HttpResponse, HttpResponseBuilder};
use doorward_domain::Page;
use doorward_domain::access::Dialect;
use doorward_domain::accounts::Account;
use doorward_domain::internal::Application;
use serde::Serialize;
use serde_json::{Value, json};
use utoipa::ToSchema;

use crate::{Context, Flag, Operation, Outcome};

pub trait Reply: 'static {
    fn into_response(self, context: &Context) -> HttpResponse;

    fn describe(_operation: &mut Operation) {}
}

pub struct Json<T>(pub T);

pub struct Created<T>(pub T);

pub struct NoContent;

/// A bare array, with its length and the way to its next page in headers.
pub struct Listed<T>(pub Page<T>);

/// Someone who is signed in, and whom a proxy is told to keep out.
pub struct TurnedAway<'a> {
    pub account: &'a Account,
    pub application: Option<&'a Application>,
    /// Where to sign in as someone else, and come back.
    pub switch_url: Option<String>,
}

/// How the pages show that to a browser. The APIs do not name the pages, so they are handed this.
pub type RefusalPage = fn(&Context, TurnedAway) -> Outcome<HttpResponse>;

#[derive(Serialize, ToSchema)]
pub struct Message {
    message: String,
}

impl Json<Message> {
    pub fn message(text: impl Into<String>) -> Self {
        Self(Message { message: text.into() })
    }
}

impl<T: Serialize + ToSchema + 'static> Reply for Json<T> {
    fn into_response(self, context: &Context) -> HttpResponse {
        json_response(HttpResponse::Ok(), context, &self.0, || json!({}))
    }

    fn describe(operation: &mut Operation) {
        operation.gives_json::<T>(StatusCode::OK);
    }
}

impl<T: Serialize + ToSchema + 'static> Reply for Created<T> {
    fn into_response(self, context: &Context) -> HttpResponse {
        json_response(HttpResponse::Created(), context, &self.0, || json!({}))
    }

    fn describe(operation: &mut Operation) {
        operation.gives_json::<T>(StatusCode::CREATED);
    }
}

impl Reply for NoContent {
    fn into_response(self, _: &Context) -> HttpResponse {
        HttpResponse::NoContent().finish()
    }

    fn describe(operation: &mut Operation) {
        operation.response(StatusCode::NO_CONTENT);
    }
}

impl<T: Serialize + ToSchema + 'static> Reply for Listed<T> {
    fn into_response(self, context: &Context) -> HttpResponse {
        let Page { items, next, total } = self.0;
        let mut response = HttpResponse::Ok();
        if let Some(total) = total {
            response.insert_header(("x-total-count", total));
        }
        let next = next
            .map(|cursor| format!("{}{}", context.app.config.base_url, context.next_page(cursor)));
        if let Some(url) = &next {
            response.insert_header((LINK, format!("<{url}>; rel=\"next\"")));
        }
        json_response(response, context, &items, || json!({"total": total, "next": next}))
    }

    fn describe(operation: &mut Operation) {
        let items = operation.schema::<T>();
        operation.gives(
            StatusCode::OK,
            "application/json",
            json!({"type": "array", "items": items}),
        );
        operation.response(StatusCode::OK)["headers"] = json!({
            "X-Total-Count": {"description": "The length of the whole list", "schema": {"type": "integer"}},
            "Link": {"description": "The next page, if there is one", "schema": {"type": "string"}},
        });
    }
}

impl<A: Reply, B: Reply> Reply for Either<A, B> {
    fn into_response(self, context: &Context) -> HttpResponse {
        match self {
            Self::Left(reply) => reply.into_response(context),
            Self::Right(reply) => reply.into_response(context),
        }
    }

    fn describe(operation: &mut Operation) {
        A::describe(operation);
        B::describe(operation);
    }
}

impl Reply for HttpResponse {
    fn into_response(self, _: &Context) -> HttpResponse {
        self
    }
}

impl Context {
    /// This request's path and query, moved on to `cursor`.
    pub fn next_page(&self, cursor: i64) -> String {
        let mut pairs = self.query_pairs();
        pairs.retain(|(name, _)| !matches!(name.as_str(), "cursor" | "page" | "skip"));
        pairs.push(("cursor".into(), cursor.to_string()));
        format!("{}?{}", self.path(), serde_urlencoded::to_string(pairs).unwrap_or_default())
    }

    fn wants_envelope(&self) -> bool {
        let is_on = |(name, value): &(String, String)| {
            name == "envelope" && Flag::parse(value).is_some_and(|on| on.0)
        };
        matches!(self.dialect, Dialect::Main | Dialect::Rbac)
            && self.query_pairs().iter().any(is_on)
    }
}

fn json_response(
    mut response: HttpResponseBuilder,
    context: &Context,
    data: &impl Serialize,
    meta: impl FnOnce() -> Value,
) -> HttpResponse {
    #[derive(Serialize)]
    struct Envelope<T> {
        data: T,
        meta: Value,
    }
    if context.wants_envelope() {
        response.json(Envelope { data, meta: meta() })
    } else {
        response.json(data)
    }
}
