//! Consent, and the applications that a person is connected to.

use super::party::*;
use super::{Stage, audited, installation};
use crate::harness::receiver::Receiver;
use crate::harness::*;

on_both_engines!(
    consent_is_asked_remembered_and_asked_again_for_more,
    disconnecting_ends_the_tokens_tells_the_application_and_forgets_the_consent,
    an_export_keeps_clients_keys_consents_and_tokens,
);

const EMAIL: (&str, &str) = ("scope", "openid email");

fn consent_is_asked_remembered_and_asked_again_for_more(engine: Engine) {
    let Stage { world, notes, ann, mut tab } =
        Stage::with(&engine, json!({"name": "<b>Notes", "consent": true}));
    tab.open(&notes.request(&[EMAIL, ("prompt", "none")])).is_refused("consent_required", "");
    let page = tab.open(&notes.request(&[EMAIL])).page();
    for words in [
        "“&#60;b&#62;Notes” asks to",
        "signed in as ann@example.com",
        "See the e-mail address",
        "goes to app.example.com",
    ] {
        page.shows(200, words);
    }
    tab.visitor.post(&tab.url.clone(), "forged", &[("decision", "allow")]).is(403);
    tab.open(&format!("{}&decision=allow", tab.url)).page().shows(200, "Decline");
    tab.submit(&[("decision", "deny")]).is_refused("access_denied", "declined");
    audited(&world, "access_declined")
        .has(json!([{"resource_id": notes.id, "details": {"actor": ann.email}}]));

    tab.open(&notes.request(&[EMAIL])).allow().answer().text("code");
    audited(&world, "access_granted")
        .has(json!([{"resource_id": notes.id, "details": {"scope": "openid email"}}]));
    notes.tokens(&mut tab, &[EMAIL, ("prompt", "none")]);
    for change in [("scope", "openid phone"), ("prompt", "consent")] {
        tab.open(&notes.request(&[change])).page().shows(200, "Decline");
    }
}

fn disconnecting_ends_the_tokens_tells_the_application_and_forgets_the_consent(engine: Engine) {
    let receiver = Receiver::start(200);
    let fields = json!({"consent": true, "backchannel_logout_uri": receiver.url});
    let Stage { world, notes, ann, mut tab } = Stage::with(&engine, fields);
    let wiki = Party::add(&world, "Wiki", json!({}));
    tab.open(&notes.request(&[EMAIL])).allow();
    let tokens =
        [notes.tokens(&mut tab, &[]), notes.tokens(&mut Tab::signed_in(&world, &ann.email), &[])];
    let kept = wiki.tokens(&mut tab, &[]);
    let listed = json!([{"application_id": notes.id, "name": "Notes", "scopes": ["openid", "email"]}, {"name": "Wiki"}]);
    ann.get("/profile/connections").is(200).has(listed);
    world.user("bob").delete(&format!("/profile/connections/{}", notes.id)).is(404);

    let token =
        tab.open("/account/connections").page().shows(200, "See the e-mail address").field("csrf");
    tab.visitor.post(&format!("/account/connections/{}/disconnect", notes.id), &token, &[]).is(303);
    assert_eq!(tokens.map(|tokens| notes.has_access(&tokens)), [false, false]);
    receiver.wait_for(2);
    assert!(wiki.has_access(&kept));
    audited(&world, "application_disconnected").has(json!([{"resource_id": notes.id}]));
    tab.open(&notes.request(&[])).page().shows(200, "Decline");
}

fn an_export_keeps_clients_keys_consents_and_tokens(engine: Engine) {
    let at_one_url = |engine| installation(engine).with("BASE_URL", "http://auth.example.com");
    let Stage { world, notes, ann, mut tab } =
        Stage::on(World::on(at_one_url(&Engine::Sqlite)), json!({"consent": true}));
    tab.open(&notes.request(&[EMAIL])).allow();
    let tokens = notes.tokens(&mut tab, &[EMAIL]);
    world.home.wait_until_sealed();
    world.home.run("export all.jsonl").ok();

    let home = at_one_url(&engine);
    home.start().get("/oauth/jwks").is(200);
    home.run(&format!("import {}", world.home.path("all.jsonl"))).says("Restored");
    home.run("export again.jsonl").ok();
    assert_keeps(&home.read("again.jsonl"), &world.home.read("all.jsonl"));
    let server = home.start();
    let notes = Party { server: server.clone(), ..notes };
    assert!(notes.has_access(&tokens));
    notes.id_token(&notes.refresh(&tokens).is(200));
    notes.tokens(&mut Tab::signed_in(&server, &ann.email), &[EMAIL, ("prompt", "none")]);
}

#[test]
fn turning_consent_on_asks_those_who_were_never_asked() {
    let Stage { world, notes, mut tab, .. } = Stage::new(&Engine::Sqlite);
    notes.tokens(&mut tab, &[]);
    world.admin.patch(&notes.path(), json!({"consent": true})).is(200);
    tab.open(&notes.request(&[])).page().shows(200, "Decline");
}
