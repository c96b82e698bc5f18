//! Signing in with a code or a link by mail.

use super::*;
use crate::provider::party::Tab;

on_both_engines!(a_code_works_once_and_spends_its_link, guesses_in_parallel_count_in_turn);

const CONFIRM: &str = "/api/v1/auth/email-code/confirm";

fn wrong(body: &Value) -> Value {
    and(body, json!({"code": "not it"}))
}

fn a_code_works_once_and_spends_its_link(engine: Engine) {
    let world = server(&engine);
    let ann = world.user("ann");
    let (body, mail) = world.mailed_code(&ann.email);
    assert!(mail.text.contains("within 10 minutes") && mail.html.contains(&mail.digits()));
    let (other, _) = world.mailed_code(&ann.email);
    world.post(CONFIRM, and(&body, json!({"flow": other["flow"]}))).has_code(401, "invalid_code");
    world.home.run("export all.jsonl").ok();
    let stored = world.home.read("all.jsonl")
        + &world.home.sql().column("awaits || id", "ceremonies").concat();
    assert!(
        [mail.digits(), mail.code(), body.text("flow")]
            .iter()
            .all(|secret| !stored.contains(secret))
    );

    let spaced = format!("{} {}", &mail.digits()[..4], &mail.digits()[4..]);
    world
        .post(CONFIRM, and(&body, json!({"code": spaced})))
        .is(200)
        .has(json!({"user": {"email": ann.email}}));
    world.post(CONFIRM, body).has_code(401, "invalid_code");
    Visitor::new(&world).get(&mail.link()).shows(400, "already used");
    world.audited("login").pop().unwrap().has(json!({"methods": ["email_code"]}));

    world.home.advance(600);
    world.post(CONFIRM, other).has_code(401, "invalid_code");
}

fn guesses_in_parallel_count_in_turn(engine: Engine) {
    let world = server(&engine);
    let (body, _) = world.mailed_code(&world.user("ann").email);
    in_parallel(12, |_| world.post(CONFIRM, wrong(&body)).is(401));
    assert_eq!(world.audited("login_failed").len(), 5);
    world.post(CONFIRM, body).is(401);
}

#[test]
fn it_is_off_by_default() {
    let world = World::new(Engine::Sqlite);
    world
        .post("/auth/email-code", json!({"email": "admin@example.com"}))
        .has_code(404, "email_sign_in_off");
    let mut browser = Visitor::new(&world);
    assert!(!browser.get("/account/sign-in").text.contains("Email me"));
    browser.get("/account/sign-in/email").shows(404, "not offered");
}

#[test]
fn five_wrong_guesses_spend_a_code_and_new_codes_bring_no_endless_tries() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let guess = |body: &Value, times| {
        (0..times).for_each(|_| world.post(CONFIRM, wrong(body)).has_code(401, "invalid_code"))
    };
    let (body, _) = world.mailed_code(&ann.email);
    guess(&body, 4);
    world.post(CONFIRM, body).is(200);

    for _ in 0..2 {
        let (body, _) = world.mailed_code(&ann.email);
        guess(&body, 5);
        world.post(CONFIRM, body).has_code(401, "invalid_code");
    }
    let (body, mail) = world.mailed_code(&ann.email);
    world.post(CONFIRM, body).has_code(429, "too_many_attempts");
    // The owner is not locked out by that.
    assert_eq!(
        Visitor::new(&world).submit(&mail.link(), &[("code", &mail.code())]).header("location"),
        "/account"
    );
}

#[test]
fn an_address_without_an_account_is_answered_alike_and_gets_no_mail() {
    let world = server(&Engine::Sqlite);
    world.user("ann");
    let answers = ["ann@example.com", "nobody@example.com"].map(|email| {
        let mut answers = Vec::new();
        for _ in 0..6 {
            let asked = world.post("/auth/email-code", json!({"email": email}));
            answers.push((asked.status, asked.text.len().to_string()));
            let flow = asked.is(asked.status)["flow"].as_str().unwrap_or_default().to_owned();
            let guesses = (0..3).map(|_| world.post(CONFIRM, json!({"flow": flow, "code": "x"})));
            answers.extend(guesses.map(|answer| (answer.status, answer.text)));
        }
        answers
    });
    assert_eq!(answers[0], answers[1]);
    assert_eq!((answers[0][0].0, answers[0][20].0), (200, 429));
    assert!(world.home.all_mail().iter().all(|mail| mail.to == "ann@example.com"));
    assert_eq!(world.audited("sign_in_code_requested").len(), 10);
}

