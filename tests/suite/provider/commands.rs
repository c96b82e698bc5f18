//! Registering and looking after a client, by command and through the API.

use super::party::*;
use super::{Stage, server};
use crate::harness::*;

on_both_engines!(the_command_prints_what_to_paste_and_that_works);

fn the_command_prints_what_to_paste_and_that_works(engine: Engine) {
    let world = server(&engine);
    let run = |line: &str| world.home.run(&format!("app {line} --base-url {}", world.base));
    let printed = run(&format!("add Notes --redirect-uri {CALLBACK} --group admin")).ok();
    let value = |label| {
        printed.lines().find_map(|line| line.strip_prefix(label)).unwrap().trim().to_owned()
    };
    assert_eq!(value("Issuer"), world.base);
    let notes = Party {
        id: value("Client id"),
        secret: value("Client secret"),
        server: world.server.clone(),
    };
    let mut tab = Tab::signed_in(&world, "admin1");
    let tokens = notes.tokens(&mut tab, &[("scope", ALL_SCOPES)]);
    notes.id_token(&tokens).has(json!({"groups": ["admin"]}));
    assert!(!run("show notes").says(&notes.id).stdout.contains(&notes.secret));

    let renewed = Party::of(&world, &run("secret notes --overlap 0 --json").json());
    notes.refresh(&tokens).is(401);
    assert!(renewed.has_access(&tokens));
    run("connections admin1").says("Notes");
    run("disconnect notes admin1").says("Disconnected");
    assert!(!renewed.has_access(&tokens));
}

#[test]
fn the_command_adds_and_removes_each_field() {
    let home = Installation::new(&Engine::Sqlite);
    let added = format!(
        "--redirect-uri {CALLBACK} --post-logout-redirect-uri {AFTER_LOGOUT} --backchannel-logout-uri {CALLBACK} \
         --group staff --consent --grant-type client_credentials --client-permission users:read"
    );
    home.run("app add Notes").ok();
    home.run(&format!("app edit notes {added} --id-token-algorithm ES256 --json")).json().has(json!({
        "redirect_uris": [CALLBACK], "post_logout_redirect_uris": [AFTER_LOGOUT], "backchannel_logout_uri": CALLBACK,
        "groups": ["staff"], "consent": true, "client_permissions": ["users:read"], "id_token_algorithm": "ES256",
        "grant_types": ["authorization_code", "refresh_token", "client_credentials"],
    }));
    let removed = added
        .replace(&format!("--backchannel-logout-uri {CALLBACK}"), "")
        .replace("--consent", "")
        .replace("--", "--remove-");
    home.run(&format!("app edit notes {removed} --no-consent --no-backchannel-logout-uri --public --json")).json().has(json!({
        "redirect_uris": [], "post_logout_redirect_uris": [], "backchannel_logout_uri": null, "groups": [],
        "consent": false, "client_permissions": [], "public": true,
    }));
    home.run("app secret notes").fails_with("public client has no secret");
    home.run(&format!("app edit notes --no-public --redirect-uri {CALLBACK}"))
        .says("Client secret      cs_");
}

#[test]
fn the_api_names_a_bad_field_and_takes_back_what_it_gave() {
    let Stage { world, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    for (field, value) in [
        ("redirect_uris", json!(["https://app.example.com/*"])),
        ("redirect_uris", Value::from_iter((0..21).map(|n| format!("{CALLBACK}/{n}")))),
        ("post_logout_redirect_uris", json!(["/bye"])),
        ("backchannel_logout_uri", json!("app.example:/back")),
        ("groups", json!(["two words"])),
        ("grant_types", json!(["implicit"])),
        ("client_permissions", json!(["users:read"])),
        ("id_token_algorithm", json!("none")),
        ("public", json!("yes")),
        ("client_secret", json!("my own")),
        ("redirect_uri", json!(CALLBACK)),
    ] {
        world.admin.patch(&notes.path(), json!({field: value})).blames("body", field);
    }
    let secret = format!("{}/secret", notes.path());
    world.admin.post(&secret, json!({"overlap_seconds": -1})).blames("body", "overlap_seconds");
    world.admin.post(&secret, json!({"overlap": 0})).is(422);

    let read = world.admin.get(&notes.path()).is(200);
    assert_eq!(world.admin.put(&notes.path(), read.clone()).is(200), read);
    notes.tokens(&mut tab, &[]);
}
