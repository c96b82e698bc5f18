use super::*;

const LIST: &str = "/console/invitations";
const NEW: &str = "/console/invitations/new";

/// Presses a button of the newest invitation's row.
fn press(world: &World, action: &str) -> Response {
    let mut admin = Visitor::signed_in(world, ADMIN);
    let token = admin.get(LIST).field("csrf");
    admin.post(&format!("{LIST}/{}/{action}", listed(world)[0].text("id")), &token, &[])
}

#[test]
fn opening_the_link_spends_nothing() {
    let world = world_with(&[]);
    let code = invited(&world);
    for _ in 0..2 {
        world.get(&format!("/invitation?code={code}&password={PASSWORD}")).shows(200, ANN);
    }
    assert_eq!(emails_of_accounts(&world.home), json!([ADMIN]));
    accept(&world, &code, PASSWORD).is(201);
}

#[test]
fn the_page_makes_the_account_and_leads_to_sign_in() {
    let world = world_with(&[("SIGN_UP_ENABLED", "false")]);
    let code = invited(&world);
    let done = world
        .form("/invitation", &[("code", &code), ("first_name", "Ann"), ("password", PASSWORD)]);
    Visitor::new(&world)
        .get(done.header("location"))
        .shows(200, "Your account is ready")
        .shows(200, ANN);
    world.log_in(ANN, PASSWORD).is(200).has(json!({"user": {"first_name": "Ann"}}));
}

#[test]
fn the_link_works_without_the_other_pages() {
    let world = world_with(&[("ACCOUNT_PAGES_ENABLED", "false"), ("CONSOLE_ENABLED", "false")]);
    let code = invited(&world);
    world.form("/invitation", &[("code", &code), ("password", PASSWORD)]).shows(200, "sign in now");
}

#[test]
fn the_page_asks_again_after_a_weak_password() {
    let world = world_with(&[]);
    let code = invited(&world);
    let page = world.form("/invitation", &[("code", &code), ("password", "password123")]);
    assert_eq!(page.shows(400, "too common").field("code"), code);
}

#[test]
fn the_page_says_why_a_link_is_dead() {
    let world = world_with(&[]);
    let code = invited(&world);
    world.home.advance(7 * DAY);
    world.get(&format!("/invitation?code={code}")).shows(400, "has expired");
    world.get("/invitation?code=nope").shows(400, "used, withdrawn or replaced");
}

#[test]
fn the_console_invites_a_list_with_roles() {
    let world = world_with(&[]);
    let mut admin = Visitor::signed_in(&world, ADMIN);
    let done = admin
        .submit(NEW, &[("emails", "ann@example.com\r\nbob@example.com"), ("roles", "auditor")]);
    admin.get(done.header("location")).shows(200, ANN).shows(200, BOB);
    listed(&world).has(json!([{"roles": ["auditor"]}, {"roles": ["auditor"]}]));
}

#[test]
fn the_console_leaves_what_it_could_not_invite_in_the_form() {
    let world = world_with(&[]);
    let emails = "ann@example.com, <b>x, admin@example.com";
    let page = Visitor::signed_in(&world, ADMIN).submit(NEW, &[("emails", emails)]);
    page.shows(200, "already has this email address").shows(200, "\nadmin@example.com</textarea>");
    assert!(!page.text.contains("<b>") && !page.text.contains(ANN));
    assert_eq!(listed(&world).each("email"), json!([ANN]));
}

#[test]
fn the_console_grants_no_role_that_the_inviter_lacks() {
    let world = world_with(&[]);
    let recruiter = world.user_with_permissions("recruiter", &["users:read", "users:write"]);
    Visitor::signed_in(&world, &recruiter.email)
        .submit(NEW, &[("emails", ANN), ("roles", "admin")])
        .is(403);
    assert_eq!(listed(&world), json!([]));
}

#[test]
fn the_console_sends_an_invitation_again() {
    let world = world_with(&[]);
    let old = invited(&world);
    press(&world, "resend").is(303);
    let codes = [old, invitation_code(&world.home, ANN)];
    assert_eq!(statuses(codes.map(|code| accept(&world, &code, PASSWORD))), [400, 201]);
}

#[test]
fn the_console_withdraws_an_invitation() {
    let world = world_with(&[]);
    let code = invited(&world);
    press(&world, "withdraw").is(303);
    accept(&world, &code, PASSWORD).is(400);
}

#[test]
fn an_ordinary_member_sees_no_invitations() {
    let world = world_with(&[]);
    let mut bob = Visitor::signed_in(&world, &world.user("bob").email);
    assert_eq!(statuses([LIST, NEW].map(|path| bob.get(path))), [403; 2]);
}
