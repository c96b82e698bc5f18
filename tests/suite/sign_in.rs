//! The proofs that a session keeps, and the flow in which a browser waits for its second factor.

use crate::harness::*;

on_both_engines!(
    a_session_keeps_its_proofs_and_refreshing_does_not_renew_them,
    a_flow_works_once,
    of_several_requests_that_finish_one_flow_only_one_signs_in,
    the_newest_twenty_flows_of_an_account_stay_open,
    a_flow_begun_on_one_instance_is_finished_on_another,
    expired_flows_are_purged,
);

/// A server whose admin has a second factor, with the authenticator's secret and recovery codes.
fn enrolled(engine: &Engine) -> (World, String, Vec<String>) {
    let world = World::on(Installation::new(engine).with_clock());
    let (secret, recovery) = world.enrol(&world.admin);
    (world, secret, recovery)
}

/// A browser tab that has given the password, and shows the form for the code.
struct Tab {
    token: String,
    handle: String,
}

impl Tab {
    fn open(browser: &mut Visitor, next: &str) -> Self {
        let fields = [("username", "admin1"), ("password", PASSWORD), ("next", next)];
        let page = browser.submit("/account/sign-in", &fields);
        Self { token: page.field("csrf"), handle: page.field("ticket") }
    }

    /// Returns where the browser is sent, or nothing if it is shown a page. No cookie is kept.
    fn finish(&self, browser: &Client, otp: &str) -> String {
        let fields = [("csrf", &*self.token), ("ticket", &self.handle), ("otp", otp)];
        browser.form("/account/sign-in/code", &fields).header("location").into()
    }
}

const SIGNED_IN: &str = "/account";
const START_AGAIN: &str = "/account/sign-in";

fn proofs_of_newest_session(world: &World) -> String {
    world.home.sql().column("proofs", "sessions ORDER BY sequence DESC").remove(0)
}

fn a_session_keeps_its_proofs_and_refreshing_does_not_renew_them(engine: Engine) {
    let (world, secret, _) = enrolled(&engine);
    let then = world.home.now();
    let login = json!({"username": "admin1", "password": PASSWORD, "otp": totp(&secret, then)});
    let tokens = world.post("/auth/login", login).is(200);

    world.home.advance(600);
    world.post("/auth/refresh", json!({"refresh_token": tokens["refresh_token"]})).is(200);

    assert_eq!(
        proofs_of_newest_session(&world),
        format!("password@{then}000000 one_time_code@{then}000000")
    );
}

#[test]
fn each_proof_has_the_time_at_which_it_was_given() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "");
    let first = world.home.now();
    world.home.advance(60);

    tab.finish(&browser.client(), &recovery[0]);

    assert_eq!(
        proofs_of_newest_session(&world),
        format!("password@{first}000000 recovery_code@{}000000", first + 60)
    );
}

#[test]
fn the_session_that_registering_opens_has_proved_the_password() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    world.register("new@example.com").is(201);
    assert_eq!(proofs_of_newest_session(&world), format!("password@{}000000", world.home.now()));
}

#[test]
fn asking_for_the_second_factor_is_no_failed_login_and_a_wrong_code_is() {
    let (world, ..) = enrolled(&Engine::Sqlite);
    let failures = || world.admin.get("/audit/logs?action=login_failed").is(200);

    world.log_in("admin1", PASSWORD).has_code(401, "otp_required");
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "");
    assert_eq!(failures(), json!([]));

    tab.finish(&browser.client(), "wrong");
    failures().has(json!([{"details": {"reason": "invalid_otp"}}]));
}

fn a_flow_works_once(engine: Engine) {
    let (world, _, recovery) = enrolled(&engine);
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "");

    assert_eq!(tab.finish(&browser.client(), &recovery[0]), SIGNED_IN);
    assert_eq!(tab.finish(&browser.client(), &recovery[1]), START_AGAIN);
}

fn of_several_requests_that_finish_one_flow_only_one_signs_in(engine: Engine) {
    let (world, _, recovery) = enrolled(&engine);
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "");

    let ends = in_parallel(6, |index| tab.finish(&browser.client(), &recovery[index]));

    assert_eq!((count(&ends, SIGNED_IN.into()), count(&ends, START_AGAIN.into())), (1, 5));
    assert_eq!(world.home.sql().count("recovery_codes"), 9, "the others' codes are not spent");
}

