//! How logout notices travel: through the outbox, and past the guard on outbound requests.

use rustls::ServerConfig;
use rustls::pki_types::PrivatePkcs8KeyDer;

use super::party::*;
use super::{installation, server};
use crate::harness::receiver::{Receiver, SILENT};
use crate::harness::*;

on_both_engines!(
    a_notice_is_tried_again_given_up_and_retried_by_an_admin,
    a_silent_application_delays_no_other
);

/// An application that the admin has signed in to and out of.
fn signed_out_of(world: &World, name: &str, uri: &str) -> Party {
    let party = Party::add(world, name, json!({"backchannel_logout_uri": uri}));
    let mut tab = Tab::signed_in(world, "admin1");
    party.code(&mut tab, &[]);
    tab.sign_out();
    party
}

/// Waits until the application's newest notice has this status, with `error` in its error.
#[track_caller]
fn wait_for(world: &World, party: &Party, status: &str, error: &str) {
    eventually(&format!("{status}: {error}"), || {
        let notice = world.home.run(&format!("app notices {} --json", party.id)).json()[0].clone();
        (notice["status"] == status && notice["error"].as_str().unwrap_or_default().contains(error))
            .then_some(())
    });
}

fn a_notice_is_tried_again_given_up_and_retried_by_an_admin(engine: Engine) {
    let world = server(&engine);
    let receiver = Receiver::start(503);
    let notes = signed_out_of(&world, "Notes", &receiver.url);
    wait_for(&world, &notes, "queued", "answered 503");
    receiver.answer_with(400);
    world.home.advance(1);
    wait_for(&world, &notes, "failed", "answered 400");

    receiver.answer_with(200);
    let notices = format!("{}/logout-notices", notes.path());
    world.admin.post(&format!("{notices}/retry"), Value::Null).is(200).has(json!({"queued": 1}));
    wait_for(&world, &notes, "sent", "");
    world
        .admin
        .get(&notices)
        .is(200)
        .has(json!([{"attempts": 3, "user_id": world.admin.uuid, "error": null}]));
    assert_ne!(
        claims(&receiver.wait_for(1).body)["jti"],
        claims(&receiver.wait_for(3).body)["jti"]
    );
}

fn a_silent_application_delays_no_other(engine: Engine) {
    let world = server(&engine);
    let silent = Receiver::start(SILENT);
    let slow = signed_out_of(&world, "Slow", &silent.url);
    silent.wait_for(1);
    let quick = signed_out_of(&world, "Quick", &Receiver::start(200).url);
    wait_for(&world, &quick, "sent", "");
    let waiting = world.admin.get(&format!("{}/logout-notices", slow.path())).is(200);
    waiting.has(json!([{"status": "queued", "attempts": 1, "error": null}]));
    wait_for(&world, &slow, "queued", "no answer in 10 seconds");
}

#[test]
fn a_session_that_runs_out_is_told_too() {
    let world = server(&Engine::Sqlite);
    let receiver = Receiver::start(200);
    let notes = Party::add(&world, "Notes", json!({"backchannel_logout_uri": receiver.url}));
    notes.tokens(&mut Tab::signed_in(&world, "admin1"), &[]);
    world.home.advance(7 * 86_400);
    claims(&receiver.wait_for(1).body).has(json!({"sub": world.admin.uuid}));
    assert_eq!(world.home.sql().count("visits") + world.home.sql().count("grants"), 0);
}

#[test]
fn loopback_is_refused_by_address_and_by_name_until_it_is_allowed() {
    let receiver = Receiver::start(200);
    let home = Installation::new(&Engine::Sqlite).with_clock().with("HTTP_PROXY", &receiver.url);
    let mut world = World::on(home.with("ALL_PROXY", &receiver.url));
    let by_address = signed_out_of(&world, "One", &receiver.url);
    let by_name = signed_out_of(&world, "Two", &receiver.url.replace("127.0.0.1", "localhost"));
    for party in [&by_address, &by_name] {
        wait_for(&world, party, "queued", "OUTBOUND_ALLOW");
    }
    world.server.wait_for_log("OUTBOUND_ALLOW");
    assert_eq!(receiver.requests().len(), 0);

    world.home.set("OUTBOUND_ALLOW", "localhost");
    world.restart();
    world.home.advance(5);
    wait_for(&world, &by_name, "sent", "");
    assert!(
        receiver.wait_for(1).head.starts_with("post / "),
        "no proxy is taken from the environment"
    );
    wait_for(&world, &by_address, "queued", "OUTBOUND_ALLOW");
}

