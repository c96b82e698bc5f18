use chrono::TimeDelta;
use uuid::Uuid;

use crate::access::{Presented, Reason};
use crate::accounts::{Account, Bar, Email};
use crate::mail::{MailError, MailKind, MailStatus, MockMailer, QueuedMail};
use crate::mocks::{Mocks, NOW, account};
use crate::roles::BuiltInRole::Admin;

fn claimed(attempts: i32, age: TimeDelta) -> QueuedMail {
    QueuedMail {
        id: Uuid::nil(),
        kind: MailKind::Approved,
        to: Email::parse("ann@example.com").unwrap(),
        link: None,
        status: MailStatus::Queued,
        attempts,
        last_error: None,
        queued_at: NOW - age,
        due_at: NOW,
    }
}

#[test]
fn a_deferred_mail_waits_ever_longer_and_fails_after_three_days() {
    let doorward = Mocks::default().build();
    let mut mailer = MockMailer::new();
    mailer.expect_send().return_const(Err(MailError::Unavailable("busy\r\n".into())));
    let attempt = |attempts, age| doorward.send_mail(&mailer, &claimed(attempts, age)).unwrap();
    let pauses = [1, 2, 9, 10, 5000]
        .map(|attempts| (attempt(attempts, TimeDelta::zero()).due_at - NOW).num_seconds());
    assert_eq!(pauses, [1, 2, 256, 300, 300]);
    let last = attempt(900, TimeDelta::days(3));
    assert_eq!((last.status, last.last_error.as_deref()), (MailStatus::Failed, Some("busy  ")));
}

#[test]
fn a_mail_whose_link_was_voided_is_not_sent() {
    let mut mocks = Mocks::default();
    mocks.db.links.expect_find().return_const(Ok(None));
    let mail = QueuedMail { link: Some(Uuid::max()), ..claimed(1, TimeDelta::zero()) };
    assert_eq!(
        mocks.build().send_mail(&MockMailer::new(), &mail).unwrap().status,
        MailStatus::Cancelled
    );
}

#[test]
fn an_admin_who_was_banned_meanwhile_retries_no_mail() {
    let admin = account(1, Admin);
    let mut mocks = Mocks::default();
    mocks.finding(&Account { disabled: true, ..admin.clone() });
    let caller = mocks.sign_in(&admin);
    mocks.db.mail.expect_replace().never();
    let banned = Presented::AccessToken.rejected(Reason::Barred(Bar::Disabled));
    assert_eq!(mocks.build().retry_mail(&caller, Uuid::nil()), Err(banned));
}
