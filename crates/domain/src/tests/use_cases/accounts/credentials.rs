//! Changing an account's password or address as one of its fields.

use mockall::predicate::eq;
use serde_json::json;

use crate::access::{Caller, Credential, Denial, Dialect, Presented, Reason};
use crate::accounts::{Account, AccountChanges, AccountRef, Target, Username};
use crate::mocks::{caller, session, signed_in};
use crate::passwords::Password;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ADMIN, ANN, admin, after_password_check, ann, ann_with_password, anns_links, counter, email,
    enrolled_ann, hash_of_new_password, new_password, password, right_password, unverified_ann,
};
use crate::{Problem, Refusal};

fn setting(password: Password) -> AccountChanges {
    AccountChanges { password: Some(password), ..AccountChanges::default() }
}

fn moving_to(address: &str) -> AccountChanges {
    AccountChanges { email: Some(email(address)), ..AccountChanges::default() }
}

fn proved(changes: AccountChanges) -> AccountChanges {
    AccountChanges { current_password: Some(right_password()), ..changes }
}

/// Ann with a session that one dialect opened, calling through another or the same.
fn ann_in(opened_by: Dialect, through: Dialect) -> Caller {
    caller(&ann(), Credential::Session(session(&ann(), opened_by)), through)
}

fn template_ann() -> Caller {
    ann_in(Dialect::Template, Dialect::Template)
}

#[test]
fn a_new_password_voids_links_ends_other_sessions_and_tells_the_owner() {
    let mut scene = Scene::with(&[&ann()]);
    scene.links = anns_links();

    let (_, journal) =
        scene.run(|d| d.update_account(&template_ann(), &Target::Own, setting(new_password())));

    assert_eq!(
        journal.steps,
        [
            "update user2@example.com",
            "delete link 1",
            "delete link 2",
            "delete link 3",
            "delete link 4",
            "end other sessions of 2",
            "keep 0 recovery codes",
            "delete secret totp",
            "lock password",
            "clear password",
            "mail password_changed to user2@example.com",
            "audit password_changed",
            "commit"
        ]
    );
    let after = Account { password: hash_of_new_password(), password_version: 1, ..ann() };
    assert_eq!(journal.saved, Some(after));
}

#[test]
fn the_session_that_a_new_password_spares_is_the_callers() {
    let caller = template_ann();
    let own = caller.session().unwrap().id;
    let mut scene = Scene::with(&[&ann()]);
    let sessions = &mut scene.mocks.db.sessions;
    sessions.expect_delete_all().with(eq(ann().id), eq(Some(own))).once().return_const(Ok(3));

    let (outcome, _) =
        scene.run(|d| d.update_account(&caller, &Target::Own, setting(new_password())));

    assert_eq!(outcome.unwrap().password_version, 1);
}

#[test]
fn a_request_under_way_cannot_undo_the_reset_that_ended_its_session() {
    let mut scene = Scene::with(&[&Account { password_version: 1, ..ann() }]);
    scene.mocks.db.sessions.expect_find().return_const(Ok(None));

    let (outcome, journal) =
        scene.run(|d| d.update_account(&template_ann(), &Target::Own, setting(new_password())));

    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Revoked)));
    journal.is_without_commit();
}

