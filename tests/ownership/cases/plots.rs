//! Runs of steps about one account, which lead to states that single steps would seldom reach.

use proptest::prelude::*;
use proptest::sample::select;

use super::single_steps::{
    any_actor, any_intruder, any_mailbox, any_provider, any_showing, any_step, anyone,
};
use crate::counterparts::Provider;
use crate::people::Mailbox::{self, Home, Mistyped, Work};
use crate::people::Person::{self, Ann, Bob, Lee, Root};
use crate::rights::{Role, Scope};
use crate::steps::{Actor, Newest, Showing, Step};

pub(super) type Plot = Vec<BoxedStrategy<Step>>;

const LAST: Newest = Newest(0);

pub(super) fn any_plot() -> impl Strategy<Value = Plot> {
    let intrusion = || (any_intruder(), any_mailbox());
    prop_oneof![
        intrusion().prop_map(|(intruder, mailbox)| intruder_signs_up_first(intruder, mailbox)),
        intrusion().prop_map(|(intruder, mailbox)| intruder_moves_in(intruder, mailbox)),
        intrusion().prop_map(|(intruder, mailbox)| owner_comes_without_password(intruder, mailbox)),
        anyone().prop_map(owner_moves),
        select(&[Ann, Bob]).prop_map(owner_drops_password),
        (any_actor(select(&[Root, Lee, Lee])), any_mailbox())
            .prop_map(|(admin, mailbox)| admin_loses_rights(admin, mailbox)),
    ]
}

fn intruder_signs_up_first(intruder: Person, mailbox: Mailbox) -> Plot {
    vec![
        sign_up(intruder, mailbox),
        make_key(intruder),
        sign_up(mailbox.holder(), mailbox),
        any_step().boxed(),
        prop_oneof![3 => open_last_link(), 1 => invite(Actor::SessionOf(Root), mailbox)].boxed(),
        Just(Step::Accept { invitation: LAST }).boxed(),
        Just(Step::RequestReset { account: LAST }).boxed(),
        Just(Step::UseReset { token: LAST }).boxed(),
    ]
}

fn intruder_moves_in(intruder: Person, mailbox: Mailbox) -> Plot {
    let to_and_fro = || move_to(intruder, vec![mailbox, Work(intruder)]);
    vec![
        sign_up(intruder, Work(intruder)),
        Just(Step::OpenLink { link: LAST, by: Showing::PasswordOnPage }).boxed(),
        make_key(intruder),
        move_to(intruder, vec![mailbox]),
        sign_up(mailbox.holder(), mailbox),
        to_and_fro(),
        to_and_fro(),
        open_last_link(),
    ]
}

fn owner_comes_without_password(intruder: Person, mailbox: Mailbox) -> Plot {
    let sign_in_at = move |person| {
        any_provider()
            .prop_map(move |provider| Step::SignInAt { provider, person, with: mailbox })
            .boxed()
    };
    let by_mail = || Just(Step::UseSignInMail { mail: LAST });
    vec![
        prop_oneof![sign_up(intruder, mailbox), sign_in_at(intruder)].boxed(),
        Just(Step::AddPasskey { person: intruder, verifies: true }).boxed(),
        Just(Step::Link { provider: Provider::Public, person: intruder }).boxed(),
        Just(Step::RequestSignInMail { account: LAST }).boxed(),
        prop_oneof![1 => by_mail(), 2 => sign_in_at(mailbox.holder()), 1 => open_last_link()]
            .boxed(),
        by_mail().boxed(),
    ]
}

fn owner_drops_password(owner: Person) -> Plot {
    vec![
        sign_up(owner, Work(owner)),
        Just(Step::OpenLink { link: LAST, by: Showing::PasswordOnPage }).boxed(),
        Just(Step::AddPasskey { person: owner, verifies: true }).boxed(),
        Just(Step::DropPassword(owner)).boxed(),
        any_step().boxed(),
        Just(Step::UsePasskey { passkey: LAST }).boxed(),
    ]
}

fn owner_moves(owner: Person) -> Plot {
    vec![
        sign_up(owner, Work(owner)),
        open_last_link(),
        move_to(owner, vec![Home(owner), Mistyped]),
        Just(Step::RequestSignInMail { account: LAST }).boxed(),
        open_last_link(),
        Just(Step::RequestReset { account: LAST }).boxed(),
        Just(Step::UseReset { token: LAST }).boxed(),
        invite(Actor::SessionOf(Root), Mistyped),
        Just(Step::Accept { invitation: LAST }).boxed(),
    ]
}

fn admin_loses_rights(admin: Actor, mailbox: Mailbox) -> Plot {
    let (Actor::SessionOf(person) | Actor::KeyOf(person)) = admin;
    let actor = Actor::SessionOf(Root);
    let losses = vec![
        Step::DeleteOwnKeys(person),
        Step::Revoke { actor, account: LAST, role: Role::Manager },
        Step::Ban { actor, account: LAST },
        Step::Delete { actor, account: LAST },
        Step::Grant { actor, account: LAST, role: Role::Auditor, by_address: false },
    ];
    vec![
        invite(admin, mailbox),
        Just(Step::IssueResetToken { actor: admin, account: LAST }).boxed(),
        select(losses.clone()).boxed(),
        select(losses).boxed(),
        Just(Step::Accept { invitation: LAST }).boxed(),
        Just(Step::UseReset { token: LAST }).boxed(),
        Just(Step::Unban { actor, account: LAST }).boxed(),
    ]
}

fn sign_up(person: Person, with: Mailbox) -> BoxedStrategy<Step> {
    let step = move |opens_session| Step::SignUp { person, with, opens_session };
    any::<bool>().prop_map(step).boxed()
}

fn make_key(person: Person) -> BoxedStrategy<Step> {
    Just(Step::MakeKey { actor: Actor::SessionOf(person), scope: Scope::Whole }).boxed()
}

fn move_to(person: Person, mailboxes: Vec<Mailbox>) -> BoxedStrategy<Step> {
    prop_oneof![
        2 => select(mailboxes.clone()).prop_map(move |to| Step::EditAddress { person, to }),
        1 => select(mailboxes).prop_map(move |to| Step::RequestAddressChange { person, to }),
    ]
    .boxed()
}

fn open_last_link() -> BoxedStrategy<Step> {
    any_showing().prop_map(|by| Step::OpenLink { link: LAST, by }).boxed()
}

fn invite(actor: Actor, to: Mailbox) -> BoxedStrategy<Step> {
    let roles = select(&[Role::Support, Role::Support, Role::Manager, Role::Admin]);
    roles.prop_map(move |role| Step::Invite { actor, to, role }).boxed()
}
