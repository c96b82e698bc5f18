//! Applications in the console and on the account page.

use super::{NOTES, ORIGIN, ask, with_notes};
use crate::harness::chromium::Chromium;
use crate::harness::*;

#[test]
#[ignore = "needs Chromium"]
fn an_admin_adds_an_application_and_sees_who_can_reach_it() {
    let world = World::new(Engine::Sqlite);
    world.user_with_permissions("ann", &["notes:use"]);
    world.user("bob");
    let chromium = Chromium::start();
    chromium.open(&format!("{}/console/applications", world.base));
    chromium.fill("Email", "admin1");
    chromium.fill("Password", PASSWORD);
    chromium.press("Sign in");
    chromium.press("New application");
    chromium.fill("Name", "Notes");
    chromium.fill("Origins", ORIGIN);
    chromium.fill("Permission", "notes:use");
    chromium.fill("Rules", "GET /open public\n\n/reports/* permission=reports:read");
    chromium.press("Save");
    chromium.expect("Rule 2: A path is no pattern");
    chromium.inspect("application-form");
    chromium.fill("Rules", "GET /open public\n/reports permission=reports:read second_factor");
    chromium.press("Save");

    chromium.expect("No role gives reports:read");
    chromium.expect("ann@example.com");
    assert!(!chromium.text_of("//main").contains("bob@example.com"));
    chromium.fill("Where it listens", "notes:4000");
    chromium.press("Show");
    chromium.click("//summary[.='Caddy']");
    chromium.expect("reverse_proxy notes:4000");
    chromium.inspect("application");

    chromium.press("Check access");
    chromium.fill("Email", "ann1");
    chromium.fill("URL", "/reports/1");
    chromium.press("Check");
    chromium.expect("No. The account lacks reports:read.");
    chromium.expect("This rule decides: /reports permission=reports:read second_factor");
    chromium.inspect("access-check");
    chromium.press("Applications");
    chromium.inspect("applications");
    chromium.open(&format!("{}/account", world.base));
    chromium.expect(ORIGIN);
    chromium.inspect("account-with-applications");
}

#[test]
fn the_edit_form_gives_back_what_it_was_given_and_deleting_closes_the_gate() {
    let world = with_notes(&Engine::Sqlite);
    let rules = json!([{"path": "/my files/a&b", "methods": ["GET", "PUT"], "public": false}]);
    let before = world.admin.patch(NOTES, json!({"rules": rules, "second_factor": true})).is(200);
    let mut admin = Visitor::signed_in(&world, "admin1");
    let page = format!("/console/applications/{}", before.text("id"));
    let edit = format!("{page}/edit");
    admin
        .get(&edit)
        .shows(200, ">GET,PUT /my%20files/a&#38;b signed_in</textarea>")
        .shows(200, " checked");
    let typed = [
        ("name", "Notes"),
        ("slug", "notes"),
        ("origins", ORIGIN),
        ("second_factor", "true"),
        ("rules", "GET,PUT /my%20files/a&b signed_in\r\n"),
    ];
    admin.submit(&edit, &typed).is(303);
    assert_eq!(world.admin.get(NOTES).is(200), before);

    let stale = admin.get(&edit).field("seen");
    world.home.advance(1);
    world.admin.patch(NOTES, json!({"permission": "notes:use"})).is(200);
    admin
        .submit(&edit, &[&typed[..], &[("seen", &stale)]].concat())
        .shows(400, "nothing was saved");

    admin.submit("/console/applications/new", &typed).shows(400, "slug already exists");
    admin.submit(&format!("{page}/delete"), &[]).is(303);
    ask(&world.admin, "GET /").has_code(403, "unknown_application");
}

#[test]
fn the_console_shows_a_reader_no_people_and_no_way_to_change_anything() {
    let world = with_notes(&Engine::Sqlite);
    let reader = world.user_with_permissions("reader", &["doorward:applications:read"]);
    let mut reader = Visitor::signed_in(&world, &reader.email);
    assert_eq!(reader.get("/console").header("location"), "/console/applications");
    let page = reader.get("/console/applications/notes");
    page.shows(200, "/reports");
    assert!(!page.text.contains("admin@example.com") && !page.text.contains("/edit"));
    for path in ["new", "check", "notes/edit", "notes/delete"] {
        reader.get(&format!("/console/applications/{path}")).is(403);
    }
    let token = page.field("csrf");
    reader.post("/console/applications/notes/edit", &token, &[("name", "Mine")]).is(403);
    reader.post("/console/applications/notes/delete", &token, &[]).is(403);
}

#[test]
fn the_account_page_lists_only_what_its_owner_can_open() {
    let world = with_notes(&Engine::Sqlite);
    world
        .admin
        .post("/admin/applications", json!({"name": "Payroll", "permission": "payroll:use"}))
        .is(201);
    let page = Visitor::signed_in(&world, &world.user("ann").email).get("/account");
    assert!(!page.shows(200, &format!("href=\"{ORIGIN}\"")).text.contains("Payroll"));
}
