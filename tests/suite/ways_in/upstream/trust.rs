//! What a provider is believed about: e-mail addresses, and factors.

use super::*;
use crate::harness::authenticator::Authenticator;

on_both_engines!(
    joining_a_vouched_address_ends_what_the_account_had,
    an_upstream_sign_in_is_one_factor_unless_its_amr_is_trusted
);

fn registered(world: &World, name: &str) -> Person {
    let email = format!("{name}@example.com");
    world.register(&email).is(201);
    world
        .post("/auth/verify-email", json!({"token": world.home.mail(&email, "Verify").code()}))
        .is(200);
    Person::log_in(world, &email)
}

fn joining_a_vouched_address_ends_what_the_account_had(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({"trust_email": true}));
    let gitlab = Upstream::add(&world, "gitlab", json!({}));
    let preparer = world.user("ann");
    let key = preparer.new_key(Value::Null);
    gitlab.link(&preparer, person("preparer")).is(201);
    let passkey = Authenticator::of(&preparer);
    world.enrol(&preparer);
    corp.log_in(&world, and(&person("ann"), json!({"email_verified": false})))
        .has_code(409, "email_taken");

    let login = corp.log_in(&world, person("ann"));
    login.is(200)["user"].has(json!({"id": preparer.uuid, "totp_enabled": false}));
    let old_ways = [
        preparer.standing(),
        key.standing(),
        passkey.log_in(&world).status,
        world.log_in(&preparer.email, PASSWORD).status,
    ];
    assert_eq!((old_ways, world.home.sql().count("recovery_codes")), ([401; 4], 0));
    login.session(&world).get("/profile/identities").is(200).has(json!([{"provider": "corp"}]));
    world.audited("identity_linked").pop().unwrap().has(json!({"by_email": true}));

    // Someone who signs in first, and links it, keeps all that they have.
    let bob = world.user("bob");
    corp.link(&bob, person("bob")).is(201);
    corp.log_in(&world, person("bob")).is(200);
    world.log_in(&bob.email, PASSWORD).is(200);
}

fn an_upstream_sign_in_is_one_factor_unless_its_amr_is_trusted(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({}));
    let with_amr = |name, amr: Value| and(&person(name), json!({"amr": amr}));
    let ann = world.user("ann");
    corp.link(&ann, person("ann")).is(201);
    let (_, codes) = world.enrol(&ann);
    let trip = corp.trip(&world, "/auth/upstream", with_amr("ann", json!(["mfa"])));
    world.post("/auth/upstream/confirm", trip.clone()).has_code(401, "otp_required");
    world.post("/auth/upstream/confirm", and(&trip, json!({"otp": codes[0]}))).is(200);
    let mut browser = Visitor::new(&world);
    let page = corp.sign_in(&mut browser, person("ann"));
    let fields = [("ticket", &*page.field("ticket")), ("otp", &codes[1])];
    assert_eq!(
        browser.post("/account/sign-in/code", &page.field("csrf"), &fields).header("location"),
        "/account/sessions"
    );

    world.admin.patch(&corp.path(), json!({"trust_amr": true})).is(200);
    corp.log_in(&world, with_amr("ann", json!(["pwd", "mfa"]))).is(200);
    let [one, two] = [json!(["pwd"]), json!(["mfa"])]
        .map(|amr| corp.log_in(&world, with_amr("bob", amr)).session(&world));
    assert!(!world.counts_as_two_factors(&one) && world.counts_as_two_factors(&two));
    world.admin.patch(&corp.path(), json!({"trust_amr": false})).is(200);
    assert_eq!((one.standing(), two.standing()), (200, 401));
}

#[test]
fn a_trusted_address_joins_a_proved_one_unless_that_account_has_a_factor_and_replaces_a_mere_registration()
 {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({"trust_email": true}));
    let ann = registered(&world, "ann");
    corp.log_in(&world, person("ann")).is(200)["user"].has(json!({"id": ann.uuid}));
    assert_eq!((ann.standing(), world.log_in(&ann.email, PASSWORD).status), (200, 200));
    corp.log_in(&world, and(&person("ann"), json!({"sub": "her successor"})))
        .has_code(409, "email_taken");

    Authenticator::of(&registered(&world, "bob"));
    corp.log_in(&world, person("bob")).has_code(409, "email_taken");

    let squatter = world.bearer(&world.register("cy@example.com").is(201).text("token"));
    corp.log_in(&world, person("cy")).is(200)["user"].has(json!({"first_name": "cy"}));
    assert_eq!((squatter.standing(), world.log_in("cy@example.com", PASSWORD).status), (401, 401));
}

