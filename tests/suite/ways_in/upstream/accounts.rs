//! Which account a person gets, and what else may open it.

use super::*;
use crate::harness::authenticator::Authenticator;

on_both_engines!(
    people_link_and_unlink_a_provider,
    an_account_that_a_provider_made_gets_no_other_way_in,
    groups_give_and_take_roles_at_each_sign_in
);

fn people_link_and_unlink_a_provider(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({}));
    let (ann, bob) = (world.user("ann"), world.user("bob"));
    corp.log_in(&world, person("ann")).has_code(409, "email_taken");
    bob.post("/profile/identities", corp.trip(&ann, "/profile/identities/options", person("ann")))
        .has_code(400, "invalid_flow");

    let linked = corp.link(&ann, person("elsewhere")).is(201);
    linked.has(
        json!({"provider": "corp", "subject": "elsewhere-id", "label": "elsewhere@example.com"}),
    );
    world.home.mail(&ann.email, "was linked");
    corp.link(&ann, person("ann")).has_code(409, "already_linked");
    corp.link(&bob, person("elsewhere")).has_code(409, "identity_taken");
    // It is the subject that counts, whatever address comes with it.
    let login = corp.log_in(&world, and(&person("elsewhere"), json!({"email": bob.email})));
    login.is(200)["user"].has(json!({"email": ann.email}));

    ann.delete(&format!("/profile/identities/{}", linked.text("id"))).is(200);
    world.home.mail(&ann.email, "was unlinked");
    assert_eq!((ann.standing(), login.session(&world).standing()), (200, 401));
    ann.get("/profile/identities").is(200).has(json!([]));

    Authenticator::of(&ann);
    corp.depart(&Person::log_in(&world, &ann.email), "/profile/identities/options")
        .has_code(403, "recent_factor_required");
}

fn an_account_that_a_provider_made_gets_no_other_way_in(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({}));
    let gitlab = Upstream::add(&world, "gitlab", json!({"trust_email": true}));
    let login = corp.log_in(&world, person("ann"));
    let ann = login.session(&world);
    let path = format!("/admin/users/{}", login.is(200)["user"].text("id"));
    let email = json!({"email": "ann@example.com"});

    let refusals = [
        ann.post("/profile/password", json!({"new_password": PASSWORD})),
        ann.post("/profile/passkeys/options", json!({})),
        ann.post("/profile/keys", json!({"name": "mine"})),
        gitlab.depart(&ann, "/profile/identities/options"),
        world.admin.put(&path, json!({"password": PASSWORD})),
        world.admin.post(&format!("{path}/reset-token"), Value::Null),
    ];
    refusals.iter().for_each(|answer| answer.has_code(403, "identity_provider_required"));
    gitlab.log_in(&world, person("ann")).has_code(409, "email_taken");
    world.post("/auth/password-reset-request", email.clone()).is(200);
    world.post("/auth/email-code", email).is(200);
    assert_eq!(world.home.sql().count("mail"), 0);
    let identity = ann.get("/profile/identities").is(200)[0].text("id");
    ann.delete(&format!("/profile/identities/{identity}")).has_code(400, "last_way_in");

    // What it added while the record allowed that stops working when it no longer does.
    let allow = |allowed: bool| {
        world.admin.patch(&corp.path(), json!({"allow_other_ways_in": allowed})).is(200)
    };
    allow(true);
    ann.post("/profile/password", json!({"new_password": PASSWORD})).is(200);
    gitlab.link(&ann, person("ann")).is(201);
    let passkey = Authenticator::of(&ann);
    let others = || {
        [
            world.log_in("ann@example.com", PASSWORD),
            passkey.log_in(&world),
            gitlab.log_in(&world, person("ann")),
        ]
        .map(|it| it.status)
    };
    assert_eq!(others(), [200; 3]);
    allow(false);
    assert_eq!(others(), [403; 3]);
    world.admin.delete(&corp.path()).is(200);
    assert_eq!(others(), [403; 3]);
    world.home.run("user release ann@example.com").ok();
    assert_eq!(others(), [200; 3]);
}

