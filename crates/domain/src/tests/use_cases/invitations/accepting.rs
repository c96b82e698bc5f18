//! What the invited person does.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{ID, INVITED, LINK, invitation, inviting, token_for, with_holder};
use crate::Problem;
use crate::accounts::{Account, AccountChanges, Approval, Identity};
use crate::internal::InvitationRefusal::{
    self, Expired, HasAccount, HasBannedAccount, HasUnconfirmedAccount, Invalid,
};
use crate::internal::{Delivery, Invitation, Invited, Inviter, Provenance};
use crate::keys::ApiKey;
use crate::mocks::{NOW, key, role, signed_in};
use crate::roles::BuiltInRole::{Admin, User};
use crate::tests::fixtures::{closed, strict};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{
    ANN, admin, ann, email, hash_of_new_password, moderator, new_password, origin, password,
    unverified_ann,
};

fn accept(scene: Scene) -> (Invited<Account>, Journal) {
    let identity = Identity { email: Some(email("other@example.com")), ..Identity::default() };
    scene.run(|d| d.invitations().accept(&origin(), &token_for(LINK), identity, &new_password()))
}

#[track_caller]
fn assert_refused(scene: Scene, refusal: InvitationRefusal) {
    let (outcome, journal) = accept(scene);
    assert_eq!(outcome, Ok(Err(refusal)));
    journal.lacks("insert");
    journal.lacks("delete");
}

fn offering(invitation: Invitation, inviter: &Account) -> Scene {
    Scene { invitations: vec![invitation], ..Scene::with(&[inviter]) }
}

#[test]
fn opening_the_link_does_not_spend_it() {
    let (outcome, journal) = inviting(&[&admin()]).run(|d| d.invitations().open(&token_for(LINK)));

    assert_eq!(outcome, Ok(Ok(invitation())));
    assert_eq!(journal.steps, [""; 0]);
}

#[test]
fn accepting_spends_the_link_and_is_audited() {
    let (_, journal) = accept(inviting(&[&admin()]));

    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "insert user2@example.com",
            "delete invitation 8",
            "audit invitation_accepted",
            "commit"
        ]
    );
    assert_eq!(journal.entries[0].resource_id, Some(ID.to_string()));
}

#[test]
fn the_account_has_the_invited_address_and_roles_and_is_approved_even_if_sign_up_is_closed() {
    let mut scene = inviting(&[&admin()]).under(closed());
    scene.mocks.policy.require_approval = true;

    let account = accept(scene).0.unwrap().unwrap();

    assert_eq!((account.confirmed_email(), account.admitted), (Some(&email(INVITED)), true));
    assert_eq!(
        account.approval,
        Some(Approval { by: Some("user1@example.com".into()), at: Some(NOW) })
    );
    assert_eq!((account.roles, account.password), (invitation().roles, hash_of_new_password()));
}

#[test]
fn a_token_that_was_not_made_for_a_stored_link_opens_nothing() {
    let unknown = token_for(Uuid::from_u128(10));
    let borrowed_mac = format!("{}.{}", LINK.simple(), unknown.split_once('.').unwrap().1);
    for token in ["", ".", &LINK.simple().to_string(), &token_for(ID), &unknown, &borrowed_mac] {
        let (outcome, _) = inviting(&[&admin()]).run(|d| d.invitations().open(token));
        assert_eq!(outcome, Ok(Err(Invalid)), "{token}");
    }
}

#[test]
fn an_invitation_works_until_the_second_at_which_it_expires() {
    let ending = |expires_at| offering(Invitation { expires_at, ..invitation() }, &admin());

    assert!(accept(ending(NOW + TimeDelta::seconds(1))).0.unwrap().is_ok());
    assert_refused(ending(NOW), Expired);
}

#[test]
fn strict_mode_shortens_an_invitation_that_was_sent_before_it() {
    let delivery = Delivery::new(NOW - TimeDelta::days(1));
    assert_refused(
        offering(Invitation { delivery, ..invitation() }, &admin()).under(strict()),
        Expired,
    );
}

