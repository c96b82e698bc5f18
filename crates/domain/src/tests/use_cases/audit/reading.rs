//! Searching and summing up the log.

use chrono::{NaiveDate, TimeDelta};
use mockall::predicate::eq;
use uuid::Uuid;

use crate::access::{Caller, Denial};
use crate::accounts::{AccountId, AccountRef, LoginName};
use crate::audit::{AuditEntry, AuditFilter, AuditQuery, DailyActivity, Tally};
use crate::mocks::{NOW, account, signed_in, with_key};
use crate::roles::BuiltInRole::{Auditor, User};
use crate::tests::scene::{Log, Scene};
use crate::{Doorward, Page, Result, Window};

fn auditor() -> Caller {
    signed_in(&account(3, Auditor))
}

fn found() -> Page<AuditEntry> {
    Page { items: Log::default().write(2, NOW).unsealed, next: Some(2), total: None }
}

/// A scene whose store answers this one search with [`found`].
fn answering(filter: AuditFilter<Uuid>, window: Window) -> Scene {
    let mut scene = Scene::with(&[&account(1, User), &account(2, User)]);
    scene.mocks.db.audit.expect_list().with(eq(filter), eq(window)).return_const(Ok(found()));
    scene
}

fn days_ago(days: i64) -> NaiveDate {
    (NOW - TimeDelta::days(days)).date_naive()
}

fn tallies(rows: &[(i64, &str, u64)]) -> Vec<Tally> {
    let tally = |&(age, action, count): &(_, &str, _)| Tally {
        day: days_ago(age),
        action: action.into(),
        count,
    };
    rows.iter().map(tally).collect()
}

#[test]
fn every_reading_takes_the_permission_to_audit() {
    let readings: [fn(&Doorward, &Caller) -> Result<()>; 3] = [
        |d, caller| d.audit_log(caller, &AuditQuery::default(), Window::ALL).map(drop),
        |d, caller| d.audit_summary(caller).map(drop),
        |d, caller| d.daily_activity(caller, 7).map(drop),
    ];
    for read in readings {
        for caller in [signed_in(&account(2, User)), with_key(&account(3, Auditor), Some(&[]))] {
            let (outcome, journal) = Scene::with(&[]).run(|d| read(d, &caller));

            assert_eq!(outcome, Err(Denial::Lacks("audit:read".into()).into()));
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn a_search_keeps_every_condition_and_names_accounts_by_uuid() {
    let query = AuditQuery {
        action: Some("login".into()),
        resource: Some("user".into()),
        actor: Some(AccountRef::Id(AccountId(1))),
        subject: Some(AccountRef::Login(LoginName::parse("user2@example.com").unwrap())),
        from: Some(NOW - TimeDelta::days(1)),
        until: Some(NOW),
    };
    let filter = AuditFilter {
        action: query.action.clone(),
        resource: query.resource.clone(),
        actor: Some(account(1, User).uuid),
        subject: Some(account(2, User).uuid),
        from: query.from,
        until: query.until,
    };
    let window = Window::page(2, 10);

    let (outcome, journal) =
        answering(filter, window).run(|d| d.audit_log(&auditor(), &query, window));

    assert_eq!(outcome, Ok(found()));
    journal.is_without_commit();
}

#[test]
fn a_deleted_account_is_found_by_its_uuid_and_its_other_names_match_nobody() {
    let deleted = account(9, User);
    for (name, uuid) in
        [(AccountRef::Uuid(deleted.uuid), deleted.uuid), (AccountRef::Id(deleted.id), Uuid::nil())]
    {
        let query = AuditQuery { actor: Some(name), ..AuditQuery::default() };
        let scene = answering(AuditFilter { actor: Some(uuid), ..Default::default() }, Window::ALL);
        let (outcome, _) = scene.run(|d| d.audit_log(&auditor(), &query, Window::ALL));

        assert_eq!(outcome, Ok(found()));
    }
}

#[test]
fn the_summary_counts_all_entries_and_the_alarming_ones_and_shows_the_last_ten() {
    let mut scene = answering(AuditFilter::default(), Window::batch(None, 10));
    scene.mocks.db.audit.expect_tallies().with(eq(None)).return_const(Ok(tallies(&[
        (0, "login_failed", 1),
        (400, "login_failed", 2),
        (0, "access_denied", 4),
        (0, "password_check_failed", 8),
        (0, "otp_check_failed", 16),
        (0, "refresh_token_reused", 32),
        (0, "login", 100),
        (0, "of_a_later_release", 200),
    ])));

    let (outcome, _) = scene.run(|d| d.audit_summary(&auditor()));

    let summary = outcome.unwrap();
    assert_eq!(summary.total, 363);
    assert_eq!(summary.security_events, 63);
    assert_eq!(summary.recent, found().items);
}

#[test]
fn daily_activity_has_a_row_for_each_day_up_to_today_even_a_quiet_one() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.audit.expect_tallies().with(eq(Some(days_ago(2)))).return_const(Ok(tallies(&[
        (0, "login", 5),
        (0, "logout", 9),
        (2, "register", 1),
        (2, "login", 2),
        (2, "login_failed", 3),
    ])));

    let (outcome, _) = scene.run(|d| d.daily_activity(&auditor(), 3));

    assert_eq!(
        outcome.unwrap(),
        [
            DailyActivity { day: days_ago(2), sign_ups: 1, logins: 2, failures: 3 },
            DailyActivity { day: days_ago(1), sign_ups: 0, logins: 0, failures: 0 },
            DailyActivity { day: days_ago(0), sign_ups: 0, logins: 5, failures: 0 },
        ]
    );
}

#[test]
fn no_days_have_no_rows() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.audit.expect_tallies().return_const(Ok(Vec::new()));

    assert_eq!(scene.run(|d| d.daily_activity(&auditor(), 0)).0, Ok(Vec::new()));
}
