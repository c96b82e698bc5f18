//! Inviting, sending again and withdrawing.

use chrono::TimeDelta;
use serde_json::json;

use super::{ID, INVITED, LINK, invitation, inviting, with_holder};
use crate::access::{Caller, Denial, Presented, Reason};
use crate::accounts::Account;
use crate::internal::InvitationRefusal::{HasAccount, HasUnconfirmedAccount, NotFound, TooMany};
use crate::internal::{Invitation, Invited, Inviter, Pasted, Provenance, Skipped};
use crate::mocks::{NOW, key, role, signed_in, with_key};
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::roles::RoleChoice;
use crate::tests::fixtures::{closed, only_at};
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{admin, ann, counter, email, moderator, unverified_ann};
use crate::{Error, Page, Problem};

fn invite(scene: Scene, caller: &Caller, role: BuiltInRole) -> (Invited<()>, Journal) {
    let roles = RoleChoice::Ids(vec![role.id()]);
    scene.run(|d| Ok(d.invitations().invite(caller, &email(INVITED), &roles)?.map(drop)))
}

#[test]
fn an_invitation_is_kept_for_a_week_with_its_roles_and_audited() {
    let (outcome, journal) = invite(Scene::with(&[&admin()]), &signed_in(&admin()), Auditor);

    assert_eq!(outcome, Ok(Ok(())));
    journal.includes(&[
        "lock governance",
        "invite user2@example.com",
        "audit invitation_sent",
        "commit",
    ]);
    assert_eq!(Invitation { id: ID, link: LINK, ..journal.invitations[0].clone() }, invitation());
    assert_eq!(
        journal.details(),
        json!({"actor": "user1@example.com", "target": INVITED, "roles": ["auditor"], "via": "main"})
    );
}

#[test]
fn an_invitation_names_the_key_or_the_operator_that_made_it() {
    let key = key(&admin(), None);
    for (caller, inviter) in [
        (Caller::operator(), Inviter::Operator),
        (with_key(&admin(), None), Inviter::Key { owner: admin().id, key: key.id }),
    ] {
        let scene = Scene { keys: vec![key.clone()], ..Scene::with(&[&admin()]) };
        assert_eq!(invite(scene, &caller, User).1.invitations[0].inviter, inviter);
    }
}

#[test]
fn the_sign_up_policy_does_not_bind_an_inviter() {
    for entry in [closed(), only_at(&["example.org"])] {
        let (outcome, _) =
            invite(Scene::with(&[&admin()]).under(entry), &signed_in(&admin()), User);
        assert_eq!(outcome, Ok(Ok(())));
    }
}

