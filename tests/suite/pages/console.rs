use crate::harness::*;

/// The admin's browser, which has created Ann as account 2.
fn admin_with_ann(world: &World) -> Visitor {
    let mut admin = Visitor::signed_in(world, "admin1");
    admin
        .submit("/console/accounts/new", &[("email", "ann@example.com"), ("password", PASSWORD)])
        .is(303);
    admin
}

/// Role 4.
fn give_ann_a_new_role(admin: &mut Visitor) {
    admin
        .submit(
            "/console/roles/new",
            &[("name", "staff"), ("permissions", "users:read"), ("new_permissions", "a:b, c:d")],
        )
        .is(303);
    admin.submit("/console/accounts/2/roles", &[("roles", "user"), ("roles", "staff")]).is(303);
}

fn act_on_ann(admin: &mut Visitor, action: &str) -> Response {
    let token = admin.get("/account").field("csrf");
    admin.post(&format!("/console/accounts/2/{action}"), &token, &[])
}

#[test]
fn a_refused_form_keeps_what_was_typed() {
    let world = World::new(Engine::Sqlite);
    let mut admin = Visitor::signed_in(&world, "admin1");
    admin
        .submit("/console/accounts/new", &[("email", "ann@example.com"), ("password", "short")])
        .shows(400, "value=\"ann@example.com\"");
    admin
        .submit("/console/accounts/new", &[("email", "ann@example.com"), ("password", PASSWORD)])
        .is(303);
}

#[test]
fn an_admin_edits_an_account_but_cannot_remove_its_address() {
    let world = World::new(Engine::Sqlite);
    let mut admin = admin_with_ann(&world);
    admin
        .submit("/console/accounts/2/edit", &[("email", "ann@example.com"), ("first_name", "Ann")])
        .is(303);
    admin
        .submit("/console/accounts/2/edit", &[("email", ""), ("first_name", "Lost")])
        .shows(400, "not removed");
    let ann = Person::log_in(&world, "ann@example.com");
    ann.get("/profile/me").is(200).has(json!({"first_name": "Ann"}));
}

#[test]
fn an_admin_creates_assigns_and_changes_a_role() {
    let world = World::new(Engine::Sqlite);
    let mut admin = admin_with_ann(&world);
    give_ann_a_new_role(&mut admin);
    admin.submit("/console/roles/4", &[("name", "crew"), ("permissions", "a:b")]).is(303);
    let ann = Person::log_in(&world, "ann@example.com");
    ann.get("/profile/me").is(200).has(json!({ "roles": ["user", "crew"], "permissions": ["a:b"]}));
}

#[test]
fn a_built_in_role_has_no_form() {
    let world = World::new(Engine::Sqlite);
    let mut admin = Visitor::signed_in(&world, "admin1");
    admin.get("/console/roles/3").shows(400, "Built-in");
}

#[test]
fn each_action_on_an_account_holds_from_the_next_request() {
    let world = World::on(Installation::new(&Engine::Sqlite).with_clock());
    let mut admin = admin_with_ann(&world);
    let ann = Person::log_in(&world, "ann@example.com");
    let key = ann.post("/profile/keys", json!({"name": "k"})).is(201);
    world.enrol(&ann);
    for (action, standings) in [
        ("remove-two-factor", [200, 200]),
        ("ban", [401, 401]),
        ("unban", [200, 200]),
        (&format!("keys/{}/switch", key.text("id")), [200, 401]),
        (&format!("keys/{}/delete", key.text("id")), [200, 401]),
        ("sessions/end", [401, 401]),
    ] {
        act_on_ann(&mut admin, action).is(303);
        assert_eq!([ann.standing(), world.key(&key.text("key")).standing()], standings, "{action}");
    }
    world.log_in(&ann.email, PASSWORD).is(200);
}

#[test]
fn an_admin_makes_a_reset_link() {
    let world = World::new(Engine::Sqlite);
    let mut admin = admin_with_ann(&world);
    let link = act_on_ann(&mut admin, "reset-link")
        .text
        .split(['>', '<'])
        .find(|text| text.starts_with("http"))
        .unwrap()
        .to_owned();
    world.get(&link).shows(200, "new_password");
}

#[test]
fn an_admin_deletes_an_account_and_a_role_but_not_the_last_admin() {
    let world = World::new(Engine::Sqlite);
    let mut admin = admin_with_ann(&world);
    give_ann_a_new_role(&mut admin);
    act_on_ann(&mut admin, "delete").is(303);
    admin.submit("/console/roles/4/delete", &[]).is(303);
    admin.submit("/console/accounts/1/delete", &[]).shows(400, "Cannot delete the last admin");
    assert_eq!((world.home.sql().count("accounts"), world.home.sql().count("roles")), (1, 3));
}