#[test]
fn a_browser_that_sends_the_code_form_again_is_sent_on_with_the_session_that_it_has() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "/console/audit");
    let fields = [("ticket", &*tab.handle), ("otp", &recovery[0]), ("next", "/console/audit")];
    browser.post("/account/sign-in/code", &tab.token, &fields).is(303);

    let again = browser.post("/account/sign-in/code", &tab.token, &fields);

    assert_eq!((again.header("location"), again.header("set-cookie")), ("/console/audit", ""));
}

#[test]
fn someone_whose_switch_of_account_took_too_long_is_not_sent_on_as_the_earlier_account() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::signed_in(&world, &world.user("ann").email);
    let tab = Tab::open(&mut browser, "");

    world.home.advance(300);

    assert_eq!(tab.finish(&browser.client(), &recovery[0]), START_AGAIN);
}

#[test]
fn an_empty_cookie_binds_no_form() {
    let home = Installation::new(&Engine::Sqlite);
    let server = home.start();
    let page = server.with("cookie", "doorward_visitor=").get("/account/sign-in");
    assert!(!page.header("set-cookie").is_empty() && !page.header("set-cookie").contains("=;"));
}

#[test]
fn a_wrong_code_leaves_the_flow_open() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "");

    assert_eq!(tab.finish(&browser.client(), "wrong"), "");
    assert_eq!(tab.finish(&browser.client(), &recovery[0]), SIGNED_IN);
}

#[test]
fn a_flow_is_of_no_use_in_another_browser() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let handle = Tab::open(&mut Visitor::new(&world), "").handle;
    let mut other = Visitor::new(&world);
    let stolen = Tab { token: other.get("/account/sign-in").field("csrf"), handle };

    assert_eq!(stolen.finish(&other.client(), &recovery[0]), START_AGAIN);
}

#[test]
fn a_flow_lasts_five_minutes() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::new(&world);
    let tabs = [(); 2].map(|()| Tab::open(&mut browser, ""));

    world.home.advance(299);
    assert_eq!(tabs[0].finish(&browser.client(), &recovery[0]), SIGNED_IN);
    world.home.advance(1);
    assert_eq!(tabs[1].finish(&browser.client(), &recovery[1]), START_AGAIN);
}

#[test]
fn each_tab_arrives_at_its_own_destination_also_after_another_has_signed_in() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::new(&world);
    let first = Tab::open(&mut browser, "/console/audit");
    let second = Tab::open(&mut browser, "/account/keys");

    let fields = [("ticket", &*second.handle), ("otp", &recovery[0])];
    let arrived = browser.post("/account/sign-in/code", &second.token, &fields);

    assert_eq!(arrived.header("location"), "/account/keys");
    assert_eq!(first.finish(&browser.client(), &recovery[1]), "/console/audit");
}

#[test]
fn a_destination_that_is_not_allowed_or_not_text_is_not_followed() {
    let (world, _, recovery) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::new(&world);
    let cases = [("https://evil.example/", SIGNED_IN), ("/a\0b", "/a%00b")];
    for ((next, arrival), code) in cases.into_iter().zip(&recovery) {
        assert_eq!(Tab::open(&mut browser, next).finish(&browser.client(), code), arrival);
    }
}

fn the_newest_twenty_flows_of_an_account_stay_open(engine: Engine) {
    let (world, _, recovery) = enrolled(&engine);
    let mut browser = Visitor::new(&world);
    let tabs = [(); 21].map(|()| Tab::open(&mut browser, ""));

    assert_eq!(tabs[0].finish(&browser.client(), &recovery[0]), START_AGAIN);
    assert_eq!(tabs[1].finish(&browser.client(), &recovery[0]), SIGNED_IN);
}

fn a_flow_begun_on_one_instance_is_finished_on_another(engine: Engine) {
    let (world, _, recovery) = enrolled(&engine);
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "");
    let other = world.home.start();

    assert_eq!(tab.finish(&browser.client().at(&other), &recovery[0]), SIGNED_IN);
}

fn expired_flows_are_purged(engine: Engine) {
    let (mut world, ..) = enrolled(&engine);
    Tab::open(&mut Visitor::new(&world), "");
    assert_eq!(world.home.sql().count("flows"), 1);

    world.home.advance(300);
    world.restart();

    eventually("the purge", || (world.home.sql().count("flows") == 0).then_some(()));
}

#[test]
fn the_database_holds_neither_a_flows_handle_nor_its_cookie() {
    let (world, ..) = enrolled(&Engine::Sqlite);
    let mut browser = Visitor::new(&world);
    let tab = Tab::open(&mut browser, "");

    let stored = world.home.sql().column("id || binding", "flows").remove(0);

    assert!(
        !stored.contains(&tab.handle) && !stored.contains(&browser.cookies["doorward_visitor"])
    );
}
