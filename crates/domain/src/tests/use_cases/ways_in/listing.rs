//! What an account's ways in are, and what its passkeys are called.

use uuid::Uuid;

use super::{bound, with_password_and_passkey};
use crate::Error;
use crate::accounts::{Account, Target};
use crate::internal::{EntryPolicy, PasskeyName, WayInRefusal, WaysIn};
use crate::mocks::signed_in;
use crate::tests::fixtures::{company, identity, passkey, with_email_sign_in};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{ADMIN, ANN, admin, ann, enrolled_ann, refusal_in};

fn anns_ways(scene: Scene) -> WaysIn {
    scene.run(|d| d.ways_in().of(&signed_in(&admin()), &ANN.into())).0.unwrap()
}

#[test]
fn an_owner_sees_each_of_their_own_ways_in() {
    let mut scene = with_password_and_passkey().and_identity_of(&ann());
    scene.ways.passkeys.push(passkey(2, &admin()));

    let ways = scene.run(|d| d.ways_in().of(&signed_in(&ann()), &Target::Own)).0.unwrap();

    assert!(ways.has_password);
    assert_eq!(ways.passkeys, [passkey(1, &ann())]);
    let identities = ways.identities.into_iter().map(|it| (it.identity, it.provider_slug));
    assert_eq!(Vec::from_iter(identities), [(identity(&ann()), company().slug)]);
}

#[test]
fn a_member_does_not_see_those_of_anyone_else() {
    let (outcome, journal) =
        with_password_and_passkey().run(|d| d.ways_in().of(&signed_in(&ann()), &ADMIN.into()));

    assert!(matches!(outcome, Err(Error::Denied(_))), "{outcome:?}");
    journal.is_only_a_denial();
}

#[test]
fn the_mailbox_is_a_way_in_where_that_is_on_for_a_confirmed_address_that_no_provider_rules() {
    let unconfirmed = Account { email_confirmed: false, ..ann() };
    for (scene, entry, expected) in [
        (Scene::with(&[&ann()]), with_email_sign_in(), true),
        (Scene::with(&[&ann()]), EntryPolicy::default(), false),
        (Scene::with(&[&unconfirmed]), with_email_sign_in(), false),
        (bound(), with_email_sign_in(), false),
    ] {
        assert_eq!(anns_ways(scene.under(entry)).by_email, expected);
    }
}

#[test]
fn an_authenticator_is_a_secret_that_was_confirmed() {
    for (scene, expected) in [
        (Scene::with(&[&enrolled_ann()]).and_authenticator_of(&ann()), (true, true)),
        (Scene::with(&[&enrolled_ann()]), (true, false)),
        (Scene::with(&[&ann()]).and_authenticator_of(&ann()), (false, false)),
    ] {
        let ways = anns_ways(scene);
        assert_eq!((ways.has_two_factor_login, ways.has_authenticator), expected);
    }
}

#[test]
fn only_its_owner_renames_a_passkey_and_only_a_new_name_is_audited() {
    let table: [(_, _, _, &[&str]); 3] = [
        (ann(), "Phone", None, &["update passkey Phone", "audit passkey_renamed", "commit"]),
        (ann(), "Laptop", None, &["commit"]),
        (admin(), "Phone", Some(WayInRefusal::NotFound), &["commit"]),
    ];
    for (caller, name, refusal, steps) in table {
        let name = PasskeyName::parse(name).unwrap();
        let (outcome, journal) = with_password_and_passkey()
            .run(|d| d.ways_in().rename_passkey(&signed_in(&caller), Uuid::from_u128(1), name));

        assert_eq!(refusal_in(outcome), refusal);
        assert_eq!(journal.steps, steps);
    }
}
