use super::sending_to;
use crate::harness::smtp::{Security, SmtpServer};
use crate::harness::*;

on_both_engines!(deferred_mail_goes_out_after_a_restart_and_its_link_is_fresh);

#[test]
fn mail_goes_over_starttls_implicit_tls_and_plain_smtp() {
    for security in [Security::StartTls, Security::Tls, Security::None] {
        let smtp = SmtpServer::start(security);
        let home = sending_to(&smtp)
            .with("API_TITLE", "Café <b>")
            .with("BASE_URL", "https://auth.example.com/");
        let server = home.start();
        server.post("/register/", json!({"email": "ann@bücher.example", "password": PASSWORD, "first_name": "<i>Evil", "last_name": "X"})).is(201);
        let mail = smtp.wait_for("ann@xn--bcher-kva.example");
        assert_eq!(mail.subject, "Café <b>: Verify your email address");
        assert!(mail.link().starts_with("https://auth.example.com/verify-email?code="));
        assert!(
            mail.raw.contains("multipart/alternative")
                && mail.html.contains(&format!("href=\"{}\"", mail.link()))
        );
        assert!(!mail.html.contains("<b>") && !mail.html.contains("Evil"));
        server.get(&format!("/verify/?code={}", mail.code())).is(200);
    }
}

#[test]
fn a_permanent_refusal_is_logged_and_counted_and_blocks_nothing() {
    let smtp = SmtpServer::start(Security::None);
    let home = sending_to(&smtp);
    let server = home.start();
    server.register("nobody@example.com").is(201);
    server.register("ann@example.com").is(201);
    smtp.wait_for("ann@example.com");
    server.wait_for_log("mail refused permanently");
    assert_eq!(server.metric(r#"doorward_mail_deliveries_total{status="failed"}"#), Some(1.0));
    assert_eq!(home.sql().column("attempts", "mail WHERE status = 'failed'"), ["1"]);
}

fn deferred_mail_goes_out_after_a_restart_and_its_link_is_fresh(engine: Engine) {
    let smtp = SmtpServer::start(Security::None);
    smtp.refuse("RCPT", "451 4.3.0 Try again later");
    let mut world = World::on(smtp.configure(Installation::new(&engine)).with_clock());
    world.post("/forgot-password/", json!({"email": "admin@example.com"})).is(200);
    for (attempts, pause) in [(1, 1), (2, 2), (3, 4)] {
        let due = (world.home.now() + pause) * 1_000_000;
        eventually("an attempt", || {
            (world
                .home
                .sql()
                .count(&format!("mail WHERE attempts = {attempts} AND due_at = {due}"))
                == 1)
                .then_some(())
        });
        world.home.advance(if attempts < 3 { pause } else { 0 });
    }
    world.restart();
    smtp.stop_refusing();
    world.home.advance(3 * 3600);
    let code = smtp.wait_for("admin@example.com").code();
    world.post("/reset-password/", json!({"code": code, "new_password": "Another-one-1"})).is(200);
}

#[test]
fn without_a_server_mail_becomes_a_file_whose_link_can_be_copied() {
    let world = World::new(Engine::Sqlite);
    world.register("ann@example.com").is(201);
    let mail = world.home.mail("ann@example.com", "Verify");
    assert!(mail.raw.contains(&format!("\r\n{}\r\n", mail.link())));
    world.server.wait_for_log("data/mail/");
    world.get(&mail.link()).is(200);
    assert!(!world.server.log().contains(&mail.code()));
}
