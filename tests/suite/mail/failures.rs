//! Seeing what became of mail, and sending it again.

use super::sending_to;
use crate::harness::smtp::{Security, SmtpServer};
use crate::harness::*;

on_both_engines!(
    failed_mail_is_seen_everywhere_with_the_servers_answer,
    mail_goes_with_its_account
);

const REPLY: &str = "550 5.1.1 <b>No such user</b>";

/// A server on which the mail to each of `names` has failed, and would now be taken.
fn with_failed_mail(home: Installation, smtp: &SmtpServer, names: &[&str]) -> World {
    smtp.refuse("RCPT", REPLY);
    let world = World::on(home);
    for name in names {
        world.register(&format!("{name}@example.com")).is(201);
    }
    let failed = || world.home.sql().count("mail WHERE status = 'failed'");
    eventually("the mail to fail", || (failed() == names.len()).then_some(()));
    smtp.stop_refusing();
    world
}

fn failed_mail_is_seen_everywhere_with_the_servers_answer(engine: Engine) {
    let smtp = SmtpServer::start(Security::None);
    let home = smtp.configure(Installation::new(&engine)).with("METRICS_ENABLED", "true");
    let world = with_failed_mail(home, &smtp, &["ann"]);

    let listed = world.admin.get("/api/v1/admin/mail?status=failed").is(200);
    listed.has(json!([{"to": "ann@example.com", "kind": "verify", "attempts": 1}]));
    assert!(listed[0].text("error").ends_with(REPLY));
    assert_eq!(world.home.run("mail list --status failed --json").json(), listed);
    world.admin.get("/api/v1/admin/mail?status=lost").blames("query", "status");
    world.home.run("mail list").says(REPLY);
    world.home.run("doctor").finds("warning", "MAIL_SERVER", REPLY);
    let mut admin = Visitor::signed_in(&world, "admin1");
    for page in ["/console", "/console/mail"] {
        admin.get(page).shows(200, "550 5.1.1 &#60;b&#62;No such user");
    }
    let series = r#"doorward_mail_failures_total{reply="550 5.1.1",step="recipient"}"#;
    assert_eq!(world.server.metric(series), Some(1.0));
    let backlog = || world.server.metric(r#"doorward_mail_backlog{status="failed"}"#);
    eventually("the backlog to be measured", || backlog().filter(|count| *count == 1.0));
}

#[test]
fn failed_mail_is_sent_again_one_by_one_or_all_at_once() {
    let newest = |world: &World| world.admin.get("/admin/mail").is(200)[0].text("id");
    let by_console = |world: &World, path: &str| {
        let mut admin = Visitor::signed_in(world, "admin1");
        let token = admin.get("/console/mail").shows(200, path).field("csrf");
        admin.post(path, &token, &[]).is(303);
    };
    for way in ["api", "console", "command"] {
        let smtp = SmtpServer::start(Security::None);
        let world = with_failed_mail(sending_to(&smtp), &smtp, &["ann", "bob", "cat"]);
        let id = newest(&world);
        match way {
            "api" => {
                drop(world.admin.post(&format!("/admin/mail/{id}/retry"), Value::Null).is(200))
            }
            "console" => by_console(&world, &format!("/console/mail/{id}/retry")),
            _ => drop(world.home.run(&format!("mail retry {id}")).ok()),
        }
        world.get(&format!("/verify/?code={}", smtp.wait_for("cat@example.com").code())).is(200);
        world.home.run(&format!("mail retry {id}")).fails_with("only a failed mail");
        match way {
            "api" => {
                assert_eq!(world.admin.post("/admin/mail/retry", Value::Null).is(200)["queued"], 2)
            }
            "console" => by_console(&world, "/console/mail/retry"),
            _ => drop(world.home.run("mail retry --all").says("again: 2")),
        }
        eventually("the rest", || (smtp.received().len() == 3).then_some(()));
    }
}

#[test]
fn mail_that_became_a_file_is_not_shown_as_sent() {
    let world = World::new(Engine::Sqlite);
    world.register("ann@example.com").is(201);
    world.admin.post("/admin/invitations", json!({"email": "bob@example.com"})).is(201);
    let mut admin = Visitor::signed_in(&world, "admin1");
    for page in ["/console/mail", "/console/invitations"] {
        let shown = eventually(page, || {
            Some(admin.get(page).text).filter(|it| it.contains("written to a file"))
        });
        assert!(!shown.contains("tag good"));
    }
    world.admin.get("/admin/mail").is(200).has(json!([{"written_to_file": true, "error": null}]));
    world
        .admin
        .get("/admin/invitations")
        .is(200)
        .has(json!([{"mail_status": "sent", "mail_error": null}]));
    world.home.run("mail list").says("in a file");
}

fn mail_goes_with_its_account(engine: Engine) {
    let world = World::new(engine);
    let [ann, bob] = ["ann", "bob"].map(|name| world.user(name));
    for person in [&ann, &bob] {
        world.reset_code(&person.email);
    }
    // As an earlier release left them.
    world.home.sql().run("UPDATE mail SET account_id = NULL");
    world.admin.put(&ann.path(), json!({"email": "anna@example.com"})).is(200);
    world.admin.put(&ann.path(), json!({"email": "ann@example.com"})).is(200);
    assert!(world.home.sql().count("mail WHERE recipient = 'anna@example.com'") > 0);

    world.admin.delete(&ann.path()).is(200);
    assert_eq!(world.home.sql().column("recipient", "mail"), ["bob@example.com"]);
}
