//! Drawing one step. The weights crowd people around a few mailboxes, so that their steps meet.

use proptest::bool::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use crate::counterparts::Provider;
use crate::people::Mailbox::{self, Home, Mistyped, Work};
use crate::people::Person::{self, Ann, Bob, Lee, Mallory, Root, Trudy};
use crate::rights::{Role, Scope};
use crate::steps::{Actor, Newest, Showing, Step};

pub(super) fn any_step() -> impl Strategy<Value = Step> {
    prop_oneof![
        8 => any_step_with_own_account(),
        7 => any_step_with_link(),
        3 => any_step_with_invitation(),
        7 => any_step_of_admin(),
        5 => any_step_without_password(),
    ]
}

fn any_step_with_own_account() -> impl Strategy<Value = Step> {
    prop_oneof![
        9 => (any_sign_up(), any::<bool>())
            .prop_map(|((person, with), opens_session)| Step::SignUp { person, with, opens_session }),
        2 => (anyone(), recent()).prop_map(|(person, account)| Step::LogIn { person, account }),
        3 => (any_actor(anyone()), select(&[Scope::Narrow, Scope::Whole]))
            .prop_map(|(actor, scope)| Step::MakeKey { actor, scope }),
        1 => any_admin().prop_map(Step::DeleteOwnKeys),
        1 => anyone().prop_map(Step::EnrolFactor),
        4 => any_move().prop_map(|(person, to)| Step::EditAddress { person, to }),
        3 => any_move().prop_map(|(person, to)| Step::RequestAddressChange { person, to }),
    ]
}

fn any_step_without_password() -> impl Strategy<Value = Step> {
    prop_oneof![
        3 => (anyone(), weighted(0.8)).prop_map(|(person, verifies)| Step::AddPasskey { person, verifies }),
        2 => recent().prop_map(|passkey| Step::UsePasskey { passkey }),
        1 => anyone().prop_map(Step::DropPassword),
        3 => recent().prop_map(|account| Step::RequestSignInMail { account }),
        3 => recent().prop_map(|mail| Step::UseSignInMail { mail }),
        5 => (any_provider(), any_sign_up())
            .prop_map(|(provider, (person, with))| Step::SignInAt { provider, person, with }),
        1 => any_admin()
            .prop_map(|person| Step::SignInAt { provider: Provider::Company, person, with: Work(person) }),
        2 => (any_provider(), anyone()).prop_map(|(provider, person)| Step::Link { provider, person }),
    ]
}

pub(super) fn any_provider() -> impl Strategy<Value = Provider> {
    select(&Provider::ALL)
}

fn any_step_with_link() -> impl Strategy<Value = Step> {
    prop_oneof![
        2 => recent().prop_map(|account| Step::AskForNewLink { account }),
        14 => (recent(), any_showing()).prop_map(|(link, by)| Step::OpenLink { link, by }),
        3 => recent().prop_map(|account| Step::RequestReset { account }),
        3 => recent().prop_map(|token| Step::UseReset { token }),
        1 => select(&[1, 45, 25 * 60, 8 * 24 * 60]).prop_map(|minutes| Step::Wait { minutes }),
    ]
}

fn any_step_with_invitation() -> impl Strategy<Value = Step> {
    let on_invitation = || (any_actor(any_admin()), recent());
    prop_oneof![
        5 => (any_actor(any_admin()), any_mailbox(), select(&Role::ALL))
            .prop_map(|(actor, to, role)| Step::Invite { actor, to, role }),
        1 => on_invitation().prop_map(|(actor, invitation)| Step::Resend { actor, invitation }),
        1 => on_invitation().prop_map(|(actor, invitation)| Step::Withdraw { actor, invitation }),
        4 => recent().prop_map(|invitation| Step::Accept { invitation }),
    ]
}

fn any_step_of_admin() -> impl Strategy<Value = Step> {
    let on_account = || (any_actor(any_admin()), (0..5_usize).prop_map(Newest));
    prop_oneof![
        2 => on_account().prop_map(|(actor, account)| Step::Approve { actor, account }),
        2 => on_account().prop_map(|(actor, account)| Step::Ban { actor, account }),
        3 => on_account().prop_map(|(actor, account)| Step::Unban { actor, account }),
        2 => on_account().prop_map(|(actor, account)| Step::Delete { actor, account }),
        3 => on_account().prop_map(|(actor, account)| Step::IssueResetToken { actor, account }),
        5 => (on_account(), select(&Role::ALL), any::<bool>()).prop_map(
            |((actor, account), role, by_address)| Step::Grant { actor, account, role, by_address }
        ),
        3 => (on_account(), select(&[Role::Manager, Role::Manager, Role::Admin, Role::Support]))
            .prop_map(|((actor, account), role)| Step::Revoke { actor, account, role }),
    ]
}

fn any_sign_up() -> impl Strategy<Value = (Person, Mailbox)> {
    prop_oneof![
        5 => any_mailbox().prop_map(|mailbox| (mailbox.holder(), mailbox)),
        4 => (any_intruder(), any_mailbox()),
        1 => select(&[(Mallory, Work(Mallory)), (Mallory, Mistyped)]),
    ]
}

fn any_move() -> impl Strategy<Value = (Person, Mailbox)> {
    prop_oneof![
        1 => anyone().prop_map(|person| (person, Work(person))),
        2 => anyone().prop_map(|person| (person, Home(person))),
        2 => select(&[Ann, Bob, Root, Lee]).prop_map(|person| (person, Mistyped)),
        4 => (any_intruder(), any_mailbox()),
    ]
}

pub(super) fn any_mailbox() -> impl Strategy<Value = Mailbox> {
    prop_oneof![
        4 => Just(Work(Ann)),
        2 => Just(Work(Bob)),
        2 => select(&[Home(Ann), Work(Mallory), Work(Trudy), Home(Lee)]),
    ]
}

pub(super) fn anyone() -> impl Strategy<Value = Person> {
    prop_oneof![2 => select(&Person::ALL), 1 => any_intruder()]
}

pub(super) fn any_intruder() -> impl Strategy<Value = Person> {
    select(&[Mallory, Mallory, Mallory, Trudy])
}

/// Mostly: others try their luck, or have been given a role.
fn any_admin() -> impl Strategy<Value = Person> {
    prop_oneof![5 => select(&[Root, Lee]), 1 => anyone()]
}

pub(super) fn any_actor(person: impl Strategy<Value = Person>) -> impl Strategy<Value = Actor> {
    (person, weighted(0.35)).prop_map(|(person, uses_key)| {
        if uses_key { Actor::KeyOf(person) } else { Actor::SessionOf(person) }
    })
}

fn recent() -> impl Strategy<Value = Newest> {
    select(&[0, 0, 0, 0, 1, 1, 2, 3]).prop_map(Newest)
}

pub(super) fn any_showing() -> impl Strategy<Value = Showing> {
    use Showing::*;
    prop_oneof![
        4 => select(&[ReceiptOnPage, PasswordOnPage, NewPasswordOnPage, SessionOnPage]),
        3 => select(&[NothingToApi, NothingToApi, SessionToApi]),
    ]
}
