use chrono::TimeDelta;
use doorward_domain::accounts::{AccountRef, Email};
use doorward_domain::mail::{MailKind, MailStatus, QueuedMail};
use doorward_domain::storage::{Database, Lock};
use doorward_domain::throttle::Counter;
use uuid::Uuid;

use super::{Fixture, NOW, account};
use crate::harness::{Engine, count, in_parallel};

on_both_engines!(
    a_transaction_is_all_or_nothing,
    locks_make_writers_take_turns,
    only_one_claim_on_a_mail_succeeds,
);

fn a_transaction_is_all_or_nothing(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = account("ann@example.com");
    let tx = fixture.store.begin().unwrap();
    tx.accounts().insert(&ann).unwrap();
    assert_eq!(fixture.find(AccountRef::Uuid(ann.uuid)), None);
    drop(tx);
    fixture.saved("bob@example.com");
    assert_eq!(fixture.store.read().unwrap().accounts().counts().unwrap().total, 1);
}

fn locks_make_writers_take_turns(engine: Engine) {
    let fixture = Fixture::new(engine);
    let ann = AccountRef::Id(fixture.saved("ann@example.com").id);
    in_parallel(16, |_| {
        fixture.write(|tx| {
            let mut account = tx.accounts().find_locked(&ann).unwrap().unwrap();
            account.password_version += 1;
            tx.accounts().update(&account).unwrap();
        });
        fixture.write(|tx| {
            tx.upkeep().lock(&Lock::Subject("subject".into())).unwrap();
            let count = tx
                .throttles()
                .get("subject", "*", NOW)
                .unwrap()
                .map_or(1, |counter| counter.count + 1);
            tx.throttles()
                .put(
                    "subject",
                    "*",
                    &Counter { count, last_at: NOW, expires_at: NOW + TimeDelta::days(1) },
                )
                .unwrap();
        });
    });
    assert_eq!(fixture.find(ann).unwrap().password_version, 16);
    assert_eq!(
        fixture.store.read().unwrap().throttles().get("subject", "*", NOW).unwrap().unwrap().count,
        16
    );
}

fn only_one_claim_on_a_mail_succeeds(engine: Engine) {
    let fixture = Fixture::new(engine);
    let mail = QueuedMail {
        id: Uuid::new_v4(),
        kind: MailKind::Approved,
        to: Email::parse("ann@example.com").unwrap(),
        link: None,
        status: MailStatus::Queued,
        attempts: 0,
        last_error: None,
        queued_at: NOW,
        due_at: NOW,
    };
    fixture.write(|tx| tx.mail().insert(&mail)).unwrap();
    let next_due = |now| fixture.store.read().unwrap().mail().next_due(now).unwrap();
    assert_eq!(
        [next_due(NOW - TimeDelta::microseconds(1)), next_due(NOW)],
        [None, Some(mail.clone())]
    );
    let claimed = QueuedMail { attempts: 1, ..mail.clone() };
    assert_eq!(
        count(
            &in_parallel(8, |_| fixture.write(|tx| tx.mail().replace(&mail, &claimed)).unwrap()),
            true
        ),
        1
    );
}
