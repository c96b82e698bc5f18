//! Approving, banning and deleting.

use serde_json::json;

use crate::access::{Caller, Denial, Presented, Reason};
use crate::accounts::{Account, AccountRef, Approval, Bar, Target};
use crate::mocks::{NOW, account, signed_in, with_key};
use crate::roles::BuiltInRole::{Admin, Auditor};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ADMIN, ANN, admin, ann, moderator};
use crate::{Doorward, Error, Fault, Refusal, Resource, Result};

type Act = fn(&Doorward, &Caller, &AccountRef) -> Result<Account>;

/// Each way to act on someone else's standing, with the permission that it takes.
const ACTS: [(&str, Act); 4] = [
    ("users:write", Doorward::approve_account),
    ("users:write", |d, caller, account| d.set_banned(caller, account, true)),
    ("users:delete", |d, caller, account| d.delete_account(caller, &account.clone().into())),
    ("users:delete", Doorward::delete_other_account),
];

#[test]
fn each_act_takes_its_permission() {
    for (permission, act) in ACTS {
        let auditor = signed_in(&account(3, Auditor));
        let (outcome, journal) = Scene::with(&[&ann()]).run(|d| act(d, &auditor, &ANN));

        assert_eq!(outcome, Err(Denial::Lacks(permission.into()).into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn nobody_acts_on_an_account_that_holds_more_than_they_do() {
    for (permission, act) in ACTS {
        let moderator = moderator(&[permission]);
        let scene = Scene::with(&[&admin(), &moderator]);
        let (outcome, journal) = scene.run(|d| act(d, &signed_in(&moderator), &ADMIN));

        assert_eq!(outcome, Err(Denial::Outranked.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_unknown_account_is_not_found() {
    for (_, act) in ACTS {
        let (outcome, journal) =
            Scene::with(&[&admin()]).run(|d| act(d, &signed_in(&admin()), &ANN));

        assert_eq!(outcome, Err(Error::NotFound(Resource::Account)));
        journal.is_without_commit();
    }
}

#[test]
fn an_admin_who_was_banned_meanwhile_finishes_no_act() {
    for (_, act) in ACTS {
        let scene = Scene::with(&[&Account { disabled: true, ..admin() }, &ann()]);
        let (outcome, journal) = scene.run(|d| act(d, &signed_in(&admin()), &ANN));

        assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Barred(Bar::Disabled))));
        journal.is_without_commit();
    }
}

#[test]
fn no_act_commits_without_its_audit_entry() {
    for (_, act) in ACTS {
        let mut scene = Scene::with(&[&admin(), &Account { approval: None, ..ann() }]);
        scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));
        let (outcome, journal) = scene.run(|d| act(d, &signed_in(&admin()), &ANN));

        assert_eq!(outcome, Err(Fault::new("disk full").into()));
        journal.is_without_commit();
    }
}

#[test]
fn approving_names_the_approver_and_tells_the_owner() {
    let scene = Scene::with(&[&admin(), &Account { approval: None, ..ann() }]);

    let (outcome, journal) = scene.run(|d| d.approve_account(&signed_in(&admin()), &ANN));

    let approval = Approval { by: Some("user1@example.com".into()), at: Some(NOW) };
    assert_eq!(outcome.unwrap().approval, Some(approval));
    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "update user2@example.com",
            "mail approved to user2@example.com",
            "audit user_approved",
            "commit"
        ]
    );
}

#[test]
fn approving_twice_keeps_the_first_approval() {
    let scene = Scene::with(&[&admin(), &ann()]);

    let (outcome, journal) = scene.run(|d| d.approve_account(&signed_in(&admin()), &ANN));

    assert_eq!(outcome, Ok(ann()));
    assert_eq!(journal.steps, ["lock governance", "commit"]);
}

#[test]
fn a_ban_is_saved_and_audited_and_ends_no_session() {
    let scene = Scene::with(&[&admin(), &ann()]);

    let (_, journal) = scene.run(|d| d.set_banned(&signed_in(&admin()), &ANN, true));

    assert_eq!(
        journal.steps,
        ["lock governance", "update user2@example.com", "audit user_disabled", "commit"]
    );
    assert_eq!(journal.details()["fields"], json!(["is_active"]));
    assert!(journal.saved.unwrap().disabled);
}

#[test]
fn lifting_a_ban_ends_the_sessions_if_the_policy_says_so() {
    let mut scene = Scene::with(&[&admin(), &Account { disabled: true, ..ann() }]);
    scene.mocks.policy.end_sessions_after_ban = true;

    let (_, journal) = scene.run(|d| d.set_banned(&signed_in(&admin()), &ANN, false));

    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "update user2@example.com",
            "end all sessions of 2",
            "audit user_enabled",
            "commit"
        ]
    );
}

