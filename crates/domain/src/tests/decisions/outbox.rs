//! A message's way through the outbox, and mail as one kind of message.

use chrono::TimeDelta;
use uuid::Uuid;

use super::fixtures::{DAY, MINUTE, at, email};
use crate::mail::{MailKind, QueuedMail};
use crate::mocks::NOW;
use crate::model::outbox::DeliveryError::{Refused, Unavailable};
use crate::model::outbox::DeliveryStatus::{self, Cancelled, Failed, Queued, Sent};
use crate::model::outbox::{Delivery, Message, Pause, Schedule, Sending};

/// Queued at [`NOW`].
fn delivery(status: DeliveryStatus, attempts: i32, error: Option<&str>, due: i64) -> Delivery {
    let last_error = error.map(String::from);
    Delivery { status, attempts, last_error, queued_at: NOW, due_at: at(due) }
}

fn down() -> Sending {
    Sending::Failed(Unavailable("down".into()))
}

#[test]
fn a_new_message_is_due_at_once() {
    assert_eq!(Delivery::new(NOW), delivery(Queued, 0, None, 0));
}

#[test]
fn a_claim_counts_an_attempt_and_a_renewal_only_extends_it() {
    let waiting = || delivery(Queued, 2, Some("down"), 0);
    assert_eq!(waiting().claimed(at(100)), delivery(Queued, 3, Some("down"), 115));
    assert_eq!(waiting().renewed(at(100)), delivery(Queued, 2, Some("down"), 115));
}

#[test]
fn mail_is_tried_again_for_three_days_unless_refused_and_then_listed_for_seven() {
    let refused = Sending::Failed(Refused("no such user".into()));
    for (sending, now, status, error, wait) in [
        (Sending::Sent, 10, Sent, None, 7 * DAY),
        (Sending::Sent, 3 * DAY, Sent, None, 7 * DAY),
        (Sending::Cancelled, 10, Cancelled, None, 7 * DAY),
        (refused, 10, Failed, Some("no such user"), 7 * DAY),
        (down(), 3 * DAY - 1, Queued, Some("down"), 1),
        (down(), 3 * DAY, Failed, Some("down"), 7 * DAY),
    ] {
        let claimed = delivery(Queued, 1, Some("earlier"), now + 15);
        let after = claimed.after(sending, &QueuedMail::SCHEDULE, at(now));
        assert_eq!(after, delivery(status, 1, error, now + wait));
    }
}

#[test]
fn the_pause_doubles_from_the_schedules_first_to_its_longest() {
    let slow = Schedule {
        first_pause: TimeDelta::seconds(5),
        longest_pause: TimeDelta::minutes(30),
        give_up_after: TimeDelta::days(1),
    };
    for (attempts, pauses) in [
        // On mail's schedule, on the slow one.
        (0, [1, 5]),
        (1, [1, 5]),
        (2, [2, 10]),
        (3, [4, 20]),
        (9, [256, 1280]),
        (10, [5 * MINUTE, 30 * MINUTE]),
        (i32::MAX, [5 * MINUTE, 30 * MINUTE]),
    ] {
        let due =
            |schedule| delivery(Queued, attempts, None, 0).after(down(), schedule, NOW).due_at;
        assert_eq!([&QueuedMail::SCHEDULE, &slow].map(due), pauses.map(at), "{attempts} attempts");
    }
}

#[test]
fn another_servers_error_is_kept_as_one_line_of_limited_length() {
    for (sent, kept) in [
        ("550 no\r\nsuch\0user".into(), "550 no  such user".into()),
        ("é".repeat(500), "é".repeat(500)),
        ("é".repeat(501), "é".repeat(500)),
    ] {
        let sending = Sending::Failed(Refused(sent));
        let after = Delivery::new(NOW).after(sending, &QueuedMail::SCHEDULE, NOW);
        assert_eq!(after.last_error, Some(kept));
    }
}

#[test]
fn only_a_failed_message_can_be_retried() {
    for (status, retried) in [
        (Failed, Some(Delivery { queued_at: at(100), ..delivery(Queued, 4, Some("down"), 100) })),
        (Queued, None),
        (Sent, None),
        (Cancelled, None),
    ] {
        assert_eq!(delivery(status, 4, Some("down"), DAY).retried(at(100)), retried, "{status:?}");
    }
}

#[test]
fn a_mail_stays_the_same_mail_along_its_way() {
    let id = Uuid::from_u128(1);
    let link = Some(Uuid::from_u128(2));
    let to = email("ann@example.com");
    let failed = delivery(Failed, 4, Some("down"), 100);
    let mail = QueuedMail::new(id, MailKind::Reset, to.clone(), link, Delivery::new(at(-1)));
    let expected = QueuedMail {
        id,
        kind: MailKind::Reset,
        to,
        link,
        status: Failed,
        attempts: 4,
        last_error: Some("down".into()),
        queued_at: NOW,
        due_at: at(100),
    };
    assert_eq!(mail.with_delivery(failed.clone()), expected);
    assert_eq!(expected.delivery(), failed);
}

#[test]
fn each_status_and_kind_of_mail_has_its_stored_name() {
    let statuses = [Queued, Sent, Failed, Cancelled];
    assert_eq!(statuses.map(DeliveryStatus::name), ["queued", "sent", "failed", "cancelled"]);
    for (kind, name) in [
        (MailKind::Verify, "verify"),
        (MailKind::Reset, "reset"),
        (MailKind::PasswordChanged, "password_changed"),
        (MailKind::AddressChanged, "address_changed"),
        (MailKind::Approved, "approved"),
        (MailKind::SecondFactorAdded, "totp_enabled"),
        (MailKind::SecondFactorRemoved, "totp_disabled"),
    ] {
        assert_eq!(kind.name(), name);
    }
}

#[test]
fn a_pause_starts_at_a_second_and_doubles_up_to_a_minute() {
    let (mut pause, mut now) = (Pause::default(), 0);
    assert!(!pause.holds(at(0)));
    for length in [1, 2, 4, 8, 16, 32, 60, 60] {
        pause = pause.after_failure(at(now));
        assert_eq!(pause.after_failure(at(now)), pause, "an attempt that was under way");
        now += length;
        assert!(pause.holds(at(now - 1)) && !pause.holds(at(now)), "{length}");
    }
    assert!(!pause.holds(at(-DAY)), "the clock was set back");
}

#[test]
fn only_a_sent_message_can_have_been_filed_and_that_is_no_error() {
    let filed = delivery(Sent, 1, None, DAY).filed();
    assert_eq!((filed.status, filed.was_filed(), filed.error()), (Sent, true, None));
    assert!(!delivery(Sent, 1, None, DAY).was_filed());
    let waiting = delivery(Queued, 1, Some("disk full"), 1).filed();
    assert_eq!((waiting.was_filed(), waiting.error()), (false, Some("disk full")));
}
