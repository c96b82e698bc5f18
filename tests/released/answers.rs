//! What the routes really answer, and the metrics that count it. The OpenAPI document has no
//! status for each refusal, so both programs get the same requests.

use std::collections::BTreeMap;

use crate::harness::*;
use crate::openapi::{Document, items};
use crate::released;
use crate::surface::{Surface, assert_kept};

/// Headers that depend on how the bytes happened to travel.
const FRAMING: [&str; 3] = ["connection", "content-length", "transfer-encoding"];

#[test]
fn every_route_answers_with_the_same_statuses_codes_and_fields() {
    let document = Document::of(released(&Engine::Sqlite));
    assert_kept(|home| {
        let world = World::on(home.with("METRICS_ENABLED", "true").with("LOG_LEVEL", "warn"));
        let mut surface = Surface::default();
        for (number, (method, template, operation)) in document.operations().enumerate() {
            let mut ask = |who: &str, client: &Client, path: &str, body: &Value| {
                let response = client.send(&method, path, body.clone());
                note(&format!("{method} {template} for {who}"), &response, &mut surface);
            };
            let member = world.user(&format!("member{number}x"));
            let admin = world.user_with_roles(&format!("admin{number}x"), &["admin"]);
            let path = path_about(&member, template);
            let body = body_about(&member, &document, operation);
            let empty = if body.is_null() { Value::Null } else { json!({}) };

            ask("a stranger", &world, &path, &body);
            if let Some(bare) = path.strip_prefix("/api/v1") {
                ask("a stranger, without the prefix", &world, bare, &empty);
            }
            ask("an admin who sends nothing", &admin, &path, &empty);
            ask("an admin", &admin, &path, &body);
            ask("a member", &member, &path, &body);
        }
        surface
    });
}

#[test]
fn every_metric_keeps_its_name_type_and_labels() {
    assert_kept(|home| {
        let absent_redis = format!("redis://127.0.0.1:{}", free_port());
        let home = home.with("METRICS_ENABLED", "true").with("REDIS_URL", &absent_redis);
        let home = home.with("RATE_LIMIT_ENABLED", "true").with("RATE_LIMIT_API", "2/hour");
        let world = World::on(home);
        world.log_in("nobody@example.com", PASSWORD).is(401);
        world.get("/api/v1/profile/me").is(429);

        let mut surface = Surface::default();
        for line in world.get("/metrics").text.lines().filter(|line| !line.starts_with("# HELP")) {
            let series = line.rsplit_once(' ').filter(|_| !line.starts_with("# TYPE"));
            surface.offer(series.map_or(line, |(series, _value)| series).into());
        }
        surface
    });
}

fn note(request: &str, response: &Response, surface: &mut Surface) {
    let answer = format!("{request} gives {}", response.status);
    surface.offer(answer.clone());
    for name in response.headers.keys().filter(|name| !FRAMING.contains(&name.as_str())) {
        surface.offer(format!("{answer} with {name}"));
    }
    let body: Value = serde_json::from_str(&response.text).unwrap_or_default();
    surface.offer_fields(&format!("{answer} "), &body);
    if let Some(code) = body["error"]["code"].as_str() {
        surface.offer(format!("{answer} with the code {code}"));
    }
}

/// `template`, naming the member or something of theirs.
fn path_about(member: &Person, template: &str) -> String {
    let fill = |segment: &str| match segment {
        "{user_id}" => member.id.to_string(),
        "{name}" | "{username}" => username(member),
        "{role_id}" => "2".into(),
        "{session_id}" => claims(&member.token).text("sid"),
        "{key_id}" => member.post("/profile/keys", json!({"name": "key"})).is(201).text("id"),
        fixed => {
            assert!(!fixed.starts_with('{'), "there is no example of {fixed}");
            fixed.into()
        }
    };
    Vec::from_iter(template.split('/').map(fill)).join("/")
}

/// A body with a likely value in each field that has one, or null if the route takes no JSON.
fn body_about(member: &Person, document: &Document, operation: &Value) -> Value {
    let schema = &operation["requestBody"]["content"]["application/json"]["schema"];
    if schema.is_null() {
        return Value::Null;
    }
    let is_login = operation.text("operationId").contains("login");
    let (email, name) = match is_login {
        true => (member.email.clone(), username(member)),
        false => (format!("new-{}", member.email), format!("new{}", username(member))),
    };
    let mut body = BTreeMap::new();
    for part in document.parts(schema) {
        for (field, _) in part["properties"].as_object().into_iter().flatten() {
            let is_required = items(&part["required"]).any(|required| required == field);
            let value = match field.as_str() {
                "email" => json!(email),
                "username" | "name" => json!(name),
                "password" | "current_password" | "old_password" => json!(PASSWORD),
                "new_password" => json!("Another-horse-8"),
                "refresh" | "refresh_token" => json!(member.refresh),
                "token" => json!(member.token),
                // The first release ignored a list that contradicts the role, which is now refused.
                "role" if !part["properties"]["roles"].is_null() => json!("auditor"),
                "role" => json!("user"),
                "roles" => json!(["auditor"]),
                _ if is_required => json!("Text"),
                _ => continue,
            };
            body.insert(field, value);
        }
    }
    json!(body)
}

fn username(member: &Person) -> String {
    member.email.replace("@example.com", "1")
}
