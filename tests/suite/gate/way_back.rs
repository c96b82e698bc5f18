//! Keeping the destination. Fragments and onward redirects take a real browser, in `proxies`.

use super::{NOTES, ORIGIN, ask, browser, link, sign_in_at, with_notes};
use crate::harness::*;

const WANTED: &str = "https://notes.example.com/a?b=c&d=e";

on_both_engines!(
    the_destination_survives_sign_up_and_verification,
    the_destination_survives_a_reset
);

fn sign_in_page(world: &World, line: &str) -> String {
    ask(&world.with("accept", "text/html"), line).header("x-sign-in-url").into()
}

fn the_destination_survives_sign_up_and_verification(engine: Engine) {
    let world = with_notes(&engine);
    let mut visitor = Visitor::new(&world);
    let sign_in = sign_in_page(&world, "GET /a?b=c&d=e");
    let sign_up = link(&visitor.get(&sign_in), "Create an account");
    for (email, asks_again) in [("ann@example.com", false), ("bob@example.com", true)] {
        let done = visitor.submit(&sign_up, &[("email", email), ("password", PASSWORD)]);
        assert!(sign_in.ends_with(&link(&done, "Go to sign in")));
        let mut code = world.home.mail(email, "erify").code();
        if asks_again {
            let refused = visitor.submit(&sign_in, &[("username", email), ("password", PASSWORD)]);
            visitor
                .submit(&link(&refused, "Send the verification mail again"), &[("email", email)])
                .is(200);
            code = world.home.mail(email, "erify").code();
        }
        let mut on_phone = Visitor::new(&world);
        let verified =
            on_phone.post("/verify-email", "", &[("code", &code), ("password", PASSWORD)]);
        assert_eq!(sign_in_at(&mut on_phone, &link(&verified, "Sign in"), email), WANTED);
    }
}

fn the_destination_survives_a_reset(engine: Engine) {
    let world = with_notes(&engine);
    let ann = world.user("ann");
    let mut visitor = Visitor::new(&world);
    let forgot =
        link(&visitor.get(&sign_in_page(&world, "GET /a?b=c&d=e")), "Forgot your password?");
    visitor.submit(&forgot, &[("email", &ann.email)]).is(200);
    let mail = world.home.mail(&ann.email, "Reset your password");
    assert!(!mail.text.contains("notes.example.com"));

    let mut on_phone = Visitor::new(&world);
    let reset = on_phone.post(
        "/reset-password/",
        "",
        &[("code", &mail.code()), ("new_password", PASSWORD)],
    );
    assert_eq!(sign_in_at(&mut on_phone, &link(&reset, "Sign in"), &ann.email), WANTED);
}

#[test]
fn only_a_listed_origin_or_an_applications_is_a_destination() {
    let world = World::on(
        Installation::new(&Engine::Sqlite).with("REDIRECT_ORIGINS", "https://*.example.org"),
    );
    super::add_notes(&world, "https://*.example.com");
    let arrival = |next: &str| {
        sign_in_at(
            &mut Visitor::new(&world),
            &format!("/account/sign-in?app=notes&next={next}"),
            "admin1",
        )
    };
    for allowed in ["https://a.example.com/x", "https://a.b.example.org/"] {
        assert_eq!(arrival(allowed), allowed);
    }
    for refused in [
        "https://example.com/",
        "https://badexample.org/",
        "http://a.example.com/",
        "https://a.example.com@evil.example/",
    ] {
        assert_eq!(arrival(refused), "/account");
        world.get(&format!("/account/sign-in?next={refused}")).shows(200, "will not take you back");
    }
    world.admin.delete(NOTES).is(200);
    assert_eq!(arrival("https://a.example.com/x"), "/account");
    world.home.run("serve --redirect-origins https://*.com").fails_with("REDIRECT_ORIGINS");
}

#[test]
fn a_long_link_is_kept_whole_if_it_fits_a_header_and_otherwise_loses_its_query() {
    let world = with_notes(&Engine::Sqlite);
    for (pairs, is_whole) in [(620, true), (2000, false)] {
        let target = format!("/search?{}", "a=/&".repeat(pairs));
        let sign_in = sign_in_page(&world, &format!("GET {target}"));
        assert!(sign_in.len() <= 3550);
        let expected = format!("{ORIGIN}{}", if is_whole { &target } else { "/search" });
        assert_eq!(sign_in_at(&mut Visitor::new(&world), &sign_in, "admin1"), expected);
    }
}

#[test]
fn a_browser_that_is_signed_in_goes_straight_on_with_a_new_gate_cookie_but_not_for_ever() {
    let world = with_notes(&Engine::Sqlite);
    let mut visitor = Visitor::signed_in(&world, "admin1");
    let sign_in = sign_in_page(&world, "GET /a?b=c&d=e");
    visitor.cookies.remove("doorward_gate");
    assert_eq!(visitor.get(&sign_in).header("location"), WANTED);
    ask(&browser(&world, &visitor), "GET /").is(200);

    let statuses = Vec::from_iter((0..5).map(|_| visitor.get(&sign_in).status));
    assert_eq!(statuses, [303; 5]);
    visitor.get(&sign_in).shows(200, "COOKIE_DOMAIN");
    visitor.get("/account/sign-in?next=https://evil.example").shows(200, "name=\"password\"");
}

#[test]
fn forms_may_lead_elsewhere_only_on_the_way_to_a_destination() {
    let world = with_notes(&Engine::Sqlite);
    let mut visitor = Visitor::signed_in(&world, "admin1");
    let pages =
        ["/account/sign-in", "/console/roles/new?next=/a", "/account/sign-in?next=/a&switch=true"];
    let is_confined =
        |page| visitor.get(page).header("content-security-policy").contains("form-action 'self'");
    assert_eq!(pages.map(is_confined), [true, true, false]);
}
