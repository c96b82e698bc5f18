//! The check that a reverse proxy makes before it passes a request on.

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::{HeaderName, HeaderValue};
use doorward_domain::access::{Access, Caller};
use doorward_domain::roles::PermissionName;
use doorward_domain::{Error, Problem};
use doorward_web::{
    App, Context, ErrorStyle, Failure, Input, Operation, Outcome, Reply, Report, Route, cookies,
    credentials,
};
use serde_json::json;

const IDENTITY_HEADERS: [HeaderName; 5] = [
    HeaderName::from_static("x-auth-user-id"),
    HeaderName::from_static("x-auth-username"),
    HeaderName::from_static("x-auth-email"),
    HeaderName::from_static("x-auth-roles"),
    HeaderName::from_static("x-auth-scopes"),
];
const FORWARDED_METHOD: HeaderName = HeaderName::from_static("x-forwarded-method");

pub(crate) fn route() -> Route {
    Route::any_method("/auth/check", check)
        .doc("Answer a reverse proxy, for any method: may this request pass?")
        .errors(ERRORS)
}

/// A browser's 401 also tells the proxy where to send it to sign in.
const ERRORS: ErrorStyle = ErrorStyle::detail(|failure, context| {
    let mut response = Report::of(failure).into_response();
    let sign_in = sign_in_url(context).and_then(|url| HeaderValue::try_from(url).ok());
    if let Some(url) = sign_in.filter(|_| response.status() == StatusCode::UNAUTHORIZED) {
        response.headers_mut().insert(HeaderName::from_static("x-sign-in-url"), url);
    }
    response
});

/// Where a proxy should send a browser that has no session. The headers only propose the way back:
/// it is checked like any other `next` when the time comes.
fn sign_in_url(context: &Context) -> Option<String> {
    let config = &context.app.config;
    if config.sign_in_area().is_none() || !context.accepts_html() {
        return None;
    }
    Some(format!("{}{}", config.base_url, config.sign_in_path(forwarded_url(context).as_deref())))
}

fn forwarded_url(context: &Context) -> Option<String> {
    let forwarded = |part| context.header(format!("x-forwarded-{part}"));
    Some(format!("{}://{}{}", forwarded("proto")?, forwarded("host")?, forwarded("uri")?))
}

/// The request that the proxy is holding.
struct Forwarded {
    caller: Caller,
    access: Access,
    permissions: Vec<PermissionName>,
}

impl Input for Forwarded {
    async fn take(context: &mut Context) -> Outcome<Self> {
        let mut credentials = credentials(context);
        if credentials.token.is_none() && credentials.api_key.is_none() {
            credentials.token = cookies::gate_cookie(context);
        }
        let caller = context.app.authenticate(credentials).await?;
        // Any repeat must be a read too, in case a proxy adds its header to the client's.
        let mut methods = context.request.headers().get_all(FORWARDED_METHOD).peekable();
        let is_read =
            |method: &HeaderValue| matches!(method.as_bytes(), b"GET" | b"HEAD" | b"OPTIONS");
        let access = if methods.peek().is_some() && methods.all(is_read) {
            Access::Read
        } else {
            Access::Write
        };
        let asked = context.query_pairs().into_iter();
        let permissions = asked.filter_map(asked_permission).collect::<Result<_, _>>();
        Ok(Self {
            caller,
            access,
            permissions: permissions.map_err(|p| Failure::in_query(p.at("permission")))?,
        })
    }

    fn describe(operation: &mut Operation) {
        Caller::describe(operation);
        operation.parameters.extend([
            json!({"name": "permission", "in": "query", "schema": {"type": "string"},
                   "description": "A permission that the caller must hold. It may be repeated."}),
            json!({"name": "X-Forwarded-Method", "in": "header", "schema": {"type": "string"},
                   "description": "The guarded request's method. Without it, the request counts as a write."}),
        ]);
    }
}

/// A proxy's mistake must not let everyone pass. So an empty value (a variable that was not set)
/// and a near miss of the parameter's name (a misspelling, an escaped `=`) are errors.
fn asked_permission((name, value): (String, String)) -> Option<Result<PermissionName, Problem>> {
    if name == "permission" {
        return Some(PermissionName::parse(&value));
    }
    let is_near_miss = name.to_ascii_lowercase().starts_with("permi");
    is_near_miss.then(|| Err(Problem::rule("write the parameter as permission=NAME")))
}

struct Passed(Caller);

impl Reply for Passed {
    fn into_response(self, _: &Context) -> HttpResponse {
        let mut response = HttpResponse::new(StatusCode::OK);
        let Ok(account) = self.0.own_account() else { return response };
        let values = [
            Some(account.uuid.to_string()),
            account.username.as_ref().map(|username| username.as_str().into()),
            account.confirmed_email().map(|email| email.as_str().into()),
            Some(account.role_names().join(",")),
            Some(self.0.granted_scopes().join(",")),
        ];
        for (name, value) in IDENTITY_HEADERS.into_iter().zip(values) {
            if let Some(Ok(value)) = value.map(HeaderValue::try_from) {
                response.headers_mut().insert(name, value);
            }
        }
        response
    }

    fn describe(operation: &mut Operation) {
        let headers = &mut operation.response(StatusCode::OK)["headers"];
        for name in IDENTITY_HEADERS {
            headers[name.as_str()] = json!({"schema": {"type": "string"}});
        }
    }
}

async fn check(app: App, Forwarded { caller, access, permissions }: Forwarded) -> Outcome<Passed> {
    match caller.check(access, &permissions) {
        Ok(()) => Ok(Passed(caller)),
        Err(denial) => Err(app
            .run(move |d| d.record_denial(&caller, &denial).map(|()| Error::Denied(denial)))
            .await?
            .into()),
    }
}
