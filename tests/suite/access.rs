//! Who may call what: every route in the OpenAPI document, as each kind of caller.

use crate::gate::forwarding;
use crate::harness::authenticator::Authenticator;
use crate::harness::*;
use crate::ways_in::upstream::{Upstream, person};
use crate::ways_in::{FRONT_END, and, installation};

on_both_engines!(every_route_answers_each_caller_as_its_row_says);

const CALLERS: [&str; 6] =
    ["anonymous", "the user", "another user", "an auditor", "an admin", "an admin's read-only key"];

/// In the order of [`CALLERS`]. An id in a path is the user's, or that of their key or session.
type Statuses = [u16; 6];

const fn anyone(status: u16) -> Statuses {
    [status; 6]
}

const fn own_write(status: u16) -> Statuses {
    [401, status, status, status, status, 403]
}

const fn admin_write(status: u16) -> Statuses {
    [401, 403, 403, 403, status, 403]
}

const fn users_thing(status: u16) -> Statuses {
    [401, status, 404, 404, 404, 403]
}

const OWN_READ: Statuses = [401, 200, 200, 200, 200, 200];
const USERS_THING_READ: Statuses = [401, 200, 404, 404, 404, 404];
const ADMIN_READ: Statuses = [401, 403, 403, 403, 200, 200];
/// It takes the `admin` role whole, which no key with fewer rights has.
const ADMIN_ONLY_READ: Statuses = admin_write(200);
const AUDIT_READ: Statuses = [401, 403, 403, 200, 200, 200];

