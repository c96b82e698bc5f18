use super::*;
use crate::harness::smtp::{Security, SmtpServer};

on_both_engines!(
    invitations_are_listed_newest_first_in_pages,
    sending_again_replaces_the_link,
    a_withdrawn_invitation_is_gone_with_its_link,
    inviting_an_address_again_replaces_its_invitation,
    parallel_invitations_of_one_address_leave_one,
);

fn bulk(world: &World, emails: Value) -> Response {
    world
        .admin
        .post(&format!("{INVITATIONS}/bulk"), json!({"emails": emails, "roles": ["auditor"]}))
}

#[test]
fn a_single_role_is_taken_as_it_is_for_a_new_user() {
    let world = world_with(&[]);
    let answer = world.admin.post(INVITATIONS, json!({"email": ANN, "role": "auditor"}));
    answer.is(201).has(json!({"roles": ["auditor"]}));
}

#[test]
fn an_invitation_mails_a_link_and_makes_no_account_yet() {
    let world = world_with(&[]);
    let answer = invite(&world.admin, ANN, &[]);
    answer
        .is(201)
        .has(json!({"email": ANN, "roles": ["user"], "status": "pending", "invited_by": ADMIN}));
    let mail = world.home.mail(ANN, "You are invited");
    assert!(mail.link().starts_with(&format!("{}/invitation?code=", world.base)));
    assert_eq!(emails_of_accounts(&world.home), json!([ADMIN]));
}

#[test]
fn only_the_mail_has_the_code() {
    let world = world_with(&[]);
    let answer = invite(&world.admin, ANN, &[]).text;
    let code = invitation_code(&world.home, ANN);
    world.get(&format!("/invitation?code={code}")).is(200);
    world.home.run("export backup.jsonl").ok();
    for text in
        [answer, listed(&world).to_string(), world.home.read("backup.jsonl"), world.server.log()]
    {
        assert!(!text.contains(&code), "{text}");
    }
}

#[test]
fn a_bad_address_or_an_unknown_role_is_blamed() {
    let world = world_with(&[]);
    invite(&world.admin, "ann", &[]).blames("body", "email");
    invite(&world.admin, ANN, &["nope"]).blames("body", "roles");
    assert_eq!(listed(&world), json!([]));
}

#[test]
fn a_pasted_list_may_come_from_a_mail_program_or_a_spreadsheet() {
    let world = world_with(&[]);
    let pasted = "\"Lee, Ann\" <ann@example.com>; bob@example.com\r\n\r\ncat@example.com\tdan@example.com, ANN@example.com";
    let outcome = bulk(&world, json!([pasted])).is(200);
    let emails = [ANN, BOB, "cat@example.com", "dan@example.com"];
    assert_eq!(
        (outcome["invited"].each("email"), &outcome["skipped"]),
        (json!(emails), &json!([]))
    );
    for email in emails {
        let account = accept(&world, &invitation_code(&world.home, email), PASSWORD).is(201);
        account.has(json!({"email": email, "roles": ["auditor"]}));
    }
}

#[test]
fn bad_entries_of_a_list_are_named_and_hold_up_no_other() {
    let world = world_with(&[]);
    bulk(&world, json!(["not an address", ANN, ADMIN, BOB])).is(200).has(json!({
        "invited": [{"email": ANN}, {"email": BOB}],
        "skipped": [{"entry": "not an address", "code": "validation_error"}, {"entry": ADMIN, "code": "email_taken"}],
    }));
}

#[test]
fn an_empty_or_overlong_list_invites_nobody() {
    let world = world_with(&[]);
    let many = Value::from_iter((0..201).map(|index| format!("u{index}@example.com")));
    for emails in [json!([]), json!([" , \n"]), many] {
        bulk(&world, emails).blames("body", "emails");
    }
    assert_eq!(listed(&world), json!([]));
}

#[test]
fn the_longest_list_is_invited_whole() {
    let world = world_with(&[]);
    let many = Value::from_iter((0..200).map(|index| format!("u{index}@example.com")));
    let outcome = bulk(&world, many.clone()).is(200);
    assert_eq!((&outcome["skipped"], outcome["invited"].each("email")), (&json!([]), many));
}

