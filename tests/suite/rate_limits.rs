use crate::harness::redis::Redis;
use crate::harness::*;

fn limited() -> Installation {
    Installation::new(&Engine::Sqlite)
        .with("RATE_LIMIT_ENABLED", "true")
        .with("METRICS_ENABLED", "true")
}

#[test]
fn each_limit_holds_at_its_boundary() {
    const MINUTE: i64 = 60;
    const HOUR: i64 = 3600;
    let home = limited().with_clock();
    let server = home.start();
    let limits = [
        ("POST /api/auth/register", 5, MINUTE),
        ("POST /api/auth/login", 3, MINUTE),
        ("POST /api/auth/logout", 20, MINUTE),
        ("POST /api/auth/refresh", 30, MINUTE),
        ("POST /api/auth/reset-password", 5, MINUTE),
        ("GET /api/health/", 10, MINUTE),
        ("GET /api/profile/", 60, MINUTE),
        ("PATCH /api/profile/", 20, MINUTE),
        ("PATCH /api/profile/password", 5, HOUR),
        ("PATCH /api/profile/deactivate", 3, HOUR),
        ("DELETE /api/profile/delete", 1, HOUR),
        ("GET /api/admin/stats", 30, MINUTE),
        ("GET /api/admin/users", 60, MINUTE),
        ("GET /api/admin/users/active", 60, MINUTE),
        ("GET /api/admin/users/inactive", 60, MINUTE),
        ("GET /api/admin/users/search/username/#", 60, MINUTE),
        ("GET /api/admin/users/search/name/#", 60, MINUTE),
        ("GET /api/admin/users/#", 60, MINUTE),
        ("POST /api/admin/users", 10, HOUR),
        ("PATCH /api/admin/users/#", 20, HOUR),
        ("PATCH /api/admin/users/#/activate", 20, HOUR),
        ("PATCH /api/admin/users/#/deactivate", 20, HOUR),
        ("DELETE /api/admin/users/#", 10, HOUR),
        ("GET /api/admin/users/#/generate-reset-token", 10, HOUR),
        ("POST /register/", 60, HOUR),
        ("POST /forgot-password/", 60, HOUR),
        ("GET /api/v1/profile/me", 1000, HOUR),
    ];
    for (route, limit, window) in limits {
        let (method, path) = route.split_once(' ').unwrap();
        let send = |n: i64| server.send(method, &path.replace('#', &n.to_string()), Value::Null);
        let reset = home.now() + window;
        for used in 1..=limit {
            let response = send(used);
            assert_ne!(response.status, 429, "{route}");
            let headers = ["limit", "remaining", "reset"]
                .map(|name| response.header(&format!("x-ratelimit-{name}")).parse());
            assert_eq!(headers, [Ok(limit), Ok(limit - used), Ok(reset)], "{route}");
        }
        home.advance(window - 1);
        let refused = send(0);
        assert_eq!(
            (
                refused.status,
                refused.header("retry-after"),
                refused.header("x-ratelimit-remaining")
            ),
            (429, "1", "0"),
            "{route}"
        );
        home.advance(1);
        assert_ne!(send(0).status, 429, "{route}");
    }
    assert_eq!(
        server.metric(
            r#"doorward_rate_limit_exceeded_total{endpoint="/api/auth/login",limit="3/minute"}"#
        ),
        Some(1.0)
    );
}

#[test]
fn main_and_rbac_share_one_allowance_from_which_checks_are_exempt() {
    let home = limited().with("RATE_LIMIT_API", "3/hour");
    let server = home.start();
    let paths = [
        "/profile/me",
        "/api/v1/users/me",
        "/api/v1/audit/logs",
        "/api/v1/profile/me",
        "/api/v1/auth/check",
        "/users/me",
    ];
    assert_eq!(paths.map(|path| server.get(path).status), [401, 401, 401, 429, 401, 401]);
    server.post("/api/v1/auth/introspect", Value::Null).is(401);
    server.get("/profile/me").has_code(429, "rate_limited");
}

#[test]
fn forwarded_addresses_are_believed_only_from_a_trusted_proxy() {
    let statuses = |home: Installation| {
        let home = home.with("RATE_LIMIT_API", "1/hour");
        let server = home.start();
        ["192.0.2.1", "192.0.2.2", "192.0.2.3, 192.0.2.1"]
            .map(|list| server.with("x-forwarded-for", list).standing())
    };
    assert_eq!(statuses(limited()), [401, 429, 429]);
    assert_eq!(
        statuses(limited().with("TRUSTED_PROXIES", "10.0.0.1, 127.0.0.0/8")),
        [401, 401, 429]
    );
}

#[test]
#[ignore = "needs Redis"]
fn instances_share_a_limit_through_redis_and_outlive_it() {
    let port = free_port();
    let start_redis = || Redis::start(port, &[]);
    let redis = start_redis();
    let home = limited()
        .with("REDIS_URL", &redis.url())
        .with("RATE_LIMIT_API", "10/hour")
        .with("TRUSTED_PROXIES", "127.0.0.1");
    let servers = [home.start(), home.start()];
    let passed = |client: &str| {
        count(&in_parallel(30, |n| servers[n % 2].with("x-forwarded-for", client).standing()), 401)
    };
    let wait_until_up_is = |value| {
        eventually("the Redis metric", || {
            servers
                .iter()
                .all(|server| server.metric("doorward_rate_limit_redis_up") == Some(value))
                .then_some(())
        });
    };
    wait_until_up_is(1.0);
    assert_eq!(passed("192.0.2.1"), 10);

    // Stalled or gone, each instance limits by itself, and remembers what it has seen.
    redis.process.signal("STOP");
    assert_eq!(passed("192.0.2.2"), 20);
    drop(redis);
    wait_until_up_is(0.0);
    assert_eq!((passed("192.0.2.3"), passed("192.0.2.1")), (20, 0));
    servers[0].wait_for_log("fall back to this instance's memory");

    let _redis = start_redis();
    wait_until_up_is(1.0);
    assert_eq!(passed("192.0.2.4"), 10);
    servers[1].wait_for_log("Redis is back");
}

#[test]
#[ignore = "needs Redis"]
fn a_connection_that_redis_has_closed_is_no_outage() {
    let redis = Redis::start(free_port(), &[]);
    let home = limited().with("REDIS_URL", &redis.url());
    let server = home.start();
    for _ in 0..10 {
        server.standing();
        // What Redis does to idle clients when its `timeout` is set.
        redis.ask(&["CLIENT", "KILL", "TYPE", "normal"]);
    }
    assert_eq!(redis.ask(&["GET", "doorward:rate:API 127.0.0.1"]), "10");
    assert!(!server.log().contains("Redis is unavailable"), "{}", server.log());
}
