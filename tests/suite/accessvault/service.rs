use crate::harness::*;

on_both_engines!(health_reports_on_the_database_and_the_tokens);

fn health_reports_on_the_database_and_the_tokens(engine: Engine) {
    let world = World::new(engine);
    let healthy = json!({"status": "healthy"});
    assert_eq!(
        world.get("/api/health/").is(200),
        json!({"status": "healthy", "checks": {"database": healthy, "jwt": healthy}})
    );
}

#[test]
fn health_is_503_when_the_database_fails() {
    let world = World::new(Engine::Sqlite);
    world.home.sql().run("ALTER TABLE accounts RENAME TO gone");
    world.get("/api/health/").is(503).has(json!({"status": "unhealthy", "checks": {"database": {"status": "unhealthy"}, "jwt": {"status": "healthy"}}}));
    // A storage fault is never mistaken for a bad credential or a missing account.
    assert_eq!(
        [
            world.get("/ready").status,
            world.admin.standing(),
            world.log_in("admin1", PASSWORD).status
        ],
        [503; 3]
    );
    world.get("/heartbeat").is(200);
}

#[test]
fn it_has_a_swagger_ui_of_its_own() {
    let world = World::new(Engine::Sqlite);
    world.get("/api/swagger-ui/").shows(200, "/api/swagger-ui/openapi.json");
    let paths =
        world.get("/api/swagger-ui/openapi.json").is(200)["paths"].as_object().unwrap().clone();
    assert!(paths.keys().all(|path| path.starts_with("/api/") && !path.starts_with("/api/v1")));
    // The contract's 24, and POST beside GET for reset tokens.
    assert_eq!(paths.values().map(|methods| methods.as_object().unwrap().len()).sum::<usize>(), 25);
}