#[test]
fn nobody_bans_themselves() {
    let (outcome, _) =
        Scene::with(&[&admin()]).run(|d| d.set_banned(&signed_in(&admin()), &ADMIN, true));
    assert_eq!(outcome, Err(Refusal::BanSelf.into()));
}

#[test]
fn a_ban_that_changes_nothing_is_refused() {
    let scene = Scene::with(&[&admin(), &ann()]);
    let (outcome, _) = scene.run(|d| d.set_banned(&signed_in(&admin()), &ANN, false));
    assert_eq!(outcome, Err(Refusal::BanUnchanged.into()));
}

#[test]
fn not_even_the_operator_bans_the_last_admin() {
    let (outcome, _) =
        Scene::with(&[&admin()]).run(|d| d.set_banned(&Caller::operator(), &ADMIN, true));
    assert_eq!(outcome, Err(Refusal::DisableLastAdmin.into()));
}

#[test]
fn an_admin_who_is_bound_to_a_provider_counts_only_while_that_lets_them_in() {
    let bound = Account { roles: admin().roles, ..ann() };
    for (enabled, refusal) in [(true, None), (false, Some(Refusal::DisableLastAdmin.into()))] {
        let mut scene = Scene::with(&[&admin(), &bound]).and_company_made(&bound);
        scene.ways.providers[0].enabled = enabled;
        let (outcome, _) = scene.run(|d| d.set_banned(&Caller::operator(), &ADMIN, true));
        assert_eq!(outcome.err(), refusal);
    }
}

#[test]
fn anyone_may_disable_their_own_account() {
    let (outcome, journal) =
        Scene::with(&[&ann()]).run(|d| d.disable_own_account(&signed_in(&ann())));

    assert!(outcome.unwrap().disabled);
    assert_eq!(
        journal.steps,
        ["lock governance", "update user2@example.com", "audit user_disabled", "commit"]
    );
}

#[test]
fn the_last_admin_cannot_disable_their_own_account() {
    let (outcome, _) =
        Scene::with(&[&admin()]).run(|d| d.disable_own_account(&signed_in(&admin())));
    assert_eq!(outcome, Err(Refusal::DisableLastAdmin.into()));
}

#[test]
fn a_key_that_only_reads_neither_disables_nor_deletes_its_account() {
    let reader = with_key(&ann(), Some(&["read"]));
    let (outcomes, _) = Scene::with(&[&ann()])
        .run(|d| [d.disable_own_account(&reader), d.delete_account(&reader, &Target::Own)]);
    assert_eq!(outcomes, [Err(Denial::OutOfScope.into()), Err(Denial::OutOfScope.into())]);
}

#[test]
fn anyone_may_delete_their_own_account() {
    let (outcome, journal) =
        Scene::with(&[&ann()]).run(|d| d.delete_account(&signed_in(&ann()), &Target::Own));

    assert_eq!(outcome, Ok(ann()));
    assert_eq!(
        journal.steps,
        ["lock governance", "delete account 2", "audit user_deleted", "commit"]
    );
}

#[test]
fn the_last_admin_cannot_be_deleted() {
    let scene = Scene::with(&[&admin(), &ann()]);

    let (outcome, journal) = scene.run(|d| d.delete_account(&signed_in(&admin()), &Target::Own));

    assert_eq!(outcome, Err(Refusal::DeleteLastAdmin.into()));
    journal.is_without_commit();
}

#[test]
fn only_an_admin_who_can_sign_in_counts_as_another_admin() {
    for (other, counts) in [
        (account(2, Admin), true),
        (Account { disabled: true, ..account(2, Admin) }, false),
        (Account { admitted: false, ..account(2, Admin) }, false),
        (Account { approval: None, ..account(2, Admin) }, false),
    ] {
        let mut scene = Scene::with(&[&admin(), &other]);
        scene.mocks.policy.require_approval = true;
        let (outcome, _) = scene.run(|d| d.delete_account(&signed_in(&admin()), &Target::Own));
        assert_eq!(outcome.is_ok(), counts, "{other:?}");
    }
}

#[test]
fn an_admin_deletes_another_account() {
    let scene = Scene::with(&[&admin(), &ann()]);
    let (_, journal) = scene.run(|d| d.delete_other_account(&signed_in(&admin()), &ANN));
    assert_eq!(
        journal.steps,
        ["lock governance", "delete account 2", "audit user_deleted", "commit"]
    );
}

#[test]
fn the_way_to_delete_others_does_not_delete_oneself() {
    let scene = Scene::with(&[&admin(), &account(2, Admin)]);
    let (outcome, _) = scene.run(|d| d.delete_other_account(&signed_in(&admin()), &ADMIN));
    assert_eq!(outcome, Err(Refusal::DeleteSelf.into()));
}