#[test]
fn only_a_template_session_in_its_own_dialect_is_excused_the_current_password() {
    for caller in [
        ann_in(Dialect::Main, Dialect::Main),
        ann_in(Dialect::Main, Dialect::Template),
        ann_in(Dialect::Template, Dialect::Main),
    ] {
        for changes in [setting(new_password()), moving_to("new@example.com")] {
            let (outcome, journal) =
                Scene::with(&[&ann()]).run(|d| d.update_account(&caller, &Target::Own, changes));

            assert_eq!(outcome, Err(Denial::CurrentPasswordRequired.into()));
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn an_admin_who_names_their_own_account_still_needs_the_current_password() {
    for changes in [setting(new_password()), moving_to("new@example.com")] {
        let (outcome, journal) = Scene::with(&[&admin()])
            .run(|d| d.update_account(&signed_in(&admin()), &ADMIN.into(), changes));

        assert_eq!(outcome, Err(Denial::CurrentPasswordRequired.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn only_a_generated_password_must_be_changed() {
    let scene = Scene::with(&[&admin(), &ann()]);

    let (marks, _) = scene.run(|d| {
        [d.generate_password().unwrap(), new_password()].map(|password| {
            let outcome = d.update_account(&signed_in(&admin()), &ANN.into(), setting(password));
            outcome.unwrap().must_change_password
        })
    });

    assert_eq!(marks, [true, false]);
}

#[test]
fn a_password_may_not_be_the_username_that_is_set_with_it() {
    let username = Username::parse("ann-of-the-hills").ok();
    let changes = AccountChanges { username, ..setting(password("ann-of-the-hills")) };

    let (outcome, journal) =
        Scene::with(&[&ann()]).run(|d| d.update_account(&template_ann(), &Target::Own, changes));

    assert_eq!(outcome, Err(Problem::CommonPassword.at("password").into()));
    journal.is_without_commit();
}

#[test]
fn an_owners_new_address_is_unconfirmed_and_the_old_one_is_told() {
    let ann = ann_with_password();
    let changes = proved(moving_to("new@example.com"));

    let (outcome, journal) =
        Scene::with(&[&ann]).run(|d| d.update_account(&signed_in(&ann), &Target::Own, changes));

    let moved = Account { email: Some(email("new@example.com")), email_confirmed: false, ..ann };
    assert_eq!(outcome, Ok(moved));
    assert_eq!(
        after_password_check(&journal),
        [
            "lock sender",
            "count sender from own: 1",
            "update new@example.com",
            "end other sessions of 2",
            "keep 0 recovery codes",
            "delete secret totp",
            "mail address_changed to user2@example.com",
            "note change",
            "lock mail",
            "count mail from verify: 1",
            "insert link of 2",
            "mail verify to new@example.com",
            "audit user_updated",
            "commit"
        ]
    );
    assert_eq!(journal.details()["fields"], json!(["email", "is_verified"]));
}

#[test]
fn when_password_and_address_change_together_both_notices_go_to_the_old_address() {
    let changes = AccountChanges { password: Some(new_password()), ..moving_to("new@example.com") };
    let scene = Scene::with(&[&admin(), &ann()]);

    let (_, journal) = scene.run(|d| d.update_account(&signed_in(&admin()), &ANN.into(), changes));

    assert_eq!(
        Vec::from_iter(journal.steps.iter().filter(|step| step.starts_with("mail "))),
        ["mail address_changed to user2@example.com", "mail password_changed to user2@example.com"]
    );
}

#[test]
fn notices_are_capped_only_for_an_unconfirmed_address() {
    for (owner, is_told) in [(ann(), true), (unverified_ann(), false)] {
        let mut scene = Scene::with(&[&owner]);
        scene.counters.push(("mail", "password_changed", counter(5)));
        let (outcome, journal) = scene
            .run(|d| d.update_account(&Caller::operator(), &ANN.into(), setting(new_password())));

        assert_eq!(outcome.unwrap().password, hash_of_new_password());
        assert_eq!(journal.steps.iter().any(|step| step.starts_with("mail ")), is_told);
    }
}

#[test]
fn an_admin_vouches_for_a_new_address_unless_the_old_one_was_unconfirmed() {
    for before in [ann(), unverified_ann()] {
        let scene = Scene::with(&[&admin(), &before]);
        let (outcome, _) = scene.run(|d| {
            d.update_account(&signed_in(&admin()), &ANN.into(), moving_to("new@example.com"))
        });

        assert_eq!(outcome, Ok(Account { email: Some(email("new@example.com")), ..before }));
    }
}

#[test]
fn respelling_an_address_in_another_case_keeps_it_confirmed_and_ends_nothing() {
    let changes = proved(moving_to("User2@example.com"));

    let (outcome, journal) =
        Scene::with(&[&ann()]).run(|d| d.update_account(&signed_in(&ann()), &Target::Own, changes));

    assert_eq!(outcome, Ok(Account { email: Some(email("User2@example.com")), ..ann() }));
    assert_eq!(
        after_password_check(&journal),
        ["update User2@example.com", "audit user_updated", "commit"]
    );
}

#[test]
fn repeating_ones_address_does_not_undo_a_change_that_came_meanwhile() {
    let moved = Account { email: Some(email("new@example.com")), ..ann() };

    let (outcome, journal) = Scene::with(&[&moved]).run(|d| {
        d.update_account(&signed_in(&ann()), &Target::Own, moving_to("user2@example.com"))
    });

    assert_eq!(outcome, Ok(moved));
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn nobody_sets_the_address_of_an_account_with_a_second_factor() {
    for (caller, target) in [(template_ann(), Target::Own), (signed_in(&admin()), ANN.into())] {
        let scene = Scene::with(&[&admin(), &enrolled_ann()]);
        let (outcome, journal) =
            scene.run(|d| d.update_account(&caller, &target, moving_to("new@example.com")));

        assert_eq!(outcome, Err(Refusal::AddressGuarded.into()));
        journal.is_without_commit();
    }
}

#[test]
fn an_admin_does_not_set_their_own_password_under_a_name_that_they_just_took() {
    let name = Username::parse("renamed").unwrap();
    let by_name = Target::Named(AccountRef::Login((&name).into()));
    let renamed = Account { username: Some(name), ..admin() };
    let changes = AccountChanges { password: Some(new_password()), ..AccountChanges::default() };

    let (outcome, journal) =
        Scene::with(&[&renamed]).run(|d| d.update_account(&signed_in(&admin()), &by_name, changes));

    assert_eq!(outcome, Err(Denial::OwnAccount.into()));
    journal.is_only_a_denial();
}
