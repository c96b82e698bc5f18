//! Marking an e-mail address as verified for its owner.

use super::*;

on_both_engines!(an_admin_lets_a_registrant_in_by_marking_the_address_as_verified);

/// Registers Ann, and returns her id.
fn waiting(world: &World) -> String {
    let fields = json!({"email": ANN, "password": PASSWORD});
    world.post("/api/v1/auth/register", fields).is(201).text("user_id")
}

fn vouch(caller: &Client, id: &str) -> Response {
    caller.put(&format!("/api/v1/admin/users/{id}"), json!({"is_verified": true}))
}

fn an_admin_lets_a_registrant_in_by_marking_the_address_as_verified(engine: Engine) {
    let world = world_on(engine, &[]);
    let id = waiting(&world);
    world.log_in(ANN, PASSWORD).is(403);
    vouch(&world.admin, &id).is(200).has(json!({"is_verified": true}));
    assert_eq!(statuses(logins(&world, ANN, PASSWORD)), [200; 4]);
}

#[test]
fn vouching_takes_the_right_to_change_users() {
    let world = world_with(&[]);
    let id = waiting(&world);
    vouch(&world.user_with_permissions("reader", &["users:read"]), &id).is(403);
    world.log_in(ANN, PASSWORD).is(403);
}

#[test]
fn vouching_is_not_approval() {
    let world = world_with(&[("REQUIRE_APPROVAL", "true")]);
    vouch(&world.admin, &waiting(&world)).is(200).has(json!({"is_approved": false}));
    world.log_in(ANN, PASSWORD).is(403);
}

#[test]
fn nobody_vouches_for_their_own_address() {
    let world = world_with(&[("REQUIRE_VERIFIED_EMAIL", "false")]);
    let id = waiting(&world);
    world.home.run(&format!("user grant {id} admin")).ok();
    let ann = Person::log_in(&world, ANN);
    vouch(&ann, &id).is(403);
    ann.put("/api/v1/profile/me", json!({"is_verified": true}));
    ann.get("/api/v1/profile/me").is(200).has(json!({"is_verified": false}));
}

#[test]
fn a_verification_cannot_be_taken_back() {
    let world = world_with(&[]);
    let ann = world.user("ann");
    world.admin.put(&ann.path(), json!({"is_verified": false})).blames("body", "is_verified");
}

#[test]
fn vouching_is_audited_under_the_admins_name() {
    let world = world_with(&[]);
    let id = waiting(&world);
    vouch(&world.admin, &id).is(200);
    let newest =
        |column| world.home.sql().column(column, "audit_log ORDER BY sequence DESC").remove(0);
    assert_eq!([newest("actor"), newest("subject")], [world.admin.uuid.clone(), id]);
    assert!(newest("details").contains("is_verified"), "{}", newest("details"));
}

#[test]
fn the_console_warns_that_whoever_registered_the_address_gets_in() {
    let world = world_with(&[]);
    let path = format!("/console/accounts/{}/verify", waiting(&world));
    let page = Visitor::signed_in(&world, ADMIN).get(&path);
    page.shows(200, "Anyone could have registered").shows(200, ANN).shows(200, "then gets in");
    world.log_in(ANN, PASSWORD).is(403);
}

#[test]
fn the_console_marks_an_address_as_verified_and_then_stops_offering_to() {
    let world = world_with(&[]);
    let account = format!("/console/accounts/{}", waiting(&world));
    let mut admin = Visitor::signed_in(&world, ADMIN);
    admin.get(&account).shows(200, "Mark as verified");
    admin.submit(&format!("{account}/verify"), &[]).is(303);
    world.log_in(ANN, PASSWORD).is(200);
    assert!(!admin.get(&account).shows(200, ANN).text.contains("Mark as verified"));
}

#[test]
fn the_operator_vouches_from_the_command_line() {
    let world = world_with(&[]);
    waiting(&world);
    world.home.run("user verify ann@example.com --json").json().has(json!({"is_verified": true}));
    world.log_in(ANN, PASSWORD).is(200);
}

#[test]
fn an_account_without_an_address_has_none_to_vouch_for() {
    let world = world_with(&[]);
    register_by_name(&world, "ann1").is(201);
    world.home.run("user verify ann1").fails_with("no e-mail address");
}
