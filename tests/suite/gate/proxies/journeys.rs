//! Chromium, all the way through each proxy.

use super::site::Site;
use crate::harness::chromium::Chromium;
use crate::harness::*;

behind_each_proxy!(a_person_reaches_a_page_a_websocket_and_a_step_up_until_banned);
behind!([caddy = "config/Caddyfile"]: the_destination_survives_a_code_a_second_tab_and_an_onward_redirect);

pub(super) fn sign_in(chromium: &Chromium, name: &str) {
    chromium.fill("Email", name);
    chromium.fill("Password", PASSWORD);
    chromium.press("Sign in");
}

/// What the application answers over a WebSocket, or `refused`.
fn chat(chromium: &Chromium) -> Value {
    chromium.script(
        "return new Promise(resolve => {
            const socket = new WebSocket(`ws://${location.host}/chat`);
            socket.onopen = () => socket.send('hello');
            socket.onmessage = event => resolve(event.data);
            socket.onerror = () => resolve('refused');
        })",
    )
}

fn a_person_reaches_a_page_a_websocket_and_a_step_up_until_banned(site: Site) {
    let world = &site.world;
    let ann = world.user("ann");
    let chromium = Chromium::start();
    let page = format!("{}/page?a=1&b=2#section", site.base);
    chromium.open(&page);
    chromium.expect("Sign in to Notes");
    sign_in(&chromium, "nobody");
    sign_in(&chromium, "ann1");
    chromium.expect("Notes of ann@example.com");
    assert_eq!(chromium.url(), page);
    assert_eq!(chat(&chromium), "ann@example.com said hello");

    chromium.open(&format!("{}/reports", site.base));
    chromium.expect("You are signed in as ann@example.com");
    assert_eq!(chromium.script("return getComputedStyle(document.body).margin"), "0px");
    chromium.inspect("refusal");

    chromium.allow_scripts(true);
    let safe = format!("{}/safe#part", site.base);
    chromium.open(&safe);
    chromium.expect("Notes asks for two-factor login");
    chromium.press("Set up");
    chromium.fill("One-time code", &totp(&chromium.text_of("//code"), world.home.now()));
    chromium.press("Turn on");
    chromium.press("I have saved them");
    chromium.expect(&ann.uuid);
    assert_eq!(chromium.url(), safe);

    chromium.open(&page);
    world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    assert_eq!(chat(&chromium), "refused");
    chromium.open(&safe);
    chromium.expect("Sign in to Notes");
}

fn the_destination_survives_a_code_a_second_tab_and_an_onward_redirect(site: Site) {
    let world = &site.world;
    let ann = world.user("ann");
    let chromium = Chromium::start();
    let elsewhere = World::new(Engine::Sqlite);
    chromium.open(&format!("{}/elsewhere?to={}/heartbeat", site.base, elsewhere.base));
    let first_tab = chromium.new_tab();
    let page = format!("{}/page#second", site.base);
    chromium.open(&page);
    sign_in(&chromium, "ann1");
    assert_eq!(chromium.url(), page);
    chromium.go_to_tab(&first_tab);
    sign_in(&chromium, "ann1");
    assert_eq!(chromium.url(), format!("{}/heartbeat", elsewhere.base));

    let (secret, _) = world.enrol(&ann);
    let safe = format!("{}/safe#part", site.base);
    chromium.open(&safe);
    chromium.inspect("step-up");
    chromium.fill("One-time code", &totp(&secret, world.home.now()));
    chromium.press("Continue");
    assert_eq!(chromium.url(), safe);

    world.home.advance(30);
    chromium.open(&format!("{}/account", world.base));
    chromium.press("Sign out");
    chromium.open(&safe);
    sign_in(&chromium, "ann1");
    chromium.fill("One-time code", &totp(&secret, world.home.now()));
    chromium.press("Sign in");
    assert_eq!(chromium.url(), safe);
}
