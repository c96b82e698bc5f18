//! What every write does in its own transaction: check its caller again, and audit itself.

use crate::access::{Caller, Denial, Presented, Reason};
use crate::accounts::{Account, AccountChanges, Bar, Username};
use crate::keys::ApiKey;
use crate::mocks::{account, key, role, signed_in, with_key};
use crate::roles::BuiltInRole::{Admin, Auditor};
use crate::second_factor::OneTimeCode;
use crate::tests::scene::Scene;
use crate::tests::use_cases::creation::new_account;
use crate::tests::use_cases::fixtures::{
    ANN, CUSTOM_ROLE, admin, ann, custom_role, email, enrolled_ann, moderator, new_password,
    right_password,
};
use crate::tests::use_cases::keys::{ANNS_KEY, anns_key, new_key, switching};
use crate::tests::use_cases::roles::named;
use crate::{Doorward, Error, Fault, Result};

type Write = fn(&Doorward, &Caller) -> Result<()>;

const RENAME_ANN: Write = |d, caller| {
    let changes = AccountChanges { username: Username::parse("ann").ok(), ..Default::default() };
    d.update_account(caller, &ANN.into(), changes).map(drop)
};

/// Each of these succeeds for an admin's session or key in [`scene_with`] that admin.
const WRITES: [(&str, Write); 10] = [
    ("update_account", RENAME_ANN),
    ("create_account", |d, caller| d.create_account(caller, new_account()).map(drop)),
    ("issue_reset_token", |d, caller| d.issue_reset_token(caller, &ANN).map(drop)),
    ("remove_second_factor", |d, caller| d.remove_second_factor(caller, &ANN)),
    ("create_key", |d, caller| d.create_key(caller, new_key()).map(drop)),
    ("update_key", |d, caller| {
        d.update_key(caller, &ANN.into(), ANNS_KEY, switching(false)).map(drop)
    }),
    ("delete_key", |d, caller| d.delete_key(caller, &ANN.into(), ANNS_KEY)),
    ("create_role", |d, caller| d.create_role(caller, named("new")).map(drop)),
    ("update_role", |d, caller| d.update_role(caller, CUSTOM_ROLE, named("new")).map(drop)),
    ("delete_role", |d, caller| d.delete_role(caller, CUSTOM_ROLE)),
];

/// The writes that only an owner's session makes.
const OWNERS_WRITES: [Write; 5] = [
    |d, caller| d.change_password(caller, right_password(), new_password()),
    |d, caller| d.request_address_change(caller, email("new@example.com"), &right_password()),
    |d, caller| d.begin_second_factor(caller, &right_password()).map(drop),
    |d, caller| d.confirm_second_factor(caller, &OneTimeCode::parse("11").unwrap()).map(drop),
    |d, caller| {
        d.disable_second_factor(caller, &right_password(), &OneTimeCode::parse("11").unwrap())
    },
];

/// A scene with the caller's account as it is now, their key, and all that [`WRITES`] act on.
fn scene_with(stored: &Account) -> Scene {
    let mut scene = Scene::with(&[stored, &enrolled_ann()]);
    scene.keys = vec![anns_key(), key(stored, None)];
    scene.roles.push(custom_role(&[]));
    scene
}

fn admins_credentials() -> [(Caller, Presented); 2] {
    [(signed_in(&admin()), Presented::AccessToken), (with_key(&admin(), None), Presented::ApiKey)]
}

#[track_caller]
fn assert_each_write_fails(scene: impl Fn() -> Scene, caller: &Caller, error: &Error) {
    for (name, write) in WRITES {
        let (outcome, journal) = scene().run(|d| write(d, caller));

        assert_eq!(outcome.as_ref(), Err(error), "{name}");
        journal.is_without_commit();
    }
}

#[test]
fn a_caller_who_has_lost_nothing_finishes_each_write() {
    for (caller, _) in admins_credentials() {
        for (name, write) in WRITES {
            let (outcome, journal) = scene_with(&admin()).run(|d| write(d, &caller));

            assert_eq!(outcome, Ok(()), "{name}");
            assert_eq!(journal.details()["actor"], "user1@example.com", "{name}");
        }
    }
}

#[test]
fn a_session_that_was_ended_meanwhile_finishes_no_write() {
    let scene = || {
        let mut scene = scene_with(&admin());
        scene.mocks.db.sessions.expect_find().return_const(Ok(None));
        scene
    };
    let revoked = Presented::AccessToken.rejected(Reason::Revoked);
    assert_each_write_fails(scene, &signed_in(&admin()), &revoked);
}

#[test]
fn the_right_password_does_not_help_a_session_that_was_ended_meanwhile() {
    for write in OWNERS_WRITES {
        let mut scene = Scene::with(&[&ann()]);
        scene.mocks.db.sessions.expect_find().return_const(Ok(None));
        let (outcome, journal) = scene.run(|d| write(d, &signed_in(&ann())));

        assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Revoked)));
        assert!(journal.steps.iter().all(|step| step == "lock password" || step == "commit"));
    }
}

#[test]
fn a_key_that_was_switched_off_or_deleted_meanwhile_finishes_no_write() {
    let switched_off = ApiKey { active: false, ..key(&admin(), None) };
    for keys in [vec![anns_key(), switched_off], vec![anns_key()]] {
        let scene = || Scene { keys: keys.clone(), ..scene_with(&admin()) };
        let revoked = Presented::ApiKey.rejected(Reason::Revoked);
        assert_each_write_fails(scene, &with_key(&admin(), None), &revoked);
    }
}

#[test]
fn a_caller_who_was_banned_meanwhile_finishes_no_write() {
    for (caller, presented) in admins_credentials() {
        let scene = || scene_with(&Account { disabled: true, ..admin() });
        assert_each_write_fails(scene, &caller, &presented.rejected(Reason::Barred(Bar::Disabled)));
    }
}

#[test]
fn a_caller_who_was_deleted_meanwhile_is_refused() {
    let (outcome, journal) = Scene::with(&[&ann()]).run(|d| RENAME_ANN(d, &signed_in(&admin())));

    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Revoked)));
    journal.is_without_commit();
}

#[test]
fn an_admin_who_was_demoted_meanwhile_finishes_no_write() {
    for (caller, _) in admins_credentials() {
        for (name, write) in WRITES {
            let (outcome, journal) = scene_with(&account(1, Auditor)).run(|d| write(d, &caller));

            assert_eq!(outcome, Err(Denial::Outranked.into()), "{name}");
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn a_caller_whose_role_lost_a_permission_meanwhile_is_denied() {
    let caller = signed_in(&moderator(&["users:read", "users:write"]));

    let (outcome, journal) =
        scene_with(&moderator(&["users:read"])).run(|d| RENAME_ANN(d, &caller));

    assert_eq!(outcome, Err(Denial::Outranked.into()));
    journal.is_only_a_denial();
}

#[test]
fn a_caller_who_was_promoted_meanwhile_has_lost_nothing() {
    let promoted = Account { roles: vec![role(Admin)], ..moderator(&[]) };
    let caller = signed_in(&moderator(&["users:write"]));

    let (outcome, _) = scene_with(&promoted).run(|d| RENAME_ANN(d, &caller));

    assert_eq!(outcome, Ok(()));
}

#[test]
fn no_write_commits_without_its_audit_entry() {
    let scene = || {
        let mut scene = scene_with(&admin());
        scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));
        scene
    };
    assert_each_write_fails(scene, &signed_in(&admin()), &Fault::new("disk full").into());
}
