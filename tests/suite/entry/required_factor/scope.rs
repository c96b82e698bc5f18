//! Whom the rule binds, and what becomes of the credentials that they already have.

use super::*;

on_both_engines!(
    sessions_of_one_factor_stop_passing_when_the_rule_is_set,
    a_new_role_stops_a_session_of_one_factor_at_once,
    the_operator_removes_the_only_admins_lost_factor,
);

#[test]
fn admins_are_those_who_hold_any_built_in_permission() {
    let mut world = world_with(&[]);
    let people = [
        world.user("ann"),
        world.user_with_permissions("editor", &["wiki:edit"]),
        world.user_with_permissions("service", &["tokens:introspect"]),
        world.user_with_roles("auditor", &["auditor"]),
        world.admin.clone(),
    ];
    restart_with(&mut world, RULE, "admins");
    let answers = people.map(|person| world.log_in(&person.email, PASSWORD));
    assert_eq!(statuses(answers), [200, 200, 403, 403, 403]);
}

#[test]
fn an_unknown_rule_stops_start_up() {
    home_on(&Engine::Sqlite, &[(RULE, "true")]).run("serve").fails_with(RULE);
}

fn sessions_of_one_factor_stop_passing_when_the_rule_is_set(engine: Engine) {
    let mut world = world_on(engine, &[]);
    let ann = world.user("ann");
    let template = world.template_session(ANN);
    let browser = Visitor::signed_in(&world, ANN).client();
    restart_with(&mut world, RULE, "all");
    for path in [CHECK, "/api/v1/profile/me", "/users/me", "/api/v1/users/me", "/api/profile/"] {
        assert_eq!(
            statuses([&*ann, &template].map(|it| it.at(&world).get(path))),
            [401; 2],
            "{path}"
        );
    }
    let browser = browser.at(&world).with("accept", "*/*");
    assert_eq!(statuses([CHECK, "/account"].map(|path| browser.get(path))), [401, 303]);
}

#[test]
fn no_dialect_refreshes_a_session_of_one_factor() {
    let mut world = world_with(&[]);
    world.user("ann");
    let [main, _, template, vault] = logins(&world, ANN, PASSWORD).map(|login| login.is(200));
    restart_with(&mut world, RULE, "all");
    let answers = [
        world.post("/api/v1/auth/refresh", json!({"refresh_token": main["refresh_token"]})),
        world.post("/refresh/", json!({"refresh": template["refresh"]})),
        world.bearer(&vault.text("refresh_token")).post("/api/auth/refresh", Value::Null),
    ];
    assert_eq!(statuses(answers), [401; 3]);
}

#[test]
fn a_session_of_one_factor_is_not_revived_when_its_owner_enrols() {
    let mut world = world_with(&[]);
    let ann = world.user("ann");
    restart_with(&mut world, RULE, "all");
    enrol_as_required(&world.home, &world, ANN);
    assert_eq!(ann.at(&world).standing(), 401);
}

#[test]
fn a_session_that_proved_two_factors_goes_on_and_refreshes() {
    let mut world = world_with(&[]);
    let (secret, _) = world.enrol(&world.user("ann"));
    let ann = log_in_with_factor(&world, ANN, &secret);
    restart_with(&mut world, RULE, "all");
    assert_eq!(ann.at(&world).standing(), 200);
    let tokens = world.post("/api/v1/auth/refresh", json!({"refresh_token": ann.refresh})).is(200);
    assert_eq!(world.bearer(&tokens.text("access_token")).standing(), 200);
}

#[test]
fn a_factor_that_was_removed_before_the_rule_applied_does_not_count() {
    let (world, _) = guarded_world(Engine::Sqlite, RULE, "admins");
    let (secret, _) = world.enrol(&world.user("ann"));
    let ann = log_in_with_factor(&world, ANN, &secret);
    world.home.run("user remove-totp ann@example.com").ok();
    ann.get(CHECK).is(200);
    world.home.run("user grant ann@example.com admin").ok();
    ann.get(CHECK).has_code(401, "second_factor_required");
}

fn a_new_role_stops_a_session_of_one_factor_at_once(engine: Engine) {
    let (world, _) = guarded_world(engine, RULE, "admins");
    let ann = world.user("ann");
    ann.get(CHECK).is(200);
    world.home.run("user grant ann@example.com auditor").ok();
    ann.get(CHECK).has_code(401, "second_factor_required");
    let answer = world.admin.form("/api/v1/auth/introspect", &[("token", &ann.token)]);
    assert_eq!(answer.is(200), json!({"active": false}));
}

