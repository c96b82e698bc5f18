//! Removing a way in, and what ends with it.

use uuid::Uuid;

use super::{bound, unmet, with_password_and_passkey};
use crate::Error;
use crate::accounts::{Account, Target};
use crate::internal::Method::{self, Password, Upstream, VerifiedPasskey};
use crate::internal::{Requirement, Tried, WayIn, WayInRefusal};
use crate::mocks::signed_in;
use crate::tests::fixtures::passkey;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{
    ADMIN, ANN, admin, ann, ann_with_password, fresh_from, moderator, refusal_in,
};

const PASSKEY: WayIn = WayIn::Passkey(Uuid::from_u128(1));
const IDENTITY: WayIn = WayIn::Identity(Uuid::from_u128(90));

fn remove_as_admin(scene: Scene, way: WayIn) -> (Tried<()>, Journal) {
    scene.run(|d| d.ways_in().remove(&signed_in(&admin()), &ANN.into(), way))
}

fn remove_own(scene: Scene, proved: &[Method], way: WayIn) -> (Tried<()>, Journal) {
    let owner = fresh_from(&ann_with_password(), proved);
    scene.run(|d| d.ways_in().remove(&owner, &Target::Own, way))
}

fn with_two_factor_login() -> Scene {
    Scene::with(&[&Account { totp_step: Some(0), ..ann_with_password() }]).and_passkey_of(&ann())
}

#[test]
fn dropping_the_password_ends_other_sessions_and_tells_the_owner() {
    let (outcome, journal) =
        remove_own(with_password_and_passkey(), &[VerifiedPasskey], WayIn::Password);

    assert_eq!(outcome, Ok(Ok(())));
    journal.includes(&[
        "end other sessions of 2",
        "mail password_removed to user2@example.com",
        "audit password_removed",
        "commit",
    ]);
    assert_eq!(journal.saved.unwrap().password, None);
}

#[test]
fn a_password_alone_removes_nothing_from_an_account_with_a_passkey() {
    let (outcome, journal) = remove_own(with_password_and_passkey(), &[Password], PASSKEY);

    assert_eq!(outcome.err(), unmet(Requirement::RecentFactor));
    journal.is_only_a_denial();
}

#[test]
fn an_owner_keeps_their_last_way_in_and_an_admin_may_remove_it() {
    let table: [(fn() -> Scene, _, _); 3] = [
        (|| Scene::with(&[&admin(), &ann_with_password()]), Password, WayIn::Password),
        (|| Scene::with(&[&admin(), &ann()]).and_passkey_of(&ann()), VerifiedPasskey, PASSKEY),
        (bound, Upstream, IDENTITY),
    ];
    for (scene, method, way) in table {
        let (by_owner, journal) = remove_own(scene(), &[method], way);
        assert_eq!(refusal_in(by_owner), Some(WayInRefusal::LastWayIn), "{way:?}");
        assert_eq!(journal.steps, ["commit"]);

        assert_eq!(remove_as_admin(scene(), way).0, Ok(Ok(())), "{way:?}");
    }
}

#[test]
fn the_way_in_of_another_account_is_not_found() {
    let scene =
        || Scene::with(&[&admin(), &ann()]).and_passkey_of(&admin()).and_identity_of(&admin());
    for way in [WayIn::Password, PASSKEY, IDENTITY] {
        let (outcome, _) = remove_own(scene(), &[Password], way);
        assert_eq!(refusal_in(outcome), Some(WayInRefusal::NotFound), "{way:?}");
    }
}

#[test]
fn nobody_removes_a_way_in_of_someone_who_outranks_them() {
    let moderator = moderator(&["users:write"]);
    let (outcome, journal) = Scene::with(&[&admin(), &moderator])
        .and_passkey_of(&admin())
        .run(|d| d.ways_in().remove(&signed_in(&moderator), &ADMIN.into(), PASSKEY));

    assert!(matches!(outcome, Err(Error::Denied(_))), "{outcome:?}");
    journal.is_only_a_denial();
}

#[test]
fn removing_one_of_two_passkeys_signs_out_everyone_else_who_came_by_either() {
    let mut scene = with_password_and_passkey();
    scene.ways.passkeys.push(passkey(2, &ann()));

    let (_, journal) = remove_own(scene, &[VerifiedPasskey], PASSKEY);

    assert_eq!(
        journal.steps,
        [
            "delete passkey 1",
            "withdraw passkey verified_passkey from other sessions of 2",
            "mail passkey_removed to user2@example.com",
            "audit passkey_removed",
            "commit"
        ]
    );
}

#[test]
fn the_owners_session_outlasts_the_last_passkey_only_if_it_had_another_first_proof() {
    let (_, journal) =
        remove_own(with_password_and_passkey(), &[Password, VerifiedPasskey], PASSKEY);
    journal.includes(&[
        "withdraw passkey verified_passkey recovery_code from other sessions of 2",
        "keep proofs password",
    ]);

    let (_, journal) = remove_own(with_password_and_passkey(), &[VerifiedPasskey], PASSKEY);
    journal.includes(&["withdraw passkey verified_passkey recovery_code from all sessions of 2"]);
}

#[test]
fn two_factor_login_goes_with_the_last_passkey_unless_an_authenticator_remains() {
    let (_, journal) = remove_own(with_two_factor_login(), &[VerifiedPasskey], PASSKEY);
    assert_eq!(journal.saved.unwrap().totp_step, None);

    let scene = with_two_factor_login().and_authenticator_of(&ann());
    let (outcome, journal) = remove_own(scene, &[VerifiedPasskey], PASSKEY);
    assert_eq!((outcome, journal.saved), (Ok(Ok(())), None));
}

#[test]
fn an_admins_unlinking_signs_out_everyone_who_came_by_a_provider() {
    let (_, journal) = remove_as_admin(bound(), IDENTITY);

    assert_eq!(
        journal.steps,
        [
            "delete identity 90",
            "withdraw upstream upstream_two_factors from all sessions of 2",
            "mail identity_unlinked to user2@example.com",
            "audit identity_unlinked",
            "commit"
        ]
    );
    assert_eq!(journal.details()["provider"], "company");
}
