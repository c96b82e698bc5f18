use super::{CHECK, browser, forwarding, link};
use crate::harness::*;

on_both_engines!(
    check_names_the_caller_for_any_method,
    check_requires_every_permission_that_is_asked_for,
    check_refuses_a_misspelled_permission_parameter_and_ignores_others,
    check_holds_a_key_to_its_scopes_and_the_forwarded_method,
    check_passes_on_no_unconfirmed_address,
    introspection_describes_what_works_and_nothing_else,
);

fn identity(response: &Response) -> [&str; 5] {
    response.is(200);
    ["user-id", "username", "email", "roles", "scopes"]
        .map(|name| response.header(&format!("x-auth-{name}")))
}

fn ann_with_orders(world: &World) -> Person {
    world.user_with_permissions("ann", &["orders:read", "orders:write"])
}

fn reading_key(ann: &Person) -> Client {
    ann.new_key(json!(["read", "orders:read", "users:delete", "admin"]))
}

fn check_names_the_caller_for_any_method(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_orders(&world);
    for method in ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"] {
        let response = ann.send(method, CHECK, Value::Null);
        assert_eq!(
            identity(&response),
            [&ann.uuid, "ann1", "ann@example.com", "ann", "read,write,orders:read,orders:write"]
        );
        world.send(method, CHECK, Value::Null).is(401);
    }
}

fn check_requires_every_permission_that_is_asked_for(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_orders(&world);
    let asks = |client: &Client, permission: &str| {
        client.get(&format!("{CHECK}?permission={permission}")).status
    };
    assert_eq!(
        ["orders:read", "users:read", "orders:read&permission=other", ""]
            .map(|name| asks(&ann, name)),
        [200, 403, 403, 422]
    );
}

fn check_refuses_a_misspelled_permission_parameter_and_ignores_others(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_orders(&world);
    for mistaken in [
        "permission%3Dother",
        "permissions=other",
        "Permission=other",
        "permision=other",
        "premission=x",
        "role=admin",
        "Groups=staff",
        "perm=x",
        "required_permission=x",
        "second_factor=true",
        "app=notes",
        "reports:read",
        "=reports:read",
        "allowed_groups=admins",
        "user=ann",
        "policy=two_factor",
        "echo=true?permission=x",
    ] {
        ann.get(&format!("{CHECK}?{mistaken}")).shows(422, "permission=NAME");
    }
    ann.get(&format!("{CHECK}?page=2&=&q=x&permalink=1&redirect=/there")).is(200);
    forwarding(&ann, "GET /?user_id=7").get(&format!("{CHECK}?user_id=7")).is(200);
    forwarding(&ann, "GET /?role=admin").get(&format!("{CHECK}?role=admin")).is(422);
}

fn check_holds_a_key_to_its_scopes_and_the_forwarded_method(engine: Engine) {
    let world = World::new(engine);
    let key = reading_key(&ann_with_orders(&world));
    let forwarding = |method| key.with("x-forwarded-method", method);
    assert_eq!(identity(&forwarding("GET").get(CHECK))[4], "read,orders:read");
    assert_eq!(
        [forwarding("POST"), forwarding("PURGE"), key.clone()]
            .map(|client| client.get(CHECK).status),
        [403; 3]
    );
}

fn check_passes_on_no_unconfirmed_address(engine: Engine) {
    let world = World::new(engine);
    let ann = ann_with_orders(&world);
    let key = reading_key(&ann);
    let forwarding = |method| key.with("x-forwarded-method", method);
    world
        .template_session(&ann.email)
        .put(&format!("/users/{}", ann.id), json!({"email": "ceo@example.com"}))
        .is(200);
    assert_eq!(identity(&forwarding("HEAD").get(CHECK))[2], "");
}

fn introspection_describes_what_works_and_nothing_else(engine: Engine) {
    let world = World::new(engine);
    let service = world
        .user_with_permissions("service", &["tokens:introspect"])
        .new_key(json!(["tokens:introspect"]));
    let ask = |token: &str| {
        service
            .form(
                "/api/v1/auth/introspect",
                &[("token", token), ("token_type_hint", "access_token")],
            )
            .is(200)
    };
    let ann = world.user("ann");
    let key = ann.new_key_text(json!(["read", "users:read"]));
    let signed = claims(&ann.token);
    ask(&ann.token).has(json!({"active": true, "sub": ann.uuid, "username": "ann1", "scope": "read write", "exp": signed["exp"], "iat": signed["iat"]}));
    assert_eq!(
        ask(&key).has(json!({"active": true, "sub": ann.uuid, "scope": "read"})).get("exp"),
        None
    );

    let pending = world.register("new@example.com").is(201).text("token");
    world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    for token in [&ann.token, &key, &world.admin.refresh, &pending, "", "nonsense"] {
        assert_eq!(ask(token), json!({"active": false}));
    }
}

