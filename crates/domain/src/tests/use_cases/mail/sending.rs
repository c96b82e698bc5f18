//! One attempt to send a mail.

use std::sync::mpsc;

use chrono::TimeDelta;
use uuid::Uuid;

use super::queued;
use crate::accounts::AccountId;
use crate::links::{Link, Purpose};
use crate::mail::{Letter, MailError, MailKind, MailStatus, MockMailer, QueuedMail};
use crate::mocks::{NOW, account};
use crate::roles::BuiltInRole::User;
use crate::tests::scene::{Scene, claims_in};
use crate::tokens::{Claims, TokenKind};
use crate::{Fault, Result};

const LINK: Uuid = Uuid::from_u128(7);

/// The mail after an attempt that the server answers so, and the letter if one was handed over.
fn send(
    scene: Scene,
    mail: &QueuedMail,
    answer: Result<(), MailError>,
) -> (Result<QueuedMail>, Option<Letter>) {
    let (sender, letters) = mpsc::channel();
    let mut mailer = MockMailer::new();
    mailer.expect_send().times(..=1).returning(move |letter| {
        let Letter { to, token, .. } = letter;
        sender.send(Letter { to: to.clone(), token: token.clone(), ..*letter }).unwrap();
        answer.clone()
    });
    let (outcome, journal) = scene.run(|d| d.send_mail(&mailer, mail));
    journal.is_without_commit();
    (outcome, letters.try_recv().ok())
}

fn after_failing(mail: &QueuedMail, error: MailError) -> QueuedMail {
    send(Scene::with(&[]), mail, Err(error)).0.unwrap()
}

/// It stays listed for a week.
fn finished(mail: QueuedMail, status: MailStatus, error: Option<&str>) -> QueuedMail {
    let last_error = error.map(String::from);
    QueuedMail { status, last_error, due_at: NOW + TimeDelta::days(7), ..mail }
}

fn with_link() -> QueuedMail {
    QueuedMail { kind: MailKind::Reset, link: Some(LINK), ..queued(1) }
}

fn holding_link(purpose: Purpose) -> Scene {
    let mut scene = Scene::with(&[&account(2, User)]);
    let expires_at = NOW + TimeDelta::days(3);
    scene.links.push(Link { id: LINK, account: AccountId(2), purpose, expires_at });
    scene
}

#[test]
fn a_notice_is_sent_without_a_token_and_forgets_its_last_error() {
    let (outcome, letter) = send(Scene::with(&[]), &queued(1), Ok(()));

    let Letter { id, kind, to, token, date } = letter.unwrap();
    assert_eq!((id, kind, to, date), (queued(1).id, MailKind::Approved, queued(1).to, NOW));
    assert!(token.is_none());
    assert_eq!(outcome, Ok(finished(queued(1), MailStatus::Sent, None)));
}

#[test]
fn a_links_time_starts_when_its_mail_is_sent() {
    for (purpose, typ, lifetime) in [
        (Purpose::Reset(queued(1).to), TokenKind::Reset, TimeDelta::minutes(30)),
        (Purpose::Verify(queued(1).to), TokenKind::Verify, TimeDelta::hours(24)),
    ] {
        let (_, letter) = send(holding_link(purpose), &with_link(), Ok(()));

        let expected = Claims {
            typ,
            sub: account(2, User).uuid,
            uid: 2,
            sid: None,
            role: None,
            generation: None,
            iss: "doorward".into(),
            aud: "doorward:internal".into(),
            iat: NOW.timestamp(),
            exp: (NOW + lifetime).timestamp(),
            jti: LINK,
        };
        assert_eq!(claims_in(letter.unwrap().token.unwrap().expose()), Some(expected));
    }
}

#[test]
fn a_link_goes_to_the_address_that_it_was_queued_for_and_not_the_accounts() {
    let change = Purpose::ChangeAddress { to: queued(1).to, session: Uuid::max() };
    let (_, letter) = send(holding_link(change), &with_link(), Ok(()));
    assert_eq!(letter.unwrap().to.as_str(), "ann@example.com");
}

#[test]
fn a_mail_whose_link_was_voided_or_whose_account_is_gone_is_not_sent() {
    let mut orphaned = holding_link(Purpose::Reset(queued(1).to));
    orphaned.accounts.clear();
    for scene in [Scene::with(&[&account(2, User)]), orphaned] {
        let (outcome, letter) = send(scene, &with_link(), Ok(()));

        assert_eq!(outcome, Ok(finished(with_link(), MailStatus::Cancelled, None)));
        assert!(letter.is_none());
    }
}

#[test]
fn a_link_that_cannot_be_read_does_not_cancel_its_mail() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.links.expect_find().return_const(Err(Fault::new("no database").into()));

    let (outcome, letter) = send(scene, &with_link(), Ok(()));

    assert_eq!(outcome, Err(Fault::new("no database").into()));
    assert!(letter.is_none());
}

#[test]
fn a_deferred_mail_waits_ever_longer_up_to_five_minutes() {
    for (attempts, pause) in [(1, 1), (2, 2), (9, 256), (10, 300), (5000, 300)] {
        let mail = QueuedMail { attempts, ..queued(1) };
        let deferred = after_failing(&mail, MailError::Unavailable("down".into()));

        let due_at = NOW + TimeDelta::seconds(pause);
        assert_eq!(deferred, QueuedMail { due_at, last_error: Some("down".into()), ..mail });
    }
}

#[test]
fn a_deferred_mail_fails_after_three_days() {
    let limit = TimeDelta::days(3);
    for (age, status) in
        [(limit - TimeDelta::seconds(1), MailStatus::Queued), (limit, MailStatus::Failed)]
    {
        let mail = QueuedMail { queued_at: NOW - age, ..queued(1) };
        let attempted = after_failing(&mail, MailError::Unavailable("down".into()));

        assert_eq!(attempted.status, status);
        assert_eq!(attempted.last_error.unwrap(), "down");
    }
}

#[test]
fn a_refused_mail_fails_at_once() {
    let failed = after_failing(&queued(1), MailError::Refused("no such user".into()));
    assert_eq!(failed, finished(queued(1), MailStatus::Failed, Some("no such user")));
}

#[test]
fn the_servers_words_are_kept_as_one_short_line() {
    for (said, kept) in [("busy\r\n".into(), "busy  ".into()), ("é".repeat(501), "é".repeat(500))]
    {
        assert_eq!(after_failing(&queued(1), MailError::Unavailable(said)).last_error, Some(kept));
    }
}