#[test]
fn nobody_invites_to_a_role_that_they_could_not_grant() {
    for (inviter, role, denial) in [
        (moderator(&["users:read"]), User, Denial::Lacks("users:write".into())),
        (moderator(&["users:write"]), Auditor, Denial::Outranked),
        (moderator(&["users:write"]), Admin, Denial::Outranked),
    ] {
        let (outcome, journal) = invite(Scene::with(&[&inviter]), &signed_in(&inviter), role);

        assert_eq!(outcome, Err(denial.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_inviter_who_was_deleted_meanwhile_invites_nobody() {
    let (outcome, journal) = invite(Scene::with(&[]), &signed_in(&admin()), User);

    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Revoked)));
    journal.is_without_commit();
}

#[test]
fn an_address_that_has_an_account_is_invited_only_if_that_merely_registered() {
    for (holder, provenance, expected) in [
        (unverified_ann(), Some(Provenance::SignUp), Ok(())),
        (ann(), None, Err(HasAccount)),
        (unverified_ann(), None, Err(HasUnconfirmedAccount)),
        (unverified_ann(), Some(Provenance::Change), Err(HasUnconfirmedAccount)),
    ] {
        let scene = with_holder(Scene::with(&[&admin()]), holder, provenance);
        let (outcome, journal) = invite(scene, &signed_in(&admin()), User);

        assert_eq!(outcome, Ok(expected));
        assert_eq!(journal.invitations.len(), usize::from(expected.is_ok()));
        journal.lacks("delete account");
    }
}

#[test]
fn nobody_invites_over_an_account_or_an_invitation_that_outranks_them() {
    let moderator = moderator(&["users:write"]);
    let holder = Account { roles: vec![role(Admin)], ..unverified_ann() };
    for scene in [
        inviting(&[&moderator]),
        with_holder(Scene::with(&[&moderator]), holder, Some(Provenance::SignUp)),
    ] {
        let (outcome, journal) = invite(scene, &signed_in(&moderator), User);

        assert_eq!(outcome, Err(Denial::Outranked.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn at_ten_thousand_invitations_only_a_replacement_is_made() {
    for (mut scene, open, expected) in [
        (Scene::with(&[]), 9_999, Ok(())),
        (Scene::with(&[]), 10_000, Err(TooMany)),
        (inviting(&[]), 10_000, Ok(())),
    ] {
        let page = Page { items: Vec::new(), next: None, total: Some(open) };
        scene.later.invitations.expect_list().return_const(Ok(page));
        assert_eq!(invite(scene, &Caller::operator(), User).0, Ok(expected));
    }
}

#[test]
fn no_invitation_goes_beyond_the_senders_or_the_recipients_share_of_mail() {
    for full in [("sender/1", "others", counter(1000)), ("mail", "invitation", counter(5))] {
        let scene = Scene { counters: vec![full], ..Scene::with(&[&admin()]) };
        let (outcome, journal) = invite(scene, &signed_in(&admin()), User);

        assert_eq!(outcome, Err(Error::Throttled { retry_after: 3600 }));
        journal.is_without_commit();
    }
}

#[test]
fn sending_again_replaces_the_link_the_expiry_and_who_answers_for_it() {
    let expired = Invitation {
        expires_at: NOW - TimeDelta::days(1),
        inviter: Inviter::Operator,
        ..invitation()
    };
    let scene = Scene { invitations: vec![expired], ..Scene::with(&[&admin()]) };

    let (outcome, journal) = scene.run(|d| d.invitations().resend(&signed_in(&admin()), ID));

    let sent = outcome.unwrap().unwrap().invitation;
    journal.includes(&["delete invitation 8", "invite user2@example.com", "commit"]);
    assert_ne!(sent.link, LINK);
    assert_eq!(Invitation { link: LINK, ..sent }, invitation());
}

#[test]
fn withdrawing_deletes_the_invitation_and_is_audited() {
    let (outcome, journal) =
        inviting(&[&admin()]).run(|d| d.invitations().withdraw(&signed_in(&admin()), ID));

    assert_eq!(outcome, Ok(Ok(invitation())));
    assert_eq!(
        journal.steps,
        ["lock governance", "delete invitation 8", "audit invitation_withdrawn", "commit"]
    );
    assert_eq!(journal.entries[0].resource, "invitation");
}

#[test]
fn an_unknown_invitation_is_neither_sent_again_nor_withdrawn() {
    let caller = Caller::operator();
    let (outcomes, _) = Scene::with(&[])
        .run(|d| (d.invitations().resend(&caller, ID), d.invitations().withdraw(&caller, ID)));
    assert_eq!(outcomes, (Ok(Err(NotFound)), Ok(Err(NotFound))));
}

#[test]
fn only_someone_who_could_have_sent_it_sends_it_again_or_withdraws_it() {
    for (account, denial) in [
        (moderator(&["audit:read"]), Denial::Lacks("users:write".into())),
        (moderator(&["users:write"]), Denial::Outranked),
    ] {
        let caller = signed_in(&account);
        let (outcomes, journal) = inviting(&[&account])
            .run(|d| (d.invitations().resend(&caller, ID), d.invitations().withdraw(&caller, ID)));

        assert_eq!(outcomes, (Err(denial.clone().into()), Err(denial.into())));
        journal.lacks("delete invitation");
    }
}

#[test]
fn an_entry_of_a_list_that_cannot_be_invited_holds_up_no_other() {
    let moderator = moderator(&["users:write"]);
    let entries =
        Pasted::list("nobody, user1@example.com, user2@example.com, new@example.com").unwrap();

    let (outcome, journal) = inviting(&[&admin(), &moderator]).run(|d| {
        d.invitations().invite_all(&signed_in(&moderator), entries, &RoleChoice::default())
    });

    let outcome = outcome.unwrap();
    assert_eq!(
        outcome.skipped,
        [
            ("nobody".into(), Skipped::Invalid(Problem::NotAnEmail)),
            ("user1@example.com".into(), Skipped::Refused(HasAccount)),
            (INVITED.into(), Skipped::Outranked),
        ]
    );
    assert_eq!(outcome.invited.len(), 1);
    journal.includes(&["invite new@example.com", "commit"]);
}

#[test]
fn a_list_says_which_entries_must_wait_for_the_mail_cap() {
    let scene = Scene { counters: vec![("mail", "invitation", counter(5))], ..Scene::with(&[]) };
    let entries = Pasted::list(INVITED).unwrap();

    let (outcome, _) = scene
        .run(|d| d.invitations().invite_all(&Caller::operator(), entries, &RoleChoice::default()));

    assert_eq!(
        outcome.unwrap().skipped,
        [(INVITED.into(), Skipped::Throttled { retry_after: 3600 })]
    );
}

#[test]
fn a_list_with_roles_that_the_caller_cannot_grant_is_refused_whole() {
    let moderator = moderator(&["users:write"]);
    let entries = Pasted::list("a@example.com, b@example.com").unwrap();
    let roles = RoleChoice::Ids(vec![Admin.id()]);

    let (outcome, journal) = Scene::with(&[&moderator])
        .run(|d| d.invitations().invite_all(&signed_in(&moderator), entries, &roles));

    assert_eq!(outcome, Err(Denial::Outranked.into()));
    journal.is_only_a_denial();
}
