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
    assert_eq!(
        ["files", "notes"].map(|slug| at_gate(&world, slug, "GET /", &token).status),
        [200, 401]
    );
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
            .shows(200, "Act in your name in Files, at https://files.example.com");
        admin.allow().answer().text("code");
    }
}
