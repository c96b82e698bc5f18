//! Turning one request's token or key into a caller.

use super::{
    answering, bearing, by_both, by_key, by_nothing, by_token, claims, expect_visit, holding,
    key_digest, key_of, key_secret, session_lookup, session_of,
};
use crate::access::{
    Admission, Credential, Credentials, Dialect, Found, Lookup, Presented, Reason,
};
use crate::accounts::{Account, Bar};
use crate::keys::ApiKey;
use crate::mocks::{NOW, key, session};
use crate::secrets::Digest;
use crate::sessions::Session;
use crate::tests::scene::{Scene, token_with};
use crate::tests::use_cases::fixtures::{admin, ann, origin, unverified_ann};
use crate::tokens::{Claims, TokenKind};
use crate::{Fault, Result};

/// The account that `credentials` act as. Nothing may be written on the way.
#[track_caller]
fn identify(scene: Scene, credentials: Credentials) -> Result<Account> {
    let (outcome, journal) = scene.run(|d| d.authenticate(credentials));
    journal.is_without_commit();
    Ok(outcome?.own_account()?.clone())
}

/// A scene whose credential store fails the test if it is asked at all.
fn without_store() -> Scene {
    Scene::with(&[])
}

fn legacy_digest() -> Digest {
    Digest::from_stored("legacy".into())
}

/// A scene in which the key is at first unknown, and a second look finds these.
fn after_import(under_legacy: Found, under_native: Found) -> Scene {
    let mut scene = Scene::with(&[]);
    scene.mocks.vault.expect_legacy_digest().return_const(Some(legacy_digest()));
    let native = Lookup::Key(key_digest());
    expect_visit(&mut scene, vec![(native.clone(), Found::Nothing)]);
    expect_visit(
        &mut scene,
        vec![(Lookup::Key(legacy_digest()), under_legacy), (native, under_native)],
    );
    scene
}

#[test]
fn a_token_acts_as_its_session_with_the_stored_rights_and_not_the_claimed_ones() {
    let mut scene = Scene::with(&[]);
    expect_visit(&mut scene, vec![(session_lookup(), session_of(&ann()))]);
    let token = token_with(&Claims { role: Some("admin".into()), ..claims() });

    let (outcome, journal) = scene.run(|d| d.authenticate(bearing(&token)));

    let caller = outcome.unwrap();
    assert_eq!(caller.own_account(), Ok(&ann()));
    assert_eq!(caller.session(), Some(&session(&ann(), Dialect::Main)));
    assert_eq!(caller.origin(), &origin());
    journal.is_without_commit();
}

#[test]
fn a_key_is_looked_up_by_its_digest() {
    let mut scene = Scene::with(&[]);
    expect_visit(&mut scene, vec![(Lookup::Key(key_digest()), key_of(&ann()))]);

    let (outcome, journal) = scene.run(|d| d.authenticate(by_key()));

    let caller = outcome.unwrap();
    assert_eq!(caller.own_account(), Ok(&ann()));
    assert_eq!(caller.key(), Some(&key(&ann(), None)));
    journal.is_without_commit();
}

#[test]
fn a_request_without_credentials_is_missing_its_token() {
    let outcome = identify(without_store(), by_nothing());
    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Missing)));
}

#[test]
fn a_token_of_the_wrong_size_or_shape_is_refused_before_any_cryptography() {
    let too_long = format!("a.b.{}", "c".repeat(1021));
    for token in ["", "a.b", "a..c", "a.b.c.d", "a.b.c=", "a.b.ç", &too_long] {
        let mut scene = without_store();
        scene.mocks.tokens.expect_verify().returning(|_, _| panic!("it was verified"));
        let outcome = identify(scene, bearing(token));

        assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Malformed)), "{token}");
    }
}

#[test]
fn a_token_of_the_greatest_length_has_its_signature_checked() {
    let mut scene = without_store();
    let verify = scene.mocks.tokens.expect_verify();
    verify.withf(|token, _| token.len() == 1024).once().return_const(None);

    let outcome = identify(scene, bearing(&format!("a.b.{}", "c".repeat(1020))));

    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Forged)));
}

