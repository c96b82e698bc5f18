//! Which changes to an account are sensitive, and what the entry policy makes follow from them.

use crate::Policy;
use crate::accounts::{Account, PersonName};
use crate::internal::{EntryPolicy, FactorRule};
use crate::model::accounts::Consequence::{
    self, EndAllSessions, NoteChange, NoteFirstPassword, Notify,
};
use crate::model::accounts::{consequences, is_sensitive};
use crate::passwords::PasswordHash;
use crate::roles::BuiltInRole::Admin;
use crate::tests::decisions::fixtures::{ann, ann_after, ann_as, email, username};
use crate::tests::fixtures::{factor_for, strict};

fn follows(entry: &EntryPolicy, before: &Account, after: &Account) -> Vec<Consequence> {
    consequences(before, after, &Policy::default(), entry.safeguards(after))
}

fn banned() -> Account {
    Account { disabled: true, ..ann() }
}

fn enrolled() -> Account {
    Account { totp_step: Some(1), ..ann() }
}

#[test]
fn a_change_is_sensitive_if_it_could_give_a_way_in_or_more_rights() {
    // For one's own account, and for another's.
    for (row, (before, after, expected)) in [
        (ann(), ann_after(|it| it.email = Some(email("new@example.com"))), [true, true]),
        (ann(), ann_after(|it| it.username = Some(username("ann"))), [true, true]),
        (ann(), ann_after(|it| it.password_version += 1), [true, true]),
        (ann(), ann_as(&[Admin]), [true, true]),
        (ann_after(|it| it.email_confirmed = false), ann(), [true, true]),
        (ann_after(|it| it.approval = None), ann(), [true, true]),
        (banned(), ann(), [true, true]),
        (ann(), banned(), [true, false]),
        (enrolled(), ann(), [false, true]),
        (ann(), ann_after(|it| it.first_name = PersonName::parse("Ann").unwrap()), [false, false]),
    ]
    .into_iter()
    .enumerate()
    {
        let sensitive = [true, false].map(|is_own| is_sensitive(&before, &after, is_own));
        assert_eq!(sensitive, expected, "row {row}");
    }
}

#[test]
fn a_ban_ends_sessions_only_in_strict_mode() {
    assert_eq!(follows(&strict(), &ann(), &banned()), [EndAllSessions]);
    assert_eq!(follows(&EntryPolicy::default(), &ann(), &banned()), []);
}

#[test]
fn losing_a_factor_ends_sessions_only_where_one_is_required() {
    for (rule, expected) in [(FactorRule::Everyone, true), (FactorRule::Admins, false)] {
        let followed = follows(&factor_for(rule), &enrolled(), &ann());
        assert_eq!(followed.contains(&EndAllSessions), expected, "{rule:?}");
    }
}

#[test]
fn an_unconfirmed_address_is_noted_as_a_change_if_the_account_was_in_use() {
    let waiting = Account { admitted: false, email_confirmed: false, ..ann() };
    for (before, email_confirmed, expected) in [
        (ann(), false, true),
        (Account { email: None, ..waiting.clone() }, false, true),
        (ann(), true, false),
        (waiting, false, false),
    ] {
        let email = Some(email("new@example.com"));
        let after = Account { email, email_confirmed, ..before.clone() };
        let followed = follows(&EntryPolicy::default(), &before, &after);
        assert_eq!(followed.contains(&NoteChange), expected, "{before:?}");
    }
}

#[test]
fn only_a_password_that_must_be_replaced_has_its_time_noted() {
    for must_change_password in [true, false] {
        let after = Account { password_version: 1, must_change_password, ..ann() };
        let followed = follows(&EntryPolicy::default(), &ann(), &after);
        assert_eq!(followed.contains(&NoteFirstPassword), must_change_password);
    }
}

#[test]
fn a_password_that_was_ended_is_not_announced_as_changed() {
    let before = Account { password: Some(PasswordHash::from_stored("hash".into())), ..ann() };
    let after = Account { password_version: 1, ..ann() };

    let followed = follows(&EntryPolicy::default(), &before, &after);

    assert!(!followed.iter().any(|it| matches!(it, Notify(_))), "{followed:?}");
}
