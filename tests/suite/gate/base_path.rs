//! Doorward under the path of its `BASE_URL`.

use std::collections::BTreeSet;

use super::{add_notes, ask, sign_in_at};
use crate::harness::*;

/// The server, and its origin. `/auth` is also the start of some of the API's own paths.
fn under_auth() -> (World, String) {
    let port = free_port().to_string();
    let origin = format!("http://127.0.0.1:{port}");
    let home = Installation::new(&Engine::Sqlite).with("PORT", &port);
    (World::on(home.with("BASE_URL", &format!("{origin}/auth"))), origin)
}

fn own_links(page: &Response) -> Vec<(&str, String)> {
    let links = [" href", " src", " action", " formaction"].into_iter().flat_map(|attribute| {
        let opening = format!("{attribute}=\"");
        let starts = page.text.split(&opening).skip(1);
        Vec::from_iter(
            starts.map(|rest| (attribute, rest.split('"').next().unwrap().replace("&#38;", "&"))),
        )
    });
    links.filter(|(_, link)| link.starts_with('/')).collect()
}

#[test]
fn every_link_of_every_page_stays_under_the_path_and_works() {
    let (world, origin) = under_auth();
    add_notes(&world, &origin);
    world.user("ann").new_key(Value::Null);
    let mut visitor = Visitor::new(&world);
    let sign_in = visitor.get("/auth/console").header("location").to_owned();
    assert_eq!(sign_in, "/auth/account/sign-in?next=%2Fauth%2Fconsole");
    assert_eq!(sign_in_at(&mut visitor, &sign_in, "admin1"), format!("{origin}/auth/console"));

    let mut seen = BTreeSet::new();
    let mut waiting = vec!["/auth".to_owned(), "/auth/account/sign-in".to_owned()];
    while let Some(path) = waiting.pop() {
        // The viewers' scripts have text that only looks like links.
        if !seen.insert(path.clone()) || path.ends_with(".js") {
            continue;
        }
        let page = visitor.get(&path);
        assert_eq!(page.status, 200, "{path}");
        for (attribute, link) in own_links(&page) {
            assert!(link.starts_with("/auth/"), "{path} has {link}");
            waiting.extend((!attribute.ends_with("action")).then_some(link));
        }
    }
    for wanted in
        ["/auth/docs/assets/redoc.js", "/auth/console/applications/check", "/auth/account/sign-up"]
    {
        assert!(seen.contains(wanted), "{wanted} is not among {seen:?}");
    }
}

#[test]
fn the_pages_cookies_are_under_the_path_and_the_gates_is_not() {
    let (world, origin) = under_auth();
    add_notes(&world, &origin);
    let stranger = super::forwarding(&world.with("accept", "text/html"), "GET /notes/a")
        .with("x-forwarded-proto", "http")
        .with("x-forwarded-host", origin.trim_start_matches("http://"));
    let sign_in = stranger.get(super::GATE).header("x-sign-in-url").to_owned();
    assert!(sign_in.starts_with(&format!("{origin}/auth/account/sign-in?")));

    let answer =
        Visitor::new(&world).submit(&sign_in, &[("username", "admin1"), ("password", PASSWORD)]);
    assert_eq!(answer.header("location"), format!("{origin}/notes/a"));
    let cookies = answer.headers.get_all("set-cookie").iter().map(|line| line.to_str().unwrap());
    let paths =
        cookies.map(|line| line.split("; ").find_map(|part| part.strip_prefix("Path=")).unwrap());
    assert_eq!(Vec::from_iter(paths), ["/auth/account", "/auth/console", "/"]);
}

#[test]
fn mailed_links_work_beside_the_apis_paths_of_the_same_name() {
    let (world, origin) = under_auth();
    let mut visitor = Visitor::new(&world);
    visitor
        .submit("/auth/account/sign-up", &[("email", "ann@example.com"), ("password", PASSWORD)])
        .is(200);
    let mail = world.home.mail("ann@example.com", "erify");
    assert!(mail.link().starts_with(&format!("{origin}/auth/verify-email?")));
    visitor.get(&mail.link()).shows(200, "action=\"/auth/verify-email\"");
    visitor
        .post("/auth/verify-email", "", &[("code", &mail.code())])
        .shows(200, "/auth/account/sign-in");

    let code = world.reset_code("ann@example.com");
    visitor
        .post("/auth/reset-password/", "", &[("code", &code), ("new_password", PASSWORD)])
        .shows(200, "<h1>");
    world.post("/auth/verify-email", json!({"token": "a.b.c"})).has_code(400, "invalid_token");
}

#[test]
fn the_api_and_its_document_work_whether_or_not_a_proxy_removes_the_path() {
    let (world, origin) = under_auth();
    add_notes(&world, &origin);
    for prefix in ["", "/auth"] {
        let document = world.get(&format!("{prefix}/openapi.json")).is(200);
        assert_eq!(document["servers"], json!([{"url": "/auth"}]));
        let flow = &document["components"]["securitySchemes"]["OAuth2"]["flows"]["password"];
        world
            .form(&flow.text("tokenUrl"), &[("username", "admin1"), ("password", PASSWORD)])
            .is(200);
        world.admin.get(&format!("{prefix}/auth/check")).is(200);
        let next =
            world.admin.get(&format!("{prefix}/api/v1/admin/roles?limit=1")).next_page().unwrap();
        assert!(next.starts_with(&format!("{origin}/auth/api/v1/admin/roles?")), "{next}");
    }
    ask(&world.admin, "GET /").is(200);
    world.get("/authx/openapi.json").is(404);
}
