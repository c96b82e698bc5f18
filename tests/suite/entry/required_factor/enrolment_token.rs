//! What a password alone gives where a second factor is required.

use super::*;

on_both_engines!(after_enrolling_a_login_takes_the_password_and_a_code);

const TOTP: &str = "/api/v1/profile/totp";

#[test]
fn every_dialect_answers_a_password_with_403_and_an_enrolment_token() {
    let world = world_for_all(Engine::Sqlite);
    for login in logins(&world, ANN, PASSWORD) {
        let body = login.shows(403, "enrolment_required").is(403);
        for other in ["token", "refresh", "access_token", "refresh_token"] {
            assert_eq!(body.get(other), None);
        }
        world.bearer(&body.text("enrolment_token")).post(TOTP, json!({})).is(201);
    }
}

#[test]
fn a_wrong_password_or_a_ban_gets_no_enrolment_token() {
    let world = world_for_all(Engine::Sqlite);
    let wrong = logins(&world, ANN, OTHER_PASSWORD);
    world.home.run("user disable ann@example.com").ok();
    for login in wrong.into_iter().chain(logins(&world, ANN, PASSWORD)) {
        assert!(login.status >= 400 && !login.text.contains("enrolment"), "{}", login.text);
    }
}

fn after_enrolling_a_login_takes_the_password_and_a_code(engine: Engine) {
    let world = world_for_all(engine);
    let secret = enrol_as_required(&world.home, &world, ANN);
    world.log_in(ANN, PASSWORD).has_code(401, "otp_required");
    log_in_with_factor(&world, ANN, &secret).get(CHECK).is(200);
}

#[test]
fn the_owner_is_told_by_mail_that_a_factor_was_enrolled() {
    let world = world_for_all(Engine::Sqlite);
    enrol_as_required(&world.home, &world, ANN);
    let mails = world.home.all_mail();
    assert!(mails.iter().any(|mail| mail.to == ANN && mail.subject.contains("turned on")));
}

#[test]
fn the_token_opens_no_route_but_those_of_enrolling() {
    let world = world_for_all(Engine::Sqlite);
    world.home.run("user grant ann@example.com admin").ok();
    // Unknown fields are ignored, so one body suits every route.
    let body = json!({
        "email": "bob@example.com", "emails": ["bob@example.com"], "name": "name", "first_name": "A", "last_name": "B",
        "password": OTHER_PASSWORD, "new_password": OTHER_PASSWORD, "current_password": PASSWORD, "otp": "000000",
    });
    let document = world.get("/openapi.json").is(200);
    let mut opened = Vec::new();
    let mut guarded = 0;
    for (template, methods) in document["paths"].as_object().unwrap() {
        let fill = |segment| match segment {
            "{user_id}" | "{role_id}" => "2",
            other if other.starts_with('{') => "5d989d93-d117-4ff9-bbe0-df574a92c000",
            other => other,
        };
        let path = Vec::from_iter(template.split('/').map(fill)).join("/");
        for method in methods.as_object().unwrap().keys().map(|method| method.to_uppercase()) {
            let body = if method == "GET" { Value::Null } else { body.clone() };
            if world.send(&method, &path, body.clone()).status != 401 {
                continue;
            }
            guarded += 1;
            let answer = world.bearer(&enrolment_token(&world, ANN)).send(&method, &path, body);
            // The accessvault dialect answers a token of the wrong kind with 422.
            if !(matches!(answer.status, 401 | 403)
                || answer.status == 422 && answer.text.contains("token"))
            {
                opened.push(format!("{method} {template}"));
            }
        }
    }
    opened.sort();
    let enrolling = [
        "auth/logout",
        "profile/passkeys",
        "profile/passkeys/options",
        "profile/totp",
        "profile/totp/confirm",
    ];
    assert_eq!(opened, enrolling.map(|path| format!("POST /api/v1/{path}")));
    assert!(guarded > 80, "only {guarded} routes were tried");
}

#[test]
fn the_token_fails_the_proxy_check_however_it_is_sent() {
    let world = world_for_all(Engine::Sqlite);
    let token = enrolment_token(&world, ANN);
    let cookies = format!("doorward_gate={token}; doorward_session={token}");
    let clients = [world.bearer(&token), world.key(&token), world.with("cookie", &cookies)];
    assert_eq!(statuses(clients.map(|client| client.get(CHECK))), [401; 3]);
}

#[test]
fn introspection_calls_the_token_inactive() {
    let world = world_for_all(Engine::Sqlite);
    let token = enrolment_token(&world, ANN);
    let answer = world.admin.form("/api/v1/auth/introspect", &[("token", &token)]);
    assert_eq!(answer.is(200), json!({"active": false}));
}

#[test]
fn the_token_has_an_audience_of_its_own() {
    for audience in [None, Some("applications")] {
        let mut world = world_for_all(Engine::Sqlite);
        if let Some(audience) = audience {
            restart_with(&mut world, "JWT_AUDIENCE", audience);
        }
        let own = claims(&enrolment_token(&world, ANN)).text("aud");
        assert_ne!(Some(own.as_str()), audience.or(claims(&world.admin.token)["aud"].as_str()));
    }
}

#[test]
fn the_token_is_no_refresh_token() {
    let world = world_for_all(Engine::Sqlite);
    let token = enrolment_token(&world, ANN);
    world.post("/api/v1/auth/refresh", json!({"refresh_token": token})).is(401);
    world.post("/refresh/", json!({"refresh": token})).is(401);
}

#[test]
fn the_token_expires() {
    let world = world_for_all(Engine::Sqlite);
    let enrolling = world.bearer(&enrolment_token(&world, ANN));
    world.home.advance(HOUR);
    enrolling.post(TOTP, json!({})).is(401);
}

#[test]
fn a_token_from_before_the_enrolment_is_dead_after_it() {
    let world = world_for_all(Engine::Sqlite);
    let earlier = world.bearer(&enrolment_token(&world, ANN));
    enrol_as_required(&world.home, &world, ANN);
    assert_eq!([earlier.standing(), earlier.post(TOTP, json!({})).status], [401; 2]);
}

#[test]
fn a_new_password_ends_the_token() {
    let world = world_for_all(Engine::Sqlite);
    let enrolling = world.bearer(&enrolment_token(&world, ANN));
    let fields = json!({"token": world.reset_code(ANN), "new_password": OTHER_PASSWORD});
    world.post("/api/v1/auth/reset-password", fields).is(200);
    enrolling.post(TOTP, json!({})).is(401);
}

#[test]
fn a_wrong_code_enrols_nothing() {
    let world = world_for_all(Engine::Sqlite);
    let enrolling = world.bearer(&enrolment_token(&world, ANN));
    let secret = enrolling.post(TOTP, json!({})).is(201).text("secret");
    let stale = totp(&secret, world.home.now() - HOUR);
    enrolling.post("/api/v1/profile/totp/confirm", json!({"otp": stale})).is(400);
    world.log_in(ANN, PASSWORD).has_code(403, "enrolment_required");
}

#[test]
fn the_token_corrects_an_unconfirmed_address() {
    let world = world_with_a_slip();
    let enrolling = world.bearer(&enrolment_token(&world, SLIP));
    enrolling
        .post("/api/v1/profile/email", json!({"email": ANN, "current_password": PASSWORD}))
        .is(200);
    let code = world.home.mail(ANN, "Verify").code();
    enrolling.post("/api/v1/auth/verify-email", json!({"token": code})).is(200);
    let secret = enrol_as_required(&world.home, &world, ANN);
    assert_eq!(log_in_with_factor(&world, ANN, &secret).standing(), 200);
}
