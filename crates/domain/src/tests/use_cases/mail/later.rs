//! Sending and listing the mail about ways in.

use uuid::Uuid;

use super::queued;
use crate::Window;
use crate::internal::LaterMail;
use crate::mail::{MailError, MailStatus, MockMailer, QueuedMail};
use crate::mocks::signed_in;
use crate::ports::ways_in::MockLaterMailer;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::admin;

/// Two mails wait, of which the first is of this kind.
fn holding(kind: LaterMail) -> Scene {
    let mut scene = Scene { mail: vec![queued(1), queued(2)], ..Scene::with(&[&admin()]) };
    scene.ways.mail_kinds.push((queued(1).id, kind));
    scene
}

#[test]
fn the_queue_names_each_mail_by_its_true_kind() {
    let (page, _) = holding(LaterMail::PasskeyAdded)
        .run(|d| d.mail_backlog().queue(&signed_in(&admin()), None, Window::ALL));

    assert_eq!(page.unwrap().map(|listed| listed.kind).items, ["passkey_added", "approved"]);
}

#[test]
fn each_mail_goes_to_the_mailer_that_knows_its_kind() {
    let mut mailer = MockMailer::new();
    mailer.expect_send().withf(|it| it.id == queued(2).id).once().return_const(Ok(()));
    let mut later_mailer = MockLaterMailer::new();
    later_mailer
        .expect_send_later()
        .withf(|it| it.kind == LaterMail::PasskeyAdded && it.secrets.is_none())
        .once()
        .return_const(Ok(()));

    let (delivered, _) = holding(LaterMail::PasskeyAdded).run(|d| {
        [1, 2].map(|id| d.mail_backlog().deliver(&mailer, &later_mailer, &queued(id)).unwrap())
    });

    assert_eq!(
        delivered.map(|listed| (listed.kind, listed.mail.status)),
        [("passkey_added", MailStatus::Sent), ("approved", MailStatus::Sent)]
    );
}

#[test]
fn a_notice_that_could_not_be_sent_stays_queued() {
    let mut later_mailer = MockLaterMailer::new();
    later_mailer.expect_send_later().return_const(Err(MailError::Unavailable("full".into())));

    let (delivered, _) = holding(LaterMail::PasskeyAdded)
        .run(|d| d.mail_backlog().deliver(&MockMailer::new(), &later_mailer, &queued(1)));

    let mail = delivered.unwrap().mail;
    assert_eq!((mail.status, mail.last_error.as_deref()), (MailStatus::Queued, Some("full")));
}

#[test]
fn a_code_whose_ceremony_is_over_is_not_sent() {
    let mail = QueuedMail { link: Some(Uuid::from_u128(7)), ..queued(1) };

    let (delivered, _) = holding(LaterMail::SignInCode)
        .run(|d| d.mail_backlog().deliver(&MockMailer::new(), &MockLaterMailer::new(), &mail));

    assert_eq!(delivered.unwrap().mail.status, MailStatus::Cancelled);
}