/// A 400 or 401 for everyone means that the body's token or code is made up.
#[rustfmt::skip]
const ROWS: &[(&str, Statuses)] = &[
    ("GET /heartbeat", anyone(200)),
    ("GET /ready", anyone(200)),
    ("GET /metrics", anyone(200)),
    ("GET /.well-known/jwks.json", anyone(200)),

    ("POST /api/v1/auth/register", anyone(201)),
    ("POST /api/v1/auth/login", anyone(401)),
    ("POST /api/v1/auth/refresh", anyone(401)),
    ("POST /api/v1/auth/logout", own_write(200)),
    ("POST /api/v1/auth/verify-email", anyone(400)),
    ("POST /api/v1/auth/resend-verification", anyone(200)),
    ("POST /api/v1/auth/password-reset-request", anyone(200)),
    ("POST /api/v1/auth/reset-password", anyone(400)),
    ("POST /api/v1/auth/accept-invitation", anyone(400)),
    ("GET /api/v1/auth/check", own_write(200)),
    ("GET /api/v1/auth/gate/{slug}", OWN_READ),
    ("POST /api/v1/auth/introspect", ADMIN_READ),
    ("GET /api/v1/profile/me", OWN_READ),
    ("PUT /api/v1/profile/me", own_write(200)),
    ("DELETE /api/v1/profile/me", own_write(200)),
    ("POST /api/v1/profile/password", own_write(200)),
    ("POST /api/v1/profile/email", own_write(200)),
    ("GET /api/v1/profile/sessions", OWN_READ),
    ("DELETE /api/v1/profile/sessions", own_write(200)),
    ("DELETE /api/v1/profile/sessions/{session_id}", users_thing(200)),
    ("GET /api/v1/profile/connections", OWN_READ),
    ("DELETE /api/v1/profile/connections/{application_id}", own_write(404)),
    ("GET /api/v1/profile/keys", OWN_READ),
    ("POST /api/v1/profile/keys", own_write(201)),
    ("DELETE /api/v1/profile/keys", own_write(200)),
    ("GET /api/v1/profile/keys/{key_id}", USERS_THING_READ),
    ("PUT /api/v1/profile/keys/{key_id}", users_thing(200)),
    ("PATCH /api/v1/profile/keys/{key_id}", users_thing(200)),
    ("DELETE /api/v1/profile/keys/{key_id}", users_thing(200)),
    ("POST /api/v1/profile/totp", own_write(201)),
    ("POST /api/v1/profile/totp/confirm", own_write(400)),
    ("DELETE /api/v1/profile/totp", own_write(400)),
    ("GET /api/v1/admin/stats", ADMIN_READ),
    ("GET /api/v1/admin/users", ADMIN_READ),
    ("POST /api/v1/admin/users", admin_write(201)),
    ("GET /api/v1/admin/users/{user_id}", ADMIN_READ),
    ("PUT /api/v1/admin/users/{user_id}", admin_write(200)),
    ("DELETE /api/v1/admin/users/{user_id}", admin_write(200)),
    ("POST /api/v1/admin/users/{user_id}/approve", admin_write(200)),
    ("PUT /api/v1/admin/users/{user_id}/roles", admin_write(200)),
    ("POST /api/v1/admin/users/{user_id}/reset-token", admin_write(201)),
    ("DELETE /api/v1/admin/users/{user_id}/totp", admin_write(400)),
    ("GET /api/v1/admin/users/{user_id}/sessions", ADMIN_READ),
    ("DELETE /api/v1/admin/users/{user_id}/sessions", admin_write(200)),
    ("DELETE /api/v1/admin/users/{user_id}/sessions/{session_id}", admin_write(200)),
    ("GET /api/v1/admin/users/{user_id}/connections", ADMIN_READ),
    ("DELETE /api/v1/admin/users/{user_id}/connections/{application_id}", admin_write(404)),
    ("GET /api/v1/admin/users/{user_id}/keys", ADMIN_READ),
    ("DELETE /api/v1/admin/users/{user_id}/keys", admin_write(200)),
    ("GET /api/v1/admin/users/{user_id}/keys/{key_id}", ADMIN_READ),
    ("PUT /api/v1/admin/users/{user_id}/keys/{key_id}", admin_write(200)),
    ("PATCH /api/v1/admin/users/{user_id}/keys/{key_id}", admin_write(200)),
    ("DELETE /api/v1/admin/users/{user_id}/keys/{key_id}", admin_write(200)),
    ("GET /api/v1/admin/invitations", ADMIN_READ),
    ("POST /api/v1/admin/invitations", admin_write(201)),
    ("POST /api/v1/admin/invitations/bulk", admin_write(200)),
    ("POST /api/v1/admin/invitations/{invitation_id}/resend", admin_write(200)),
    ("DELETE /api/v1/admin/invitations/{invitation_id}", admin_write(200)),
    ("GET /api/v1/admin/roles", ADMIN_READ),
    ("POST /api/v1/admin/roles", admin_write(201)),
    ("GET /api/v1/admin/roles/{role_id}", ADMIN_READ),
    ("PUT /api/v1/admin/roles/{role_id}", admin_write(200)),
    ("DELETE /api/v1/admin/roles/{role_id}", admin_write(200)),
    ("GET /api/v1/admin/permissions", ADMIN_READ),
    ("POST /api/v1/admin/imports", admin_write(422)),
    ("GET /api/v1/admin/findings", ADMIN_READ),
    ("GET /api/v1/admin/mail", ADMIN_READ),
    ("POST /api/v1/admin/mail/retry", admin_write(200)),
    ("POST /api/v1/admin/mail/{mail_id}/retry", admin_write(404)),
    ("GET /api/v1/admin/applications", ADMIN_READ),
    ("POST /api/v1/admin/applications", admin_write(201)),
    ("GET /api/v1/admin/applications/{application_id}", ADMIN_READ),
    ("PUT /api/v1/admin/applications/{application_id}", admin_write(200)),
    ("PATCH /api/v1/admin/applications/{application_id}", admin_write(200)),
    ("DELETE /api/v1/admin/applications/{application_id}", admin_write(200)),
    ("GET /api/v1/admin/applications/{application_id}/users", ADMIN_READ),
    ("GET /api/v1/admin/applications/{application_id}/proxy/{proxy}", ADMIN_READ),
    ("POST /api/v1/admin/applications/{application_id}/secret", admin_write(200)),
    ("GET /api/v1/admin/applications/{application_id}/logout-notices", ADMIN_READ),
    ("POST /api/v1/admin/applications/{application_id}/logout-notices/retry", admin_write(200)),
    ("GET /api/v1/admin/access", ADMIN_READ),
    ("GET /api/v1/profile/applications", OWN_READ),
    ("POST /api/v1/auth/passkey/options", anyone(200)),
    ("POST /api/v1/auth/passkey", anyone(401)),
    ("POST /api/v1/auth/email-code", anyone(200)),
    ("POST /api/v1/auth/email-code/confirm", anyone(401)),
    ("GET /api/v1/auth/identity-providers", anyone(200)),
    ("POST /api/v1/auth/upstream", anyone(200)),
    ("POST /api/v1/auth/upstream/confirm", anyone(401)),
    ("POST /api/v1/auth/otp", anyone(401)),
    ("GET /api/v1/profile/ways-in", OWN_READ),
    ("DELETE /api/v1/profile/password", own_write(200)),
    ("GET /api/v1/profile/passkeys", OWN_READ),
    ("POST /api/v1/profile/passkeys/options", own_write(200)),
    ("POST /api/v1/profile/passkeys", own_write(400)),
    ("PATCH /api/v1/profile/passkeys/{passkey_id}", users_thing(200)),
    ("DELETE /api/v1/profile/passkeys/{passkey_id}", users_thing(200)),
    ("PUT /api/v1/profile/two-factor", own_write(400)),
    ("GET /api/v1/profile/identities", OWN_READ),
    ("POST /api/v1/profile/identities/options", own_write(200)),
    ("POST /api/v1/profile/identities", own_write(400)),
    ("DELETE /api/v1/profile/identities/{identity_id}", users_thing(200)),
    ("GET /api/v1/admin/users/{user_id}/ways-in", ADMIN_READ),
    ("DELETE /api/v1/admin/users/{user_id}/password", admin_write(200)),
    ("GET /api/v1/admin/users/{user_id}/passkeys", ADMIN_READ),
    ("DELETE /api/v1/admin/users/{user_id}/passkeys/{passkey_id}", admin_write(200)),
    ("GET /api/v1/admin/users/{user_id}/identities", ADMIN_READ),
    ("DELETE /api/v1/admin/users/{user_id}/identities/{identity_id}", admin_write(200)),
    ("POST /api/v1/admin/users/{user_id}/release", admin_write(200)),
    ("GET /api/v1/admin/identity-providers", ADMIN_ONLY_READ),
    ("POST /api/v1/admin/identity-providers", admin_write(201)),
    ("GET /api/v1/admin/identity-providers/{provider_id}", ADMIN_ONLY_READ),
    ("PUT /api/v1/admin/identity-providers/{provider_id}", admin_write(200)),
    ("PATCH /api/v1/admin/identity-providers/{provider_id}", admin_write(200)),
    ("DELETE /api/v1/admin/identity-providers/{provider_id}", admin_write(200)),
    ("POST /api/v1/admin/identity-providers/{provider_id}/test", admin_write(200)),
    ("GET /api/v1/audit/logs", AUDIT_READ),
    ("GET /api/v1/audit/summary", AUDIT_READ),
    ("GET /api/v1/audit/export", AUDIT_READ),

    ("POST /register/", anyone(201)),
    ("POST /login/", anyone(400)),
    ("POST /refresh/", anyone(401)),
    ("GET /verify/", anyone(401)),
    ("POST /forgot-password/", anyone(200)),
    ("POST /reset-password/", anyone(401)),
    ("GET /users/me", OWN_READ),
    ("GET /users/", ADMIN_READ),
    ("GET /users/search", ADMIN_READ),
    ("PUT /users/{user_id}", [401, 200, 403, 403, 200, 403]),
    ("POST /users/{user_id}/password", [401, 204, 403, 403, 204, 403]),
    ("POST /users/{user_id}/make-admin", admin_write(204)),
    ("POST /users/{user_id}/ban", admin_write(204)),
    ("POST /users/{user_id}/unban", admin_write(400)),
    ("DELETE /users/{user_id}", admin_write(204)),
    ("GET /users/keys", OWN_READ),
    ("POST /users/keys", own_write(200)),
    ("GET /users/keys/{key_id}", USERS_THING_READ),
    ("PATCH /users/keys/{key_id}", users_thing(200)),
    ("DELETE /users/keys/{key_id}", users_thing(204)),
    ("GET /users/keys/by-user/{user_id}", ADMIN_READ),
    ("PATCH /users/keys/by-user/{user_id}/{key_id}", admin_write(200)),
    ("DELETE /users/keys/by-user/{user_id}/{key_id}", admin_write(204)),

    ("POST /api/v1/auth/test-token", OWN_READ),
    ("GET /api/v1/users/me", OWN_READ),
    ("GET /api/v1/users/", ADMIN_READ),
    ("POST /api/v1/users/", admin_write(201)),
    ("GET /api/v1/users/{user_id}", ADMIN_READ),
    ("PUT /api/v1/users/{user_id}", admin_write(200)),
    ("DELETE /api/v1/users/{user_id}", admin_write(204)),

    ("GET /api/health/", anyone(200)),
    ("POST /api/auth/register", anyone(201)),
    ("POST /api/auth/login", anyone(400)),
    ("POST /api/auth/logout", own_write(200)),
    ("POST /api/auth/refresh", [401, 422, 422, 422, 422, 401]),
    ("POST /api/auth/reset-password", anyone(400)),
    ("GET /api/profile/", OWN_READ),
    ("PATCH /api/profile/", own_write(200)),
    ("PATCH /api/profile/password", own_write(200)),
    ("PATCH /api/profile/deactivate", own_write(200)),
    ("DELETE /api/profile/delete", own_write(200)),
    ("GET /api/admin/stats", ADMIN_READ),
    ("GET /api/admin/users", ADMIN_READ),
    ("GET /api/admin/users/active", ADMIN_READ),
    ("GET /api/admin/users/inactive", ADMIN_READ),
    ("GET /api/admin/users/search/username/{username}", ADMIN_READ),
    ("GET /api/admin/users/search/name/{name}", ADMIN_READ),
    ("GET /api/admin/users/{user_id}", ADMIN_READ),
    ("POST /api/admin/users", admin_write(201)),
    ("PATCH /api/admin/users/{user_id}", admin_write(200)),
    ("DELETE /api/admin/users/{user_id}", admin_write(200)),
    ("PATCH /api/admin/users/{user_id}/activate", admin_write(200)),
    ("PATCH /api/admin/users/{user_id}/deactivate", admin_write(200)),
    ("GET /api/admin/users/{user_id}/generate-reset-token", admin_write(200)),
    ("POST /api/admin/users/{user_id}/generate-reset-token", admin_write(200)),
];

