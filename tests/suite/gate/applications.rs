//! Managing applications through the API.

use super::{NOTES, ORIGIN, ask, with_notes};
use crate::harness::*;

const APPLICATIONS: &str = "/api/v1/admin/applications";

on_both_engines!(
    an_application_is_made_read_changed_and_deleted_with_an_audit_trail,
    of_two_with_one_slug_only_one_is_made,
    a_change_holds_from_the_next_request_on_every_instance,
    the_list_of_who_may_enter_agrees_with_the_gate,
);

fn an_application_is_made_read_changed_and_deleted_with_an_audit_trail(engine: Engine) {
    let world = World::new(engine);
    let rule = json!({"path": "/Café/", "methods": ["post"], "permission": "wiki:edit"});
    let fields = json!({"name": "Team Wiki", "permission": "wiki:use", "origins": ["HTTPS://Wiki.example.com/"], "rules": [rule]});
    let mut made = world.admin.post(APPLICATIONS, fields).is(201);
    made.as_object_mut().unwrap().remove("client_secret").expect("it is shown only this once");
    made.has(json!({ "slug": "team-wiki", "second_factor": false, "origins": ["https://wiki.example.com"],
        "rules": [{"path": "/Café", "methods": ["POST"], "permission": "wiki:edit", "second_factor": false, "public": false}],
    }));
    let path = format!("{APPLICATIONS}/{}", made.text("id"));
    assert_eq!(world.admin.get(&format!("{APPLICATIONS}/team-wiki")).is(200), made);
    assert_eq!(world.admin.get(APPLICATIONS).is(200), json!([made]));
    assert_eq!(world.admin.put(&path, made.clone()).is(200), made);

    let changed = world.admin.patch(&path, json!({"name": "Wiki", "permission": null})).is(200);
    changed.has(json!({"slug": "team-wiki", "permission": null, "rules": made["rules"]}));
    assert_eq!(world.admin.get(&path).is(200), changed);
    world.admin.delete(&path).is(200);
    world.admin.get(&path).has_code(404, "application_not_found");

    world.admin.get("/audit/logs?resource=application").is(200).has(json!([
        {"action": "application_deleted", "details": {"target": "Wiki"}},
        {"action": "application_updated", "details": {"fields": ["name", "permission"], "demand": "signed_in", "rules": 1}},
        {"action": "application_created", "resource_id": made["id"], "details": {"target": "Team Wiki"}},
    ]));
}

fn of_two_with_one_slug_only_one_is_made(engine: Engine) {
    let world = World::new(engine);
    let statuses =
        in_parallel(6, |_| world.admin.post(APPLICATIONS, json!({"name": "Notes"})).status);
    assert_eq!((count(&statuses, 201), count(&statuses, 409)), (1, 5));
}

fn a_change_holds_from_the_next_request_on_every_instance(engine: Engine) {
    let world = with_notes(&engine);
    let other = world.home.start();
    let ann = world.user("ann");
    let statuses = || [&*ann, &ann.at(&other), &*other].map(|client| ask(client, "GET /").status);
    assert_eq!(statuses(), [200, 200, 401]);
    for (change, expected) in [
        (json!({"permission": "notes:use"}), [403, 403, 401]),
        (json!({"rules": [{"path": "/", "public": true}]}), [200, 200, 200]),
        (json!({"slug": "renamed"}), [403, 403, 403]),
    ] {
        world.admin.patch(NOTES, change).is(200);
        assert_eq!(statuses(), expected);
    }
    world.home.run("app edit renamed --slug notes").ok();
    assert_eq!(statuses(), [200; 3]);
    world.home.run("app delete notes").ok();
    assert_eq!(statuses(), [403; 3]);
}

