//! What makes any link worthless, whether it is only checked or also used.

use super::{ADMIN_RESET, CHANGE_ADDRESS, Kind, RESET, VERIFY, claims_for, code_for, with_links};
use crate::access::{Presented, Reason};
use crate::accounts::{Account, Bar};
use crate::mocks::{NOW, account};
use crate::roles::BuiltInRole::{Auditor, User};
use crate::tests::scene::{Scene, token_with};
use crate::tests::use_cases::fixtures::{admin, ann, email, moderator, new_password, origin};
use crate::tokens::{Claims, TokenKind};
use crate::{Doorward, Fault, Result};

const KINDS: [Kind; 4] = [VERIFY, CHANGE_ADDRESS, RESET, ADMIN_RESET];

fn check(doorward: &Doorward, (kind, _): Kind, code: &str) -> Result<()> {
    if kind == TokenKind::Verify {
        doorward.check_verification_code(code)
    } else {
        doorward.check_reset_code(code)
    }
}

fn follow(doorward: &Doorward, (kind, _): Kind, code: &str) -> Result<()> {
    if kind == TokenKind::Verify {
        doorward.verify_email(&origin(), code).map(drop)
    } else {
        doorward.reset_password(&origin(), code, &new_password())
    }
}

/// Asserts that checking and following `code` fail alike, and write nothing.
#[track_caller]
fn assert_rejected(scene: Scene, kind: Kind, code: &str, reason: Reason) {
    let (outcomes, journal) = scene.run(|d| [check(d, kind, code), follow(d, kind, code)]);

    let presented =
        if kind.0 == TokenKind::Verify { Presented::VerifyLink } else { Presented::ResetLink };
    let rejected = Err(presented.rejected(reason));
    assert_eq!(outcomes, [rejected.clone(), rejected], "{kind:?}");
    journal.is_without_commit();
}

#[test]
fn checking_a_good_code_changes_nothing() {
    for kind in KINDS {
        let (outcome, journal) = with_links(&ann()).run(|d| check(d, kind, &code_for(kind)));

        assert_eq!(outcome, Ok(()), "{kind:?}");
        assert!(journal.steps.is_empty(), "{:?}", journal.steps);
    }
}

#[test]
fn a_code_must_be_a_token_that_this_server_signed() {
    for kind in [VERIFY, RESET] {
        assert_rejected(with_links(&ann()), kind, "no token", Reason::Malformed);
        assert_rejected(with_links(&ann()), kind, "not.signed.here", Reason::Forged);
    }
}

#[test]
fn a_code_of_one_kind_does_not_pass_for_the_other() {
    assert_rejected(with_links(&ann()), RESET, &code_for(VERIFY), Reason::Forged);
    assert_rejected(with_links(&ann()), VERIFY, &code_for(RESET), Reason::Forged);
}

#[test]
fn a_code_expires_although_its_row_remains() {
    for kind in KINDS {
        let code = token_with(&Claims { exp: NOW.timestamp(), ..claims_for(kind) });
        assert_rejected(with_links(&ann()), kind, &code, Reason::Expired);
    }
}

#[test]
fn a_link_works_only_while_its_row_exists() {
    for kind in KINDS {
        assert_rejected(Scene::with(&[&admin(), &ann()]), kind, &code_for(kind), Reason::Revoked);
    }
}

#[test]
fn a_link_goes_with_its_account() {
    for kind in KINDS {
        assert_rejected(with_links(&account(3, User)), kind, &code_for(kind), Reason::AccountGone);
    }
}

#[test]
fn a_ban_stops_every_link() {
    for kind in KINDS {
        let scene = with_links(&Account { disabled: true, ..ann() });
        assert_rejected(scene, kind, &code_for(kind), Reason::Barred(Bar::Disabled));
    }
}

#[test]
fn a_link_opens_no_other_account_than_its_own() {
    // Bob has the address that Ann's links were mailed to, so only their owner tells them apart.
    let bob = Account { email: ann().email, ..account(3, User) };
    for kind in KINDS {
        let code = token_with(&Claims { sub: bob.uuid, uid: bob.id.0, ..claims_for(kind) });
        assert_rejected(with_links(&bob), kind, &code, Reason::Revoked);
    }
}

#[test]
fn a_link_to_an_address_that_the_account_has_left_is_dead() {
    for kind in [VERIFY, RESET] {
        let scene = with_links(&Account { email: Some(email("new@example.com")), ..ann() });
        assert_rejected(scene, kind, &code_for(kind), Reason::Revoked);
    }
}

#[test]
fn an_admins_token_dies_when_its_issuer_could_no_longer_make_it() {
    let auditor = account(2, Auditor);
    let banned = Account { disabled: true, ..admin() };
    let demoted = account(1, Auditor);
    let outranked = Account { roles: moderator(&["users:write"]).roles, ..admin() };
    for issuer in [None, Some(banned), Some(demoted), Some(outranked)] {
        let mut scene = with_links(&auditor);
        scene.accounts = issuer.into_iter().chain([auditor.clone()]).collect();
        assert_rejected(scene, ADMIN_RESET, &code_for(ADMIN_RESET), Reason::Revoked);
    }
}

#[test]
fn a_link_is_judged_by_the_account_as_it_is_under_its_lock() {
    for kind in KINDS {
        let mut scene = with_links(&ann());
        let banned = Account { disabled: true, ..ann() };
        scene.mocks.db.accounts.expect_find_locked().return_const(Ok(Some(banned)));
        let (outcome, journal) = scene.run(|d| follow(d, kind, &code_for(kind)));

        assert_eq!(outcome, Err(kind.0.presented().rejected(Reason::Barred(Bar::Disabled))));
        journal.is_without_commit();
    }
}

#[test]
fn no_link_is_used_without_its_audit_entry() {
    for kind in KINDS {
        let mut scene = with_links(&ann());
        scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));
        let (outcome, journal) = scene.run(|d| follow(d, kind, &code_for(kind)));

        assert_eq!(outcome, Err(Fault::new("disk full").into()));
        journal.is_without_commit();
    }
}
