//! The credential that can only enrol a second factor. It is an admin's here, to show that it
//! borrows nothing from its account.

use crate::Policy;
use crate::access::{Access, Denial, Dialect, Reason};
use crate::accounts::Target;
use crate::internal::{Inviter, Requirement};
use crate::mocks::{NOW, session};
use crate::roles::Permission;
use crate::tests::decisions::fixtures::{admin, manager, permissions};
use crate::tests::fixtures::enrolling;
use crate::tokens::{Claims, TokenKind};

#[test]
fn it_holds_no_permission_not_even_over_its_own_account() {
    let caller = enrolling(&admin());
    for permission in Permission::ALL.iter().copied() {
        assert!(!caller.may(permission), "{permission:?}");
        assert_eq!(caller.authorize(&Target::Own, permission), Err(Denial::OutOfScope.into()));
    }
}

#[test]
fn it_passes_no_gate() {
    for access in [Access::Read, Access::Write] {
        for wanted in [permissions(&[]), permissions(&["reports:read"])] {
            let checked = enrolling(&admin()).check(access, &wanted);
            assert_eq!(checked, Err(Requirement::SecondFactor.unmet()));
        }
    }
}

#[test]
fn it_has_no_scopes() {
    assert_eq!(enrolling(&admin()).granted_scopes(), [""; 0]);
}

#[test]
fn it_grants_no_permission() {
    assert_eq!(enrolling(&admin()).require_all_of(&manager().roles), Err(Denial::Outranked));
}

#[test]
fn it_is_no_signed_in_session() {
    assert_eq!(enrolling(&admin()).require_session(), Err(Denial::SessionRequired));
}

#[test]
fn it_is_no_inviter() {
    assert_eq!(Inviter::of(&enrolling(&admin())), Err(Requirement::SecondFactor.unmet()));
}

#[test]
fn its_token_has_an_audience_of_its_own_and_no_role_and_ends_with_its_session() {
    let session = session(&admin(), Dialect::Main);
    let claims = Claims::for_enrolment(&admin(), &session, &Policy::default());

    assert_eq!((claims.aud.as_str(), claims.role), ("doorward:enrolment", None));
    assert_eq!((claims.sid, claims.exp), (Some(session.id), session.expires_at.timestamp()));
}

#[test]
fn its_token_passes_for_no_other_kind() {
    use TokenKind::{Access, Browser, Gate, Refresh, Reset, Verify};
    let policy = Policy::default();
    let claims = Claims::for_enrolment(&admin(), &session(&admin(), Dialect::Main), &policy);

    assert_eq!(claims.check(TokenKind::ENROLMENT, &policy, NOW), Ok(()));
    for kind in [Access, Browser, Gate, Refresh, Reset, Verify] {
        assert_eq!(claims.check(kind, &policy, NOW), Err(Reason::Forged), "{kind:?}");
    }
}