fn invitations_are_listed_newest_first_in_pages(engine: Engine) {
    let world = world_on(engine, &[]);
    bulk(&world, json!([ANN, BOB, "cat@example.com"])).is(200);
    let first = world.admin.get(&format!("{INVITATIONS}?limit=2"));
    assert_eq!(first.is(200).each("email"), json!(["cat@example.com", BOB]));
    assert_eq!(world.admin.get(&first.next_page().unwrap()).is(200).each("email"), json!([ANN]));
}

fn sending_again_replaces_the_link(engine: Engine) {
    let world = world_on(engine, &[]);
    let old = invited_by(&world, &world.admin, &["auditor"]);
    world.admin.post(&format!("{}/resend", newest(&world)), Value::Null).is(200);
    let new = invitation_code(&world.home, ANN);
    accept(&world, &old, PASSWORD).has_code(400, "invalid_token");
    accept(&world, &new, PASSWORD).is(201).has(json!({"roles": ["auditor"]}));
}

#[test]
fn sending_again_revives_an_expired_invitation() {
    let mut world = world_with(&[]);
    invited(&world);
    world.home.advance(8 * DAY);
    world.admin = Person::log_in(&world, ADMIN);
    listed(&world).has(json!([{"status": "expired"}]));
    world.admin.post(&format!("{}/resend", newest(&world)), Value::Null).is(200);
    accept(&world, &invitation_code(&world.home, ANN), PASSWORD).is(201);
}

fn a_withdrawn_invitation_is_gone_with_its_link(engine: Engine) {
    let world = world_on(engine, &[]);
    let code = invited(&world);
    let path = newest(&world);
    world.admin.delete(&path).is(200);
    accept(&world, &code, PASSWORD).has_code(400, "invalid_token");
    world.admin.delete(&path).has_code(404, "invitation_not_found");
    world.admin.post(&format!("{path}/resend"), Value::Null).is(404);
}

fn inviting_an_address_again_replaces_its_invitation(engine: Engine) {
    let world = world_on(engine, &[]);
    let old = invited_by(&world, &world.admin, &["admin"]);
    invite(&world.admin, "ANN@example.com", &[]).is(201);
    listed(&world).has(json!([{"roles": ["user"]}]));
    accept(&world, &old, PASSWORD).is(400);
}

fn parallel_invitations_of_one_address_leave_one(engine: Engine) {
    let world = world_on(engine, &[]);
    assert_eq!(in_parallel(3, |_| invite(&world.admin, ANN, &[]).status), [201; 3]);
    assert_eq!(listed(&world).each("email"), json!([ANN]));
}

#[test]
fn an_invitation_travels_by_smtp() {
    let smtp = SmtpServer::start(Security::None);
    let world = World::on(smtp.configure(Installation::new(&Engine::Sqlite)));
    invite(&world.admin, ANN, &[]).is(201);
    accept(&world, &smtp.wait_for(ANN).code(), PASSWORD).is(201);
}

#[test]
fn the_list_shows_that_the_mail_server_refused_an_invitation() {
    let smtp = SmtpServer::start(Security::None);
    let world = World::on(smtp.configure(Installation::new(&Engine::Sqlite)));
    invite(&world.admin, "nobody@example.com", &[]).is(201);
    let failed = eventually("the mail to fail", || {
        Some(listed(&world)[0].clone()).filter(|invitation| invitation["mail_status"] == "failed")
    });
    assert!(failed.text("mail_error").contains("55"), "{failed}");
}

#[test]
fn an_invitation_waits_for_a_busy_mail_server() {
    let smtp = SmtpServer::start(Security::None);
    let world = World::on(smtp.configure(home_on(&Engine::Sqlite, &[])));
    smtp.refuse("RCPT", "451 4.3.0 Try again later");
    invite(&world.admin, ANN, &[]).is(201);
    eventually("an attempt", || listed(&world)[0]["mail_error"].is_string().then_some(()));
    smtp.stop_refusing();
    world.home.advance(10 * MINUTE);
    accept(&world, &smtp.wait_for(ANN).code(), PASSWORD).is(201);
}

#[test]
fn each_step_of_an_invitation_is_audited() {
    let world = world_with(&[]);
    invite(&world.admin, BOB, &[]).is(201);
    world.admin.delete(&newest(&world)).is(200);
    accept(&world, &invited(&world), PASSWORD).is(201);
    let actions = world
        .home
        .sql()
        .column("action", "audit_log WHERE action LIKE 'invitation%' ORDER BY sequence");
    assert_eq!(
        actions,
        ["invitation_sent", "invitation_withdrawn", "invitation_sent", "invitation_accepted"]
    );
}
