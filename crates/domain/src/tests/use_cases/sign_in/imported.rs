//! What an import brings to signing in: hashes that need a secret, and bans that end.

use chrono::TimeDelta;

use super::{ann, log_in, right_password, scene_of, wrong_password};
use crate::Doorward;
use crate::access::Caller;
use crate::accounts::{Account, AccountChanges, AccountRef};
use crate::mocks::{NOW, signed_in};
use crate::passwords::{Password, PasswordHash};
use crate::tests::scene::Scene;

fn with_secret(secret: &str) -> Scene {
    let password = Some(PasswordHash::from_stored("kept $keyed".into()).with_secret());
    let mut scene = Scene::with(&[&Account { password, ..ann() }]);
    scene.secrets.push((format!("password/{}", ann().uuid), secret.into()));
    scene
}

fn banned_ann() -> Account {
    Account { disabled: true, ..ann() }
}

fn banned_for(seconds: i64) -> Scene {
    let mut scene = scene_of(&banned_ann());
    scene.ban_ends.push((ann().id, NOW + TimeDelta::seconds(seconds)));
    scene
}

fn edit(doorward: &Doorward, changes: AccountChanges) -> Account {
    doorward.update_account(&Caller::operator(), &AccountRef::Id(ann().id).into(), changes).unwrap()
}

#[test]
fn a_hash_is_checked_with_its_secret_which_goes_when_the_hash_does() {
    let (outcome, journal) = log_in(with_secret("key"), &right_password());
    assert_eq!(outcome.unwrap().account.password.unwrap().expose(), "own");
    journal.includes(&["delete secret password", "commit"]);

    let (outcome, journal) = log_in(with_secret("other"), &right_password());
    assert!(outcome.is_err());
    journal.lacks("delete secret");

    let password = Some(Password::parse("an uncommon one").unwrap());
    let (_, journal) =
        with_secret("key").run(|d| edit(d, AccountChanges { password, ..Default::default() }));
    journal.includes(&["delete secret password", "commit"]);
}

#[test]
fn the_right_password_lifts_a_ban_that_has_ended_and_no_other() {
    let (_, journal) = log_in(banned_for(0), &right_password());
    journal.includes(&["lock governance", "drop ban end", "audit user_enabled", "commit"]);
    assert_eq!(journal.entries[0].details()["via"], "server");

    for (scene, login) in [
        (banned_for(1), right_password()),
        (banned_for(0), wrong_password()),
        (scene_of(&banned_ann()), right_password()),
    ] {
        log_in(scene, &login).1.lacks("audit user_enabled");
    }
}

#[test]
fn a_purge_lifts_a_ban_that_has_ended() {
    for (seconds, is_lifted) in [(0, true), (1, false)] {
        let (_, journal) = banned_for(seconds).run(|d| d.purge().unwrap());
        assert_eq!(journal.saved.is_some_and(|account| !account.disabled), is_lifted);
    }
}

#[test]
fn banning_in_any_way_makes_a_ban_with_an_end_one_for_good() {
    let ways: [fn(&Doorward) -> Account; 2] = [
        |d| d.set_banned(&Caller::operator(), &AccountRef::Id(ann().id), true).unwrap(),
        |d| edit(d, AccountChanges { enabled: Some(false), ..Default::default() }),
    ];
    for ban in ways {
        banned_for(60).run(ban).1.includes(&["drop ban end", "audit user_disabled", "commit"]);
    }
}

#[test]
fn seeing_when_a_ban_ends_takes_the_right_to_read_accounts() {
    let end_for =
        |caller: Caller| banned_for(0).run(|d| d.timed_bans().end_of(&caller, &banned_ann())).0;
    assert_eq!(end_for(Caller::operator()), Ok(Some(NOW)));
    assert!(end_for(signed_in(&ann())).is_err());
}
