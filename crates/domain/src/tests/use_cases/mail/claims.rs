//! Taking turns, through the outbox and under its names for mail.

use chrono::TimeDelta;
use mockall::predicate::{always, eq};

use super::queued;
use crate::mail::{MailStatus, QueuedMail};
use crate::mocks::NOW;
use crate::tests::scene::Scene;
use crate::{Doorward, Fault, Result};

type Claim = fn(&Doorward) -> Result<Option<QueuedMail>>;
type Renew = fn(&Doorward, &QueuedMail) -> Result<()>;
type Finish = fn(&Doorward, &QueuedMail, &QueuedMail) -> Result<()>;

const CLAIMS: [Claim; 2] = [|d| d.outbox().claim(), Doorward::claim_mail];
const RENEWALS: [Renew; 2] = [|d, mail| d.outbox().renew(mail), Doorward::renew_mail_claim];
const FINISHES: [Finish; 2] = [|d, old, new| d.outbox().finish(old, new), Doorward::finish_mail];

fn claimed(id: u128) -> QueuedMail {
    QueuedMail { attempts: 2, due_at: NOW + TimeDelta::seconds(15), ..queued(id) }
}

fn sent(id: u128) -> QueuedMail {
    QueuedMail { status: MailStatus::Sent, ..claimed(id) }
}

fn holding(mail: &[QueuedMail]) -> Scene {
    let mut scene = Scene::with(&[]);
    scene.mail = mail.into();
    scene
}

#[test]
fn a_claim_counts_an_attempt_and_keeps_others_off_for_fifteen_seconds() {
    for claim in CLAIMS {
        let (outcome, journal) = holding(&[queued(1)]).run(claim);

        assert_eq!(outcome, Ok(Some(claimed(1))));
        assert_eq!(journal.steps, ["save mail as queued", "commit"]);
        assert_eq!(journal.replaced_mail, [(queued(1), claimed(1))]);
    }
}

#[test]
fn with_no_mail_due_nothing_is_claimed_or_written() {
    for claim in CLAIMS {
        let (outcome, journal) = holding(&[claimed(1)]).run(claim);

        assert_eq!(outcome, Ok(None));
        journal.is_without_commit();
    }
}

#[test]
fn a_mail_that_another_instance_claimed_first_is_passed_over() {
    for claim in CLAIMS {
        let mut scene = holding(&[claimed(1), queued(2)]);
        let store = &mut scene.mocks.db.mail;
        store.expect_next_due().once().return_const(Ok(Some(queued(1))));
        store.expect_replace().with(eq(queued(1)), always()).return_const(Ok(false));

        assert_eq!(scene.run(claim).0, Ok(Some(claimed(2))));
    }
}

#[test]
fn a_claim_that_cannot_be_saved_yields_no_mail() {
    for claim in CLAIMS {
        let mut scene = holding(&[queued(1)]);
        scene.mocks.db.mail.expect_replace().return_const(Err(Fault::new("disk full").into()));

        assert_eq!(scene.run(claim).0, Err(Fault::new("disk full").into()));
    }
}

#[test]
fn a_renewal_extends_the_claim_and_counts_no_attempt() {
    for renew in RENEWALS {
        let lapsing = QueuedMail { due_at: NOW + TimeDelta::seconds(5), ..claimed(1) };
        let (outcome, journal) = Scene::with(&[]).run(|d| renew(d, &lapsing));

        assert_eq!(outcome, Ok(()));
        assert_eq!(journal.steps, ["save mail as queued", "commit"]);
        assert_eq!(journal.replaced_mail, [(lapsing, claimed(1))]);
    }
}

#[test]
fn finishing_saves_the_attempt_in_place_of_the_claim() {
    for finish in FINISHES {
        let (outcome, journal) = Scene::with(&[]).run(|d| finish(d, &claimed(1), &sent(1)));

        assert_eq!(outcome, Ok(()));
        assert_eq!(journal.steps, ["save mail as sent", "commit"]);
        assert_eq!(journal.replaced_mail, [(claimed(1), sent(1))]);
    }
}

#[test]
fn a_claim_that_another_instance_took_over_is_given_up_without_an_error() {
    for (renew, finish) in RENEWALS.into_iter().zip(FINISHES) {
        let mut scene = Scene::with(&[]);
        scene.mocks.db.mail.expect_replace().times(2).return_const(Ok(false));
        let (outcomes, journal) =
            scene.run(|d| [renew(d, &claimed(1)), finish(d, &claimed(1), &sent(1))]);

        assert_eq!(outcomes, [Ok(()), Ok(())]);
        assert_eq!(journal.replaced_mail, []);
    }
}
