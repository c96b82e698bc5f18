//! The sign-in decision, proofs and flows.

use chrono::TimeDelta;

use crate::access::Admission;
use crate::accounts::{Account, Bar};
use crate::mocks::{NOW, account};
use crate::model::sign_in::Method::{OneTimeCode, Password, RecoveryCode};
use crate::model::sign_in::{Decision, Destination, Door, Flow, Method, Proof, decide};
use crate::roles::BuiltInRole::User;
use crate::secrets::Digest;
use crate::tests::fixtures::proofs_by;
use crate::{Policy, Problem};

#[derive(Debug, PartialEq)]
enum Answer {
    Admit,
    Ask,
    Refuse(Bar),
}

fn answer(account: &Account, door: Door, methods: &[Method]) -> Answer {
    let policy = Policy { require_approval: true, ..Policy::default() };
    match decide(account, false, &policy, &Default::default(), door, &proofs_by(methods)) {
        Decision::Admit(permit) => {
            assert_eq!((permit.account(), permit.proofs()), (account.id, &proofs_by(methods)));
            Answer::Admit
        }
        Decision::AskForFactor => Answer::Ask,
        Decision::MustEnrol(_) => panic!("no second factor is required"),
        Decision::Refuse(bar) => Answer::Refuse(bar),
    }
}

fn enrolled() -> Account {
    Account { totp_step: Some(1), ..account(1, User) }
}

#[test]
fn it_takes_a_first_proof_and_a_second_from_an_account_that_has_one() {
    let table: [(&[Method], Answer, Answer); 6] = [
        // Proofs, without a second factor, with one.
        (&[], Answer::Ask, Answer::Ask),
        (&[OneTimeCode], Answer::Ask, Answer::Ask),
        (&[OneTimeCode, RecoveryCode], Answer::Ask, Answer::Ask),
        (&[Password], Answer::Admit, Answer::Ask),
        (&[Password, OneTimeCode], Answer::Admit, Answer::Admit),
        (&[Password, RecoveryCode], Answer::Admit, Answer::Admit),
    ];
    let door = Door::SignIn(Admission::Full);
    for (methods, without, with) in table {
        assert_eq!(answer(&account(1, User), door, methods), without, "{methods:?}");
        assert_eq!(answer(&enrolled(), door, methods), with, "{methods:?}");
    }
}

#[test]
fn each_door_admits_by_the_accounts_standing() {
    use Answer::{Admit, Refuse};
    use Bar::{Disabled, Unapproved, Unverified};

    let ann = || account(1, User);
    let doors = [
        Door::SignIn(Admission::Full),
        Door::SignIn(Admission::AddressOptional),
        Door::Registration,
    ];
    for (account, answers) in [
        (ann(), [Admit, Admit, Admit]),
        (
            Account { disabled: true, ..ann() },
            [Refuse(Disabled), Refuse(Disabled), Refuse(Disabled)],
        ),
        (Account { admitted: false, ..ann() }, [Refuse(Unverified), Refuse(Unverified), Admit]),
        (Account { admitted: false, email: None, ..ann() }, [Refuse(Unverified), Admit, Admit]),
        (Account { approval: None, ..ann() }, [Refuse(Unapproved), Refuse(Unapproved), Admit]),
    ] {
        assert_eq!(doors.map(|door| answer(&account, door, &[Password])), answers, "{account:?}");
    }
}

#[test]
fn a_bar_is_told_after_the_first_proof_and_before_the_second() {
    let banned = Account { disabled: true, ..enrolled() };
    let door = Door::SignIn(Admission::Full);
    assert_eq!(answer(&banned, door, &[]), Answer::Ask);
    assert_eq!(answer(&banned, door, &[Password]), Answer::Refuse(Bar::Disabled));
}

#[test]
fn a_new_proof_replaces_the_earlier_one_by_the_same_method() {
    let later = NOW + TimeDelta::minutes(1);
    let renewed = proofs_by(&[Password, OneTimeCode]).with(Password, later);
    assert_eq!(
        renewed.as_slice(),
        [Proof { method: OneTimeCode, at: NOW }, Proof { method: Password, at: later }]
    );
}

fn digest(text: &str) -> Digest {
    Digest::from_stored(text.into())
}

fn flow() -> Flow {
    Flow {
        account: enrolled().uuid,
        password_version: 0,
        proofs: proofs_by(&[Password]),
        binding: digest("own"),
        destination: None,
        expires_at: NOW + TimeDelta::seconds(10),
    }
}

#[test]
fn a_flow_is_open_to_its_own_browser_until_it_expires() {
    let table: [(&[&str], i64, bool); 5] = [
        (&["own"], 9, true),
        (&["newer", "own"], 0, true),
        (&["own"], 10, false),
        (&["other"], 0, false),
        (&[], 0, false),
    ];
    for (cookies, seconds, is_open) in table {
        let presented = Vec::from_iter(cookies.iter().map(|cookie| digest(cookie)));
        let now = NOW + TimeDelta::seconds(seconds);
        assert_eq!(flow().is_open_to(&presented, now), is_open, "{cookies:?} after {seconds} s");
    }
}

#[test]
fn a_flow_falls_with_the_password_or_the_factor_that_it_rests_on() {
    for (account, is_guarded, holds) in [
        (enrolled(), true, true),
        (Account { password_version: 1, ..enrolled() }, true, false),
        (enrolled(), false, false),
    ] {
        assert_eq!(flow().holds_for(&account, is_guarded), holds, "{account:?}");
    }
}

#[test]
fn a_destination_is_one_line_of_limited_length() {
    for (text, problem) in [
        ("/".repeat(8192), None),
        ("/".repeat(8193), Some(Problem::TooLong(8192))),
        ("/a\0b".into(), Some(Problem::ControlCharacter)),
        (String::new(), Some(Problem::Empty)),
    ] {
        assert_eq!(Destination::parse(&text).err(), problem);
    }
}