#[test]
fn a_redirect_is_not_followed() {
    let world = server(&Engine::Sqlite);
    let receiver = Receiver::start(307);
    wait_for(
        &world,
        &signed_out_of(&world, "Notes", &receiver.url),
        "failed",
        "redirects are not followed",
    );
    assert_eq!(receiver.requests().len(), 1);
}

#[test]
fn the_proxy_in_the_setting_is_used_and_is_no_way_round_the_guard() {
    let proxy = Receiver::start(200);
    let target = Receiver::start(200);
    let url = proxy.url.replace("://", "://name:word@");
    let home = Installation::new(&Engine::Sqlite).with("OUTBOUND_PROXY", &url);
    let world = World::on(home.with("OUTBOUND_ALLOW", "localhost"));
    wait_for(&world, &signed_out_of(&world, "One", &target.url), "queued", "OUTBOUND_ALLOW");
    wait_for(
        &world,
        &signed_out_of(&world, "Two", &target.url.replace("127.0.0.1", "localhost")),
        "sent",
        "",
    );
    let head = proxy.wait_for(1).head;
    assert!(
        head.starts_with("connect localhost:") && head.contains("proxy-authorization: basic"),
        "{head}"
    );
    assert_eq!((proxy.requests().len(), target.requests().len()), (1, 0));
}

#[test]
fn a_certificate_is_checked() {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
    let key = PrivatePkcs8KeyDer::from(made.signing_key.serialize_der());
    let config =
        ServerConfig::builder_with_provider(rustls::crypto::aws_lc_rs::default_provider().into());
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let receiver = Receiver::with_tls(
        config.with_single_cert(vec![made.cert.der().clone()], key.into()).unwrap(),
    );
    let mut world = World::on(installation(&Engine::Sqlite));
    let notes = signed_out_of(&world, "Notes", &receiver.url);
    wait_for(&world, &notes, "queued", "certificate");

    let file = world.home.write("trusted.pem", made.cert.pem());
    world.home.set("SSL_CERT_FILE", &file);
    world.restart();
    world.home.advance(5);
    wait_for(&world, &notes, "sent", "");
}

#[test]
fn a_bad_outbound_setting_is_named_and_a_proxys_password_is_not_repeated() {
    let home = Installation::new(&Engine::Sqlite).with("PORT", "0");
    home.run("serve --outbound-allow http://app:3000").fails_with("OUTBOUND_ALLOW");
    let output = home
        .run("serve --outbound-proxy socks5://name:word@localhost")
        .fails_with("OUTBOUND_PROXY");
    assert!(!output.stderr.contains("word@"), "{}", output.stderr);
}

#[test]
fn one_applications_offline_access_keeps_no_other_signed_in() {
    let world = server(&Engine::Sqlite);
    let receiver = Receiver::start(200);
    let add = |name| Party::add(&world, name, json!({"backchannel_logout_uri": receiver.url}));
    let [offline, ordinary] = ["Phone", "Notes"].map(add);
    let mut tab = Tab::signed_in(&world, "admin1");
    let tokens = offline.tokens(&mut tab, &[("scope", "offline_access")]);
    ordinary.tokens(&mut tab, &[]);
    world.home.advance(7 * 86_400);
    claims(&receiver.wait_for(1).body).has(json!({"aud": ordinary.id}));
    offline.refresh(&tokens).is(200);
    assert_eq!(world.home.sql().count("logout_notices"), 1);
}
