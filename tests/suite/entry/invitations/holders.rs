//! Inviting an e-mail address that an account already has.

use super::*;

on_both_engines!(
    an_imported_account_is_not_taken_over,
    an_account_that_is_changing_its_address_is_not_taken_over,
    nothing_survives_of_a_registrant_who_was_never_admitted,
);

#[track_caller]
fn assert_taken(world: &World, email: &str, reason: &str) {
    let answer = invite(&world.admin, email, &[]);
    answer.shows(409, reason).has_code(409, "email_taken");
}

#[test]
fn a_members_address_is_refused_however_it_is_spelled() {
    let world = world_with(&[]);
    world.user("ann");
    assert_taken(&world, "Ann@EXAMPLE.com", "already has");
}

#[test]
fn an_invitation_lifts_no_ban() {
    let world = world_with(&[]);
    world.register(ANN).is(201);
    world.home.run("user disable ann@example.com").ok();
    assert_taken(&world, ANN, "banned");
}

fn an_imported_account_is_not_taken_over(engine: Engine) {
    let world = world_on(engine, &[]);
    world.home.write("users.csv", "id,email,verified\n9,ann@example.com,f\n");
    world.home.run("import users.csv").ok();
    assert_taken(&world, ANN, "imported");
}

fn an_account_that_is_changing_its_address_is_not_taken_over(engine: Engine) {
    let world = world_on(engine, &[]);
    let bob = world.user("bob");
    let fields = json!({"email": ANN, "first_name": "Bob", "last_name": "Test"});
    world.template_session(BOB).put(&format!("/users/{}", bob.id), fields).is(200);
    assert_taken(&world, ANN, "admitted or imported");
}

#[test]
fn a_registrant_who_was_let_in_unconfirmed_is_not_taken_over() {
    let mut world = world_with(&[("REQUIRE_VERIFIED_EMAIL", "false")]);
    world.register(ANN).is(201);
    world.log_in(ANN, PASSWORD).is(200);
    restart_with(&mut world, "REQUIRE_VERIFIED_EMAIL", "true");
    assert_taken(&world, ANN, "admitted or imported");
}

#[test]
fn an_account_that_came_after_the_invitation_is_not_taken_over() {
    let world = world_with(&[]);
    let code = invited(&world);
    let ann = world.user("ann");
    accept(&world, &code, OTHER_PASSWORD).has_code(409, "email_taken");
    assert_eq!(ann.standing(), 200);
}

#[test]
fn an_invitation_is_void_once_its_address_has_an_account_and_goes_when_that_moves_on() {
    let world = world_with(&[]);
    let code = invited(&world);
    let ann = world.user("ann");
    assert_eq!(listed(&world).each("status"), json!(["void"]));
    world.admin.put(&ann.path(), json!({"email": BOB})).is(200);
    accept(&world, &code, OTHER_PASSWORD).has_code(400, "invalid_token");
}

#[test]
fn a_registrant_whom_only_approval_kept_waiting_is_taken_over() {
    let world = world_with(&[("REQUIRE_APPROVAL", "true"), ("REQUIRE_VERIFIED_EMAIL", "false")]);
    world.register(ANN).is(201);
    world.log_in(ANN, PASSWORD).is(403);
    accept(&world, &invited(&world), OTHER_PASSWORD).is(201);
    world.log_in(ANN, OTHER_PASSWORD).is(200);
}

fn nothing_survives_of_a_registrant_who_was_never_admitted(engine: Engine) {
    let world = world_on(engine, &[]);
    let tokens = world.register(ANN).is(201);
    let before = world.home.run("user show ann@example.com --json").json();
    let verification = world.home.mail(ANN, "Verify").code();
    let reset = world.reset_code(ANN);

    let account = accept(&world, &invited(&world), OTHER_PASSWORD).is(201);
    account.has(json!({"first_name": "", "last_name": ""}));
    assert_ne!(account["uid"], before["id"]);
    let leftovers = [
        world.log_in(ANN, PASSWORD),
        world.bearer(&tokens.text("token")).get(CHECK),
        world.post("/refresh/", json!({"refresh": tokens["refresh"]})),
        world.post("/api/v1/auth/verify-email", json!({"token": verification})),
        world
            .post("/api/v1/auth/reset-password", json!({"token": reset, "new_password": PASSWORD})),
    ];
    assert_eq!(statuses(leftovers), [401, 401, 401, 400, 400]);
    world.log_in(ANN, OTHER_PASSWORD).is(200);
}

#[test]
fn a_registrant_whom_only_the_domains_kept_waiting_is_taken_over() {
    let world =
        world_with(&[("SIGN_UP_DOMAINS", "example.com"), ("REQUIRE_VERIFIED_EMAIL", "false")]);
    world.register(ANN).is(201);
    accept(&world, &invited(&world), OTHER_PASSWORD).is(201);
    world.log_in(ANN, PASSWORD).is(401);
}

#[test]
fn registering_after_the_invitation_does_not_block_it() {
    let world = world_with(&[]);
    let code = invited_by(&world, &world.admin, &["auditor"]);
    let fields = json!({"email": ANN, "username": "squatter", "password": PASSWORD});
    world.post("/api/v1/auth/register", fields).is(201);
    accept(&world, &code, OTHER_PASSWORD)
        .is(201)
        .has(json!({"username": null, "roles": ["auditor"]}));
}

#[test]
fn an_invitation_does_not_let_the_registrant_in() {
    let world = world_with(&[]);
    world.register(ANN).is(201);
    invited_by(&world, &world.admin, &["admin"]);
    world.log_in(ANN, PASSWORD).is(403);
    world.home.run("user show ann@example.com --json").json().has(json!({"roles": ["user"]}));
}
