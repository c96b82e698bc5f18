//! `doorward app`.

use super::{ORIGIN, ask, with_notes};
use crate::harness::*;

/// Runs `doorward app` with arguments that may have spaces in them, and returns all that it says.
fn app(home: &Installation, arguments: &[&str]) -> (bool, String) {
    let output = home.command().arg("app").args(arguments).output().unwrap();
    (output.status.success(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[track_caller]
fn assert_says((succeeded, said): (bool, String), succeeds: bool, text: &str) {
    assert!(succeeded == succeeds && said.contains(text), "expected {text:?}: {said}");
}

#[test]
fn an_application_is_added_and_edited_beside_a_running_server() {
    let world = World::new(Engine::Sqlite);
    let home = &world.home;
    let ann = world.user("ann");
    let rule = "POST /reports permission=reports:write";
    assert_says(
        app(home, &["add", "Notes", "--origin", ORIGIN, "--rule", rule, "--second-factor"]),
        true,
        "doorward app proxy notes",
    );
    ask(&ann, "GET /").is(403);

    home.run("app edit notes --no-second-factor").ok();
    assert_says(
        app(home, &["edit", "notes", "--rule", "/open public"]),
        true,
        &format!("Rule    {rule}\nRule    /open public"),
    );
    assert_eq!(["GET /reports", "POST /reports"].map(|line| ask(&ann, line).status), [200, 403]);
    assert_says(
        app(home, &["edit", "notes", "--remove-rule", "/opne public"]),
        false,
        "does not have /opne public",
    );
    assert_says(app(home, &["edit", "notes", "--rule", "/a/* public"]), false, "no pattern");
    assert_says(app(home, &["edit", "notes", "--remove-rule", rule]), true, "Rule    /open public");
    ask(&ann, "POST /reports").is(200);

    // The command cannot know which port this server was given.
    let mut listed = world.admin.get("/admin/applications").is(200);
    listed[0]["issuer"] = json!("http://127.0.0.1:8000");
    assert_eq!(home.run("app list --json").json(), listed);
    home.run("app list").says(ORIGIN);
    home.run("app add Notes").fails_with("slug already exists");
    home.run("app show other").fails_with("not found");
}

#[test]
fn adding_names_what_would_keep_people_out() {
    let home = Installation::new(&Engine::Sqlite).with("BASE_URL", "https://auth.example.com");
    assert_says(app(&home, &["add", "A", "--permission", "a:use"]), true, "No role gives a:use");
    assert_says(app(&home, &["add", "B"]), true, "no origin");
    assert_says(app(&home, &["add", "C", "--origin", ORIGIN]), true, "COOKIE_DOMAIN");
    let home = home.with("COOKIE_DOMAIN", "example.com");
    assert!(!app(&home, &["add", "D", "--origin", ORIGIN]).1.contains("COOKIE_DOMAIN"));
}

#[test]
fn check_and_who_say_who_can_reach_what() {
    let world = with_notes(&Engine::Sqlite);
    let home = &world.home;
    world.user("ann");
    let denied =
        "no, the account lacks reports:read\n  This rule decides: /reports permission=reports:read";
    assert_says(app(home, &["check", "ann1", &format!("{ORIGIN}/Reports/1")]), false, denied);
    assert_says(
        app(home, &["check", "ann1", "/safe", "--app", "notes"]),
        true,
        "after setting up two-factor",
    );
    assert_says(
        app(home, &["check", "ann1", "https://other.example.com"]),
        false,
        "name the application",
    );
    let by_api = world.admin.get(&format!("/admin/access?user=ann1&url={ORIGIN}/open")).is(200);
    assert_eq!(home.run(&format!("app check ann1 {ORIGIN}/open --json")).json(), by_api);

    assert_eq!(
        home.run("app who notes --json").json().each("name"),
        json!(["admin@example.com", "ann@example.com"])
    );
    home.run("app edit notes --permission notes:use").ok();
    assert_eq!(home.run("app who notes").ok().lines().count(), 2);
}

#[test]
fn the_shipped_proxy_files_are_what_it_prints_for_notes() {
    let home = Installation::new(&Engine::Sqlite);
    home.run("app add Notes --origin http://127.0.0.1:8080").ok();
    for (proxy, file) in
        [("nginx", "nginx.conf"), ("caddy", "Caddyfile"), ("traefik", "traefik.yml")]
    {
        let shipped = std::fs::read_to_string(repository("config").join(file)).unwrap();
        assert!(
            home.run(&format!("app proxy notes {proxy}")).ok() == shipped,
            "print config/{file} anew"
        );
    }
    home.run("app proxy notes nginx --upstream a:1;b").fails_with("a host and a port");
    home.run("app proxy Notes nginx --upstream 127.0.0.1:8080").fails_with("which is taken");
}
