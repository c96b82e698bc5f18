use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use jsonwebtoken::{Algorithm, EncodingKey, Header};

use crate::harness::*;

const NEW_SECRET: &str = "another-secret-that-is-also-long-enough";

on_both_engines!(
    a_new_signing_key_is_published_before_it_signs,
    the_secret_can_be_replaced_without_losing_anything
);

fn signed(claims: &Value, algorithm: Algorithm, secret: &str) -> String {
    jsonwebtoken::encode(
        &Header::new(algorithm),
        claims,
        &EncodingKey::from_secret(secret.as_bytes()).unwrap(),
    )
    .unwrap()
}

fn kid(token: &str) -> String {
    jsonwebtoken::decode_header(token).unwrap().kid.unwrap()
}

/// A client whose token is validly signed, with one claim replaced.
fn with_claim(world: &World, genuine: &Value, name: &str, value: Value) -> Client {
    let mut claims = genuine.clone();
    claims[name] = value;
    world.bearer(&signed(&claims, Algorithm::HS256, SECRET))
}

#[test]
fn authority_comes_from_the_store_and_not_from_the_token() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let genuine = claims(&ann.token);
    genuine.has(json!({"typ": "access", "sub": ann.uuid, "uid": ann.id, "role": "user", "iss": "doorward", "aud": "doorward"}));
    with_claim(&world, &genuine, "role", json!("admin")).get("/admin/users").is(403);
}

#[test]
fn every_claim_is_checked_with_some_leeway_for_clocks() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let genuine = claims(&ann.token);
    assert_eq!(with_claim(&world, &genuine, "iat", json!(world.home.now() + 5)).standing(), 200);
    let altered = [
        ("uid", json!(1)),
        ("typ", json!("refresh")),
        ("iss", json!("x")),
        ("aud", json!("x")),
        ("sid", Value::Null),
        ("exp", json!(world.home.now())),
    ];
    assert_eq!(
        altered.map(|(name, value)| with_claim(&world, &genuine, name, value).standing()),
        [401; 6]
    );
}

#[test]
fn only_an_access_token_signed_with_the_servers_key_and_algorithm_is_accepted() {
    let world = World::new(Engine::Sqlite);
    let ann = world.user("ann");
    let genuine = claims(&ann.token);
    let unsigned = format!(
        "{}.{}.",
        BASE64_URL_SAFE_NO_PAD.encode(r#"{"alg":"none"}"#),
        ann.token.split('.').nth(1).unwrap()
    );
    let others = [
        signed(&genuine, Algorithm::HS256, NEW_SECRET),
        signed(&genuine, Algorithm::HS384, &SECRET.repeat(2)),
        format!("{unsigned}AA"),
        unsigned,
    ];
    for token in others.into_iter().chain([ann.refresh.clone(), world.reset_code(&ann.email)]) {
        assert_eq!(world.bearer(&token).standing(), 401);
    }
}

#[test]
fn a_shared_secret_gives_no_keys_to_publish_or_rotate() {
    let world = World::new(Engine::Sqlite);
    assert_eq!(world.get("/.well-known/jwks.json").is(200), json!({"keys": []}));
    world.home.run("rotate-keys").fails_with("ES256");
}

fn a_new_signing_key_is_published_before_it_signs(engine: Engine) {
    let world = World::on(Installation::new(&engine).with_clock().with("JWT_ALGORITHM", "ES256"));
    let other = world.home.start();
    let published = || other.get("/.well-known/jwks.json").is(200)["keys"].clone();
    let old = kid(&world.admin.token);
    let fields = Vec::from_iter(published()[0].as_object().unwrap().keys().cloned());
    assert_eq!(fields, ["alg", "crv", "kid", "kty", "use", "x", "y"]);
    assert_eq!(
        world.bearer(&signed(&claims(&world.admin.token), Algorithm::HS256, SECRET)).standing(),
        401
    );

    world.home.run("rotate-keys").ok();
    let new = published()[1].text("kid");
    let log_in = || Person::log_in(&other, "admin@example.com");
    assert_eq!((published().each("kid"), kid(&log_in().token)), (json!([old, new]), old.clone()));
    world.home.advance(600);
    let fresh = eventually("the new key to sign", || {
        Some(log_in()).filter(|person| kid(&person.token) == new)
    });
    eventually("the other instance to know it", || {
        (fresh.at(&world).standing() == 200).then_some(())
    });
    assert_eq!(world.admin.at(&other).standing(), 200);
    world.home.advance(2 * 3600 + 301);
    assert_eq!(published().each("kid"), json!([new]));
}

fn the_secret_can_be_replaced_without_losing_anything(engine: Engine) {
    let mut world =
        World::on(Installation::new(&engine).with_clock().with("JWT_ALGORITHM", "ES256"));
    let ann = world.user("ann");
    let bob = world.user("bob");
    let (secret, _) = world.enrol(&ann);
    let key = ann.new_key(Value::Null);
    let link = world.reset_code(&bob.email);
    let log_in = |world: &World| {
        world.home.advance(30);
        world.post("/auth/login", json!({"email": ann.email, "password": PASSWORD, "otp": totp(&secret, world.home.now())})).is(200);
    };
    world.home.wait_until_sealed();
    world.home.set("SECRET_KEY", NEW_SECRET);
    world.home.run("serve --port 0").fails_with("SECRET_KEY does not fit this database");
    world.home.run("user disable bob1").fails_with("SECRET_KEY does not fit this database");

    world.home.set("PREVIOUS_SECRET_KEYS", SECRET);
    world.restart();
    assert_eq!((ann.at(&world).standing(), key.at(&world).standing()), (200, 200));
    world.post("/auth/refresh", json!({"refresh_token": ann.refresh})).is(200);
    world
        .post("/auth/reset-password", json!({"token": link, "new_password": "Another-one-1"}))
        .is(200);
    log_in(&world);
    world.home.run("audit verify").ok();

    // The secrets have moved to the new key. What the old one signed needs it still.
    world.home.set("PREVIOUS_SECRET_KEYS", "");
    world.restart();
    log_in(&world);
    world.post("/auth/refresh", json!({"refresh_token": world.admin.refresh})).is(401);
    world.home.run("audit verify").fails_with("PREVIOUS_SECRET_KEYS");
}

#[test]
#[ignore = "needs the Python and npm tools"]
fn the_offline_examples_accept_access_tokens_and_nothing_else() {
    let tools = configured("DOORWARD_TEST_TOOLS");
    let world = World::on(Installation::new(&Engine::Sqlite).with("JWT_ALGORITHM", "ES256"));
    let pending = world.register("new@example.com").is(201).text("token");
    std::os::unix::fs::symlink(format!("{tools}/node_modules"), world.home.path("node_modules"))
        .unwrap();
    for (program, example) in [
        (format!("{tools}/python/bin/python"), "verify_token.py"),
        ("node".into(), "verify-token.mjs"),
    ] {
        let script = world
            .home
            .write(example, std::fs::read(repository("docs/examples").join(example)).unwrap());
        let subject = |token: &str| {
            let output = world
                .home
                .command_for(&program)
                .args([&script, &world.base, token])
                .output()
                .unwrap();
            output
                .status
                .success()
                .then(|| String::from_utf8(output.stdout).unwrap().trim().to_owned())
        };
        assert_eq!(
            [&world.admin.token, &pending, &world.admin.refresh].map(|token| subject(token)),
            [Some(world.admin.uuid.clone()), None, None]
        );
    }
}