#[test]
fn an_invitation_is_void_once_its_inviter_could_not_send_it() {
    assert_refused(inviting(&[]), Invalid);
    for inviter in [
        Account { disabled: true, ..admin() },
        Account { roles: vec![role(User)], ..admin() },
        Account { roles: moderator(&["users:write"]).roles, ..admin() },
        Account { roles: moderator(&["audit:read"]).roles, ..admin() },
    ] {
        assert_refused(inviting(&[&inviter]), Invalid);
    }
}

#[test]
fn a_keys_invitation_holds_while_the_key_could_send_it() {
    let whole = key(&admin(), None);
    let inviter = Inviter::Key { owner: admin().id, key: whole.id };
    for (stored, expected) in [
        (Some(whole.clone()), Ok(())),
        (None, Err(Invalid)),
        (Some(ApiKey { active: false, ..whole.clone() }), Err(Invalid)),
        (Some(ApiKey { expires_at: Some(NOW), ..whole }), Err(Invalid)),
        (Some(key(&admin(), Some(&["users:write"]))), Err(Invalid)),
    ] {
        let mut scene = offering(Invitation { inviter, ..invitation() }, &admin());
        scene.keys.extend(stored);
        assert_eq!(accept(scene).0.unwrap().map(drop), expected);
    }
}

#[test]
fn a_link_that_was_used_while_the_password_was_hashed_does_not_work_again() {
    let mut scene = Scene::with(&[&admin()]);
    scene.later.invitations.expect_by_link().once().return_const(Ok(Some(invitation())));
    assert_refused(scene, Invalid);
}

#[test]
fn an_account_that_had_only_registered_is_deleted_and_a_new_one_made() {
    let (outcome, journal) =
        accept(with_holder(inviting(&[&admin()]), unverified_ann(), Some(Provenance::SignUp)));

    assert_ne!(outcome.unwrap().unwrap().uuid, ann().uuid);
    journal.includes(&[
        "delete account 2",
        "audit user_deleted",
        "insert user2@example.com",
        "commit",
    ]);
}

#[test]
fn any_other_account_that_got_the_address_meanwhile_stays() {
    for (holder, provenance, refusal) in [
        (ann(), None, HasAccount),
        (
            Account { email_confirmed: false, ..ann() },
            Some(Provenance::Change),
            HasUnconfirmedAccount,
        ),
        (unverified_ann(), None, HasUnconfirmedAccount),
        (
            Account { disabled: true, ..unverified_ann() },
            Some(Provenance::SignUp),
            HasBannedAccount,
        ),
    ] {
        assert_refused(with_holder(inviting(&[&admin()]), holder, provenance), refusal);
    }
}

#[test]
fn an_account_that_has_come_to_outrank_the_inviter_stays() {
    let inviter = Account { roles: moderator(&["audit:read", "users:write"]).roles, ..admin() };
    let holder = Account { roles: vec![role(Admin)], ..unverified_ann() };
    assert_refused(
        with_holder(inviting(&[&inviter]), holder, Some(Provenance::SignUp)),
        HasAccount,
    );
}

#[test]
fn a_guessable_password_does_not_spend_the_link() {
    let (outcome, journal) = inviting(&[&admin()]).run(|d| {
        d.invitations().accept(&origin(), &token_for(LINK), Identity::default(), &password(INVITED))
    });

    assert_eq!(outcome, Err(Problem::CommonPassword.at("password").into()));
    journal.is_without_commit();
}

#[test]
fn a_deleted_member_cannot_come_back_with_an_invitation_that_they_never_used() {
    let (_, journal) =
        inviting(&[&admin(), &ann()]).run(|d| d.delete_account(&signed_in(&admin()), &ANN.into()));
    journal.includes(&["delete account 2", "delete invitation 8", "commit"]);
}

#[test]
fn nor_can_a_member_who_has_moved_to_another_address() {
    let moving =
        AccountChanges { email: Some(email("new@example.org")), ..AccountChanges::default() };
    let (_, journal) = inviting(&[&admin(), &ann()])
        .run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), moving));
    journal.includes(&["delete invitation 8", "commit"]);
}