fn groups_give_and_take_roles_at_each_sign_in(engine: Engine) {
    let world = World::on(installation(&engine));
    for name in ["staff", "local"] {
        world.admin.post("/admin/roles", json!({"name": name})).is(201);
    }
    let mappings = json!([{"group": "/it", "role": "admin"}, {"group": "/all", "role": "staff"}, {"group": "/temps", "role": "staff"}]);
    let corp = Upstream::add(
        &world,
        "oidc",
        json!({"groups_claim": "realm.groups", "group_roles": mappings}),
    );
    let log_in = |groups: Value| {
        corp.log_in(
            &world,
            and(&person("ann"), json!({"realm": {"groups": groups}, "groups": ["/it"]})),
        )
    };
    let roles = |groups| log_in(groups).is(200)["user"]["roles"].clone();

    assert_eq!(roles(json!(["/all", "admin"])), json!(["user", "staff"]));
    world.home.run("user grant ann@example.com local").ok();
    let as_admin = log_in(json!("/it")).session(&world);
    as_admin.get("/admin/users").is(200);
    assert_eq!(roles(Value::Null), json!(["user", "local"]));
    as_admin.get("/admin/users").is(403);
    world
        .audited("roles_changed")
        .pop()
        .unwrap()
        .has(json!({"provider": "corp", "roles": ["user", "local"]}));

    // The last admin stays one, and can still sign in.
    log_in(json!(["/it"])).session(&world).delete(&world.admin.path()).is(200);
    assert_eq!(roles(json!(["/temps"])), json!(["user", "admin", "staff", "local"]));
}

#[test]
fn new_accounts_follow_the_sign_up_policy_unless_the_record_admits_all() {
    for (setting, value, status, code) in [
        ("SIGN_UP_ENABLED", "false", 403, "sign_up_closed"),
        ("SIGN_UP_DOMAINS", "work.example", 403, "email_not_usable"),
        ("REQUIRE_APPROVAL", "true", 403, "approval_required"),
    ] {
        let world = World::on(installation(&Engine::Sqlite).with(setting, value));
        let corp = Upstream::add(
            &world,
            "oidc",
            json!({"group_roles": [{"group": "it", "role": "admin"}]}),
        );
        corp.log_in(&world, and(&person("ann"), json!({"groups": ["it"]}))).has_code(status, code);
        assert_eq!(
            (
                world.audited("login_failed").len(),
                world.home.sql().count("account_roles WHERE role_id = 3")
            ),
            (1, 1)
        );
        world.admin.patch(&corp.path(), json!({"admit_all": true})).is(200);
        let bob = corp.log_in(&world, person("bob")).is(200)["user"].text("id");
        world.admin.put(&format!("/admin/users/{bob}"), json!({"is_active": false})).is(200);
        corp.log_in(&world, person("bob")).has_code(403, "account_disabled");
    }
}

#[test]
fn an_address_that_the_provider_has_not_verified_is_confirmed_by_mail_in_the_same_browser() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    let unverified = |name| and(&person(name), json!({"email_verified": false}));
    corp.log_in(&world, json!({"sub": "nameless"})).has_code(403, "email_not_usable");

    let mut browser = Visitor::new(&world);
    corp.sign_in(&mut browser, unverified("ann")).shows(200, "still has to be confirmed");
    let mail = world.home.mail("ann@example.com", "Verify");
    browser.get(&mail.link()).is(200);
    browser
        .post("/verify-email", "", &[("code", &mail.code())])
        .shows(200, "next=%2Faccount%2Fsessions");
    corp.log_in(&world, unverified("ann")).is(200);

    // A stranger's identity does not survive the mailbox's owner, however they come.
    for name in ["bob", "cy", "di"] {
        corp.log_in(&world, unverified(name)).has_code(403, "email_not_verified");
        let email = format!("{name}@example.com");
        let claimed = match name {
            "bob" => world.post(
                "/auth/verify-email",
                json!({"token": world.home.mail(&email, "Verify").code()}),
            ),
            "cy" => world.post(
                "/auth/reset-password",
                json!({"token": world.reset_code(&email), "new_password": PASSWORD}),
            ),
            _ => world.log_in_by_mail(&email),
        };
        claimed.is(200);
        corp.log_in(&world, unverified(name)).has_code(409, "email_taken");
    }
    world.log_in("cy@example.com", PASSWORD).is(200);
}
