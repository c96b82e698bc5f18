//! One rule for access: what the gate demands, the provider demands, from the next request on.

use super::party::*;
use super::{Stage, at_gate, audited, installation};
use crate::harness::receiver::Receiver;
use crate::harness::*;

on_both_engines!(each_way_of_losing_access_holds_at_once_and_is_told_to_the_application);

type Loss = fn(&World, &Party, &Person, &mut Tab);

fn each_way_of_losing_access_holds_at_once_and_is_told_to_the_application(engine: Engine) {
    fn role_path(world: &World, person: &Person) -> String {
        let roles = world.admin.get("/admin/roles").is(200);
        let name = person.email.split('@').next().unwrap();
        let role = roles.as_array().unwrap().iter().find(|role| role["name"] == name).unwrap();
        format!("/admin/roles/{}", role["id"])
    }
    let losses: [(&str, Loss); 12] = [
        ("logout", |_, _, _, tab| tab.sign_out()),
        ("ban", |world, _, person, _| {
            drop(world.admin.put(&person.path(), json!({"is_active": false})).is(200))
        }),
        ("command", |world, _, person, _| {
            drop(world.home.run(&format!("user disable {}", person.email)).ok())
        }),
        ("deletion", |world, _, person, _| drop(world.admin.delete(&person.path()).is(200))),
        ("sessions", |_, _, person, _| drop(person.delete("/profile/sessions").is(200))),
        ("password", |_, _, person, _| {
            let fields = json!({"current_password": PASSWORD, "new_password": "Another-one-17"});
            person.post("/profile/password", fields).is(200);
        }),
        ("reset", |world, _, person, _| {
            let fields =
                json!({"token": world.reset_code(&person.email), "new_password": "Another-one-17"});
            world.post("/api/v1/auth/reset-password", fields).is(200);
        }),
        ("role", |world, _, person, _| {
            world
                .admin
                .put(&format!("{}/roles", person.path()), json!({"roles": ["user"]}))
                .is(200);
        }),
        ("emptied", |world, _, person, _| {
            world.admin.put(&role_path(world, person), json!({"permissions": []})).is(200);
        }),
        ("removed", |world, _, person, _| {
            drop(world.admin.delete(&role_path(world, person)).is(200))
        }),
        ("demand", |world, party, _, _| {
            drop(world.admin.patch(&party.path(), json!({"permission": "other"})).is(200))
        }),
        ("factor", |world, party, _, _| {
            drop(world.admin.patch(&party.path(), json!({"second_factor": true})).is(200))
        }),
    ];
    let Stage { world, notes, mut tab, .. } = Stage::new(&engine);
    let bystander = notes.tokens(&mut tab, &[]);
    for (name, lose) in losses {
        let receiver = Receiver::start(200);
        let party = Party::add(
            &world,
            name,
            json!({"permission": "app:use", "backchannel_logout_uri": receiver.url}),
        );
        let person = world.user_with_permissions(name, &["app:use"]);
        let mut tab = Tab::signed_in(&world, &person.email);
        let tokens = party.tokens(&mut tab, &[]);
        let code = party.code(&mut tab, &[]);
        at_gate(&world, name, "POST /", &tokens.text("access_token")).is(200);

        lose(&world, &party, &person, &mut tab);
        assert!(!party.has_access(&tokens), "{name}");
        at_gate(&world, name, "POST /", &tokens.text("access_token")).is(401);
        party.refresh(&tokens).refuses(400, "invalid_grant", "");
        party.redeem(&code, &[]).refuses(400, "invalid_grant", "");
        let notice = claims(&receiver.wait_for(1).body);
        notice.has(json!({"sub": person.uuid, "sid": party.id_token(&tokens)["sid"]}));
    }
    assert!(notes.has_access(&bystander));
}

#[test]
fn someone_without_the_permission_is_refused_and_that_is_audited() {
    let Stage { world, notes, mut tab, .. } =
        Stage::with(&Engine::Sqlite, json!({"permission": "other:use", "second_factor": true}));
    tab.open(&notes.request(&[])).is_refused("access_denied", "takes the permission other:use");
    audited(&world, "access_denied")
        .has(json!([{"details": {"application": "notes", "permission": "other:use"}}]));
    assert_eq!(audited(&world, "access_granted"), json!([]));
}

#[test]
fn a_second_factor_is_asked_for_on_the_way_and_earlier_tokens_gain_nothing() {
    let rules = json!([{"path": "/safe", "second_factor": true}]);
    let Stage { world, notes, ann, mut tab } =
        Stage::with(&Engine::Sqlite, json!({"rules": rules}));
    let vault = Party::add(&world, "Vault", json!({"second_factor": true}));
    let earlier = notes.tokens(&mut tab, &[]);
    let (secret, _) = world.enrol(&ann);

    tab.open(&vault.request(&[("prompt", "none")]))
        .is_refused("interaction_required", "two factors");
    tab.open(&vault.request(&[])).page().shows(200, "Vault asks for a second factor");
    let code = tab.submit(&[("otp", &totp(&secret, world.home.now()))]).answer().text("code");
    let tokens = vault.redeem(&code, &[]).is(200);
    vault
        .id_token(&tokens)
        .has(json!({"amr": ["pwd", "otp", "mfa"], "auth_time": world.home.now()}));

    let safe =
        |tokens: &Value| at_gate(&world, "notes", "GET /safe", &tokens.text("access_token")).status;
    assert!(notes.has_access(&earlier));
    assert_eq!([safe(&earlier), safe(&notes.tokens(&mut tab, &[]))], [403, 200]);

    world.admin.delete(&format!("{}/totp", ann.path())).is(200);
    assert!(!vault.has_access(&tokens));
}

#[test]
fn someone_who_must_enrol_gets_no_code_until_they_have() {
    let mut world = World::on(installation(&Engine::Sqlite));
    let ann = world.user("ann");
    let notes = Party::add(&world, "Notes", json!({}));
    world.home.set("REQUIRE_SECOND_FACTOR", "all");
    world.restart();
    let mut tab = Tab::new(&world);
    tab.open(&notes.request(&[])).sign_in(&ann.email).page().shows(200, "two-factor");
    tab.open(&notes.request(&[("prompt", "none")])).is_refused("login_required", "");
}

#[test]
fn email_verified_tells_the_truth() {
    let world = World::on(installation(&Engine::Sqlite).with("REQUIRE_VERIFIED_EMAIL", "false"));
    let notes = Party::add(&world, "Notes", json!({}));
    world.register("new@example.com").is(201);
    let tokens =
        notes.tokens(&mut Tab::signed_in(&world, "new@example.com"), &[("scope", ALL_SCOPES)]);
    let claims = notes.userinfo(&tokens).is(200);
    claims.has(json!({"email": "new@example.com", "email_verified": false}));
    assert_eq!(claims.get("preferred_username"), None, "anyone could have typed that address");
}
