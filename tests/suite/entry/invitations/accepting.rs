use super::*;

on_both_engines!(
    accepting_makes_a_confirmed_account_with_the_roles,
    a_link_works_once_also_in_parallel,
    a_link_expires_after_a_week,
);

fn accepting_makes_a_confirmed_account_with_the_roles(engine: Engine) {
    let world = world_on(engine, &[]);
    let code = invited_by(&world, &world.admin, &["auditor"]);
    let account = accept(&world, &code, PASSWORD).is(201);
    account.has(json!({"email": ANN, "roles": ["auditor"], "is_verified": true}));
    assert_eq!(statuses(logins(&world, ANN, PASSWORD)), [200; 4]);
    assert_eq!(listed(&world), json!([]));
}

#[test]
fn accepting_counts_as_approval_and_ignores_the_sign_up_policy() {
    let world = world_with(&[
        ("SIGN_UP_ENABLED", "false"),
        ("SIGN_UP_DOMAINS", "example.org"),
        ("REQUIRE_APPROVAL", "true"),
    ]);
    let account = accept(&world, &invited(&world), PASSWORD).is(201);
    account.has(json!({"is_approved": true, "approved_by": ADMIN}));
    Person::log_in(&world, ANN).get(CHECK).is(200);
}

#[test]
fn the_invited_choose_their_name_but_not_their_address_or_roles() {
    let world = world_with(&[]);
    let fields = json!({
        "token": invited(&world), "password": PASSWORD, "first_name": "Ann", "email": BOB, "role": "admin", "roles": ["admin"],
    });
    let account = world.post("/api/v1/auth/accept-invitation", fields).is(201);
    account.has(json!({"first_name": "Ann", "email": ANN, "roles": ["user"]}));
}

fn a_link_works_once_also_in_parallel(engine: Engine) {
    let world = world_on(engine, &[]);
    let code = invited(&world);
    let password = |index| format!("{PASSWORD}{index}");
    let answers = in_parallel(6, |index| accept(&world, &code, &password(index)).status);
    assert_eq!((count(&answers, 201), count(&answers, 400)), (1, 5), "{answers:?}");
    let winner = answers.iter().position(|status| *status == 201).unwrap();
    world.log_in(ANN, &password(winner)).is(200);
}

#[test]
fn a_used_link_does_not_bring_back_a_deleted_account() {
    let world = world_with(&[]);
    let code = invited(&world);
    accept(&world, &code, PASSWORD).is(201);
    world.home.run("user delete ann@example.com --yes").ok();
    accept(&world, &code, PASSWORD).has_code(400, "invalid_token");
}

fn a_link_expires_after_a_week(engine: Engine) {
    let world = world_on(engine, &[]);
    let code = invited(&world);
    world.home.advance(7 * DAY - 1);
    world.get(&format!("/invitation?code={code}")).is(200);
    world.home.advance(1);
    accept(&world, &code, PASSWORD).has_code(400, "token_expired");
}

#[test]
fn a_refused_password_does_not_spend_the_link() {
    let world = world_with(&[]);
    let code = invited(&world);
    for password in ["short", "password123", ANN] {
        accept(&world, &code, password).blames("body", "password");
    }
    accept(&world, &code, PASSWORD).is(201);
}

#[test]
fn no_other_token_passes_for_an_invitation() {
    let world = world_with(&[]);
    let code = invited(&world);
    let id = listed(&world)[0].text("id");
    let altered = format!("{}{}", if code.starts_with('0') { '1' } else { '0' }, &code[1..]);
    for token in [&id, &altered, &world.admin.token, &world.reset_code(ADMIN)] {
        accept(&world, token, PASSWORD).has_code(400, "invalid_token");
    }
}

#[test]
fn an_invitation_passes_for_no_other_token() {
    let world = world_with(&[]);
    world.register(ANN).is(201);
    let code = invited(&world);
    assert_eq!(world.bearer(&code).standing(), 401);
    world.post("/api/v1/auth/verify-email", json!({"token": code})).is(400);
    world
        .post("/api/v1/auth/reset-password", json!({"token": code, "new_password": OTHER_PASSWORD}))
        .is(400);
}