#[test]
fn a_token_whose_claims_do_not_hold_is_refused_before_any_lookup() {
    for (claims, reason) in [
        (Claims { typ: TokenKind::Refresh, ..claims() }, Reason::Forged),
        (Claims { typ: TokenKind::Gate, ..claims() }, Reason::Forged),
        (Claims { iss: "another".into(), ..claims() }, Reason::Forged),
        (Claims { aud: "doorward-staging".into(), ..claims() }, Reason::Forged),
        (Claims { sid: None, ..claims() }, Reason::Forged),
        (Claims { exp: NOW.timestamp(), ..claims() }, Reason::Expired),
    ] {
        let outcome = identify(without_store(), bearing(&token_with(&claims)));
        assert_eq!(outcome, Err(Presented::AccessToken.rejected(reason)), "{claims:?}");
    }
}

#[test]
fn a_cookie_works_only_in_its_own_place() {
    let gate = token_with(&Claims { typ: TokenKind::Gate, ..claims() });
    for (place, expected) in [
        (TokenKind::Gate, Ok(ann())),
        (TokenKind::Browser, Err(Presented::AccessToken.rejected(Reason::Forged))),
    ] {
        let credentials = Credentials { token: Some((place, gate.clone())), ..by_nothing() };
        assert_eq!(identify(answering(&[session_of(&ann())]), credentials), expected);
    }
}

#[test]
fn a_key_of_the_wrong_shape_is_refused_before_any_lookup_even_beside_a_good_token() {
    let letters = "a".repeat(42);
    for text in ["", &format!("pk_{letters}"), &format!("pk_{letters}="), &format!("sk_{letters}a")]
    {
        for request in [by_nothing(), by_token()] {
            let outcome =
                identify(without_store(), Credentials { api_key: Some(text.into()), ..request });
            assert_eq!(outcome, Err(Presented::ApiKey.rejected(Reason::Malformed)), "{text}");
        }
    }
}

#[test]
fn a_token_works_only_while_its_session_does() {
    let lapsed = Session { expires_at: NOW, ..session(&ann(), Dialect::Main) };
    for (found, reason) in [
        (Found::Nothing, Reason::AccountGone),
        (Found::AccountOnly, Reason::Revoked),
        (holding(&ann(), Credential::Session(lapsed)), Reason::Expired),
    ] {
        let outcome = identify(answering(&[found]), by_token());
        assert_eq!(outcome, Err(Presented::AccessToken.rejected(reason)));
    }
}

#[test]
fn an_unknown_expired_or_switched_off_key_is_refused() {
    let stored = |key| holding(&ann(), Credential::Key(key));
    for (found, reason) in [
        (Found::Nothing, Reason::Revoked),
        (stored(ApiKey { expires_at: Some(NOW), ..key(&ann(), None) }), Reason::Expired),
        (stored(ApiKey { active: false, ..key(&ann(), None) }), Reason::Inactive),
    ] {
        let outcome = identify(answering(&[found]), by_key());
        assert_eq!(outcome, Err(Presented::ApiKey.rejected(reason)));
    }
}

#[test]
fn no_credential_works_for_an_account_that_cannot_sign_in() {
    for (account, bar) in [
        (Account { disabled: true, ..ann() }, Bar::Disabled),
        (unverified_ann(), Bar::Unverified),
        (Account { approval: None, ..ann() }, Bar::Unapproved),
    ] {
        for (request, found, presented) in [
            (by_token(), session_of(&account), Presented::AccessToken),
            (by_key(), key_of(&account), Presented::ApiKey),
        ] {
            let mut scene = answering(&[found]);
            scene.mocks.policy.require_approval = true;
            assert_eq!(identify(scene, request), Err(presented.rejected(Reason::Barred(bar))));
        }
    }
}

#[test]
fn verification_is_excused_only_without_an_address_and_where_that_is_optional() {
    let addressless = Account { email: None, ..unverified_ann() };
    let unverified = Err(Presented::AccessToken.rejected(Reason::Barred(Bar::Unverified)));
    for (account, admission, expected) in [
        (&addressless, Admission::AddressOptional, Ok(addressless.clone())),
        (&addressless, Admission::Full, unverified.clone()),
        (&unverified_ann(), Admission::AddressOptional, unverified),
    ] {
        let request = Credentials { admission, ..by_token() };
        assert_eq!(identify(answering(&[session_of(account)]), request), expected);
    }
}

