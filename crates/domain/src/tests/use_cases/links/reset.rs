//! Setting a password without knowing the old one.

use chrono::TimeDelta;
use serde_json::json;

use super::{ADMIN_RESET, Kind, RESET, code_for, watch_links, with_links};
use crate::access::{Caller, Denial, Presented, Reason};
use crate::accounts::Account;
use crate::links::Purpose;
use crate::mocks::{NOW, signed_in, with_key};
use crate::tests::scene::{Scene, claims_in};
use crate::tests::use_cases::fixtures::{
    ADMIN, ANN, admin, ann, anns_links, enrolled_ann, hash_of_new_password, moderator,
    new_password, origin, password, unverified_ann,
};
use crate::tokens::TokenKind;
use crate::{Doorward, Error, Problem, Refusal, Resource, Result};

fn reset(doorward: &Doorward, kind: Kind) -> Result<()> {
    doorward.reset_password(&origin(), &code_for(kind), &new_password())
}

fn with_new_password(account: Account) -> Option<Account> {
    Some(Account { password: hash_of_new_password(), password_version: 1, ..account })
}

#[test]
fn an_admins_token_is_audited_and_not_mailed() {
    let (outcome, journal) =
        Scene::with(&[&admin(), &ann()]).run(|d| d.issue_reset_token(&signed_in(&admin()), &ANN));

    assert_eq!(outcome.unwrap().account, ann());
    assert_eq!(
        journal.steps,
        ["insert link of 2", "bind link to session", "audit reset_token_issued", "commit"]
    );
    assert_eq!(
        journal.details(),
        json!({"actor": "user1@example.com", "target": "user2@example.com", "via": "main"})
    );
}

#[test]
fn an_admins_token_lasts_a_day_and_its_link_names_the_issuer() {
    let mut scene = Scene::with(&[&admin(), &ann()]);
    let inserted = watch_links(&mut scene);

    let (outcome, _) = scene.run(|d| d.issue_reset_token(&signed_in(&admin()), &ANN));

    let issued = outcome.unwrap();
    let claims = claims_in(issued.token.expose()).unwrap();
    let link = inserted.try_recv().unwrap();
    assert_eq!(link.purpose, Purpose::AdminReset { issuer: admin().id });
    assert_eq!((claims.typ, claims.sub, claims.jti), (TokenKind::Reset, ann().uuid, link.id));
    assert_eq!(issued.expires_at, NOW + TimeDelta::hours(24));
    assert_eq!(claims.exp, issued.expires_at.timestamp());
}

#[test]
fn only_another_admin_makes_a_token_for_an_admin() {
    let moderator = moderator(&["users:write"]);
    for (caller, denial) in [
        (signed_in(&ann()), Denial::Lacks("users:write".into())),
        (signed_in(&moderator), Denial::Outranked),
        (signed_in(&admin()), Denial::OwnAccount),
        (with_key(&admin(), None), Denial::OwnAccount),
        // A token lives by its issuer's account, and the operator has none.
        (Caller::operator(), Denial::SessionRequired),
    ] {
        let mut scene = Scene::with(&[&admin(), &ann(), &moderator]);
        scene.keys.extend(caller.key().cloned());
        let (outcome, journal) = scene.run(|d| d.issue_reset_token(&caller, &ADMIN));

        assert_eq!(outcome.unwrap_err(), denial.into());
        journal.is_only_a_denial();
    }
}

#[test]
fn an_unknown_or_banned_account_gets_no_token() {
    let banned = Account { disabled: true, ..ann() };
    for (scene, error) in [
        (Scene::with(&[&admin()]), Error::NotFound(Resource::Account)),
        (Scene::with(&[&admin(), &banned]), Refusal::ResetDisabledAccount.into()),
    ] {
        let (outcome, journal) = scene.run(|d| d.issue_reset_token(&signed_in(&admin()), &ANN));

        assert_eq!(outcome.unwrap_err(), error);
        journal.is_without_commit();
    }
}

#[test]
fn a_reset_voids_every_link_ends_every_session_and_tells_the_owner() {
    for kind in [RESET, ADMIN_RESET] {
        let scene = with_links(&Account { must_change_password: true, ..ann() });
        let (outcome, journal) = scene.run(|d| reset(d, kind));

        assert_eq!(outcome, Ok(()));
        assert_eq!(
            journal.steps,
            [
                "update user2@example.com",
                "delete link 1",
                "delete link 2",
                "delete link 3",
                "delete link 4",
                "end all sessions of 2",
                "keep 0 recovery codes",
                "delete secret totp",
                "lock password",
                "clear password",
                "mail password_changed to user2@example.com",
                "audit password_reset",
                "commit"
            ]
        );
        assert_eq!(journal.details()["fields"], json!(["password"]));
        assert_eq!(journal.saved, with_new_password(ann()));
    }
}

#[test]
fn a_reset_does_not_remove_the_second_factor() {
    for kind in [RESET, ADMIN_RESET] {
        let (_, journal) = with_links(&enrolled_ann()).run(|d| reset(d, kind));

        assert!(!journal.steps.contains(&"delete secret totp".into()), "{:?}", journal.steps);
        assert_eq!(journal.saved, with_new_password(enrolled_ann()));
    }
}

#[test]
fn a_mailed_reset_confirms_the_address_and_takes_what_a_squatter_left() {
    let (_, journal) = with_links(&unverified_ann()).run(|d| reset(d, RESET));

    assert_eq!(
        journal.steps[..3],
        ["delete keys of 2", "forget addresses of 2", "update user2@example.com"]
    );
    assert_eq!(journal.details()["fields"], json!(["password", "is_verified"]));
    assert_eq!(journal.saved, with_new_password(ann()));
}

#[test]
fn an_admins_token_proves_nothing_about_the_address() {
    let (_, journal) = with_links(&unverified_ann()).run(|d| reset(d, ADMIN_RESET));

    assert!(!journal.steps.contains(&"delete keys of 2".into()), "{:?}", journal.steps);
    assert_eq!(journal.saved, with_new_password(unverified_ann()));
}

#[test]
fn a_guessable_password_does_not_use_up_the_link() {
    let (outcome, journal) = with_links(&ann())
        .run(|d| d.reset_password(&origin(), &code_for(RESET), &password("user2@example.com")));

    assert_eq!(outcome, Err(Problem::CommonPassword.at("new_password").into()));
    journal.is_without_commit();
}

#[test]
fn a_link_that_was_used_while_the_password_was_hashed_does_not_work_again() {
    let mut scene = Scene::with(&[&ann()]);
    let mailed = anns_links().into_iter().find(|link| link.id.as_u128() == RESET.1);
    scene.mocks.db.links.expect_find().once().return_const(Ok(mailed));

    let (outcome, journal) = scene.run(|d| reset(d, RESET));

    assert_eq!(outcome, Err(Presented::ResetLink.rejected(Reason::Revoked)));
    journal.is_without_commit();
}

#[test]
fn a_dead_link_costs_no_hash() {
    let mut scene = Scene::with(&[&ann()]);
    scene.mocks.hasher.expect_hash().returning(|_| panic!("it was hashed"));

    let (outcome, _) = scene.run(|d| reset(d, RESET));

    assert_eq!(outcome, Err(Presented::ResetLink.rejected(Reason::Revoked)));
}
