//! A provider's record, in the API, the console and the command.

use super::stand_in::{CLIENT, CLIENT_SECRET};
use super::*;

on_both_engines!(
    forbidding_other_ways_in_ends_what_its_people_hold,
    a_record_is_made_changed_and_deleted_and_its_secret_is_never_shown,
    a_new_issuer_drops_the_links_and_switching_off_signs_out
);

fn a_record_is_made_changed_and_deleted_and_its_secret_is_never_shown(engine: Engine) {
    let world = World::on(installation(&engine));
    let role = world.admin.post("/admin/roles", json!({"name": "staff"})).is(201)["id"].clone();
    let corp =
        Upstream::add(&world, "oidc", json!({"group_roles": [{"group": "all", "role": "staff"}]}));
    world
        .admin
        .post("/admin/identity-providers", corp.stand_in.record())
        .has_code(409, "slug_taken");
    world
        .get("/auth/identity-providers")
        .is(200)
        .has(json!([{"slug": "corp", "name": "Corp", "kind": "oidc"}]));
    world
        .admin
        .post(&format!("{}/test", corp.path()), Value::Null)
        .is(200)
        .has(json!({"ok": true}));

    let shown = world.admin.get(&corp.path()).is(200);
    world
        .admin
        .put(&corp.path(), and(&shown, json!({"name": "Our company", "scopes": ["email"]})))
        .is(200)
        .has(json!({"slug": "corp", "has_client_secret": true}));
    world.audited("identity_provider_updated")[0].has(json!({"fields": ["name", "scopes"]}));
    assert!(
        corp.depart(&world, "/auth/upstream").is(200).text("url").contains("scope=openid%20email&")
    );
    corp.log_in(&world, person("ann")).is(200);
    world.home.run("export all.jsonl").ok();
    assert!(
        ![world.home.read("all.jsonl"), shown.to_string(), world.server.log()]
            .concat()
            .contains("s3cret")
    );

    world.admin.delete(&format!("/admin/roles/{role}")).is(200);
    world.admin.get("/admin/identity-providers").is(200).has(json!([{"group_roles": []}]));
    world.admin.delete(&corp.path()).is(200);
    corp.depart(&world, "/auth/upstream").has_code(404, "identity_provider_not_found");
    assert_eq!(
        ["identities", "secrets WHERE name LIKE 'identity%'"]
            .map(|rest| world.home.sql().count(rest)),
        [0, 0]
    );
}

fn a_new_issuer_drops_the_links_and_switching_off_signs_out(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({}));
    let ann = world.user("ann");
    corp.link(&ann, person("ann")).is(201);
    let session = corp.log_in(&world, person("ann")).session(&world);
    world.admin.patch(&corp.path(), json!({"enabled": false})).is(200);
    assert_eq!((session.standing(), ann.standing()), (401, 200));
    world.get("/auth/identity-providers").is(200).has(json!([]));
    corp.depart(&world, "/auth/upstream").is(404);

    world.admin.patch(&corp.path(), json!({"enabled": true})).is(200);
    let session = corp.log_in(&world, person("ann")).session(&world);
    let under_way = corp.trip(&world, "/auth/upstream", person("ann"));
    let successor =
        Upstream { stand_in: StandIn::start("oidc", world.home.now()), slug: corp.slug.clone() };
    world.admin.patch(&corp.path(), successor.stand_in.record()).is(200);
    world.post("/auth/upstream/confirm", under_way).has_code(401, "invalid_flow");
    successor.log_in(&world, person("ann")).has_code(409, "email_taken");
    assert_eq!(session.standing(), 401);
}

#[test]
fn a_bad_record_is_refused_at_its_field_and_only_the_admin_role_edits_one() {
    let (world, corp) = with_corp(&Engine::Sqlite, json!({}));
    let create = |fields| {
        world.admin.post(
            "/admin/identity-providers",
            and(
                &json!({"name": "New", "issuer": "https://id.example.com", "client_id": "id"}),
                fields,
            ),
        )
    };
    for (field, fields) in [
        ("kind", json!({"kind": "saml"})),
        ("issuer", json!({"issuer": "http://id.example.com"})),
        ("issuer", json!({"issuer": null})),
        ("client_id", json!({"client_id": " "})),
        ("client_secret", json!({"kind": "github"})),
        ("team_id", json!({"kind": "apple", "client_secret": "key"})),
        ("key_id", json!({"key_id": "KEY"})),
        ("scopes", json!({"scopes": ["two words"]})),
        ("group_roles", json!({"group_roles": [{"group": "all", "role": "unknown"}]})),
        ("group_roles", json!({"group_roles": vec![json!({"group": "all", "role": "user"}); 201]})),
    ] {
        create(fields).blames("body", field);
    }
    world.admin.patch(&corp.path(), json!({"slug": "other"})).blames("body", "slug");
    create(json!({"issuer": "https://id.example.com/realm/.well-known/openid-configuration"}))
        .is(201)
        .has(json!({"issuer": "https://id.example.com/realm"}));
    (2..20).for_each(|number| drop(create(json!({"slug": format!("p{number}")})).is(201)));
    create(json!({"slug": "one-more"})).has_code(400, "too_many_identity_providers");

    let everything = world.admin.get("/admin/permissions").is(200).each("name");
    let manager = world.user_with_permissions(
        "manager",
        &Vec::from_iter(everything.as_array().unwrap().iter().map(|name| name.as_str().unwrap())),
    );
    manager.patch(&corp.path(), json!({"trust_email": true})).is(403);
    Visitor::signed_in(&world, &manager.email).get("/console/identity-providers").is(403);
}

