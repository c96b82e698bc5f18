//! Bad input gets a clear error in the dialect's own body, and changes nothing.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use crate::harness::*;

on_both_engines!(
    odd_values_are_blamed_on_their_field,
    missing_and_blank_fields_are_refused,
    a_nul_is_refused_before_it_reaches_the_database,
    malformed_parameters_are_blamed_by_name,
    extreme_numbers_and_dates_overflow_nothing,
);

#[track_caller]
fn assert_only_the_admin_exists(world: &World) {
    assert_eq!(world.home.sql().count("accounts"), 1);
}

fn odd_values_are_blamed_on_their_field(engine: Engine) {
    let world = World::new(engine);
    let cases = [
        ("email", json!("Ann <ann@example.com>")),
        ("email", json!("ann@localhost")),
        ("email", json!("ann@example.com\r\nBcc: x@example.com")),
        ("email", json!(format!("{}@example.com", "a".repeat(65)))),
        ("email", json!(["ann@example.com"])),
        ("password", json!("seven77")),
        ("password", json!(123_456_789)),
        ("first_name", json!("nul\u{0}")),
        ("first_name", json!("x".repeat(101))),
        ("last_name", json!({"$ne": null})),
        ("last_name", Value::Null),
    ];
    for (field, value) in cases {
        let mut body = json!({"email": "ann@example.com", "password": PASSWORD, "first_name": "A", "last_name": "B"});
        body[field] = value;
        let response = world.post("/register/", body);
        response.blames("body", field);
        assert!(
            [PASSWORD, "seven77", "123456789"]
                .iter()
                .all(|password| !response.text.contains(password))
        );
    }
    assert_only_the_admin_exists(&world);
}

fn missing_and_blank_fields_are_refused(engine: Engine) {
    let world = World::new(engine);
    assert_eq!(
        world.post("/register/", json!({})).is(422)["detail"].each("type"),
        Value::from_iter(["value_error.missing"; 4])
    );
    let blank = json!({"email": "ann@example.com", "password": PASSWORD, "first_name": " ", "last_name": "B"});
    world
        .post("/register/", blank)
        .fails(400, "You must supply all fields and they cannot be empty");
    assert_only_the_admin_exists(&world);
}

fn a_nul_is_refused_before_it_reaches_the_database(engine: Engine) {
    let world = World::new(engine);
    world.log_in("nul\u{0}@example.com", "x").blames("body", "email");
    world.admin.get("/users/search?search_term=%00").blames("query", "search_term");
    world.admin.get("/audit/logs?action=%00").blames("query", "action");
    world.admin.get("/api/admin/users/search/name/%00").is(400);
    assert_only_the_admin_exists(&world);
}

fn malformed_parameters_are_blamed_by_name(engine: Engine) {
    let world = World::new(engine);
    world.admin.delete("/users/99999999999999999999").blames("path", "user_id");
    world.admin.get("/users/keys/not-a-uuid").blames("path", "key_id");
    world.admin.get("/admin/users?page=0").blames("query", "page");
    world.admin.get("/admin/users?page=x").blames("query", "page");
    world.admin.get("/admin/users?is_active=maybe").blames("query", "is_active");
    assert_only_the_admin_exists(&world);
}

fn extreme_numbers_and_dates_overflow_nothing(engine: Engine) {
    let world = World::new(engine);
    world.admin.delete("/users/9223372036854775807").is(404);
    world.admin.get("/admin/users?page=4294967295&limit=100&cursor=-9223372036854775808").is(200);
    world
        .admin
        .get("/audit/logs?start_date=-200000-01-01&end_date=%2B200000-01-01&limit=1")
        .is(200);
    assert_only_the_admin_exists(&world);
}

#[test]
fn framework_errors_use_the_dialects_body() {
    let world = World::new(Engine::Sqlite);
    for (login, unknown, invalid, has_body) in [
        (
            "/login/",
            "/nowhere",
            422,
            (|body| body["error"]["code"].is_string() && !body["detail"].is_null())
                as fn(&Value) -> bool,
        ),
        ("/api/auth/login", "/api/nowhere", 400, |body| {
            body["error"].is_string() && body["message"].is_string()
        }),
    ] {
        let json = |body: &str| world.raw("POST", login, "application/json", body);
        let responses = [
            (json("{\"password\": \"hunter2"), invalid),
            (json("[]"), invalid),
            (json(&format!("{{\"a\":{}{}}}", "[".repeat(32), "]".repeat(32))), invalid),
            (json(&"[".repeat(60_000)), invalid),
            (json(&format!("{{\"a\":\"{}\"}}", "x".repeat(65_536))), 413),
            (world.raw("POST", login, "text/plain", "{}"), 415),
            (world.get(login), 405),
            (world.get(unknown), 404),
        ];
        for (response, status) in responses {
            assert!(
                has_body(&response.is(status)) && !response.text.contains("hunter2"),
                "{}",
                response.text
            );
        }
        assert_eq!(world.get(login).header("allow"), "POST");
    }
    // Who is asking comes before what they sent.
    world.raw("PUT", "/users/x", "application/json", "{").is(401);
}

#[test]
fn slow_and_endless_clients_are_cut_off() {
    let world = World::new(Engine::Sqlite);
    let head = "POST /login/ HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n";
    let endless =
        format!("{head}Transfer-Encoding: chunked\r\n\r\n10001\r\n{}\r\n", " ".repeat(0x10001));
    let cases = [
        (head.to_owned(), "408"),
        (format!("{head}Content-Length: 10\r\n\r\n{{"), "408"),
        (format!("{head}Content-Length: 1000000000\r\n\r\n"), "413"),
        (endless, "413"),
        (format!("GET /heartbeat HTTP/1.1\r\nHost: x\r\n\r\n{head}"), "200"),
    ];
    in_parallel(cases.len(), |index| {
        let (request, status) = &cases[index];
        let mut stream = TcpStream::connect(world.base.trim_start_matches("http://")).unwrap();
        let mut answer = String::new();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
            .read_to_string(&mut answer)
            .unwrap_or_else(|error| panic!("case {index} was not closed: {error}"));
        assert!(answer.starts_with(&format!("HTTP/1.1 {status}")), "case {index}: {answer}");
    });
}
