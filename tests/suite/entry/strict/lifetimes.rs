//! How long sessions, links and first passwords last.

use super::*;

on_both_engines!(
    a_session_ends_after_twelve_hours_however_busy,
    using_a_browsers_session_keeps_it_from_idling_out,
    a_ban_ends_the_sessions,
    a_password_that_an_admin_chose_expires_after_a_day,
);

fn refresh(world: &World, token: &str) -> Response {
    world.post("/api/v1/auth/refresh", json!({"refresh_token": token}))
}

fn reset(world: &World, code: &str) -> Response {
    world
        .post("/api/v1/auth/reset-password", json!({"token": code, "new_password": OTHER_PASSWORD}))
}

#[test]
fn a_session_that_idled_for_half_an_hour_cannot_be_refreshed() {
    let (world, _) = strict_world(Engine::Sqlite);
    world.home.advance(30 * MINUTE);
    refresh(&world, &world.admin.refresh).is(401);
}

#[test]
fn a_browser_that_idled_for_half_an_hour_is_signed_out() {
    let (world, secret) = strict_world(Engine::Sqlite);
    let admin = browser_of_admin(&world, &secret).client().with("accept", "*/*");
    world.home.advance(30 * MINUTE);
    assert_eq!(
        statuses(["/account", CHECK, "/account"].map(|path| admin.get(path))),
        [303, 401, 303]
    );
}

fn using_a_browsers_session_keeps_it_from_idling_out(engine: Engine) {
    let (world, secret) = strict_world(engine);
    let mut admin = browser_of_admin(&world, &secret);
    world.home.advance(20 * MINUTE);
    admin.get(CHECK).is(200);
    let noted = format!("sessions WHERE last_seen_at = {}", world.home.now() * 1_000_000);
    eventually("the use to be saved", || (world.home.sql().count(&noted) > 0).then_some(()));
    world.home.advance(20 * MINUTE);
    admin.get("/account").is(200);
}

fn a_session_ends_after_twelve_hours_however_busy(engine: Engine) {
    let (world, _) = strict_world(engine);
    let mut token = world.admin.refresh.clone();
    for _ in 1..36 {
        world.home.advance(20 * MINUTE);
        token = refresh(&world, &token).is(200).text("refresh_token");
    }
    world.home.advance(20 * MINUTE);
    refresh(&world, &token).is(401);
}

#[test]
fn the_time_outs_bind_sessions_from_before_strict() {
    let mut world = world_with(&[]);
    let (secret, _) = world.enrol(&world.admin);
    let admin = log_in_with_factor(&world, ADMIN, &secret);
    world.home.advance(30 * MINUTE);
    restart_with(&mut world, STRICT.0, STRICT.1);
    refresh(&world, &admin.refresh).is(401);
}

#[test]
fn a_key_does_not_idle_out() {
    let (world, _) = strict_world(Engine::Sqlite);
    let key = world.admin.new_key(json!(["read"]));
    world.home.advance(DAY);
    assert_eq!(key.standing(), 200);
}

fn a_ban_ends_the_sessions(engine: Engine) {
    let (world, _) = strict_world(engine);
    let path = create(&world, ANN);
    let ann = log_in_with_factor(&world, ANN, &enrol_as_required(&world.home, &world, ANN));
    world.admin.put(&path, json!({"is_active": false})).is(200);
    assert_eq!(world.home.sql().count(&format!("sessions WHERE account_id = {}", ann.id)), 0);
    world.admin.put(&path, json!({"is_active": true})).is(200);
    assert_eq!([ann.standing(), refresh(&world, &ann.refresh).status], [401; 2]);
}

#[test]
fn a_mailed_reset_link_lasts_ten_minutes() {
    let (world, _) = strict_world(Engine::Sqlite);
    let emails = [ANN, "bob@example.com"];
    let [first, second] = emails.map(|email| {
        create(&world, email);
        world.reset_code(email)
    });
    world.home.advance(10 * MINUTE - 1);
    reset(&world, &first).is(200);
    world.home.advance(1);
    reset(&world, &second).is(400);
}

#[test]
fn an_admins_reset_link_lasts_ten_minutes() {
    let (world, _) = strict_world(Engine::Sqlite);
    let path = format!("{}/reset-token", create(&world, ANN));
    let code = world.admin.post(&path, Value::Null).is(201).text("token");
    world.home.advance(10 * MINUTE);
    reset(&world, &code).has_code(400, "token_expired");
}

#[test]
fn a_verification_link_lasts_the_ten_minutes_that_its_mail_says() {
    let (world, _) = strict_world(Engine::Sqlite);
    world.post("/api/v1/auth/register", json!({"email": ANN, "password": PASSWORD})).is(201);
    let mail = world.home.mail(ANN, "Verify");
    assert!(mail.text.contains("10 minutes"), "{}", mail.text);
    world.home.advance(10 * MINUTE);
    world.post("/api/v1/auth/verify-email", json!({"token": mail.code()})).is(400);
}

#[test]
fn links_from_before_strict_are_cut_short_too() {
    let mut world = world_with(&[]);
    let code = world.reset_code(ADMIN);
    invite(&world.admin, ANN, &[]).is(201);
    let invitation = invitation_code(&world.home, ANN);
    restart_with(&mut world, STRICT.0, STRICT.1);
    world.home.advance(10 * MINUTE);
    reset(&world, &code).is(400);
    world.home.advance(DAY);
    accept(&world, &invitation, PASSWORD).has_code(400, "token_expired");
}

#[test]
fn an_invitation_lasts_a_day() {
    let (world, _) = strict_world(Engine::Sqlite);
    invite(&world.admin, ANN, &[]).is(201);
    let code = invitation_code(&world.home, ANN);
    world.home.advance(DAY - 1);
    world.get(&format!("/invitation?code={code}")).is(200);
    world.home.advance(1);
    accept(&world, &code, PASSWORD).has_code(400, "token_expired");
}

fn a_password_that_an_admin_chose_expires_after_a_day(engine: Engine) {
    let (world, _) = strict_world(engine);
    create(&world, ANN);
    world.home.advance(DAY - 1);
    world.log_in(ANN, PASSWORD).has_code(403, "enrolment_required");
    world.home.advance(1);
    world.log_in(ANN, PASSWORD).has_code(403, "password_expired");
    sign_in(&mut Visitor::new(&world), ANN, &[]).shows(403, "has expired");
}

#[test]
fn a_generated_password_expires_after_a_day() {
    let (world, _) = strict_world(Engine::Sqlite);
    let made = world.home.run("user create --email ann@example.com --json").json();
    world.home.advance(DAY);
    world.log_in(ANN, &made.text("password")).has_code(403, "password_expired");
}

#[test]
fn a_reset_replaces_an_expired_first_password_for_good() {
    let (world, _) = strict_world(Engine::Sqlite);
    create(&world, ANN);
    world.home.advance(DAY);
    reset(&world, &world.reset_code(ANN)).is(200);
    world.home.advance(2 * DAY);
    world.log_in(ANN, OTHER_PASSWORD).has_code(403, "enrolment_required");
}

#[test]
fn a_first_password_cannot_be_kept_by_changing_it_to_itself() {
    let (world, _) = strict_world(Engine::Sqlite);
    create(&world, ANN);
    let ann = log_in_with_factor(&world, ANN, &enrol_as_required(&world.home, &world, ANN));
    ann.post(
        "/api/v1/profile/password",
        json!({"current_password": PASSWORD, "new_password": PASSWORD}),
    );
    ann.get("/api/v1/profile/me").is(200).has(json!({"must_change_password": true}));
}