#[test]
fn it_never_skips_a_second_factor() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let (secret, codes) = world.enrol(&ann);
    let (body, _) = world.mailed_code(&ann.email);
    world.post(CONFIRM, and(&wrong(&body), json!({"otp": codes[0]}))).has_code(401, "invalid_code");
    world.post(CONFIRM, body.clone()).has_code(401, "otp_required");
    world.post(CONFIRM, and(&body, json!({"otp": "000000"}))).has_code(401, "invalid_otp");
    let session = world
        .post(CONFIRM, and(&body, json!({"otp": totp(&secret, world.home.now())})))
        .session(&world);
    assert!(world.counts_as_two_factors(&session));
    world.post(CONFIRM, and(&body, json!({"otp": codes[0]}))).has_code(401, "invalid_code");

    // Whoever asked for the mail gains nothing when its owner uses the link.
    let (body, mail) = world.mailed_code(&ann.email);
    let mut browser = Visitor::new(&world);
    let page = browser.submit(&mail.link(), &[("code", &mail.code())]);
    page.shows(200, "Enter your code");
    world
        .post("/auth/otp", json!({"flow": body["flow"], "otp": codes[0]}))
        .has_code(401, "invalid_flow");
    browser
        .post(
            "/account/sign-in/code",
            &page.field("csrf"),
            &[("ticket", &page.field("ticket")), ("otp", &codes[0])],
        )
        .is(303);
}

#[test]
fn on_the_pages_the_code_and_the_link_both_end_at_the_destination_and_a_get_spends_nothing() {
    let world = server(&Engine::Sqlite);
    let ann = world.user("ann");
    let ask = |browser: &mut Visitor| {
        let page =
            browser.submit("/account/sign-in/email?next=/account/keys", &[("email", &ann.email)]);
        (page, world.home.mail(&ann.email, "Your sign-in code"))
    };
    let mut browser = Visitor::new(&world);
    let (page, mail) = ask(&mut browser);
    let fields = [("flow", &*page.field("flow")), ("code", &mail.digits())];
    for _ in 0..3 {
        Visitor::new(&world).get(&mail.link()).shows(200, "signs you in as ann@example.com");
    }
    let mut other = Visitor::new(&world);
    let token = other.get("/account/sign-in").field("csrf");
    other.post("/account/sign-in/email/code", &token, &fields).shows(400, "code is wrong");
    assert_eq!(
        browser
            .post("/account/sign-in/email/code", &page.field("csrf"), &fields)
            .header("location"),
        "/account/keys"
    );

    let (_, mail) = ask(&mut Visitor::new(&world));
    world.form(&mail.link(), &[("code", &mail.code())]).is(403);
    let mut phone = Tab::new(&world);
    phone.open(&mail.link()).submit(&[("code", &mail.code())]).page().shows(200, "<h1>API keys");
}

#[test]
fn it_takes_over_a_registration_and_enters_no_account_in_use_by_an_unconfirmed_address() {
    let mut world = server(&Engine::Sqlite);
    let squatter = world.bearer(&world.register("ann@example.com").is(201).text("token"));
    world
        .log_in_by_mail("ann@example.com")
        .is(200)
        .has(json!({"user": {"is_verified": true, "first_name": ""}}));
    assert_eq!((squatter.standing(), world.log_in("ann@example.com", PASSWORD).status), (401, 401));

    let bob = world.user("bob");
    let (before_move, _) = world.mailed_code(&bob.email);
    world.template_session(&bob.email).put(&format!("/users/{}", bob.id), json!({"email": "slip@example.com", "first_name": "Bob", "last_name": "Test", "password": PASSWORD})).is(200);
    world.post(CONFIRM, before_move).is(401);
    world.home.set("REQUIRE_VERIFIED_EMAIL", "false");
    world.restart();
    world.register("cy@example.com").is(201);
    for email in ["slip@example.com", "cy@example.com"] {
        world.post("/auth/email-code", json!({"email": email})).is(200);
    }
    let with_code =
        world.home.all_mail().into_iter().filter(|mail| mail.subject.contains("sign-in code"));
    let mut recipients = Vec::from_iter(with_code.map(|mail| mail.to));
    recipients.sort();
    assert_eq!(recipients, ["ann@example.com", "bob@example.com"]);
}

#[test]
fn a_ban_approval_and_a_new_password_hold_against_a_code() {
    let world = World::on(installation(&Engine::Sqlite).with("REQUIRE_APPROVAL", "true"));
    world.register("new@example.com").is(201);
    world.log_in_by_mail("new@example.com").has_code(403, "approval_required");

    let ann = world.user("ann");
    let (body, _) = world.mailed_code(&ann.email);
    ann.post(
        "/profile/password",
        json!({"current_password": PASSWORD, "new_password": "Another-horse-8"}),
    )
    .is(200);
    world.post(CONFIRM, body).is(401);
    let (body, _) = world.mailed_code(&ann.email);
    world.admin.put(&ann.path(), json!({"is_active": false})).is(200);
    world.post(CONFIRM, body).has_code(403, "account_disabled");
}