#[test]
fn a_role_that_gains_a_built_in_permission_binds_its_holders_at_once() {
    let (world, _) = guarded_world(Engine::Sqlite, RULE, "admins");
    let role = world.admin.post("/api/v1/admin/roles", json!({"name": "editor"})).is(201);
    let ann = world.user_with_roles("ann", &["editor"]);
    assert_eq!(ann.standing(), 200);
    let path = format!("/api/v1/admin/roles/{}", role["id"]);
    world.admin.put(&path, json!({"permissions": ["users:read"]})).is(200);
    assert_eq!(ann.standing(), 401);
}

#[test]
fn existing_keys_go_on_working() {
    let mut world = world_with(&[]);
    let key = world.admin.new_key(json!(["read", "write", "users:read"]));
    restart_with(&mut world, RULE, "all");
    assert_eq!(
        statuses([CHECK, "/api/v1/admin/users"].map(|path| key.at(&world).get(path))),
        [200; 2]
    );
}

#[test]
fn the_tokens_of_a_template_registration_never_work() {
    let (world, _) = guarded_world(Engine::Sqlite, RULE, "all");
    let tokens = world.register(ANN).is(201);
    let code = world.home.mail(ANN, "Verify").code();
    world.post("/api/v1/auth/verify-email", json!({"token": code})).is(200);
    world.bearer(&tokens.text("token")).get(CHECK).is(401);
    world.post("/refresh/", json!({"refresh": tokens["refresh"]})).is(401);
}

#[test]
fn an_offline_verifier_would_not_take_the_token_of_a_template_registration() {
    let (world, _) = guarded_world(Engine::Sqlite, RULE, "all");
    let token = world.register(ANN).is(201).text("token");
    assert_ne!(claims(&token)["aud"], claims(&world.admin.token)["aud"]);
}

#[test]
fn an_invited_person_must_enrol_too() {
    let (world, _) = guarded_world(Engine::Sqlite, RULE, "all");
    invite(&world.admin, ANN, &[]).is(201);
    accept(&world, &invitation_code(&world.home, ANN), PASSWORD).is(201);
    world.log_in(ANN, PASSWORD).has_code(403, "enrolment_required");
}

#[test]
fn an_account_that_registered_without_an_address_can_enrol() {
    let (world, _) = guarded_world(Engine::Sqlite, RULE, "all");
    register_by_name(&world, "ann1").is(201);
    let fields = json!({"username": "ann1", "password": PASSWORD});
    let token = world.post("/api/auth/login", fields).is(403).text("enrolment_token");
    let enrolling = world.bearer(&token);
    let secret = enrolling.post("/api/v1/profile/totp", json!({})).is(201).text("secret");
    let code = next_code(&world.home, &secret);
    enrolling.post("/api/v1/profile/totp/confirm", json!({"otp": code})).is(200);
    let code = next_code(&world.home, &secret);
    world
        .post("/api/auth/login", json!({"username": "ann1", "password": PASSWORD, "otp": code}))
        .is(200);
}

#[test]
fn an_account_that_the_operator_made_without_an_address_can_enrol() {
    let (world, _) = guarded_world(Engine::Sqlite, RULE, "all");
    world.home.run_with_input("user create --username ann1 --password-stdin", PASSWORD).ok();
    let mut ann = Visitor::signed_in(&world, "ann1");
    ann.submit("/account/enrol", &[]).shows(200, "Set up your authenticator");
}

fn the_operator_removes_the_only_admins_lost_factor(engine: Engine) {
    let (world, _) = guarded_world(engine, RULE, "all");
    world.home.run("user remove-totp admin@example.com").ok();
    assert_eq!(world.admin.standing(), 401);
    let secret = enrol_as_required(&world.home, &world, ADMIN);
    log_in_with_factor(&world, ADMIN, &secret).get("/api/v1/admin/users").is(200);
}

#[test]
fn turning_a_required_factor_off_leaves_no_session() {
    let (world, secret) = guarded_world(Engine::Sqlite, RULE, "all");
    let fields = json!({"current_password": PASSWORD, "otp": next_code(&world.home, &secret)});
    world.admin.send("DELETE", "/api/v1/profile/totp", fields).is(200);
    assert_eq!(world.admin.standing(), 401);
    world.log_in(ADMIN, PASSWORD).has_code(403, "enrolment_required");
}
