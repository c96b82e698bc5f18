//! Signing, and the keys behind it.

use std::sync::mpsc;

use chrono::TimeDelta;
use secrecy::ExposeSecret;
use serde_json::json;

use crate::mocks::NOW;
use crate::tests::scene::{Scene, claims_in, encrypted, public_key};
use crate::tokens::{Claims, KeyRing, SigningKey, TokenKind};
use crate::{Doorward, Fault, Result};

const NOTICE: TimeDelta = TimeDelta::minutes(10);

/// A server that signs with key pairs. Each is given with the minutes since it began to sign.
pub(super) fn signing_with(keys: &[(&str, i64)]) -> Scene {
    let mut scene = Scene::with(&[]);
    scene.mocks.policy.public_key_tokens = true;
    for &(kid, minutes) in keys {
        let signs_from = NOW - TimeDelta::minutes(minutes);
        scene.signing_keys.push(SigningKey { public: public_key(kid), signs_from });
        scene.secrets.push((format!("signing-key/{kid}"), format!("private {kid}")));
    }
    scene
}

/// The outcome of loading the keys, and the ring that the codec was given.
fn load(mut scene: Scene) -> (Result<()>, Option<KeyRing>) {
    let (sender, rings) = mpsc::channel();
    scene.mocks.tokens.expect_use_key_ring().returning(move |ring| {
        sender.send(ring).unwrap();
        Ok(())
    });
    (scene.run(Doorward::load_signing_keys).0, rings.try_recv().ok())
}

#[test]
fn signing_works_if_an_access_token_reads_back() {
    let mut scene = Scene::with(&[]);
    let verify = scene.mocks.tokens.expect_verify().withf(|_, kind| *kind == TokenKind::Access);
    verify.once().returning(|token, _| claims_in(token));

    assert_eq!(scene.run(Doorward::check_signing).0, Ok(()));
}

#[test]
fn signing_is_broken_if_a_token_reads_back_otherwise_or_not_at_all() {
    let readings: [fn(&str) -> Option<Claims>; 2] =
        [|_| None, |token| Some(Claims { uid: 1, ..claims_in(token)? })];
    for read in readings {
        let mut scene = Scene::with(&[]);
        scene.mocks.tokens.expect_verify().returning(move |token, _| read(token));
        let (outcome, _) = scene.run(Doorward::check_signing);

        assert_eq!(outcome, Err(Fault::new("a token that was just signed does not verify").into()));
    }
}

#[test]
fn signing_is_broken_if_nothing_can_be_signed() {
    let mut scene = Scene::with(&[]);
    scene.mocks.tokens.expect_sign().return_const(Err(Fault::new("no key")));

    assert_eq!(scene.run(Doorward::check_signing).0, Err(Fault::new("no key").into()));
}

#[test]
fn no_key_is_published_while_the_secret_signs() {
    let mut scene = signing_with(&[("a", 0)]);
    scene.mocks.policy.public_key_tokens = false;

    assert_eq!(scene.run(Doorward::public_keys).0, Ok(Vec::new()));
}

#[test]
fn a_key_is_published_before_it_signs() {
    let (outcome, _) = signing_with(&[("a", 9000), ("b", -10)]).run(Doorward::public_keys);
    assert_eq!(outcome, Ok(["a", "b"].map(public_key).into()));
}

#[test]
fn a_replaced_key_stays_published_until_five_minutes_after_its_tokens_expire() {
    for (lifetime, replaced_minutes_ago, published) in [
        (None, 125, &["a", "b"][..]),
        (None, 126, &["b"]),
        (Some(TimeDelta::days(1)), 1445, &["a", "b"]),
        (Some(TimeDelta::days(1)), 1446, &["b"]),
    ] {
        let mut scene = signing_with(&[("a", 9000), ("b", replaced_minutes_ago)]);
        scene.mocks.policy.access_token_lifetime = lifetime;
        let (outcome, _) = scene.run(Doorward::public_keys);

        assert_eq!(outcome, Ok(published.iter().copied().map(public_key).collect()));
    }
}

#[test]
fn a_rotation_adds_a_key_that_signs_after_the_notice() {
    let (outcome, journal) = signing_with(&[("a", 9000)]).run(|d| d.rotate_signing_key(NOTICE));

    assert_eq!(outcome, Ok(SigningKey { public: public_key("new"), signs_from: NOW + NOTICE }));
    assert_eq!(
        journal.steps,
        [
            "lock secrets",
            "commit",
            "keep secret signing-key",
            "insert signing key new",
            "audit signing_key_rotated",
            "commit"
        ]
    );
    assert_eq!(journal.secrets, [("signing-key/new".into(), encrypted(b"private new"))]);
    assert_eq!(journal.details(), json!({"kid": "new", "via": "cli"}));
}

#[test]
fn a_first_rotation_also_makes_a_key_to_sign_during_the_notice() {
    let (sender, inserted) = mpsc::channel();
    let mut scene = signing_with(&[]);
    scene.mocks.db.signing_keys.expect_insert().returning(move |key| {
        sender.send(key.signs_from).unwrap();
        Ok(())
    });

    scene.run(|d| d.rotate_signing_key(NOTICE).unwrap());

    assert_eq!(Vec::from_iter(inserted.try_iter()), [NOW, NOW + NOTICE]);
}

#[test]
fn no_key_is_added_without_its_audit_entry() {
    let mut scene = signing_with(&[("a", 9000)]);
    scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));

    let (outcome, journal) = scene.run(|d| d.rotate_signing_key(NOTICE));

    assert_eq!(outcome, Err(Fault::new("disk full").into()));
    assert_eq!(
        journal.steps,
        ["lock secrets", "commit", "keep secret signing-key", "insert signing key new"]
    );
}

#[test]
fn the_newest_key_whose_time_has_come_signs_and_all_published_ones_verify() {
    let keys = [("retired", 9000), ("old", 8000), ("current", 0), ("next", -10)];

    let (outcome, ring) = load(signing_with(&keys));

    let ring = ring.unwrap();
    assert_eq!(outcome, Ok(()));
    assert_eq!(ring.signer.public, public_key("current"));
    assert_eq!(ring.signer.private.expose_secret(), b"private current");
    assert_eq!(ring.verifiers, ["old", "current", "next"].map(public_key));
}

#[test]
fn an_instance_whose_clock_is_behind_signs_with_the_first_key() {
    let (_, ring) = load(signing_with(&[("first", -1), ("next", -10)]));
    assert_eq!(ring.unwrap().signer.public, public_key("first"));
}

#[test]
fn no_key_is_loaded_while_the_secret_signs() {
    let mut scene = signing_with(&[("a", 0)]);
    scene.mocks.policy.public_key_tokens = false;

    let (outcome, ring) = load(scene);

    assert_eq!(outcome, Ok(()));
    assert!(ring.is_none());
}

#[test]
fn loading_fails_without_both_halves_of_a_key() {
    let mut public_only = signing_with(&[("a", 0)]);
    public_only.secrets.clear();
    for scene in [signing_with(&[]), public_only] {
        let (outcome, ring) = load(scene);

        assert_eq!(outcome, Err(Fault::new("the database has no signing key").into()));
        assert!(ring.is_none());
    }
}

#[test]
fn loading_fails_if_the_codec_refuses_the_keys() {
    let mut scene = signing_with(&[("a", 0)]);
    scene.mocks.tokens.expect_use_key_ring().return_const(Err(Fault::new("not on the curve")));

    let (outcome, _) = scene.run(Doorward::load_signing_keys);

    assert_eq!(outcome, Err(Fault::new("not on the curve").into()));
}
