//! What a proxy is told about a request that was decided.

use std::sync::Arc;

use actix_web::HttpResponse;
use actix_web::http::StatusCode;
use actix_web::http::header::{HeaderName, HeaderValue};
use doorward_domain::Error;
use doorward_domain::access::{Caller, Denial};
use doorward_domain::accounts::Account;
use doorward_domain::internal::Application;
use doorward_domain::roles::PermissionName;
use doorward_web::{Context, Failure, Operation, RefusalPage, Reply, Report, TurnedAway};
use serde_json::json;

use super::way_in;

const IDENTITY_HEADERS: [HeaderName; 6] = [
    HeaderName::from_static("x-auth-user-id"),
    HeaderName::from_static("x-auth-username"),
    HeaderName::from_static("x-auth-email"),
    HeaderName::from_static("x-auth-roles"),
    HeaderName::from_static("x-auth-scopes"),
    HeaderName::from_static("x-auth-truncated"),
];

/// These keep all the headers within the 4 KiB that nginx takes by default.
const MAX_ROLES_LENGTH: usize = 600;
const MAX_SCOPES_LENGTH: usize = 2048;

pub(super) enum Answer {
    Passed(HttpResponse),
    Denied {
        caller: Caller,
        denial: Denial,
        application: Option<Arc<Application>>,
        page: RefusalPage,
    },
}

impl Answer {
    /// For a request that passes whoever made it.
    pub(super) fn unnamed(echoed: Vec<(HeaderName, HeaderValue)>) -> Self {
        Self::with_headers(echoed)
    }

    /// `passed` are the permissions that the request took.
    pub(super) fn naming<'a>(
        caller: &'a Caller,
        passed: impl IntoIterator<Item = &'a PermissionName>,
        echoed: Vec<(HeaderName, HeaderValue)>,
    ) -> Result<Self, Error> {
        // A client that acts for itself has no account, and is named by its own id.
        let account = caller.client_id().is_none().then(|| caller.own_account()).transpose()?;
        let roles = account.map(Account::role_names).unwrap_or_default();
        let (roles, has_all_roles) = joined(&roles, MAX_ROLES_LENGTH);
        let (scopes, has_all_scopes) = scopes(caller, passed);
        let truncated = match (has_all_roles, has_all_scopes) {
            (true, true) => None,
            (true, false) => Some("scopes"),
            (false, true) => Some("roles"),
            (false, false) => Some("roles,scopes"),
        };
        let values = [
            account.map(|account| account.uuid).or(caller.client_id()).map(|id| id.to_string()),
            account.and_then(|account| account.username.as_ref()).map(ToString::to_string),
            account.and_then(Account::confirmed_email).map(ToString::to_string),
            Some(roles),
            Some(scopes),
            truncated.map(String::from),
        ];
        let identity = IDENTITY_HEADERS.into_iter().zip(values);
        let identity = identity.filter_map(|(name, value)| Some((name, value?.try_into().ok()?)));
        Ok(Self::with_headers(identity.chain(echoed)))
    }

    fn with_headers(headers: impl IntoIterator<Item = (HeaderName, HeaderValue)>) -> Self {
        let mut response = HttpResponse::new(StatusCode::OK);
        for (name, value) in headers {
            response.headers_mut().insert(name, value);
        }
        Self::Passed(response)
    }
}

impl Reply for Answer {
    fn into_response(self, context: &Context) -> HttpResponse {
        match self {
            Self::Passed(response) => response,
            Self::Denied { caller, denial, application, page } => {
                let is_person = context.accepts_html() && caller.session().is_some();
                let shown = caller.own_account().ok().filter(|_| is_person).and_then(|account| {
                    let switch_url = way_in::switch_url(context);
                    let application = application.as_deref();
                    page(context, TurnedAway { account, application, switch_url }).ok()
                });
                let failure = Failure::Domain(denial.into());
                shown.unwrap_or_else(|| Report::of(&failure).into_response())
            }
        }
    }

    fn describe(operation: &mut Operation) {
        let headers = &mut operation.response(StatusCode::OK)["headers"];
        for name in IDENTITY_HEADERS {
            headers[name.as_str()] = json!({"schema": {"type": "string"}});
        }
    }
}

/// Those that the request took are always there, also when the rest does not fit.
fn scopes<'a>(
    caller: &'a Caller,
    passed: impl IntoIterator<Item = &'a PermissionName>,
) -> (String, bool) {
    let mut scopes = caller.granted_scopes();
    let passed = Vec::from_iter(passed.into_iter().map(PermissionName::as_str));
    for name in &passed {
        if !scopes.contains(name) {
            scopes.push(name);
        }
    }
    if let whole @ (_, true) = joined(&scopes, MAX_SCOPES_LENGTH) {
        return whole;
    }
    scopes.sort_by_key(|name| !(matches!(*name, "read" | "write") || passed.contains(name)));
    joined(&scopes, MAX_SCOPES_LENGTH)
}

/// As many whole names as fit, and whether that is all of them.
fn joined(names: &[&str], longest: usize) -> (String, bool) {
    let mut length = 0;
    let fitting = names.iter().take_while(|name| {
        length += name.len() + 1;
        length <= longest
    });
    let count = fitting.count();
    (names[..count].join(","), count == names.len())
}
