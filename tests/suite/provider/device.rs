//! The device flow.

use super::party::*;
use super::{Stage, audited};
use crate::harness::*;

on_both_engines!(
    a_device_waits_is_approved_and_gets_its_tokens_once,
    a_request_can_be_declined_or_expire
);

fn stage(engine: &Engine, mut fields: Value) -> Stage {
    fields["grant_types"] = json!(["device_code", "refresh_token"]);
    Stage::with(engine, fields)
}

fn begin(party: &Party) -> Value {
    party.call("device/code", &[("scope", "openid email")]).is(200)
}

fn poll(party: &Party, codes: &Value) -> Response {
    let grant_type = ("grant_type", "urn:ietf:params:oauth:grant-type:device_code");
    party.call("token", &[grant_type, ("device_code", &codes.text("device_code"))])
}

fn a_device_waits_is_approved_and_gets_its_tokens_once(engine: Engine) {
    let Stage { world, notes, ann, .. } = stage(&engine, json!({"public": true}));
    let codes = begin(&notes);
    codes.has(json!({"expires_in": 600, "interval": 5}));
    poll(&notes, &codes).refuses(400, "authorization_pending", "");
    poll(&notes, &codes).refuses(400, "slow_down", "10 seconds");
    world.home.advance(10);
    poll(&notes, &codes).refuses(400, "authorization_pending", "");

    let mut tab = Tab::new(&world);
    tab.open(&codes.text("verification_uri"))
        .sign_in(&ann.email)
        .page()
        .shows(200, "Enter the code");
    let code = codes.text("user_code");
    let page = tab.submit(&[("user_code", &code.to_lowercase().replace('-', " "))]).page();
    page.shows(200, &code).shows(200, "“Notes” asks to").shows(200, "See the e-mail address");
    tab.allow().page().shows(200, "Device connected");
    tab.open(&codes.text("verification_uri_complete")).page().shows(400, "already used");

    let other = Party::add(&world, "Other", json!({"grant_types": ["device_code"]}));
    poll(&other, &codes).refuses(400, "invalid_grant", "unknown");
    let tokens = poll(&notes, &codes).is(200);
    notes.id_token(&tokens).has(json!({"sub": ann.uuid, "email": ann.email}));
    audited(&world, "access_granted").has(json!([{"details": {"device": true}}]));
    notes.refresh(&tokens).is(200);
    poll(&notes, &codes).refuses(400, "invalid_grant", "used before");
}

fn a_request_can_be_declined_or_expire(engine: Engine) {
    let Stage { mut world, notes, mut tab, .. } = stage(&engine, json!({}));
    let declined = begin(&notes);
    tab.open(&declined.text("verification_uri_complete")).submit(&[("decision", "deny")]);
    tab.page().shows(200, "not connected");
    poll(&notes, &declined).refuses(400, "access_denied", "declined");

    let late = begin(&notes);
    tab.open(&late.text("verification_uri_complete"));
    world.home.advance(600);
    tab.allow().page().shows(400, "expired");
    poll(&notes, &late).refuses(400, "expired_token", "");
    world.home.advance(3600);
    world.restart();
    eventually("the purge", || (world.home.sql().count("device_requests") == 0).then_some(()));
}

#[test]
fn the_applications_demands_hold_for_a_device() {
    let Stage { world, notes, ann, mut tab } =
        stage(&Engine::Sqlite, json!({"permission": "notes:use", "second_factor": true}));
    let codes = begin(&notes);
    let page = codes.text("verification_uri_complete");
    let mut bob = Tab::signed_in(&world, &world.user("bob").email);
    bob.open(&page).page().shows(403, "Notes");
    bob.submit(&[("decision", "allow")]).page().is(403);

    let (secret, _) = world.enrol(&ann);
    tab.open(&page).page().shows(200, "second factor");
    poll(&notes, &codes).refuses(400, "authorization_pending", "");
    tab.submit(&[("otp", &totp(&secret, world.home.now()))]).allow();
    poll(&notes, &codes).is(200);
}

#[test]
fn guessing_at_user_codes_is_throttled() {
    let Stage { world, notes, mut tab, .. } = stage(&Engine::Sqlite, json!({}));
    for _ in 0..10 {
        tab.open("/oauth/device?user_code=BBBB-BBBB").page().shows(400, "wrong");
    }
    world.home.advance(599);
    let page = begin(&notes).text("verification_uri_complete");
    tab.open(&page).page().is(429);
    Tab::signed_in(&world, &world.user("bob").email).open(&page).page().is(429);
    world.home.advance(1);
    tab.open(&page).allow();
}

#[test]
fn an_application_needs_the_grant_type_and_has_a_limit_of_waiting_devices() {
    let Stage { world, notes, .. } = stage(&Engine::Sqlite, json!({}));
    Party::add(&world, "Web", json!({})).call("device/code", &[]).refuses(
        400,
        "unauthorized_client",
        "device_code",
    );
    begin(&notes);
    world.home.sql().run(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 9999)
         INSERT INTO device_requests SELECT i, i, application_id, '', NULL, state, 5, NULL, expires_at FROM n, device_requests",
    );
    notes.call("device/code", &[]).refuses(429, "temporarily_unavailable", "Too many devices");
}