#[test]
fn a_request_with_both_gets_the_keys_rights() {
    let scene = answering(&[session_of(&ann()), key_of(&ann())]);

    let (outcome, _) = scene.run(|d| d.authenticate(by_both()));

    let caller = outcome.unwrap();
    assert_eq!(caller.key(), Some(&key(&ann(), None)));
    assert_eq!(caller.session(), None);
}

#[test]
fn a_request_with_both_needs_both_to_work_and_to_be_one_accounts() {
    for (answers, presented, reason) in [
        ([session_of(&ann()), key_of(&admin())], Presented::AccessToken, Reason::MixedIdentities),
        ([Found::AccountOnly, key_of(&ann())], Presented::AccessToken, Reason::Revoked),
        ([session_of(&ann()), Found::Nothing], Presented::ApiKey, Reason::Revoked),
    ] {
        assert_eq!(identify(answering(&answers), by_both()), Err(presented.rejected(reason)));
    }
}

#[test]
fn a_good_key_does_not_excuse_a_forged_token() {
    let request = Credentials { api_key: by_key().api_key, ..bearing("not.signed.here") };
    let outcome = identify(without_store(), request);
    assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Forged)));
}

#[test]
fn an_imported_key_moves_to_the_native_digest_at_its_first_use() {
    let mut scene = after_import(key_of(&ann()), Found::Nothing);
    let replace = scene.mocks.db.keys.expect_replace_digest();
    replace
        .withf(|old, new| *old == legacy_digest() && *new == key_digest())
        .once()
        .return_const(Ok(()));

    let (outcome, journal) = scene.run(|d| d.authenticate(by_key()));

    assert_eq!(outcome.unwrap().own_account(), Ok(&ann()));
    assert_eq!(journal.steps, ["commit"]);
}

#[test]
fn a_batch_of_checks_leaves_the_move_of_an_imported_key_to_its_receiver() {
    let mut scene = after_import(key_of(&ann()), Found::Nothing);
    let down = Fault::new("down");
    scene.mocks.db.keys.expect_replace_digest().once().return_const(Err(down.clone().into()));

    let (outcome, _) = scene.run(|d| {
        let identified = d.applications().identify_all(vec![by_key().into()]).remove(0)?;
        assert_eq!(identified.caller?.own_account(), Ok(&ann()));
        identified.legacy_key.unwrap().adopt(d)
    });

    assert_eq!(outcome, Err(down.into()));
}

#[test]
fn an_imported_key_that_a_parallel_request_just_moved_works() {
    assert_eq!(identify(after_import(Found::Nothing, key_of(&ann())), by_key()), Ok(ann()));
}

#[test]
fn a_key_under_neither_digest_is_refused() {
    let outcome = identify(after_import(Found::Nothing, Found::Nothing), by_key());
    assert_eq!(outcome, Err(Presented::ApiKey.rejected(Reason::Revoked)));
}

#[test]
fn an_imported_key_is_judged_like_any_other() {
    let mut scene = after_import(key_of(&Account { disabled: true, ..ann() }), Found::Nothing);
    scene.mocks.db.keys.expect_replace_digest().return_const(Ok(()));

    let (outcome, _) = scene.run(|d| d.authenticate(by_key()));

    assert_eq!(outcome.unwrap_err(), Presented::ApiKey.rejected(Reason::Barred(Bar::Disabled)));
}

#[test]
fn an_imported_key_that_cannot_be_moved_is_a_fault() {
    let mut scene = after_import(key_of(&ann()), Found::Nothing);
    scene.mocks.db.keys.expect_replace_digest().return_const(Err(Fault::new("down").into()));

    assert_eq!(identify(scene, by_key()), Err(Fault::new("down").into()));
}

#[test]
fn one_credential_in_both_places_counts_once_as_what_it_is() {
    let token = by_token().token.unwrap().1;
    for (text, lookup, found) in [
        (token, session_lookup(), session_of(&ann())),
        (key_secret(), Lookup::Key(key_digest()), key_of(&ann())),
    ] {
        let mut scene = Scene::with(&[]);
        expect_visit(&mut scene, vec![(lookup, found)]);
        let twice = Credentials { api_key: Some(text.clone()), ..bearing(&text) };

        assert_eq!(identify(scene, twice), Ok(ann()));
    }
}