fn the_list_of_who_may_enter_agrees_with_the_gate(engine: Engine) {
    let world = with_notes(&engine);
    let member = world.user_with_permissions("member", &["notes:use"]);
    let banned = world.user_with_roles("banned", &["member"]);
    world.admin.put(&banned.path(), json!({"is_active": false})).is(200);
    world.register("unverified@example.com").is(201);
    let people = [world.admin.clone(), member, banned, world.user("outsider")];

    for (permission, expected) in
        [(Value::Null, 3), (json!("notes:use"), 2), (json!("unheard-of"), 1)]
    {
        world.admin.patch(NOTES, json!({"permission": permission})).is(200);
        let passing = people.iter().filter(|person| ask(person, "GET /").status == 200);
        let passing = Vec::from_iter(passing.map(|person| person.email.as_str()));
        assert_eq!(passing.len(), expected);
        assert_eq!(
            world.admin.get(&format!("{NOTES}/users")).is(200).each("email"),
            json!(passing)
        );
        for person in &people {
            let answer = world
                .admin
                .get(&format!("/admin/access?user={}&url={ORIGIN}", person.email))
                .is(200);
            assert_eq!(answer[0]["allowed"], passing.contains(&person.email.as_str()));
        }
    }
}

#[test]
fn a_bad_rule_is_refused_with_its_field_and_the_reason_and_nothing_changes() {
    let world = with_notes(&Engine::Sqlite);
    let before = world.admin.get(NOTES).is(200);
    for (rule, field, reason) in [
        (json!({"path": "/a/*", "public": true}), "path", "no pattern"),
        (json!({"path": "a", "public": true}), "path", "starts with /"),
        (json!({"permission": "a"}), "path", "required"),
        (json!({"path": "/a"}), "permission", "needs a permission"),
        (json!({"path": "/a", "permission": ""}), "permission", "empty"),
        (json!({"path": "/a", "premission": "a"}), "premission", "`permission`"),
        (json!({"path": "/a", "methods": ["GTE"], "public": true}), "methods", "HTTP method"),
        (json!({"path": "/a", "methods": "GET", "public": true}), "methods", "sequence"),
        (json!({"path": "/a", "public": "yes"}), "public", "boolean"),
        (json!({"path": "/a", "public": true, "permission": "a"}), "public", "cannot also"),
    ] {
        let rules = json!([{"path": "/ok", "public": true}, rule]);
        let refusal = world.admin.patch(NOTES, json!({"rules": rules})).is(422);
        assert_eq!(refusal["detail"].each("loc"), json!([["body", "rules", "1", field]]), "{rule}");
        assert!(refusal["detail"][0].text("msg").contains(reason), "{refusal}");
    }
    world.admin.patch(NOTES, json!({"permissions": "a"})).blames("body", "permissions");
    world.admin.patch(NOTES, json!({"origins": ["https://*.com"]})).blames("body", "origins");
    world.admin.post(APPLICATIONS, json!({"slug": "a"})).blames("body", "name");
    assert_eq!(world.admin.get(NOTES).is(200), before);
}

#[test]
fn a_limited_admin_changes_only_what_they_could_enter() {
    let world = with_notes(&Engine::Sqlite);
    let editor = world.user_with_permissions("editor", &["doorward:applications:write"]);
    editor.patch(NOTES, json!({"rules": []})).has_code(403, "exceeds_own_permissions");
    editor.delete(NOTES).has_code(403, "exceeds_own_permissions");
    editor.post(APPLICATIONS, json!({"name": "Own"})).is(201);
    world.admin.delete(NOTES).is(200);
    editor.post(APPLICATIONS, json!({"name": "Notes"})).has_code(403, "exceeds_own_permissions");
    editor.get(APPLICATIONS).is(403);
}

#[test]
fn the_access_question_names_the_rule_and_people_see_only_their_own_applications() {
    let world = with_notes(&Engine::Sqlite);
    world.admin.post(APPLICATIONS, json!({"name": "Payroll", "permission": "payroll:use"})).is(201);
    let ann = world.user("ann");
    world.admin.get(&format!("/admin/access?user=ann1&url={ORIGIN}/x/../Reports")).is(200).has(json!([{
        "application": "notes", "allowed": false, "reason": "lacks_permission", "permission": "reports:read", "rule": {"path": "/reports"},
    }]));
    world.admin.get("/admin/access?user=ann1&url=https://other.example.com").is(404);
    let own = json!([{"name": "Notes", "slug": "notes", "url": ORIGIN, "second_factor": false}]);
    assert_eq!(ann.get("/profile/applications").is(200), own);
}
