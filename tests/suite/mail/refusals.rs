//! A mail server that has a bad minute.

use std::time::Duration;

use super::{first_failure, sending_to};
use crate::harness::smtp::{CONNECTION, FINAL_DOT, Security, SmtpServer};
use crate::harness::*;

#[test]
fn a_refusal_that_is_not_about_the_mail_loses_none() {
    for (line, reply) in [
        (CONNECTION, "554 5.3.2 No service"),
        ("EHLO", "550 5.7.1 Go away"),
        ("MAIL", "553 5.7.1 Not yours"),
        ("RCPT", "554 5.7.1 Relay access denied"),
        ("DATA", "550 5.4.5 Daily sending quota exceeded"),
        (FINAL_DOT, "554 Message rejected: Email address is not verified"),
    ] {
        let smtp = SmtpServer::start(Security::None);
        smtp.refuse(line, reply);
        let home = sending_to(&smtp);
        let server = home.start();
        server.register("ann@example.com").is(201);
        let failure = first_failure(&home);
        assert!(failure.starts_with("queued: ") && failure.contains(reply), "{failure}");
        smtp.stop_refusing();
        smtp.wait_for("ann@example.com");
    }
}

#[test]
fn a_refusal_of_the_message_is_final() {
    let smtp = SmtpServer::start(Security::None);
    smtp.refuse(FINAL_DOT, "554 5.7.1 Spam");
    let home = sending_to(&smtp);
    let server = home.start();
    server.register("ann@example.com").is(201);
    assert_eq!(
        first_failure(&home),
        "failed: sending the message, the mail server answered: 554 5.7.1 Spam"
    );
    assert_eq!(server.metric("doorward_mail_server_up"), Some(1.0));
}

#[test]
fn the_server_is_paused_and_not_each_mail() {
    let smtp = SmtpServer::start(Security::None);
    smtp.refuse("RCPT", "550 relay not permitted");
    let home = sending_to(&smtp).with_clock();
    let server = home.start();
    for number in 0..6 {
        server.register(&format!("user{number}@example.com")).is(201);
    }
    let tried = || home.sql().count("mail WHERE last_error IS NOT NULL");
    for (attempts, pause) in [(1, 1), (2, 2), (3, 4)] {
        eventually("an attempt", || (tried() >= attempts).then_some(()));
        home.advance(pause - 1);
        // Several polls of the queue.
        std::thread::sleep(Duration::from_millis(600));
        assert_eq!(smtp.heard("RCPT").len(), attempts);
        assert_eq!(server.metric("doorward_mail_server_up"), Some(0.0));
        home.advance(1);
    }
    smtp.stop_refusing();
    eventually("all mail", || {
        home.advance(1);
        (smtp.received().len() == 6).then_some(())
    });
    assert_eq!(server.metric("doorward_mail_server_up"), Some(1.0));
}

#[test]
fn a_slow_answer_to_the_final_dot_makes_no_second_copy() {
    let smtp = SmtpServer::start(Security::None);
    smtp.wait_at_final_dot(Duration::from_secs(25));
    let home = sending_to(&smtp);
    let servers = [home.start(), home.start()];
    servers[0].register("ann@example.com").is(201);
    eventually("the mail", || home.sql().column("id", "mail WHERE status = 'sent'").pop());
    assert_eq!(smtp.received().len(), 1);
}

#[test]
fn a_policy_that_may_be_against_one_recipient_holds_up_no_other_mail() {
    let smtp = SmtpServer::start(Security::None);
    smtp.refuse("RCPT TO:<barred", "554 5.7.1 Recipient address rejected: Access denied");
    // The clock stands still, so a pause would never end.
    let home = sending_to(&smtp).with_clock();
    let server = home.start();
    for name in ["barred1", "barred2", "ann"] {
        server.register(&format!("{name}@example.com")).is(201);
    }
    smtp.wait_for("ann@example.com");
    assert!(first_failure(&home).starts_with("queued: "));
}

#[test]
fn a_server_that_is_slow_to_greet_is_not_interrupted() {
    let smtp = SmtpServer::start(Security::None);
    // As Postfix's postscreen does, which takes a client that talks first for a spammer.
    smtp.wait_before_greeting(Duration::from_secs(6));
    let home = sending_to(&smtp);
    home.run("doctor").finds("ok", "MAIL_SERVER", "accepts the sender");
    assert_eq!(smtp.heard(CONNECTION).len(), 1);
}

#[test]
fn a_mail_that_was_taken_while_the_database_was_busy_is_not_sent_again() {
    let smtp = SmtpServer::start(Security::None);
    smtp.wait_at_final_dot(Duration::from_secs(2));
    let home = sending_to(&smtp).with("DATABASE_TIMEOUT_SECONDS", "1").with_clock();
    let server = home.start();
    server.register("ann@example.com").is(201);
    smtp.wait_for("ann@example.com");
    let lock = home.sql().locking("mail");
    server.wait_for_log("cannot save how a message fared");
    // Its claim lapses meanwhile.
    home.advance(60);
    drop(lock);
    eventually("the mail", || home.sql().column("id", "mail WHERE status = 'sent'").pop());
    assert_eq!(smtp.received().len(), 1);
}
