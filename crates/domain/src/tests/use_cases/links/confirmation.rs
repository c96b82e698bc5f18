//! Showing, beside the link, that the account is one's own.

use super::{CHANGE_ADDRESS, Kind, VERIFY, code_for, with_links};
use crate::access::{Caller, Denial, Presented, Reason};
use crate::accounts::{Account, Username};
use crate::internal::Provenance::{self, Change, ContestedChange, ContestedSignUp, SignUp};
use crate::internal::{Confirmation, Confirmed, FieldRule, Requirement};
use crate::mocks::{key, signed_in, with_key};
use crate::passwords::{PasswordAttempt, PasswordHash};
use crate::tests::fixtures::{enrolling, only_at, strict};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{
    admin, ann, counter, hash_of_new_password, new_password, origin, right_password, unverified_ann,
};
use crate::{Refusal, Result};

/// What whoever entered Ann's e-mail address made of the account.
fn registered() -> Account {
    let password = Some(PasswordHash::from_stored("the registrant's".into()));
    Account { password, username: Username::parse("eve").ok(), ..unverified_ann() }
}

fn as_registered() -> Account {
    Account { email_confirmed: true, admitted: true, ..registered() }
}

fn waiting(provenance: Provenance) -> Scene {
    let provenances = vec![(ann().id, provenance)];
    Scene { provenances, keys: vec![key(&ann(), None)], ..with_links(&registered()) }
}

fn confirm<T>(scene: Scene, kind: Kind, how: impl FnOnce(Confirmation) -> T) -> (T, Journal) {
    scene.run(|d| how(d.confirmation(&origin(), &code_for(kind))))
}

fn by_token(scene: Scene, kind: Kind, caller: Option<Caller>) -> (Result<Confirmed>, Journal) {
    confirm(scene, kind, |it| it.by_token(caller.as_ref()))
}

fn receipt_of(account: &Account) -> String {
    Scene::with(&[]).run(|d| d.sign_up_receipt(account)).0
}

#[test]
fn inspecting_tells_a_change_from_a_sign_up_and_spends_nothing() {
    for (scene, kind, is_change) in [
        (waiting(SignUp), VERIFY, false),
        (waiting(Change), VERIFY, true),
        (with_links(&ann()), CHANGE_ADDRESS, true),
    ] {
        let (outcome, journal) = confirm(scene, kind, |it| it.inspect());

        assert_eq!(outcome.unwrap().is_change, is_change);
        assert_eq!(journal.steps, [""; 0]);
    }
}

#[test]
fn the_browser_that_signed_up_confirms_and_keeps_everything() {
    let receipt = receipt_of(&registered());
    let (outcome, journal) =
        confirm(waiting(ContestedSignUp), VERIFY, |it| it.by_receipt(&receipt));

    assert_eq!(outcome, Ok(as_registered()));
    journal.includes(&["delete link 1", "audit email_verified", "commit"]);
    journal.lacks("delete keys");
}

#[test]
fn a_receipt_holds_only_for_its_own_account_and_password_and_never_for_a_change() {
    for (provenance, receipt) in [
        (SignUp, String::new()),
        (SignUp, receipt_of(&admin())),
        (SignUp, receipt_of(&Account { password_version: 1, ..registered() })),
        (Change, receipt_of(&registered())),
    ] {
        let (outcomes, journal) = confirm(waiting(provenance), VERIFY, |it| {
            (it.is_receipt_for(&it.inspect().unwrap(), &receipt), it.by_receipt(&receipt))
        });

        assert_eq!(outcomes, (false, Err(Denial::CurrentPasswordRequired.into())));
        journal.is_without_commit();
    }
}

#[test]
fn a_session_confirms_for_its_own_account_alone() {
    for (caller, expected) in [
        (signed_in(&ann()), Ok(as_registered())),
        (enrolling(&ann()), Ok(as_registered())),
        (signed_in(&admin()), Err(Denial::CurrentPasswordRequired.into())),
        (with_key(&ann(), None), Err(Denial::SessionRequired.into())),
    ] {
        assert_eq!(confirm(waiting(Change), VERIFY, |it| it.by_session(&caller)).0, expected);
    }
}

#[test]
fn the_accounts_password_confirms_and_keeps_everything() {
    let (outcome, journal) =
        confirm(waiting(ContestedSignUp), VERIFY, |it| it.by_password(&right_password()));

    assert_eq!(outcome, Ok(as_registered()));
    journal.lacks("delete keys");
}

#[test]
fn a_wrong_password_is_counted_and_leaves_the_link() {
    let guess = PasswordAttempt::parse("guess").unwrap();
    let (outcome, journal) = confirm(waiting(SignUp), VERIFY, |it| it.by_password(&guess));

    assert_eq!(outcome, Err(Refusal::WrongCurrentPassword.into()));
    journal.includes(&[
        "count password from 192.0.2.1: 1",
        "audit password_check_failed",
        "commit",
    ]);
    journal.lacks("delete link");
}

