//! Collects what the handlers say about themselves into one document.

use std::collections::BTreeMap;

use actix_web::http::Method;
use doorward_web::{Api, Operation, Route};
use serde_json::{Map, Value, json};

const DESCRIPTION: &str = "Paths match with or without a trailing slash. The main API is also served without its \
    `/api/v1` prefix. On main and rbac routes, `?envelope=true` wraps a success as `{data, meta}`.";

/// `root` is the path of the base URL.
pub(super) fn document(title: &str, root: &str, apis: &[Api]) -> Value {
    let mut paths = json!({});
    let mut schemas = BTreeMap::new();
    let mut tags = Vec::new();
    for api in apis {
        tags.push(json!({"name": api.tag}));
        for route in api.routes.iter().filter(|route| route.summary.is_some()) {
            let method = route.method.as_ref().unwrap_or(&Method::GET).as_str().to_lowercase();
            paths[&route.path][&method] = operation(api, route, &method, &mut schemas);
        }
    }
    let login = format!("{root}/api/v1/auth/login");
    let mut document = json!({
        "openapi": "3.1.0",
        "info": {"title": title, "version": env!("CARGO_PKG_VERSION"), "description": DESCRIPTION},
        "tags": tags,
        "paths": paths,
        "components": {
            "schemas": schemas,
            "securitySchemes": {
                "OAuth2": {"type": "oauth2", "flows": {"password": {"tokenUrl": login, "refreshUrl": login, "scopes": {}}}},
                "Bearer": {"type": "http", "scheme": "bearer", "bearerFormat": "JWT"},
                "ApiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
            },
        },
    });
    if !root.is_empty() {
        document["servers"] = json!([{"url": root}]);
    }
    document
}

fn operation(
    api: &Api,
    route: &Route,
    method: &str,
    schemas: &mut BTreeMap<String, Value>,
) -> Value {
    let mut operation = Operation { path: route.path.clone(), ..Operation::default() };
    let error = (route.errors.unwrap_or(api.errors).describe)(&mut operation);
    (route.describe)(&mut operation);
    for (statuses, meaning) in
        [("4XX", "The request was refused"), ("5XX", "The service is unavailable")]
    {
        let response =
            json!({"description": meaning, "content": {"application/json": {"schema": error}}});
        operation.responses.insert(statuses.into(), response);
    }
    let words =
        route.path.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut described = json!({
        "tags": [api.tag],
        "summary": route.summary,
        "operationId": Vec::from_iter([method].into_iter().chain(words)).join("_"),
        "parameters": operation.parameters,
        "responses": operation.responses,
        "security": Vec::from_iter(operation.security.iter().map(|name| Map::from_iter([((*name).into(), json!([]))]))),
    });
    if !operation.bodies.is_empty() {
        // Given a required body in two media types, openapi-python-client writes a module that
        // cannot be imported.
        let required = operation.bodies.len() == 1;
        described["requestBody"] = json!({"required": required, "content": operation.bodies});
    }
    for (name, schema) in operation.schemas {
        debug_assert!(
            schemas.get(&name).is_none_or(|other| *other == schema),
            "two types are called {name}"
        );
        schemas.insert(name, schema);
    }
    described
}
