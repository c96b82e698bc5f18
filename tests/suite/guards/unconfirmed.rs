//! Anyone can enter any e-mail address, so an unconfirmed one is marked and names nobody for a grant.

use super::*;

const CTO: &str = "new.cto@example.com";

/// Account 2, which is in use, has taken the address of someone who is yet to come.
fn world_with_an_impostor() -> (World, Person, Client) {
    let world = world_with(&[]);
    let impostor = world.user("eve");
    let session = move_to(&world, &impostor, CTO);
    (world, impostor, session)
}

#[test]
fn an_unconfirmed_address_names_no_account_for_a_grant() {
    let (world, ..) = world_with_an_impostor();
    for grant in [format!("{CTO} admin"), format!("{} auditor", CTO.to_uppercase())] {
        world.home.run(&format!("user grant {grant}")).fails_with("not confirmed");
    }
    shown(&world.home, "2").has(json!({"roles": ["user"]}));
}

#[test]
fn seeding_an_admin_does_not_promote_whoever_entered_the_address() {
    let home = Installation::new(&Engine::Sqlite).with("REQUIRE_VERIFIED_EMAIL", "false");
    home.start().register(CTO).is(201);
    home.run_with_input(&format!("seed-admin --email {CTO} --password-stdin"), OTHER_PASSWORD);
    shown(&home, CTO).has(json!({"roles": ["user"]}));
}

#[test]
fn an_account_with_an_unconfirmed_address_gets_a_role_by_its_id() {
    let (world, ..) = world_with_an_impostor();
    world.home.run("user grant 2 auditor").ok();
    shown(&world.home, "2").has(json!({"roles": ["user", "auditor"]}));
}

#[test]
fn an_unconfirmed_address_still_names_an_account_to_take_rights_from() {
    let (world, ..) = world_with_an_impostor();
    world.home.run("user grant 2 auditor").ok();
    world.home.run(&format!("user revoke {CTO} auditor")).ok();
    world.home.run(&format!("user disable {CTO}")).ok();
    shown(&world.home, "2").has(json!({"roles": ["user"], "is_active": false}));
}

#[test]
fn the_command_line_marks_an_unconfirmed_address() {
    let (world, ..) = world_with_an_impostor();
    let list = world.home.run("user list").ok();
    let line = list.lines().find(|line| line.contains(CTO)).unwrap();
    assert!(line.contains("unverified") && !line.contains("active"), "{line}");
    shown(&world.home, "2").has(json!({"is_verified": false}));
}

#[test]
fn the_main_and_rbac_apis_mark_an_unconfirmed_address() {
    let (world, impostor, _) = world_with_an_impostor();
    let marked = json!({"email": CTO, "is_verified": false});
    for path in [&impostor.path(), "/api/v1/users/2"] {
        world.admin.get(path).is(200).has(marked.clone());
    }
    for path in ["/api/v1/admin/users", "/api/v1/users/"] {
        let list = world.admin.get(path).is(200);
        list.as_array()
            .unwrap()
            .iter()
            .find(|user| user["email"] == CTO)
            .unwrap()
            .has(marked.clone());
    }
}

#[test]
fn the_template_api_marks_an_unconfirmed_address() {
    let (world, ..) = world_with_an_impostor();
    world.admin.get("/users/?user_id=2").is(200).has(json!({"email": CTO, "verified": false}));
}

#[test]
fn the_console_marks_an_unconfirmed_address() {
    let (world, ..) = world_with_an_impostor();
    let mut admin = Visitor::signed_in(&world, "admin1");
    for page in ["accounts", "accounts/2", "accounts/2/roles", "accounts/2/ban", "audit"] {
        let text = admin.get(&format!("/console/{page}")).shows(200, CTO).text.to_lowercase();
        assert!(text.contains(">unverified</span>") || text.contains("(unverified)"), "{page}");
    }
}

#[test]
fn applications_are_not_given_an_unconfirmed_address() {
    let (world, impostor, session) = world_with_an_impostor();
    let check = session.get("/auth/check");
    assert_eq!(
        [check.header("x-auth-user-id"), check.header("x-auth-email")],
        [&impostor.uuid, ""]
    );
    let token = Person::log_in(&world, CTO).token;
    let described = world.admin.form("/auth/introspect", &[("token", &token)]);
    assert!(!described.shows(200, &impostor.uuid).text.contains(CTO), "{}", described.text);
}
