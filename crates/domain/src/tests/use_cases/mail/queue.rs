//! What admins see of the queue, and do with it.

use chrono::TimeDelta;

use super::queued;
use crate::access::{Caller, Denial, Presented, Reason};
use crate::accounts::Bar;
use crate::internal::Backlog;
use crate::mail::{MailStatus, QueuedMail};
use crate::mocks::{NOW, account, signed_in, with_key};
use crate::roles::BuiltInRole::Auditor;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{admin, ann, origin};
use crate::{Error, Fault, Page, Resource, Result, Window};

fn failed() -> QueuedMail {
    QueuedMail { status: MailStatus::Failed, due_at: NOW + TimeDelta::days(6), ..queued(1) }
}

fn holding(mail: &[QueuedMail]) -> Scene {
    let mut scene = Scene::with(&[&admin()]);
    scene.mail = mail.into();
    scene
}

fn retry(scene: Scene, caller: &Caller) -> (Result<()>, Journal) {
    scene.run(|d| d.retry_mail(caller, failed().id))
}

#[test]
fn the_queue_is_listed_by_status_and_page() {
    for (status, window, expected) in [
        (None, Window::ALL, vec![failed(), queued(2)]),
        (None, Window::page(2, 1), vec![queued(2)]),
        (Some(MailStatus::Failed), Window::ALL, vec![failed()]),
    ] {
        let (outcome, journal) = holding(&[failed(), queued(2)])
            .run(|d| d.mail_queue(&signed_in(&admin()), status, window));

        assert_eq!(outcome.unwrap().items, expected);
        journal.is_without_commit();
    }
}

#[test]
fn seeing_the_queue_takes_the_permission_to_read_accounts() {
    let auditor = signed_in(&account(3, Auditor));

    let (outcome, journal) =
        holding(&[failed()]).run(|d| d.mail_queue(&auditor, None, Window::ALL));

    assert_eq!(outcome, Err(Denial::Lacks("users:read".into()).into()));
    journal.is_only_a_denial();
}

#[test]
fn a_retry_makes_a_failed_mail_due_at_once_and_is_audited() {
    let (outcome, journal) = retry(holding(&[failed()]), &signed_in(&admin()));

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["save mail as queued", "audit mail_retried", "commit"]);
    let afresh = QueuedMail { queued_at: NOW, due_at: NOW, ..queued(1) };
    assert_eq!(journal.replaced_mail, [(failed(), afresh)]);
    assert_eq!(journal.details()["mail_id"], failed().id.to_string());
}

#[test]
fn a_retry_takes_the_permission_to_write_accounts() {
    let (outcome, journal) = retry(holding(&[failed()]), &with_key(&admin(), Some(&["read"])));

    assert_eq!(outcome, Err(Denial::Lacks("users:write".into()).into()));
    journal.is_only_a_denial();
}

#[test]
fn only_a_failed_mail_is_found_for_a_retry() {
    for stored in [
        QueuedMail { status: MailStatus::Queued, ..failed() },
        QueuedMail { status: MailStatus::Sent, ..failed() },
        QueuedMail { status: MailStatus::Cancelled, ..failed() },
        QueuedMail { id: queued(2).id, ..failed() },
    ] {
        let (outcome, journal) = retry(holding(&[stored]), &signed_in(&admin()));

        assert_eq!(outcome, Err(Error::NotFound(Resource::Mail)));
        journal.is_without_commit();
    }
}

#[test]
fn an_admin_who_was_banned_meanwhile_retries_no_mail() {
    let mut scene = holding(&[failed()]);
    scene.accounts[0].disabled = true;

    let (outcome, journal) = retry(scene, &signed_in(&admin()));

    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Barred(Bar::Disabled))));
    assert_eq!(journal.steps, [""; 0]);
}

#[test]
fn no_retry_commits_without_its_audit_entry() {
    let mut scene = holding(&[failed()]);
    scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));

    let (outcome, journal) = retry(scene, &signed_in(&admin()));

    assert_eq!(outcome, Err(Fault::new("disk full").into()));
    journal.is_without_commit();
}

#[test]
fn the_loser_of_two_retries_at_once_audits_nothing() {
    let mut scene = holding(&[failed()]);
    scene.mocks.db.mail.expect_replace().return_const(Ok(false));

    let (outcome, journal) = retry(scene, &signed_in(&admin()));

    assert_eq!(outcome, Err(Error::NotFound(Resource::Mail)));
    journal.is_without_commit();
}

#[test]
fn retrying_all_takes_each_failed_mail_and_no_other() {
    let scene = holding(&[failed(), queued(2), QueuedMail { id: queued(3).id, ..failed() }]);

    let (outcome, journal) = scene.run(|d| d.mail_backlog().retry_failed(&signed_in(&admin())));

    assert_eq!(outcome, Ok(2));
    let one = ["save mail as queued", "audit mail_retried"];
    assert_eq!(journal.steps, [&one[..], &one, &["commit"]].concat());
}

#[test]
fn retrying_every_failed_mail_goes_on_from_the_last_batch() {
    let mut scene = holding(&[failed()]);
    for (after, next) in [(None, Some(7)), (Some(7), None)] {
        let page = Page { items: vec![failed()], next, total: None };
        let list = scene.mocks.db.mail.expect_list();
        list.withf(move |_, window| window.after == after).once().return_const(Ok(page));
    }

    let (outcome, journal) =
        scene.run(|d| d.mail_backlog().retry_every_failed(&signed_in(&admin())));

    assert_eq!(outcome, Ok(2));
    assert_eq!(journal.steps, ["save mail as queued", "audit mail_retried", "commit"].repeat(2));
}

#[test]
fn retrying_all_takes_the_permission_to_write_accounts() {
    let reader = with_key(&admin(), Some(&["read"]));

    let (outcome, journal) = holding(&[failed()]).run(|d| d.mail_backlog().retry_failed(&reader));

    assert_eq!(outcome, Err(Denial::Lacks("users:write".into()).into()));
    journal.is_only_a_denial();
}

#[test]
fn the_backlog_is_shown_to_those_who_may_read_accounts() {
    let backlog = Backlog { failed: 2, ..Backlog::default() };
    let denial = Denial::Lacks("users:read".into()).into();
    for (account, expected) in [(admin(), Ok(backlog.clone())), (ann(), Err(denial))] {
        let mut scene = holding(&[]);
        scene.later.mail_records.expect_backlog().return_const(Ok(backlog.clone()));

        assert_eq!(scene.run(|d| d.mail_backlog().measure(&signed_in(&account))).0, expected);
    }
}

#[test]
fn a_queued_mail_belongs_to_the_account_that_it_is_about() {
    let email = ann().email.unwrap();

    let (_, journal) = Scene::with(&[&ann()]).run(|d| d.request_password_reset(&origin(), &email));

    assert_eq!(journal.mail_owners, [ann().id]);
}
