//! The roles that an application takes for groups.

use super::party::*;
use super::{Stage, server};
use crate::harness::receiver::Receiver;
use crate::harness::*;

const MANAGER: [&str; 3] = ["users:read", "users:write", "roles:write"];

on_both_engines!(
    giving_out_making_or_renaming_a_named_role_takes_the_right_to_edit_the_application
);

fn giving_out_making_or_renaming_a_named_role_takes_the_right_to_edit_the_application(
    engine: Engine,
) {
    let world = server(&engine);
    let helper = world.user_with_permissions("helper", &MANAGER);
    let role = |name: &str| {
        format!(
            "/admin/roles/{}",
            world.admin.post("/admin/roles", json!({"name": name})).is(201)["id"]
        )
    };
    let named = role("grafana-admins");
    let plain = role("plain");
    Party::add(&world, "Grafana", json!({"groups": ["grafana-admins", "grafana-editors", "user"]}));
    let ann = world.user("ann");

    let attempts = |actor: &Person, unique: &str| {
        let roles = json!(["grafana-admins"]);
        let email = format!("{unique}@example.com");
        [
            actor.put(&format!("{}/roles", ann.path()), json!({"roles": roles})),
            actor.post("/admin/invitations", json!({"email": format!("i{email}"), "roles": roles})),
            actor.post(
                "/admin/users",
                json!({"email": email, "password": PASSWORD, "roles": roles}),
            ),
            actor.put(&named, json!({"name": "renamed"})),
            actor.put(&plain, json!({"name": "grafana-admins"})),
            actor.post("/admin/roles", json!({"name": "grafana-editors"})),
        ]
        .map(|response| response.status)
    };
    world.admin.put(&named, json!({"description": "Still there"})).is(200);
    assert_eq!(attempts(&helper, "one"), [403, 403, 403, 403, 403, 403]);
    helper
        .post("/admin/users", json!({"email": "ordinary@example.com", "password": PASSWORD}))
        .is(201);
    let editor = world.user_with_permissions(
        "editor",
        &[&MANAGER[..], &["doorward:applications:write"]].concat(),
    );
    assert_eq!(attempts(&editor, "two"), [200, 201, 201, 200, 200, 201]);
}

#[test]
fn a_member_can_be_banned_but_not_taken_over_and_what_was_prepared_before_is_void() {
    let world = server(&Engine::Sqlite);
    let helper = world.user_with_permissions("helper", &MANAGER);
    let member = world.user_with_permissions("members", &[]);
    let reset = format!("{}/reset-token", member.path());
    let early_token = helper.post(&reset, Value::Null).is(201);
    helper
        .post("/admin/invitations", json!({"email": "mine@example.com", "roles": ["members"]}))
        .is(201);
    Party::add(&world, "Grafana", json!({"groups": ["members"]}));

    let token = early_token
        .as_object()
        .unwrap()
        .values()
        .find(|it| it.as_str().is_some_and(|it| it.starts_with("ey")));
    world
        .post(
            "/api/v1/auth/reset-password",
            json!({"token": token.unwrap(), "new_password": "Another-one-17"}),
        )
        .is(400);
    helper.get("/admin/invitations").is(200).has(json!([{"status": "void"}]));
    helper.post(&reset, Value::Null).is(403);
    helper.put(&member.path(), json!({"password": "Another-one-17"})).is(403);
    helper.put(&member.path(), json!({"email": "mine@example.com"})).is(403);
    helper.put(&member.path(), json!({"is_active": false})).is(200);
}

#[test]
fn losing_a_group_is_told_to_the_application_and_the_next_claims_lack_it() {
    let receiver = Receiver::start(200);
    let fields = json!({"groups": ["ann", "auditor"], "backchannel_logout_uri": receiver.url});
    let Stage { world, notes, ann, mut tab } = Stage::with(&Engine::Sqlite, fields);
    let tokens = notes.tokens(&mut tab, &[("scope", "openid groups")]);
    let set_roles = |roles: &[&str]| {
        world.admin.put(&format!("{}/roles", ann.path()), json!({"roles": roles})).is(200);
        eventually("the review", || {
            (world.home.sql().count("visits WHERE review_at = 0") == 0).then_some(())
        });
    };
    set_roles(&["ann", "auditor", "admin"]);
    notes.userinfo(&tokens).is(200).has(json!({"groups": ["auditor", "ann"]}));
    assert_eq!(world.home.sql().count("logout_notices"), 0);

    set_roles(&["ann"]);
    claims(&receiver.wait_for(1).body).has(json!({"sub": ann.uuid}));
    notes.id_token(&notes.refresh(&tokens).is(200)).has(json!({"groups": ["ann"]}));
}
