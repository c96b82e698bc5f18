use super::*;

/// Goes through the enrolment that starts at `start`, and returns the page of recovery codes.
fn enrol(world: &World, visitor: &mut Visitor, start: &str) -> Response {
    let scan = visitor.submit(start, &[]);
    let code = next_code(&world.home, &scan.field("secret"));
    visitor.post(&start.replace("/enrol", "/enrol/confirm"), &scan.field("csrf"), &[("otp", &code)])
}

#[test]
fn signing_in_leads_through_enrolment_into_the_account() {
    let world = world_for_all(Engine::Sqlite);
    let mut ann = Visitor::new(&world);
    assert_eq!(sign_in(&mut ann, ANN, &[]).header("location"), "/account/enrol");
    enrol(&world, &mut ann, "/account/enrol").shows(200, "Save your recovery codes");
    assert_eq!(statuses(["/account", CHECK].map(|path| ann.get(path))), [200; 2]);
}

#[test]
fn a_browser_that_must_enrol_opens_no_other_page() {
    let world = world_for_all(Engine::Sqlite);
    world.home.run("user grant ann@example.com admin").ok();
    let mut ann = Visitor::signed_in(&world, ANN);
    let token = ann.get("/account/enrol").field("csrf");
    for path in [
        "/account",
        "/account/email",
        "/account/password",
        "/account/keys",
        "/account/two-factor",
        "/account/delete",
        "/console/accounts/new",
        "/console/invitations/new",
    ] {
        for answer in [ann.get(path), ann.post(path, &token, &[("name", "key")])] {
            assert!(
                answer.header("location").starts_with("/account/sign-in"),
                "{path}: {answer:?}"
            );
        }
    }
    ann.client().with("accept", "*/*").get(CHECK).is(401);
}

#[test]
fn a_second_click_on_the_last_step_is_told_what_has_happened() {
    let world = world_for_all(Engine::Sqlite);
    let mut ann = Visitor::signed_in(&world, ANN);
    let second_click = ann.client();
    enrol(&world, &mut ann, "/account/enrol").is(200);
    let answer = second_click.form("/account/enrol/confirm?next=/account/keys", &[]);
    world
        .get(answer.header("location"))
        .shows(200, "If you saw no recovery codes")
        .shows(200, "/account/keys");
}

#[test]
fn the_destination_survives_enrolment() {
    let world = world_for_all(Engine::Sqlite);
    let mut ann = Visitor::new(&world);
    let step = sign_in(&mut ann, ANN, &[("next", "/account/keys?page=1")]);
    enrol(&world, &mut ann, step.header("location")).shows(200, r#"href="/account/keys?page=1""#);
}

#[test]
fn enrolment_leads_to_no_foreign_site() {
    let world = world_for_all(Engine::Sqlite);
    let mut ann = Visitor::signed_in(&world, ANN);
    let page = enrol(&world, &mut ann, "/account/enrol?next=https://evil.example/");
    assert!(!page.shows(200, "recovery codes").text.contains("evil.example"));
}

#[test]
fn a_mistyped_code_shows_the_same_secret_again() {
    let world = world_for_all(Engine::Sqlite);
    let mut ann = Visitor::signed_in(&world, ANN);
    let scan = ann.submit("/account/enrol", &[]);
    let secret = scan.field("secret");
    let stale = totp(&secret, world.home.now() - HOUR);
    let fields = [("secret", secret.as_str()), ("otp", &stale)];
    ann.post("/account/enrol/confirm", &scan.field("csrf"), &fields).shows(400, &secret);
    ann.get("/account").is(303);
}

#[test]
fn an_admin_enrols_where_there_is_only_the_console() {
    let mut world = world_with(&[("ACCOUNT_PAGES_ENABLED", "false")]);
    restart_with(&mut world, RULE, "admins");
    let mut admin = Visitor::new(&world);
    let step = admin.submit("/console/sign-in", &[("username", ADMIN), ("password", PASSWORD)]);
    enrol(&world, &mut admin, step.header("location")).shows(200, "recovery codes");
    admin.get("/console").is(200);
}

#[test]
fn someone_who_must_enrol_can_sign_out() {
    let world = world_for_all(Engine::Sqlite);
    let mut ann = Visitor::signed_in(&world, ANN);
    let token = ann.get("/account/enrol").shows(200, "Sign out").field("csrf");
    let before = ann.client();
    ann.post("/account/sign-out", &token, &[]).is(303);
    before.get("/account/enrol").is(303);
}

#[test]
fn an_unconfirmed_address_can_be_corrected_on_the_way() {
    let world = world_with_a_slip();
    let mut ann = Visitor::signed_in(&world, SLIP);
    let token = ann.get("/account/enrol").shows(200, SLIP).field("csrf");
    ann.post("/account/enrol/email", &token, &[("email", ANN), ("current_password", PASSWORD)])
        .is(303);
    let mail = world.home.mail(ANN, "Verify");
    let page = ann.get(&mail.link());
    ann.submit(page.header("location"), &[("code", &mail.code())]).is(200);

    sign_in(&mut ann, ANN, &[]).is(303);
    enrol(&world, &mut ann, "/account/enrol").shows(200, "recovery codes");
}

#[test]
fn a_new_link_to_the_same_address_leads_on_to_enrolment() {
    let world = world_with_a_slip();
    world.home.mail(SLIP, "Verify");
    let mut ann = Visitor::signed_in(&world, SLIP);
    let token = ann.get("/account/enrol").field("csrf");
    ann.post("/account/enrol/email", &token, &[("email", SLIP), ("current_password", PASSWORD)])
        .is(303);
    let mail = world.home.mail(SLIP, "Verify");
    let page = ann.get(&mail.link());
    ann.submit(page.header("location"), &[("code", &mail.code())]).is(200);
    enrol(&world, &mut ann, "/account/enrol").shows(200, "recovery codes");
}

#[test]
fn a_confirmed_address_cannot_be_changed_on_the_way() {
    let world = world_for_all(Engine::Sqlite);
    let mut ann = Visitor::signed_in(&world, ANN);
    let token = ann.get("/account/enrol").field("csrf");
    ann.post("/account/enrol/email", &token, &[("email", SLIP), ("current_password", PASSWORD)])
        .is(403);
    assert!(world.home.all_mail().iter().all(|mail| mail.to != SLIP));
}