fn every_route_answers_each_caller_as_its_row_says(engine: Engine) {
    let world = World::on(installation(&engine).with("REJECT_COMMON_PASSWORDS", "false"));
    let corp = Upstream::add(&world, "oidc", json!({}));
    let document = world.get("/openapi.json").is(200);
    let mut documented = Vec::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        documented.extend(
            methods
                .as_object()
                .unwrap()
                .keys()
                .map(|method| format!("{} {path}", method.to_uppercase())),
        );
    }
    let rows: Vec<_> = ROWS.iter().map(|(route, _)| route.to_string()).collect();
    assert_eq!(
        Vec::from_iter(documented.iter().filter(|route| !rows.contains(route))),
        [""; 0],
        "routes without a row"
    );
    assert_eq!(
        Vec::from_iter(rows.iter().filter(|row| !documented.contains(row))),
        [""; 0],
        "rows without a route"
    );

    let read_only = world.admin.new_key(json!(["read"]));
    let mut wrong = Vec::new();
    for (row, (route, expected)) in ROWS.iter().enumerate() {
        for (index, caller) in CALLERS.iter().enumerate() {
            let status = call(&world, &corp, &read_only, route, index, &format!("n{row}x{index}"));
            if status != expected[index] {
                wrong.push(format!("{route} as {caller}: {status}, not {}", expected[index]));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// Each call has accounts of its own, since many calls delete or lock out somebody.
fn call(
    world: &World,
    corp: &Upstream,
    read_only: &Client,
    route: &str,
    caller: usize,
    unique: &str,
) -> u16 {
    let (method, path) = route.split_once(' ').unwrap();
    let user = std::cell::LazyCell::new(|| world.user(&format!("{unique}u")));
    let client: Client = match caller {
        0 => world.server.clone(),
        1 => (**user).clone(),
        2..=4 => (*world
            .user_with_roles(&format!("{unique}c"), &[["user", "auditor", "admin"][caller - 2]]))
        .clone(),
        _ => read_only.clone(),
    };
    let add_application = || {
        let fields = json!({"name": format!("{unique}a")});
        world.admin.post("/admin/applications", fields).is(201).text("slug")
    };
    let record = and(&corp.stand_in.record(), json!({"name": unique}));
    let fill = |segment: &str| match segment {
        "{user_id}" => user.id.to_string(),
        "{key_id}" => user.post("/profile/keys", json!({"name": "key"})).is(201).text("id"),
        "{session_id}" => claims(&user.token).text("sid"),
        "{invitation_id}" => world
            .admin
            .post("/admin/invitations", json!({"email": format!("{unique}i@example.com")}))
            .is(201)
            .text("id"),
        "{role_id}" => {
            world.admin.post("/admin/roles", json!({"name": format!("{unique}r")})).is(201)["id"]
                .to_string()
        }
        "{slug}" | "{application_id}" => add_application(),
        "{mail_id}" => uuid::Uuid::nil().to_string(),
        "{passkey_id}" => Authenticator::of(&user).added.text("id"),
        "{identity_id}" => corp.link(&user, person(unique)).is(201).text("id"),
        "{provider_id}" => {
            world.admin.post("/admin/identity-providers", record.clone()).is(201).text("id")
        }
        "{proxy}" => "caddy".into(),
        other => other.trim_matches(['{', '}']).into(),
    };
    let path = Vec::from_iter(path.split('/').map(fill)).join("/");
    // Unknown fields are ignored, so one body suits every route but those of applications and providers.
    let body = json!({
        "email": format!("{unique}@example.com"), "username": unique, "name": unique, "first_name": "A", "last_name": "B",
        "password": "Another-one-1", "new_password": "Another-one-1", "confirm_password": "Another-one-1",
        "current_password": PASSWORD, "old_password": PASSWORD, "otp": "000000", "roles": ["user"],
        "token": "a.b.c", "code": "a.b.c", "refresh": "a.b.c", "refresh_token": "a.b.c",
        "emails": [format!("{unique}@example.com")], "flow": "a.b.c", "credential": {}, "enabled": true,
        "provider": corp.slug, "return_to": format!("{FRONT_END}/auth/callback"),
    });
    let body = match path.contains("/applications") {
        _ if path.ends_with("/secret") => json!({}),
        true => json!({"name": unique}),
        false if path.contains("/admin/identity-providers") => record.clone(),
        false if path.ends_with("/options") || path.ends_with("/two-factor") => {
            and(&body, json!({"otp": null, "flow": null}))
        }
        false if path.ends_with("/email-code/confirm") => and(&body, json!({"code": "00000000"})),
        false => body,
    };
    let has_body = method != "GET" && (method != "DELETE" || path.ends_with("/profile/totp"));
    let query = match path.as_str() {
        "/api/v1/admin/access" => format!("user=admin1&url=/&application={}", add_application()),
        _ => "search_term=x".into(),
    };
    let client = if path.contains("/gate/") { forwarding(&client, "GET /") } else { client };
    let body = if has_body { body } else { Value::Null };
    let status = client.send(method, &format!("{path}?{query}"), body).status;
    // There is room for only a few.
    if route.contains("/admin/identity-providers") {
        world.admin.delete(&format!("/admin/identity-providers/{unique}"));
    }
    status
}
