//! A browser with one factor, at a path that demands two.

use super::{ask, browser, sign_in_at, with_notes};
use crate::harness::*;

const SAFE: &str = "https://notes.example.com/safe";

on_both_engines!(a_code_leads_on_and_the_earlier_cookie_gains_nothing);

fn step_up_page(world: &World, visitor: &Visitor) -> String {
    let answer = ask(&browser(world, visitor), "GET /safe");
    answer.has_code(401, "second_factor_required");
    answer.header("x-sign-in-url").into()
}

fn a_code_leads_on_and_the_earlier_cookie_gains_nothing(engine: Engine) {
    let world = with_notes(&engine);
    let ann = world.user("ann");
    let mut visitor = Visitor::signed_in(&world, &ann.email);
    let earlier = browser(&world, &visitor);
    let (secret, _) = world.enrol(&ann);
    let page = step_up_page(&world, &visitor);
    let other_tab = visitor.get(&page).shows(200, "Notes asks for a second factor").field("csrf");

    visitor.submit(&page, &[("otp", "000000")]).shows(400, "wrong");
    visitor.submit(&page, &[]).is(400);
    let arrived = visitor.submit(&page, &[("otp", &totp(&secret, world.home.now()))]);
    assert_eq!(arrived.header("location"), SAFE);
    ask(&browser(&world, &visitor), "GET /safe").is(200);
    ask(&earlier, "GET /").is(401);
    assert_eq!(visitor.post(&page, &other_tab, &[("otp", "000000")]).header("location"), SAFE);
}

#[test]
fn someone_without_a_factor_enrols_one_and_gives_the_password_if_that_was_a_while_ago() {
    let world = with_notes(&Engine::Sqlite);
    let mut visitor = Visitor::signed_in(&world, &world.user("ann").email);
    let page = step_up_page(&world, &visitor);
    assert!(!visitor.get(&page).shows(200, "Set up two-factor").text.contains("current_password"));

    world.home.advance(600);
    visitor.submit(&page, &[]).shows(400, "current_password");
    visitor.submit(&page, &[("current_password", "a wrong one")]).is(400);
    let scan = visitor.submit(&page, &[("current_password", PASSWORD)]);
    let secret = scan.field("secret");
    let code = totp(&secret, world.home.now());
    visitor
        .post(&page, &scan.field("csrf"), &[("secret", &secret), ("otp", &code)])
        .shows(200, "recovery codes");
    assert_eq!(visitor.get(&page).header("location"), SAFE);
    ask(&browser(&world, &visitor), "GET /safe").is(200);
}

#[test]
fn guessing_at_the_step_up_is_throttled() {
    let world = with_notes(&Engine::Sqlite);
    let ann = world.user("ann");
    let mut visitor = Visitor::signed_in(&world, &ann.email);
    world.enrol(&ann);
    let page = step_up_page(&world, &visitor);
    let statuses =
        Vec::from_iter((0..12).map(|_| visitor.submit(&page, &[("otp", "000000")]).status));
    assert_eq!((statuses[0], statuses[11]), (400, 429));
}

#[test]
fn the_step_up_takes_its_form_token_and_without_a_session_leads_to_sign_in() {
    let world = with_notes(&Engine::Sqlite);
    let ann = world.user("ann");
    let mut visitor = Visitor::signed_in(&world, &ann.email);
    let page = step_up_page(&world, &visitor);
    visitor.post(&page, "forged", &[]).is(403);

    let mut stranger = Visitor::new(&world);
    let sign_in = stranger.get(&page).header("location").to_owned();
    assert_eq!(sign_in_at(&mut stranger, &sign_in, &ann.email), SAFE);
}

#[test]
#[ignore = "needs Chromium"]
fn a_double_click_sends_a_form_once() {
    let world = World::new(Engine::Sqlite);
    let chromium = chromium::Chromium::start();
    chromium.open(&format!("{}/account/forgot-password", world.base));
    chromium.fill("Email", "ann@example.com");
    // The page stays, as it does while a slow server has yet to answer.
    chromium.script(
        "window.sent = 0; onsubmit = event => { event.preventDefault(); window.sent += 1 }",
    );
    chromium.double_click("//main//button");
    assert_eq!(chromium.script("return window.sent"), 1);
}

#[test]
fn a_browser_that_lost_the_answer_to_its_enrolment_is_told_so() {
    let world = with_notes(&Engine::Sqlite);
    let mut visitor = Visitor::signed_in(&world, &world.user("ann").email);
    let page = step_up_page(&world, &visitor);
    let scan = visitor.submit(&page, &[]);
    let (secret, token) = (scan.field("secret"), scan.field("csrf"));
    let code = totp(&secret, world.home.now());
    let send =
        || visitor.client().form(&page, &[("csrf", &token), ("secret", &secret), ("otp", &code)]);
    send().is(200);
    assert!(send().header("location").ends_with("safe&app=notes&done=enrolled"));
}
