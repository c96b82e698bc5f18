//! An account that is bound to the identity provider that made it.

use super::{bound, unmet};
use crate::access::{Denial, Dialect};
use crate::accounts::{AccountChanges, LoginName};
use crate::internal::Method::Upstream;
use crate::internal::Requirement::OwnProvider;
use crate::keys::{KeyName, NewKey};
use crate::mocks::signed_in;
use crate::sessions::Login;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    ANN, admin, ann, ann_with_password, email, fresh_from, moderator, new_password, origin,
    right_password,
};
use crate::{Doorward, Error};

/// Tries to give Ann a password, a token that resets it, and a key.
fn add_other_ways(doorward: &Doorward) -> [Option<Error>; 3] {
    let admin = signed_in(&admin());
    let changes = AccountChanges { password: Some(new_password()), ..AccountChanges::default() };
    let key = NewKey { name: KeyName::parse("key").unwrap(), scopes: None, expires_at: None };
    [
        doorward.update_account(&admin, &ANN.into(), changes).err(),
        doorward.issue_reset_token(&admin, &ANN).err(),
        doorward.create_key(&fresh_from(&ann(), &[Upstream]), key).err(),
    ]
}

#[test]
fn it_gets_no_other_way_in_unless_the_providers_record_allows_that() {
    assert_eq!(bound().run(add_other_ways).0, [OwnProvider; 3].map(unmet));

    let mut allowed = bound();
    allowed.ways.providers[0].allow_other_ways_in = true;
    assert_eq!(allowed.run(add_other_ways).0, [None, None, None]);
}

#[test]
fn a_provider_that_is_gone_allows_none() {
    let mut scene = bound();
    scene.ways.providers.clear();
    assert_eq!(scene.run(add_other_ways).0, [OwnProvider; 3].map(unmet));
}

#[test]
fn no_reset_is_mailed_to_it() {
    let (outcome, journal) =
        bound().run(|d| d.request_password_reset(&origin(), &email("user2@example.com")));

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["audit password_reset_requested", "commit"]);
}

#[test]
fn a_password_that_it_got_earlier_no_longer_signs_it_in() {
    let name = LoginName::parse("user2@example.com").unwrap();
    let login = Login { name, password: right_password(), otp: None };

    let (outcome, journal) = Scene::with(&[&ann_with_password()])
        .and_company_made(&ann())
        .run(|d| d.log_in(&origin(), Dialect::Main, &login));

    assert_eq!(outcome.err(), unmet(OwnProvider));
    assert_eq!(journal.details()["reason"], "identity_provider_required");
}

#[test]
fn an_admin_releases_it_and_that_is_audited() {
    let (outcome, journal) = bound().run(|d| d.ways_in().release(&signed_in(&admin()), &ANN));

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.released, [ann().id]);
    assert_eq!(journal.steps, ["audit account_released", "commit"]);
}

#[test]
fn releasing_an_account_that_no_provider_made_is_not_audited() {
    let (outcome, journal) =
        Scene::with(&[&admin(), &ann()]).run(|d| d.ways_in().release(&signed_in(&admin()), &ANN));

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn neither_its_owner_nor_a_limited_admin_releases_it() {
    for caller in [ann(), moderator(&["users:write"])] {
        let (outcome, journal) = bound().run(|d| d.ways_in().release(&signed_in(&caller), &ANN));

        assert_eq!(outcome, Err(Denial::Outranked.into()));
        journal.is_only_a_denial();
    }
}
