//! Each preset against a stand-in with its quirks.

use super::stand_in::TENANT;
use super::*;

/// Its people get an account, which has an e-mail address only if the provider answers for that.
fn preset(kind: &'static str, fields: Value) -> (World, Upstream) {
    let world = World::on(installation(&Engine::Sqlite));
    let provider = Upstream::add(&world, kind, and(&json!({"admit_all": true}), fields));
    (world, provider)
}

#[test]
fn a_preset_needs_only_the_clients_id_and_secret() {
    let world = World::new(Engine::Sqlite);
    for (kind, name, issuer) in [
        ("google", "Google", "https://accounts.google.com"),
        ("github", "GitHub", "https://github.com"),
        ("microsoft", "Microsoft", "https://login.microsoftonline.com/common/v2.0"),
        ("gitlab", "GitLab", "https://gitlab.com"),
    ] {
        let made = world.admin.post(
            "/admin/identity-providers",
            json!({"kind": kind, "client_id": "id", "client_secret": "secret"}),
        );
        made.is(201).has(json!({"slug": kind, "name": name, "issuer": issuer, "redirect_uri": format!("{}/oauth/callback/{kind}", world.base)}));
    }
}

#[test]
fn google_spells_its_issuer_in_two_ways_and_answers_only_for_its_own_addresses() {
    let (world, google) = preset("google", json!({}));
    let bare_issuer = google.stand_in.state().url.replace("http://", "");
    let email_of = |name, claims| {
        google.log_in(&world, and(&person(name), claims)).is(200)["user"]["email"].clone()
    };
    assert_eq!(
        email_of("ann", json!({"iss": bare_issuer, "email": "ann@gmail.com"})),
        "ann@gmail.com"
    );
    assert_eq!(email_of("bob", json!({"hd": "example.com"})), "bob@example.com");
    assert_eq!(email_of("cy", json!({})), Value::Null);
    assert_eq!(email_of("di", json!({"hd": "example.com", "email_verified": false})), Value::Null);
}

#[test]
fn github_is_plain_oauth_with_paged_lists_and_is_keyed_on_the_numeric_id() {
    let (world, github) =
        preset("github", json!({"group_roles": [{"group": "acme/security", "role": "auditor"}]}));
    let entry = |name: &str, primary, verified| json!({"email": format!("{name}@example.com"), "primary": primary, "verified": verified});
    let user = |id, login, emails| json!({"user": {"id": id, "login": login, "name": "Ann Octo", "email": "public@example.com"}, "emails": emails});
    let emails =
        json!([entry("old", false, false), entry("other", false, true), entry("ann", true, true)]);
    let teams = json!({"orgs": [{"login": "acme"}], "teams": [{"slug": "security", "organization": {"login": "acme"}}]});

    let ann =
        github.log_in(&world, and(&user(583_231, "ann", emails), teams)).is(200)["user"].clone();
    ann.has(json!({"email": "ann@example.com", "last_name": "Octo", "roles": ["user", "auditor"]}));
    github.log_in(&world, user(583_231, "renamed", json!([]))).is(200)["user"]
        .has(json!({"id": ann["id"], "roles": ["user"]}));
    let namesake =
        github.log_in(&world, user(7, "ann", json!([entry("unproved", true, false)]))).is(200);
    namesake["user"].has(json!({"email": null, "username": "ann"}));

    let trip = github.trip(&world, "/auth/upstream", user(7, "ann", json!([])));
    world
        .post("/auth/upstream/confirm", and(&trip, json!({"code": "made up"})))
        .has_code(401, "identity_provider_refused");
    world.admin.patch(&github.path(), json!({"client_secret": "wrong"})).is(200);
    github.log_in(&world, user(7, "ann", json!([]))).is(502);
}

#[test]
fn microsoft_puts_the_tenant_into_its_issuer_and_answers_for_an_address_only_with_xms_edov() {
    let (world, microsoft) = preset("microsoft", json!({}));
    let log_in = |name, claims| {
        microsoft.log_in(&world, and(&and(&person(name), json!({"tid": TENANT})), claims))
    };
    let ann = log_in("ann", json!({"xms_edov": true})).is(200)["user"].clone();
    assert_eq!(ann["email"], "ann@example.com");
    assert_eq!(log_in("bob", json!({})).is(200)["user"]["email"], Value::Null);
    log_in("ann", json!({"tid": "another-tenant"})).is(502);

    let issuer = format!("{}/another-tenant/v2.0", microsoft.stand_in.state().url);
    let namesake =
        log_in("ann", json!({"tid": "another-tenant", "iss": issuer, "email": "eve@example.com"}))
            .is(200);
    assert_ne!(namesake["user"]["id"], ann["id"]);
    world.admin.patch(&microsoft.path(), json!({"trust_amr": true})).blames("body", "trust_amr");
    world
        .admin
        .patch(&microsoft.path(), json!({"group_roles": [{"group": "g", "role": "admin"}]}))
        .blames("body", "group_roles");
}

#[test]
fn apple_posts_its_answer_takes_a_signed_secret_and_sends_the_name_once() {
    let (world, apple) = preset("apple", json!({}));
    let claims = json!({"sub": "001.abc", "email": "ann@example.com", "email_verified": "true"});
    let user = json!({"user": {"name": {"firstName": "Ann", "lastName": "Apple"}, "email": "admin@example.com"}});
    let mut browser = Visitor::new(&world);
    let callback = apple
        .stand_in
        .approve(browser.get("/account/sign-in/with/apple").header("location"), and(&claims, user));
    let (uri, form) = callback.split_once('?').unwrap();
    let relayed = world.raw("POST", uri, "application/x-www-form-urlencoded", form);
    assert_eq!(browser.get(relayed.header("location")).header("location"), "/account");

    apple.log_in(&world, claims).is(200)["user"]
        .has(json!({"email": "ann@example.com", "is_verified": true, "name": "Ann Apple"}));
    let unverified = json!({"sub": "002", "email": "bob@example.com", "email_verified": "false"});
    assert_eq!(apple.log_in(&world, unverified).is(200)["user"]["email"], Value::Null);
    world
        .admin
        .patch(&apple.path(), json!({"client_secret": "not a key"}))
        .blames("body", "client_secret");
}

#[test]
fn gitlab_has_some_claims_in_userinfo_alone() {
    let (world, gitlab) =
        preset("gitlab", json!({"group_roles": [{"group": "acme/audit", "role": "auditor"}]}));
    gitlab.stand_in.state().userinfo = json!({"email": "ann@example.com", "email_verified": true, "name": "Ann Lab", "groups": ["acme", "acme/audit"]});
    gitlab.log_in(&world, json!({"sub": "1"})).is(200)["user"]
        .has(json!({"email": "ann@example.com", "name": "Ann Lab", "roles": ["user", "auditor"]}));
    // What userinfo verifies is not the address in the ID token.
    assert_eq!(
        gitlab.log_in(&world, json!({"sub": "2", "email": "bob@example.com"})).is(200)["user"]["email"],
        Value::Null
    );
}