#[test]
fn the_scopes_list_what_a_key_may_do() {
    let world = World::new(Engine::Sqlite);
    let ann = ann_with_orders(&world);
    let scopes = |scope: &str| {
        let answer = forwarding(&ann.new_key(json!([scope])), "GET /")
            .get(&format!("{CHECK}?permission=orders:read"));
        identity(&answer)[4].to_owned()
    };
    assert_eq!(
        ["write", "read", "orders:read"].map(scopes),
        ["read,write,orders:read,orders:write", "read,orders:read", "orders:read"]
    );
}

#[test]
fn a_read_key_cannot_write_by_naming_another_method() {
    let world = World::new(Engine::Sqlite);
    let key = reading_key(&ann_with_orders(&world));
    forwarding(&key, "GET /?_method=DELETE").get(CHECK).is(403);
    forwarding(&key, "GET /").with("x-http-method-override", "DELETE").get(CHECK).is(403);
    key.with("x-http-method-override", "GET").get(CHECK).is(403);
}

#[test]
fn the_headers_are_bounded_and_say_when_they_are_cut() {
    let world = World::new(Engine::Sqlite);
    let names =
        Vec::from_iter((0..170).map(|number| format!("some-application:thing-{number:03}:read")));
    let ann = world.user_with_permissions("ann", &Vec::from_iter(names.iter().map(String::as_str)));

    let answer = ann.get(&format!("{CHECK}?permission={}", names[169]));
    let scopes = Vec::from_iter(identity(&answer)[4].split(','));
    assert_eq!(scopes[..4], ["read", "write", &names[169], &names[0]]);
    assert!(scopes[2..].iter().all(|scope| names.iter().any(|name| name == scope)), "{scopes:?}");
    assert!(answer.header("x-auth-scopes").len() <= 2048);
    assert_eq!(answer.header("x-auth-truncated"), "scopes");
    assert_eq!(world.user("bob").get(CHECK).header("x-auth-truncated"), "");
}

#[test]
fn a_preflight_passes_only_where_the_proxy_says_so() {
    let world = World::on(Installation::new(&Engine::Sqlite).with("CORS_ORIGINS", "*"));
    super::add_notes(&world, super::ORIGIN);
    let preflight = world
        .with("origin", "https://front.example.com")
        .with("access-control-request-method", "PUT");
    preflight.send("OPTIONS", "/api/v1/profile/me", Value::Null).is(200);

    for route in [CHECK, "/auth/check/", super::GATE] {
        let asked = |client: &Client, line, query| {
            forwarding(client, line).send("OPTIONS", &format!("{route}{query}"), Value::Null).status
        };
        let statuses = [
            asked(&preflight, "OPTIONS /reports", ""),
            asked(&preflight, "OPTIONS /reports", "?preflight=true"),
            asked(&preflight, "GET /reports", "?preflight=true"),
            asked(&world, "OPTIONS /reports", "?preflight=true"),
            // The proxy has passed on the client's own query.
            asked(&preflight, "OPTIONS /reports?preflight=true", "?preflight=true"),
        ];
        assert_eq!(statuses, [401, 200, 401, 401, 401], "{route}");
    }
}

#[test]
fn a_browser_that_lacks_the_permission_is_told_who_is_signed_in() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let browser = browser(&world, &Visitor::signed_in(&world, &ann.email));
    let page =
        forwarding(&browser, "GET /reports").get(&format!("{CHECK}?permission=reports:read"));
    page.shows(403, "You are signed in as ann@example.com");
    let switch = link(&page, "Switch to another account");
    assert_eq!(
        switch,
        format!(
            "{}/account/sign-in?next=https%3A%2F%2Fnotes.example.com%2Freports&switch=true",
            world.base
        )
    );
    ann.get(&format!("{CHECK}?permission=reports:read")).has_code(403, "forbidden");
}
