//! The lines that Doorward prints, for two applications on sub-domains, with Doorward under a path.

use super::journeys::sign_in;
use super::site::Site;
use crate::gate::add_notes;
use crate::harness::chromium::Chromium;
use crate::harness::*;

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

#[test]
#[ignore = "needs the proxies, Chromium and the npm tools"]
fn in_each_proxy_one_sign_in_opens_two_applications_each_by_its_own_rules() {
    for proxy in ["nginx", "caddy", "traefik"] {
        one_sign_in_opens_two_applications_each_by_its_own_rules(proxy);
    }
}
