//! The lines that Doorward prints, for other places than those of the shipped files.

use super::journeys::sign_in;
use super::site::Site;
use crate::gate::{add_notes, sign_in_at};
use crate::harness::chromium::Chromium;
use crate::harness::*;

const PROXIES: [&str; 3] = ["nginx", "caddy", "traefik"];

fn one_sign_in_opens_two_applications_each_by_its_own_rules(proxy: &str) {
    let (own_port, port) = (free_port().to_string(), free_port());
    let base_url = format!("http://auth.example.test:{own_port}/auth");
    let home =
        Installation::new(&Engine::Sqlite).with("PORT", &own_port).with("BASE_URL", &base_url);
    let world = World::on(home.with("COOKIE_DOMAIN", "example.test"));
    let [notes, wiki] =
        ["notes", "team.wiki"].map(|name| format!("http://{name}.example.test:{port}"));
    add_notes(&world, &notes);
    world
        .home
        .run(&format!(
            "app add 2026-Wiki --origin http://*.wiki.example.test:{port} --permission wiki:use"
        ))
        .ok();
    world.user("ann");
    let _site = Site::start(world, proxy, port, |world, upstream| {
        let by_command =
            world.home.run(&format!("app proxy notes {proxy} --upstream {upstream}")).ok();
        let path = format!("/admin/applications/2026-wiki/proxy/{proxy}?upstream={upstream}");
        let by_api = world.admin.get(&path).is(200).text("configuration");
        // Traefik takes a file for each application, so here the second is merged in by section.
        if proxy == "traefik" { merged(&by_command, &by_api) } else { by_command + &by_api }
    });

    let chromium = Chromium::start();
    chromium.open(&format!("{notes}/page"));
    assert!(chromium.url().starts_with(&format!("{base_url}/account/sign-in?")));
    sign_in(&chromium, "ann1");
    chromium.expect("Notes of ann@example.com");
    chromium.open(&format!("{wiki}/page"));
    chromium.expect("may not open this page of 2026-Wiki");
    chromium.press("Switch to another account");
    sign_in(&chromium, "admin1");
    chromium.expect("Notes of admin@example.com");
    assert_eq!(chromium.url(), format!("{wiki}/page"));
    chromium.open(&format!("{base_url}/docs"));
    chromium.expect("/api/v1/auth/gate/{slug}");
}

fn merged(one: &str, other: &str) -> String {
    let sections = other.split_once("\nhttp:").unwrap().1;
    let (routers, rest) = sections.split_once("\n  middlewares:").unwrap();
    let (middlewares, services) = rest.split_once("\n  services:").unwrap();
    one.replace("\n  routers:", routers)
        .replace("\n  middlewares:", &format!("\n  middlewares:{middlewares}"))
        .replace("\n  services:", &format!("\n  services:{services}"))
}

fn doorward_is_served_under_a_path_of_the_applications_origin(proxy: &str) {
    let (own_port, port) = (free_port().to_string(), free_port());
    let origin = format!("http://127.0.0.1:{port}");
    let home = Installation::new(&Engine::Sqlite).with("PORT", &own_port);
    let world = World::on(home.with("BASE_URL", &format!("{origin}/auth")));
    add_notes(&world, &origin);
    let site = Site::start(world, proxy, port, |world, upstream| {
        world.home.run(&format!("app proxy notes {proxy} --upstream {upstream}")).ok()
    });

    let mut visitor = Visitor::new(&site);
    let sign_in = visitor.get("/page").header("location").to_owned();
    assert_eq!(sign_in_at(&mut visitor, &sign_in, "admin1"), format!("{origin}/page"));
    visitor.get("/page").shows(200, "Notes of admin@example.com");
    visitor.get("/auth/console").shows(200, "/auth/assets/style.css");
    site.world.admin.at(&site).get("/auth/api/v1/profile/me").is(200);
    site.get("/authors").is(401);
    for target in ["/auth/../page", "/auth/%2e%2e/page", "/auth/..;/page"] {
        assert!(matches!(site.status_of(target, &[]), 400 | 401 | 404), "{target}");
    }
}

#[test]
#[ignore = "needs the proxies, Chromium and the npm tools"]
fn in_each_proxy_one_sign_in_opens_two_applications_each_by_its_own_rules() {
    PROXIES.into_iter().for_each(one_sign_in_opens_two_applications_each_by_its_own_rules);
}

#[test]
#[ignore = "needs the proxies and the npm tools"]
fn in_each_proxy_doorward_is_served_under_a_path_of_the_applications_origin() {
    PROXIES.into_iter().for_each(doorward_is_served_under_a_path_of_the_applications_origin);
}
