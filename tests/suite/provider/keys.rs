//! The provider's signing keys.

use super::party::*;
use super::{Stage, installation};
use crate::harness::*;

on_both_engines!(a_new_key_is_published_then_signs_on_every_instance_and_the_old_one_overlaps);

fn a_new_key_is_published_then_signs_on_every_instance_and_the_old_one_overlaps(engine: Engine) {
    let home = installation(&engine).with("BASE_URL", "http://auth.example.com");
    let Stage { mut world, notes, mut tab, .. } = Stage::on(World::on(home), json!({}));
    assert_eq!(world.home.sql().count("provider_keys"), 0, "none is made before it is needed");
    let second = world.home.start();
    let elsewhere = Party { server: second.clone(), ..notes.clone() };
    let kid = |tokens: &Value| notes.id_token(tokens)["header"].text("kid");
    let published = || second.get("/oauth/jwks").is(200)["keys"].as_array().unwrap().len();
    let old = elsewhere.tokens(&mut tab, &[]);

    world.home.run("rotate-keys --delay 60").says("Published the OpenID Connect RS256 key");
    assert_eq!((published(), kid(&elsewhere.tokens(&mut tab, &[]))), (4, kid(&old)));
    world.home.advance(60);
    let new = kid(&elsewhere.tokens(&mut tab, &[]));
    assert_ne!(new, kid(&old));
    assert_eq!(kid(&notes.tokens(&mut tab, &[])), new);
    assert!(notes.has_access(&old));

    world.home.advance(3600 + 301);
    assert_eq!(published(), 2);
    notes.code(&mut tab, &[("id_token_hint", &old.text("id_token"))]);
    world.home.advance(30 * 86_400);
    world.restart();
    let left = || world.home.sql().count("secrets WHERE name LIKE 'provider-key/%'");
    eventually("the purge", || (left() == 2).then_some(()));
}

#[test]
fn keys_and_refresh_tokens_outlast_a_change_of_the_secret_key() {
    let home = installation(&Engine::Sqlite).with("BASE_URL", "http://auth.example.com");
    let Stage { mut world, notes, mut tab, .. } =
        Stage::on(World::on(home), json!({"id_token_algorithm": "ES256"}));
    let tokens = notes.tokens(&mut tab, &[]);
    let header = notes.id_token(&tokens)["header"].clone();
    header.has(json!({"alg": "ES256"}));

    world.home.set("PREVIOUS_SECRET_KEYS", SECRET);
    world.home.set("SECRET_KEY", "another-secret-for-tests-that-is-long-enough");
    world.restart();
    let notes = Party { server: world.server.clone(), ..notes };
    assert_eq!(notes.id_token(&notes.refresh(&tokens).is(200))["header"], header);
}