#[test]
fn an_upgrade_learns_from_the_audit_log_who_proved_their_address() {
    let world = World::on(installation(&Engine::Sqlite));
    let [ann, moved] = ["ann", "moved"].map(|name| registered(&world, name));
    world.admin.put(&moved.path(), json!({"email": "colleague@example.com"})).is(200);
    world.register("vouched@example.com").is(201);
    world.home.run("user verify vouched@example.com").ok();

    let migration =
        std::fs::read_to_string(repository("migrations/sqlite/2026-12-25-000000_ways_in/up.sql"))
            .unwrap();
    let inference = migration
        .split(';')
        .find(|statement| statement.contains("INSERT INTO account_ties"))
        .unwrap();
    world.home.sql().run(&format!("DELETE FROM account_ties; {inference}"));
    assert_eq!(world.home.sql().column("proved_email", "account_ties"), [ann.email]);
}

#[test]
fn where_a_factor_is_required_an_account_without_a_password_enrols_one() {
    let (mut world, corp) = with_corp(&Engine::Sqlite, json!({}));
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();
    let enrolling =
        world.bearer(&corp.log_in(&world, person("ann")).is(403).text("enrolment_token"));
    let secret = enrolling.post("/profile/totp", json!({})).is(201).text("secret");
    enrolling
        .post("/profile/totp/confirm", json!({"otp": totp(&secret, world.home.now())}))
        .is(200);
    corp.log_in(&world, person("ann")).has_code(401, "otp_required");
}

#[test]
fn an_old_session_at_the_provider_is_no_recent_proof() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({"allow_other_ways_in": true}));
    let add_passkey = |seconds_ago: i64| {
        let claims = and(&person("ann"), json!({"auth_time": world.home.now() - seconds_ago}));
        corp.log_in(&world, claims)
            .session(&world)
            .post("/profile/passkeys/options", json!({}))
            .status
    };
    assert_eq!([add_passkey(3600), add_passkey(5)], [403, 200]);

    let trip = json!({"provider": "corp", "return_to": format!("{FRONT_END}/auth/callback"), "reauthenticate": true});
    assert!(world.post("/auth/upstream", trip).is(200).text("url").contains("prompt=login"));
}

#[test]
fn a_trusted_address_takes_no_factor_from_an_admin() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({"trust_email": true}));
    world.enrol(&world.admin);
    corp.log_in(&world, person("admin")).has_code(409, "email_taken");
}

#[test]
fn an_old_session_at_the_provider_enrols_no_factor_and_is_then_asked_for_a_new_sign_in() {
    let (mut world, corp) = with_corp(&Engine::Sqlite, json!({}));
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();
    let stale = and(&person("ann"), json!({"auth_time": world.home.now() - 3600}));
    corp.log_in(&world, stale.clone()).has_code(403, "recent_sign_in_required");

    let mut browser = Visitor::new(&world);
    let sent_back = corp.sign_in(&mut browser, stale);
    let departure = "/account/sign-in/with/corp?next=%2Faccount%2Fsessions";
    browser.get(sent_back.header("location")).shows(200, departure).shows(200, "afresh=1");
    assert!(
        browser.get(&format!("{departure}&afresh=1")).header("location").contains("prompt=login")
    );

    let enrol = corp.sign_in(&mut browser, person("ann"));
    let page = browser.get(enrol.header("location"));
    assert!(page.status == 200 && !page.text.contains("passkey"), "a bound account can have none");
}

#[test]
fn an_application_that_minds_the_age_of_a_sign_in_has_the_provider_asked_for_a_new_one() {
    let (world, _corp) = with_corp(&Engine::Sqlite, json!({}));
    let asks_anew = |query: &str| {
        let next =
            serde_urlencoded::to_string([("next", format!("/account/authorize?{query}"))]).unwrap();
        let departed = Visitor::new(&world).get(&format!("/account/sign-in/with/corp?{next}"));
        departed.header("location").contains("prompt=login")
    };
    assert_eq!(
        ["prompt=login", "max_age=60", "prompt=consent"].map(asks_anew),
        [true, true, false]
    );
}
