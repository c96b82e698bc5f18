//! The server as a process: start-up, documentation, metrics, headers, logs and shutdown.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::harness::*;

on_both_engines!(several_processes_start_on_one_empty_database, a_newer_database_is_refused);

/// Returns the password.
fn seed_admin(home: &Installation) -> String {
    home.run("seed-admin --email admin@example.com")
        .ok()
        .split_whitespace()
        .last()
        .unwrap()
        .to_owned()
}

#[test]
fn servers_that_start_together_with_nothing_set_share_one_secret() {
    let home = Installation::bare();
    let servers = in_parallel(3, |_| home.start());
    let password = seed_admin(&home);
    let token = servers[0].log_in("admin@example.com", &password).is(200).text("access_token");
    assert!(servers.iter().all(|server| server.bearer(&token).standing() == 200));
}

#[test]
fn with_nothing_set_the_data_is_private_and_the_hashes_are_costly() {
    let home = Installation::bare();
    let _servers = in_parallel(3, |_| home.start());
    seed_admin(&home);
    let mode = |name| std::fs::metadata(home.path(name)).unwrap().permissions().mode() & 0o777;
    assert_eq!(
        ["data", "data/secret.key", "data/doorward.db", "data/doorward.db-wal"].map(mode),
        [0o700, 0o600, 0o600, 0o600]
    );
    assert!(
        home.sql().column("password_hash", "accounts")[0]
            .starts_with("$argon2id$v=19$m=19456,t=2,p=1$")
    );
}

#[test]
fn with_nothing_set_it_serves_a_heartbeat_and_a_front_page_but_no_metrics() {
    let home = Installation::bare();
    let server = home.start();
    assert_eq!(server.get("/heartbeat").is(200), json!({"status": "ok"}));
    server.get("/metrics").is(404);
    server.get("/").is(200).has(json!({"docs": "/docs"}));
    server.with("accept", "text/html").get("/").shows(200, "<h1>");
}

fn several_processes_start_on_one_empty_database(engine: Engine) {
    let home = Installation::new(&engine).with("JWT_ALGORITHM", "ES256");
    for server in in_parallel(4, |_| home.start()) {
        server.get("/ready").is(200);
    }
    assert_eq!(home.sql().count("signing_keys"), 1);
}

fn a_newer_database_is_refused(engine: Engine) {
    let home = Installation::new(&engine);
    home.run("migrate").says("Migrations applied");
    assert_eq!(home.run("migrate").ok(), "The database is up to date.\n");
    home.sql().run("INSERT INTO __diesel_schema_migrations (version) VALUES ('99990101000000')");
    for command in ["serve --port 0", "migrate", "user list"] {
        home.run(command).fails_with("newer than this binary");
    }
}

fn world_with_metrics_of_some_traffic() -> World {
    let world = World::on(
        Installation::new(&Engine::Sqlite)
            .with("METRICS_ENABLED", "true")
            .with("API_TITLE", "API Template"),
    );
    world.admin.new_key(Value::Null).get("/users/me").is(200);
    world.key("nonsense").get("/users/me").is(401);
    world.bearer("a.b.c").delete("/users/7").is(401);
    world.log_in("admin1", "wrong").is(401);
    world.log_in("unknown", "wrong").is(401);
    world.get("/reset-password/?code=a.b.c").is(200);
    world.get("/made/up").is(404);
    world.get("/heartbeat").is(200);
    world
}

#[test]
fn metrics_follow_the_contract() {
    let world = world_with_metrics_of_some_traffic();
    for series in [
        r#"http_requests_total{handler="/users/{user_id}",method="DELETE",status="4xx"}"#,
        r#"http_requests_total{handler="none",method="GET",status="4xx"}"#,
        r#"http_request_duration_highr_seconds_bucket{handler="/users/{user_id}",method="DELETE",le="10"}"#,
        r#"http_request_size_bytes_count{handler="none"}"#,
        r#"http_response_size_bytes_count{handler="none"}"#,
        r#"auth_failures_total{method="jwt",reason="invalid_token"}"#,
        r#"auth_failures_total{method="password_reset",reason="invalid_token"}"#,
        r#"api_key_validations_total{status="valid"}"#,
        r#"api_key_validations_total{status="invalid_format"}"#,
        r#"login_attempts_total{status="success"}"#,
        r#"login_attempts_total{status="invalid_password"}"#,
        r#"login_attempts_total{status="not_found"}"#,
    ] {
        assert_eq!(world.server.metric(&format!("api_template_{series}")), Some(1.0), "{series}");
    }
    let metrics = world.get("/metrics");
    metrics
        .shows(200, "# TYPE api_template_http_requests_inprogress gauge")
        .shows(200, "_size_bytes summary");
}