#[test]
fn the_command_manages_providers_and_the_doctor_asks_them() {
    let world = World::on(installation(&Engine::Sqlite));
    let corp = Upstream { stand_in: StandIn::start("oidc", world.home.now()), slug: "corp".into() };
    let issuer = corp.stand_in.state().url.clone();
    let add = format!(
        "identity-provider add oidc --name Corp --issuer {issuer} --client-id {CLIENT} --client-secret-stdin --admit-all --group-role cn=it=auditor"
    );
    world
        .home
        .run_with_input(&add, format!("{CLIENT_SECRET}\n"))
        .says("/oauth/callback/corp")
        .says("cn=it=auditor");
    corp.log_in(&world, and(&person("ann"), json!({"groups": ["cn=it"]}))).is(200)["user"]
        .has(json!({"role": "auditor"}));
    world.home.run("identity-provider list").says(&issuer);
    world
        .home
        .run("user ways-in ann@example.com")
        .says("Corp: ann@example.com")
        .says("user release");
    world
        .home
        .run("identity-provider edit corp --admit-all false --no-group-roles --json")
        .json()
        .has(json!({"admit_all": false, "group_roles": [], "enabled": true}));

    world.home.run("identity-provider test corp").says("It answers");
    corp.stand_in.state().trouble = Some(("keys", 500, String::new()));
    world.home.run("identity-provider test corp").fails_with("status 500");
    world.home.run("doctor").finds("fault", "identity provider", "nobody can sign in with corp");
    world.home.run("identity-provider delete corp").says("Deleted Corp");
    world.home.run("identity-provider show corp").fails_with("not found");
}

#[test]
fn the_console_manages_providers_and_a_persons_ways_in() {
    let world = World::on(installation(&Engine::Sqlite));
    let corp = Upstream { stand_in: StandIn::start("oidc", world.home.now()), slug: "corp".into() };
    let issuer = corp.stand_in.state().url.clone();
    let mut admin = Visitor::signed_in(&world, "admin1");
    let fields = [
        ("name", "<b>Corp"),
        ("issuer", &issuer),
        ("client_id", CLIENT),
        ("enabled", "true"),
        ("groups_claim", "groups"),
    ];
    let new = |groups| {
        [
            &fields[..],
            &[
                ("kind", "oidc"),
                ("slug", "corp"),
                ("client_secret", CLIENT_SECRET),
                ("group_roles", groups),
            ],
        ]
        .concat()
    };
    let refused = admin.submit("/console/identity-providers/new", &new("auditors"));
    assert!(!refused.shows(400, "GROUP = ROLE").text.contains("s3cret"));
    let made = admin.submit("/console/identity-providers/new", &new("audit = auditor\r\n"));
    let page = made.header("location").split('?').next().unwrap();
    admin.get(page).shows(200, "/oauth/callback/corp").shows(200, "audit = auditor");
    Visitor::new(&world).get("/account/sign-in").shows(200, "Continue with &#60;b&#62;Corp");

    // An empty field keeps the secret.
    admin
        .submit(page, &[&fields[..], &[("client_secret", ""), ("trust_amr", "true")]].concat())
        .is(303);
    world.admin.get(&corp.path()).is(200).has(json!({"trust_amr": true, "group_roles": []}));
    let token = admin.get(page).field("csrf");
    admin.post(&format!("{page}/test"), &token, &[]).shows(200, "It answers");
    let login = corp.log_in(&world, person("ann"));
    let account = format!("/console/accounts/{}", login.is(200)["user"]["uid"]);
    let identity = login.session(&world).get("/profile/identities").is(200)[0].text("id");

    admin.get(&account).shows(200, "only through the identity provider");
    admin.submit(&format!("{account}/release"), &[]).is(303);
    admin.submit(&format!("{account}/ways-in/identities/{identity}/remove"), &[]).is(303);
    admin.get(&account).shows(200, "A code by email");
    admin.submit(&format!("{page}/delete"), &[]).is(303);
    admin
        .get("/console/identity-providers")
        .shows(200, "Nobody can sign in through another service");
}

fn forbidding_other_ways_in_ends_what_its_people_hold(engine: Engine) {
    let (world, corp) = with_corp(&engine, json!({"allow_other_ways_in": true}));
    let ann = corp.log_in(&world, person("ann")).session(&world);
    let key = world.key(&ann.post("/profile/keys", json!({"name": "script"})).is(201).text("key"));
    let bob = world.user("bob");
    corp.link(&bob, person("bob")).is(201);
    let standings = || [ann.standing(), key.standing(), bob.standing()];
    assert_eq!(standings(), [200; 3]);
    world.admin.patch(&corp.path(), json!({"allow_other_ways_in": false})).is(200);
    assert_eq!(standings(), [401, 401, 200]);
}

#[test]
fn admins_who_come_by_a_provider_cannot_be_left_without_a_way_in() {
    let (world, corp) =
        with_corp(&Engine::Sqlite, json!({"group_roles": [{"group": "it", "role": "admin"}]}));
    let ann = corp.log_in(&world, and(&person("ann"), json!({"groups": ["it"]}))).session(&world);
    ann.patch(&corp.path(), json!({"enabled": false})).has_code(400, "last_way_in");
    ann.delete(&corp.path()).has_code(400, "last_way_in");
    world.home.run("user set-password ann@example.com").fails_with("user release");

    world.admin.patch(&corp.path(), json!({"enabled": false})).is(200);
    world.home.run("user delete admin@example.com --yes").fails_with("admin");
    world.admin.patch(&corp.path(), json!({"enabled": true})).is(200);
    world.home.run("user delete admin@example.com --yes").ok();
}
