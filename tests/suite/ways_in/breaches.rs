//! Checking new passwords against a range service.

use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};

use super::*;
use crate::harness::receiver::SILENT;
use crate::harness::web_server::{Asked, serve};

const LEAKED: &str = "Tr0ub4dor&3-leaked";
const MISSED: &str = "doorward_breached_password_checks_missed_total";

struct Service {
    url: String,
    status: Arc<AtomicU16>,
    requests: Arc<Mutex<Vec<Asked>>>,
}

fn sha1(password: &str) -> String {
    let hash = aws_lc_rs::digest::digest(
        &aws_lc_rs::digest::SHA1_FOR_LEGACY_USE_ONLY,
        password.as_bytes(),
    );
    hash.as_ref().iter().map(|byte| format!("{byte:02X}")).collect()
}

/// It lists [`LEAKED`], and has everyone's usual password among its padding.
fn service() -> Service {
    let (status, requests) = (Arc::new(AtomicU16::new(200)), Arc::new(Mutex::new(Vec::new())));
    let (own_status, own_requests) = (status.clone(), requests.clone());
    let url = serve(move |asked| {
        let lines = [(LEAKED, 42), (PASSWORD, 0)]
            .map(|(password, count)| format!("/range/{}:{count}\r\n", sha1(password)));
        let body = lines.iter().filter_map(|line| line.strip_prefix(&asked.path)).collect();
        own_requests.lock().unwrap().push(asked);
        (own_status.load(Ordering::SeqCst), body)
    });
    Service { url, status, requests }
}

fn register(world: &World, name: &str, password: &str) -> Response {
    world.post(
        "/auth/register",
        json!({"email": format!("{name}@example.com"), "password": password}),
    )
}

#[test]
fn a_leaked_password_is_refused_wherever_one_is_chosen_and_only_a_prefix_is_sent() {
    let service = service();
    let world = World::on(
        installation(&Engine::Sqlite)
            .with("BREACHED_PASSWORDS_URL", &format!("{}/range/", service.url)),
    );
    let ann = world.user("ann");
    register(&world, "new", LEAKED).shows(400, "data breach");
    ann.post("/profile/password", json!({"current_password": PASSWORD, "new_password": LEAKED}))
        .blames("body", "new_password");
    world.admin.put(&ann.path(), json!({"password": LEAKED})).blames("body", "password");
    world
        .admin
        .post("/admin/users", json!({"email": "new@example.com", "password": LEAKED}))
        .blames("body", "password");
    world
        .post(
            "/auth/reset-password",
            json!({"token": world.reset_code(&ann.email), "new_password": LEAKED}),
        )
        .blames("body", "new_password");
    Visitor::new(&world)
        .submit("/account/sign-up", &[("email", "new@example.com"), ("password", LEAKED)])
        .shows(400, "appeared in a data breach. Choose");
    world
        .home
        .run_with_input("user set-password ann1 --password-stdin", LEAKED)
        .fails_with("data breach");
    world.home.run("doctor").finds("ok", "BREACHED_PASSWORDS_URL", "answers");

    let asked = service.requests.lock().unwrap().len();
    world.log_in(&ann.email, PASSWORD).is(200);
    let requests = service.requests.lock().unwrap();
    assert_eq!(requests.len(), asked, "a login asks nothing");
    for Asked { path, fields, headers } in requests.iter() {
        assert_eq!(
            (path.len(), fields, &headers["add-padding"]),
            ("/range/ABCDE".len(), &json!({}), &json!("true"))
        );
    }
    assert_eq!(world.server.metric(MISSED), Some(0.0));
}

#[test]
fn while_the_service_is_away_the_built_in_list_decides_and_a_metric_counts() {
    let service = service();
    let home = installation(&Engine::Sqlite).with("BREACHED_PASSWORDS_URL", &service.url);
    let world = World::on(home.with("REJECT_COMMON_PASSWORDS", "false"));
    service.status.store(SILENT, Ordering::SeqCst);
    register(&world, "first", LEAKED).is(201);
    let asked = service.requests.lock().unwrap().len();
    register(&world, "second", "password123").shows(400, "too common");
    assert_eq!(service.requests.lock().unwrap().len(), asked, "it is left alone for a moment");

    world.home.advance(60);
    service.status.store(503, Ordering::SeqCst);
    register(&world, "third", LEAKED).is(201);
    assert_eq!(world.server.metric(MISSED), Some(3.0));
    world.home.run("doctor").finds("warning", "BREACHED_PASSWORDS_URL", "status 503");

    world.home.advance(60);
    service.status.store(200, Ordering::SeqCst);
    register(&world, "fourth", LEAKED).shows(400, "data breach");
}
