//! What follows from a change to an account.

use crate::accounts::Account;
use crate::mail::MailKind::{
    AddressChanged, Approved, PasswordChanged, SecondFactorAdded, SecondFactorRemoved,
};
use crate::model::accounts::Consequence::{
    self, DropEnrolment, DropInvitation, EndAllSessions, EndOtherSessions, LiftPasswordThrottle,
    MailVerificationLink, Notify, NotifyOldAddress, VoidIssuedLinks, VoidLinks,
};
use crate::model::accounts::{consequences, loss_of_admin};
use crate::model::links::Outdated::{AdminResets, All, Verifications};
use crate::passwords::PasswordHash;
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::tests::decisions::fixtures::{ann, ann_as, email, holder_of, manager, username};
use crate::{Policy, Refusal};

#[track_caller]
fn assert_follows<const N: usize>(table: [(Account, Account, Vec<Consequence>); N]) {
    for (row, (before, after, expected)) in table.into_iter().enumerate() {
        assert_eq!(
            consequences(&before, &after, &Policy::default(), Default::default()),
            expected,
            "row {row}"
        );
    }
}

fn with_new_password(account: Account) -> Account {
    Account { password_version: account.password_version + 1, ..account }
}

fn moved(account: Account) -> Account {
    Account { email: Some(email("new@example.com")), ..account }
}

fn banned(account: Account) -> Account {
    Account { disabled: true, ..account }
}

fn enrolled() -> Account {
    Account { totp_step: Some(1), ..ann() }
}

#[test]
fn nothing_follows_from_a_change_that_leaves_credentials_and_standing_alone() {
    let rehashed = Account { password: Some(PasswordHash::from_stored("new".into())), ..ann() };
    assert_follows([
        (ann(), ann(), vec![]),
        (ann(), Account { username: Some(username("ann")), ..ann() }, vec![]),
        (ann(), Account { email: Some(email("USER1@example.com")), ..ann() }, vec![]),
        (ann(), rehashed, vec![]),
        (enrolled(), Account { totp_step: Some(2), ..ann() }, vec![]),
    ]);
}

#[test]
fn a_new_password_puts_out_whoever_had_the_old_one_and_keeps_a_confirmed_factor() {
    let notice = Notify(PasswordChanged);
    assert_follows([
        (
            ann(),
            with_new_password(ann()),
            vec![VoidLinks(All), EndOtherSessions, DropEnrolment, LiftPasswordThrottle, notice],
        ),
        (
            enrolled(),
            with_new_password(enrolled()),
            vec![VoidLinks(All), EndOtherSessions, LiftPasswordThrottle, notice],
        ),
    ]);
}

#[test]
fn a_new_address_puts_out_whoever_had_the_old_one_and_tells_it() {
    let notice = NotifyOldAddress(AddressChanged);
    let all = vec![
        VoidLinks(All),
        EndOtherSessions,
        DropEnrolment,
        DropInvitation,
        notice,
        MailVerificationLink,
    ];
    assert_follows([
        (ann(), moved(ann()), all.clone()),
        (
            ann(),
            Account { email_confirmed: false, ..moved(ann()) },
            [&all[..5], &[Consequence::NoteChange], &all[5..]].concat(),
        ),
        (
            enrolled(),
            moved(enrolled()),
            vec![VoidLinks(All), EndOtherSessions, DropInvitation, notice, MailVerificationLink],
        ),
    ]);
}

#[test]
fn when_both_change_the_old_address_hears_of_the_password_if_there_was_one() {
    let ending_in = |notice| {
        vec![
            VoidLinks(All),
            EndOtherSessions,
            DropEnrolment,
            DropInvitation,
            NotifyOldAddress(AddressChanged),
            MailVerificationLink,
            LiftPasswordThrottle,
            notice,
        ]
    };
    let after = || with_new_password(moved(ann()));
    assert_follows([
        (ann(), after(), ending_in(NotifyOldAddress(PasswordChanged))),
        (Account { email: None, ..ann() }, after(), ending_in(Notify(PasswordChanged))),
    ]);
}

#[test]
fn a_confirmation_an_approval_and_a_second_factor_each_have_one_consequence() {
    assert_follows([
        (Account { email_confirmed: false, ..ann() }, ann(), vec![VoidLinks(Verifications)]),
        (Account { approval: None, ..ann() }, ann(), vec![Notify(Approved)]),
        (Account { approval: None, ..ann() }, Account { approval: None, ..ann() }, vec![]),
        (ann(), enrolled(), vec![Notify(SecondFactorAdded)]),
        (enrolled(), ann(), vec![Consequence::LiftCodeThrottle, Notify(SecondFactorRemoved)]),
    ]);
}

#[test]
fn reset_tokens_die_with_their_accounts_roles_or_their_issuers_right() {
    assert_follows([
        (ann(), ann_as(&[Admin]), vec![VoidLinks(AdminResets)]),
        (ann_as(&[Auditor]), ann(), vec![VoidLinks(AdminResets)]),
        (manager(), holder_of(&["users:write"]), vec![VoidLinks(AdminResets)]),
        (manager(), holder_of(&["users:read"]), vec![VoidLinks(AdminResets), VoidIssuedLinks]),
        (ann_as(&[Admin]), ann(), vec![VoidLinks(AdminResets), VoidIssuedLinks]),
        (manager(), banned(manager()), vec![VoidIssuedLinks]),
        (banned(manager()), manager(), vec![Consequence::DropBanEnd]),
    ]);
}

#[test]
fn reset_tokens_die_with_their_issuers_password() {
    for (before, are_voided) in [(manager(), true), (ann_as(&[Admin]), true), (ann(), false)] {
        let follows = consequences(
            &before,
            &with_new_password(before.clone()),
            &Policy::default(),
            Default::default(),
        );
        assert_eq!(follows.contains(&VoidIssuedLinks), are_voided, "{before:?}");
    }
}

#[test]
fn sessions_end_when_a_ban_is_lifted_and_only_if_the_policy_says_so() {
    for (before, after, end_sessions_after_ban, expected) in [
        (banned(ann()), ann(), true, vec![Consequence::DropBanEnd, EndAllSessions]),
        (banned(ann()), ann(), false, vec![Consequence::DropBanEnd]),
        (ann(), banned(ann()), true, vec![]),
        (banned(ann()), banned(ann()), true, vec![]),
        (ann(), ann(), true, vec![]),
    ] {
        let policy = Policy { end_sessions_after_ban, ..Policy::default() };
        assert_eq!(
            consequences(&before, &after, &policy, Default::default()),
            expected,
            "{before:?} to {after:?}"
        );
    }
}

#[test]
fn an_enabled_admin_is_lost_to_a_ban_or_a_demotion() {
    let admin = || ann_as(&[Admin]);
    for (before, after, refusal) in [
        (admin(), banned(admin()), Some(Refusal::DisableLastAdmin)),
        (admin(), ann(), Some(Refusal::DemoteLastAdmin)),
        (admin(), banned(ann()), Some(Refusal::DisableLastAdmin)),
        (admin(), ann_as(&[User, Admin]), None),
        (banned(admin()), banned(ann()), None),
        (banned(admin()), admin(), None),
        (manager(), banned(manager()), None),
        (ann(), admin(), None),
    ] {
        assert_eq!(loss_of_admin(&before, &after), refusal, "{before:?} to {after:?}");
    }
}