#[test]
fn a_password_that_was_changed_during_its_check_confirms_nothing() {
    let mut scene = waiting(SignUp);
    let changed = Account { password_version: 1, ..registered() };
    scene.mocks.db.accounts.expect_find_locked().return_const(Ok(Some(changed)));

    let (outcome, _) = confirm(scene, VERIFY, |it| it.by_password(&right_password()));

    assert_eq!(outcome, Err(Denial::CurrentPasswordRequired.into()));
}

#[test]
fn a_new_password_ends_all_that_came_before() {
    let (outcome, journal) =
        confirm(waiting(SignUp), VERIFY, |it| it.with_new_password(&new_password()));

    assert_eq!(
        outcome,
        Ok(Account { password: hash_of_new_password(), password_version: 1, ..ann() })
    );
    journal.includes(&[
        "delete keys of 2",
        "audit keys_deleted",
        "forget addresses of 2",
        "delete link 2",
        "end all sessions of 2",
        "delete secret totp",
        "commit",
    ]);
}

#[test]
fn a_change_of_address_never_takes_a_new_password() {
    for (scene, kind) in [
        (waiting(Change), VERIFY),
        (waiting(ContestedChange), VERIFY),
        (with_links(&ann()), CHANGE_ADDRESS),
    ] {
        let (outcome, journal) = confirm(scene, kind, |it| it.with_new_password(&new_password()));

        assert_eq!(outcome, Err(Requirement::OwnerSignedIn.unmet().into()));
        journal.is_without_commit();
    }
}

#[test]
fn the_token_alone_moves_no_account_to_a_contested_address() {
    let mut scene = with_links(&ann());
    scene.counters.push(("contest/", "*", counter(1)));

    let (outcome, journal) = confirm(scene, CHANGE_ADDRESS, |it| it.by_token(None).map(drop));

    assert_eq!(outcome, Err(Requirement::OwnerSignedIn.unmet().into()));
    journal.is_without_commit();
}

#[test]
fn the_token_keeps_the_password_if_nobody_contested_it_or_its_owner_is_signed_in() {
    for (scene, caller) in [
        (waiting(SignUp), None),
        (waiting(ContestedSignUp), Some(signed_in(&ann()))),
        (waiting(ContestedChange).under(strict()), Some(signed_in(&ann()))),
    ] {
        let confirmed = by_token(scene, VERIFY, caller).0.unwrap();
        assert_eq!((confirmed.account, confirmed.password_ended), (as_registered(), false));
    }
}

#[test]
fn the_token_ends_a_contested_password_and_all_that_came_with_it() {
    for caller in [None, Some(signed_in(&admin()))] {
        let (outcome, journal) = by_token(waiting(ContestedSignUp), VERIFY, caller);

        assert!(outcome.unwrap().password_ended);
        assert_eq!(journal.saved, Some(Account { password: None, password_version: 1, ..ann() }));
        journal.includes(&["delete keys of 2", "end all sessions of 2", "commit"]);
    }
}

#[test]
fn the_link_to_replace_an_ended_password_is_mailed_whatever_the_cap() {
    let scene = Scene { counters: vec![("mail", "reset", counter(5))], ..waiting(ContestedSignUp) };
    let (_, journal) = by_token(scene, VERIFY, None);
    journal.includes(&[
        "delete link 4",
        "insert link of 2",
        "mail reset to user2@example.com",
        "commit",
    ]);
}

#[test]
fn the_token_alone_confirms_no_change_that_is_contested_or_in_strict_mode() {
    for (scene, kind) in [
        (waiting(ContestedChange), VERIFY),
        (waiting(Change).under(strict()), VERIFY),
        (with_links(&ann()).under(strict()), CHANGE_ADDRESS),
    ] {
        let (outcome, journal) = by_token(scene, kind, None);

        assert_eq!(outcome.unwrap_err(), Requirement::OwnerSignedIn.unmet().into());
        journal.is_without_commit();
    }
}

#[test]
fn a_key_does_not_stand_in_for_its_owner_beside_the_token() {
    let scene = with_links(&ann()).under(strict());
    let (outcome, _) = by_token(scene, CHANGE_ADDRESS, Some(with_key(&ann(), None)));
    assert_eq!(outcome.unwrap_err(), Requirement::OwnerSignedIn.unmet().into());
}

#[test]
fn a_link_moves_nobody_to_a_domain_that_is_no_longer_listed() {
    let (outcome, journal) =
        by_token(with_links(&ann()).under(only_at(&["example.org"])), CHANGE_ADDRESS, None);

    assert_eq!(outcome.unwrap_err(), FieldRule::AllowedDomain.broken().at("email").into());
    journal.is_without_commit();
}

#[test]
fn the_owner_too_needs_a_link_that_works() {
    let (outcome, _) =
        confirm(Scene::with(&[&registered()]), VERIFY, |it| it.by_session(&signed_in(&ann())));
    assert_eq!(outcome, Err(Presented::VerifyLink.rejected(Reason::Revoked)));
}
