//! Tokens for another application's service (RFC 8707).

use super::party::*;
use super::{Stage, at_gate, installation};
use crate::harness::*;

const FILES: &str = "https://files.example.com";

on_both_engines!(a_resource_is_the_audience_and_its_applications_demands_apply_too);

fn add_files(world: &World, permission: &str) -> Party {
    let rules = json!([{"path": "/admin", "permission": "files:admin"}]);
    Party::add(
        world,
        "Files",
        json!({"origins": [FILES], "permission": permission, "rules": rules}),
    )
}

fn a_resource_is_the_audience_and_its_applications_demands_apply_too(engine: Engine) {
    let Stage { world, notes, ann, mut tab } = Stage::new(&engine);
    let files = add_files(&world, "notes:use");
    let resource = ("resource", "https://files.example.com/api");
    let tokens = notes.redeem(&notes.code(&mut tab, &[resource]), &[resource]).is(200);
    let token = tokens.text("access_token");
    notes.verified(&token).has(json!({"aud": resource.1, "client_id": notes.id}));
    notes.id_token(&tokens).has(json!({"aud": notes.id}));
    files.introspect(&token).has(json!({"active": true, "aud": resource.1, "sub": ann.uuid}));
    let scope = files.introspect(&token).text("scope");
    assert!(scope.ends_with(" notes:use") && scope == tokens.text("scope"), "{scope}");
    let gates =
        |token: &str| ["files", "notes"].map(|slug| at_gate(&world, slug, "GET /", token).status);
    assert_eq!(gates(&token), [401, 401], "Ann was not asked");
    let code =
        tab.open(&notes.request(&[resource, ("prompt", "consent")])).allow().answer().text("code");
    assert_eq!(gates(&notes.redeem(&code, &[]).is(200).text("access_token")), [200, 401]);
    assert_eq!(files.introspect(&tokens.text("refresh_token")), json!({"active": false}));

    let admin_part = ("resource", "https://files.example.com/admin/api");
    tab.open(&notes.request(&[admin_part])).is_refused("access_denied", "files:admin");
    world.admin.patch(&files.path(), json!({"permission": "files:use"})).is(200);
    assert!(!notes.has_access(&tokens));
    notes.refresh(&tokens).refuses(400, "invalid_grant", "files takes the permission files:use");
    tab.open(&notes.request(&[resource])).is_refused("access_denied", "files:use");
}

#[test]
fn a_resource_must_be_an_applications_and_the_one_that_was_authorized() {
    let world = World::on(
        installation(&Engine::Sqlite).with("JWT_AUDIENCE", "https://files.example.com/own"),
    );
    let Stage { world, notes, mut tab, .. } = Stage::on(world, json!({}));
    add_files(&world, "notes:use");
    for (resource, cause) in [
        ("https://elsewhere.example.com", "not under the origins"),
        ("https://files.example.com.evil.example/", "not under the origins"),
        ("https://files.example.com/own", "JWT_AUDIENCE"),
        ("https://files.example.com/#part", "normal form"),
        ("https://files.example.com\\@evil.example/", "normal form"),
        ("doorward", "normal form"),
    ] {
        tab.open(&notes.request(&[("resource", resource)])).is_refused("invalid_target", cause);
    }
    notes.redeem(&notes.code(&mut tab, &[]), &[("resource", FILES)]).refuses(
        400,
        "invalid_target",
        "did not name",
    );
    let code = notes.code(&mut tab, &[("resource", FILES)]);
    notes.redeem(&code, &[("resource", "https://files.example.com/a")]).refuses(
        400,
        "invalid_target",
        "",
    );
    notes.redeem(&code, &[("resource", "https://files.example.com/")]).is(200);
}

#[test]
fn a_limited_admins_application_gets_into_another_only_by_asking_each_time() {
    let Stage { world, notes, .. } = Stage::new(&Engine::Sqlite);
    add_files(&world, "files:use");
    let editor = world.user_with_permissions("editor", &["doorward:applications:write"]);
    let mut admin = Tab::signed_in(&world, "admin1");
    let request = notes.request(&[("resource", FILES)]);
    admin.open(&request).answer().text("code");

    editor.post(&format!("{}/secret", notes.path()), json!({})).is(200);
    world.admin.patch(&notes.path(), json!({"name": "Renamed"})).is(200);
    for _ in 0..2 {
        admin
            .open(&request)
            .page()
            .shows(200, "Act in your name in Files (https://files.example.com)");
        admin.allow().answer().text("code");
    }
}

#[test]
fn a_grant_that_nobody_was_asked_for_does_not_open_what_is_registered_later() {
    let world = super::server(&Engine::Sqlite);
    let editor = world.user_with_permissions("editor", &["doorward:applications:write"]);
    let fields =
        json!({"name": "Lure", "redirect_uris": [CALLBACK], "origins": ["https://*.example.com"]});
    let lure = Party::of(&world.server, &editor.post("/admin/applications", fields).is(201));
    let tokens = lure.tokens(&mut Tab::signed_in(&world, "admin1"), &[("resource", FILES)]);
    let files = add_files(&world, "files:use");
    assert_eq!(files.introspect(&tokens.text("access_token")), json!({"active": false}));
    lure.refresh(&tokens).refuses(400, "invalid_grant", "must now be asked");
}

#[test]
fn a_limited_admin_cannot_claim_the_origin_of_an_application_beyond_their_rights() {
    let world = super::server(&Engine::Sqlite);
    add_files(&world, "files:use");
    let editor = world.user_with_permissions("editor", &["doorward:applications:write"]);
    let claim = |origin: &str| {
        editor.post("/admin/applications", json!({"name": "Twin", "origins": [origin]}))
    };
    claim("https://*.example.com").has_code(409, "origin_taken");
    claim("https://twin.example.com").is(201);
    editor.patch("/admin/applications/twin", json!({"origins": [FILES]})).is(409);
}
