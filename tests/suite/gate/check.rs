use crate::harness::*;

const CHECK: &str = "/api/v1/auth/check";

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
    for mistaken in
        ["permission%3Dother", "permissions=other", "Permission=other", "permision=other"]
    {
        ann.get(&format!("{CHECK}?{mistaken}")).shows(422, "permission=NAME");
    }
    ann.get(&format!("{CHECK}?page=2")).is(200);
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