#[test]
fn metrics_leave_out_the_heartbeat_and_themselves() {
    let world = world_with_metrics_of_some_traffic();
    // A request is counted once it is answered, so only a second scrape could show the first.
    world.get("/metrics").is(200);
    let metrics = world.get("/metrics");
    assert!(!metrics.text.contains("/heartbeat") && !metrics.text.contains("/metrics"));
}

#[test]
#[ignore = "needs promtool"]
fn promtool_accepts_the_metrics() {
    let promtool = program("promtool");
    let world = world_with_metrics_of_some_traffic();
    let metrics = world.get("/metrics");
    let file = std::fs::File::open(world.home.write("metrics.txt", &metrics.text)).unwrap();
    let output = Command::new(promtool)
        .args(["check", "metrics"])
        .stdin(file)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

fn world_behind_tls() -> World {
    World::on(Installation::new(&Engine::Sqlite).with("BASE_URL", "https://auth.example.com"))
}

fn answers_of_each_kind(world: &World) -> [Response; 3] {
    [
        world.log_in("admin1", PASSWORD),
        world.get("/reset-password/?code=sEcReT"),
        world.get("/nowhere"),
    ]
}

#[test]
fn responses_carry_security_headers() {
    let world = world_behind_tls();
    for response in answers_of_each_kind(&world) {
        let headers = [
            "cache-control",
            "x-content-type-options",
            "x-frame-options",
            "referrer-policy",
            "strict-transport-security",
        ];
        assert_eq!(
            headers.map(|name| response.header(name)),
            ["no-store", "nosniff", "DENY", "no-referrer", "max-age=31536000"]
        );
        assert!(response.header("content-security-policy").starts_with("default-src 'none'"));
    }
}

#[test]
fn each_request_is_logged_under_its_id_and_without_secrets() {
    let world = world_behind_tls();
    for response in answers_of_each_kind(&world) {
        let mut log = world
            .server
            .log()
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
            .collect::<Vec<_>>();
        log.retain(|line| line["request_id"] == response.header("x-request-id"));
        json!(log).has(json!([{"status": response.status, "client": "127.0.0.1"}]));
    }
    assert_eq!(
        world.with("x-request-id", "from-proxy").get("/").header("x-request-id"),
        "from-proxy"
    );
    world.with("x-request-id", "a\" sEcReT=\"forged").get("/").is(200);
    assert!(!world.server.log().contains("sEcReT"));
}

#[test]
fn cors_lets_in_the_frontend_alone() {
    let home =
        Installation::new(&Engine::Sqlite).with("FRONTEND_URL", "https://app.example.com/path");
    let server = home.start();
    let allowed = |origin| {
        let browser = server.with("origin", origin);
        let preflight = browser
            .with("access-control-request-method", "PUT")
            .with("access-control-request-headers", "authorization");
        [preflight.send("OPTIONS", "/users/1", Value::Null), browser.get("/users/me")].map(
            |response| {
                assert_eq!(response.header("access-control-allow-credentials"), "");
                response.header("access-control-allow-origin").to_owned()
            },
        )
    };
    assert_eq!(allowed("https://app.example.com"), ["https://app.example.com"; 2]);
    assert_eq!(allowed("https://evil.example"), [""; 2]);
}

#[test]
fn sigterm_finishes_the_request_in_flight() {
    let mut world = World::new(Engine::Sqlite);
    let body = json!({"email": "admin1", "password": PASSWORD}).to_string();
    let mut stream = TcpStream::connect(world.base.trim_start_matches("http://")).unwrap();
    write!(stream, "POST /auth/login HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: {}\r\n\r\n", body.len()).unwrap();
    stream.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    world.server.process.signal("TERM");
    world.server.wait_for_log("stopping");

    let mut answer = String::new();
    stream.write_all(body.as_bytes()).unwrap();
    stream.read_to_string(&mut answer).unwrap();
    assert!(answer.starts_with("HTTP/1.1 200") && answer.contains("access_token"), "{answer}");
    assert!(world.server.process.0.wait().unwrap().success());
    assert_eq!(world.home.sql().count("audit_log WHERE position IS NULL"), 0);
}
