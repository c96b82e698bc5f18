//! Reading and defining roles.

use mockall::predicate::eq;
use serde_json::json;

use crate::access::{Caller, Denial};
use crate::accounts::Account;
use crate::mocks::{role, signed_in};
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::roles::{
    Description, PermissionInfo, PermissionName, Role, RoleChanges, RoleId, RoleName,
};
use crate::storage::StoreError;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    CUSTOM_ROLE, admin, custom_role, moderator, permission_names,
};
use crate::{Doorward, Error, Page, Problem, Refusal, Resource, Result, Window};

/// A scene with `account`, and with a custom role that permits `audit:read`.
fn scene_with(account: &Account) -> Scene {
    let mut scene = Scene::with(&[account]);
    scene.roles.push(custom_role(&["audit:read"]));
    scene
}

pub(super) fn named(name: &str) -> RoleChanges {
    RoleChanges { name: RoleName::parse(name).ok(), ..RoleChanges::default() }
}

fn permitting(permissions: &[&str]) -> RoleChanges {
    RoleChanges { permissions: Some(permission_names(permissions)), ..named("custom") }
}

type Act = fn(&Doorward, &Caller, RoleId) -> Result<()>;
type Definition = fn(&Doorward, &Caller, RoleChanges) -> Result<Role>;

const READS: [Act; 3] = [
    |d, caller, _| d.roles(caller, Window::ALL).map(drop),
    |d, caller, id| d.role(caller, id).map(drop),
    |d, caller, _| d.permissions(caller, Window::ALL).map(drop),
];

/// Each act that needs a role which the caller may alter.
const ALTERATIONS: [Act; 3] = [
    |d, caller, id| d.alterable_role(caller, id).map(drop),
    |d, caller, id| d.update_role(caller, id, permitting(&[])).map(drop),
    Doorward::delete_role,
];

const DEFINITIONS: [Definition; 2] =
    [Doorward::create_role, |d, caller, changes| d.update_role(caller, CUSTOM_ROLE, changes)];

#[test]
fn each_act_takes_its_permission() {
    let create: Act = |d, caller, _| d.create_role(caller, named("empty")).map(drop);
    for (acts, needed, held) in [
        (&READS[..], "roles:read", "roles:write"),
        (&ALTERATIONS, "roles:write", "roles:read"),
        (&[create], "roles:write", "roles:read"),
    ] {
        let moderator = moderator(&["audit:read", held]);
        for act in acts {
            let (outcome, journal) =
                scene_with(&moderator).run(|d| act(d, &signed_in(&moderator), CUSTOM_ROLE));

            assert_eq!(outcome, Err(Denial::Lacks(needed.into()).into()));
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn roles_are_listed_by_the_page() {
    let (outcome, _) =
        scene_with(&admin()).run(|d| d.roles(&signed_in(&admin()), Window::page(2, 1)));
    assert_eq!(outcome, Ok(Page { items: vec![role(Auditor)], next: Some(2), total: Some(4) }));
}

#[test]
fn permissions_are_listed_by_the_page() {
    let info = |(id, name)| PermissionInfo { id, name, description: String::new() };
    let known = Vec::from_iter((1..).zip(permission_names(&["a", "b", "c"])).map(info));
    let mut scene = scene_with(&admin());
    scene.mocks.db.roles.expect_permissions().return_const(Ok(known.clone()));

    let (outcome, _) =
        scene.run(|d| d.permissions(&signed_in(&admin()), Window::batch(Some(1), 1)));

    assert_eq!(outcome, Ok(Page { items: vec![known[1].clone()], next: Some(2), total: None }));
}

#[test]
fn a_reader_reads_even_a_role_that_holds_more_than_they_do() {
    let reader = moderator(&["roles:read"]);
    let (outcome, _) = scene_with(&reader).run(|d| d.role(&signed_in(&reader), Admin.id()));
    assert_eq!(outcome, Ok(role(Admin)));
}

#[test]
fn a_role_is_alterable_for_whoever_holds_all_of_it() {
    let editor = moderator(&["audit:read", "roles:write"]);

    let (outcome, journal) =
        scene_with(&editor).run(|d| d.alterable_role(&signed_in(&editor), CUSTOM_ROLE));

    assert_eq!(outcome, Ok(custom_role(&["audit:read"])));
    journal.is_without_commit();
}

#[test]
fn an_unknown_role_is_not_found() {
    let read: Act = |d, caller, id| d.role(caller, id).map(drop);
    for act in ALTERATIONS.into_iter().chain([read]) {
        let (outcome, journal) =
            scene_with(&admin()).run(|d| act(d, &signed_in(&admin()), RoleId(9)));

        assert_eq!(outcome, Err(Error::NotFound(Resource::Role)));
        journal.is_without_commit();
    }
}

#[test]
fn not_even_the_operator_alters_a_built_in_role() {
    for act in ALTERATIONS {
        for role in BuiltInRole::ALL {
            let (outcome, journal) =
                Scene::with(&[]).run(|d| act(d, &Caller::operator(), role.id()));

            assert_eq!(outcome, Err(Refusal::BuiltInRole.into()));
            journal.is_without_commit();
        }
    }
}

#[test]
fn nobody_alters_a_role_that_holds_more_than_they_do() {
    let editor = moderator(&["roles:write"]);
    for act in ALTERATIONS {
        let (outcome, journal) =
            scene_with(&editor).run(|d| act(d, &signed_in(&editor), CUSTOM_ROLE));

        assert_eq!(outcome, Err(Denial::Outranked.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn nobody_puts_into_a_role_a_permission_that_they_lack() {
    let editor = moderator(&["audit:read", "roles:write"]);
    for define in DEFINITIONS {
        for lacked in ["users:write", "reports:read"] {
            let changes = permitting(&["audit:read", lacked]);
            let (outcome, journal) =
                scene_with(&editor).run(|d| define(d, &signed_in(&editor), changes));

            assert_eq!(outcome, Err(Denial::Outranked.into()));
            journal.is_only_a_denial();
        }
    }
}

#[test]
fn a_role_has_at_most_200_permissions() {
    let too_many = Problem::rule("a role has at most 200 permissions").at("permissions");
    for define in DEFINITIONS {
        for (count, expected) in [(200, Ok(200)), (201, Err(too_many.clone().into()))] {
            let names = (0..count).map(|n| PermissionName::parse(&format!("p{n}")).unwrap());
            let changes = RoleChanges { permissions: Some(names.collect()), ..named("wide") };
            let (outcome, _) =
                scene_with(&admin()).run(|d| define(d, &signed_in(&admin()), changes));

            assert_eq!(outcome.map(|role| role.permissions.len()), expected);
        }
    }
}

#[test]
fn a_name_that_is_taken_is_refused() {
    for define in DEFINITIONS {
        let mut scene = scene_with(&admin());
        let taken = StoreError::Taken(Refusal::RoleNameTaken);
        scene.mocks.db.roles.expect_insert().return_const(Err(taken.clone()));
        scene.mocks.db.roles.expect_update().return_const(Err(taken));
        let (outcome, journal) = scene.run(|d| define(d, &signed_in(&admin()), named("auditor")));

        assert_eq!(outcome, Err(Refusal::RoleNameTaken.into()));
        journal.is_without_commit();
    }
}

#[test]
fn a_new_role_needs_a_name() {
    let (outcome, journal) = Scene::with(&[&admin()])
        .run(|d| d.create_role(&signed_in(&admin()), RoleChanges::default()));

    assert_eq!(outcome, Err(Problem::Missing.at("name").into()));
    journal.is_without_commit();
}

#[test]
fn a_new_role_lists_each_permission_once_and_in_order() {
    let fields = permitting(&["users:read", "audit:read", "users:read"]);

    let (outcome, journal) =
        Scene::with(&[&admin()]).run(|d| d.create_role(&signed_in(&admin()), fields));

    assert_eq!(outcome, Ok(Role { id: RoleId(100), ..custom_role(&["audit:read", "users:read"]) }));
    assert_eq!(
        journal.steps,
        ["lock governance", "insert role custom", "audit role_created", "commit"]
    );
    assert_eq!(journal.details()["permissions"], json!(["audit:read", "users:read"]));
    assert_eq!(journal.entries[0].resource_id.as_deref(), Some("100"));
}

#[test]
fn admins_hold_a_permission_from_when_a_role_first_names_it() {
    let mut widened = role(Admin);
    widened.permissions.insert(0, PermissionName::parse("a:first").unwrap());
    for define in DEFINITIONS {
        let mut scene = scene_with(&admin());
        scene.mocks.db.roles.expect_update().with(eq(widened.clone())).once().return_const(Ok(()));
        let changes = permitting(&["a:first", "audit:read"]);
        let (_, journal) = scene.run(|d| define(d, &signed_in(&admin()), changes));

        let added = journal.steps.iter().filter(|step| step.starts_with("add permission"));
        assert_eq!(Vec::from_iter(added), ["add permission a:first"]);
    }
}

#[test]
fn renaming_a_role_keeps_its_permissions_and_voids_no_link() {
    let changes = RoleChanges { description: Description::parse("Reads").ok(), ..named("reader") };

    let (outcome, journal) =
        scene_with(&admin()).run(|d| d.update_role(&signed_in(&admin()), CUSTOM_ROLE, changes));

    let name = RoleName::parse("reader").unwrap();
    let description = Description::parse("Reads").unwrap();
    assert_eq!(outcome, Ok(Role { name, description, ..custom_role(&["audit:read"]) }));
    assert_eq!(
        journal.steps,
        ["lock governance", "update role reader", "audit role_updated", "commit"]
    );
    assert_eq!(journal.details()["fields"], json!(["name", "description"]));
}

#[test]
fn new_permissions_void_the_reset_tokens_that_involve_the_role() {
    let (outcome, journal) = scene_with(&admin())
        .run(|d| d.update_role(&signed_in(&admin()), CUSTOM_ROLE, permitting(&["users:read"])));

    assert_eq!(outcome, Ok(custom_role(&["users:read"])));
    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "delete links of role 4",
            "update role custom",
            "audit role_updated",
            "commit"
        ]
    );
    assert_eq!(journal.details()["fields"], json!(["permissions"]));
}

#[test]
fn a_change_that_changes_nothing_leaves_no_trace() {
    let (outcome, journal) = scene_with(&admin())
        .run(|d| d.update_role(&signed_in(&admin()), CUSTOM_ROLE, permitting(&["audit:read"])));

    assert_eq!(outcome, Ok(custom_role(&["audit:read"])));
    assert_eq!(journal.steps, ["lock governance", "commit"]);
}

#[test]
fn deleting_a_role_first_voids_the_reset_tokens_that_involve_it() {
    let (_, journal) =
        scene_with(&admin()).run(|d| d.delete_role(&signed_in(&admin()), CUSTOM_ROLE));

    assert_eq!(
        journal.steps,
        [
            "lock governance",
            "delete links of role 4",
            "audit role_deleted",
            "delete role 4",
            "commit"
        ]
    );
    assert_eq!(journal.details()["target"], "custom");
}

#[test]
fn whoever_had_only_a_deleted_role_becomes_a_user() {
    let mut scene = scene_with(&admin());
    let delete = scene.mocks.db.roles.expect_delete();
    delete.with(eq(CUSTOM_ROLE), eq(User.id())).once().return_const(Ok(()));

    let (outcome, _) = scene.run(|d| d.delete_role(&signed_in(&admin()), CUSTOM_ROLE));

    assert_eq!(outcome, Ok(()));
}

#[test]
fn a_server_has_at_most_a_thousand_roles_and_ten_thousand_permissions() {
    let create = |roles: usize, permissions: usize| {
        let mut scene = Scene::with(&[&admin()]);
        scene.roles.resize(roles, scene.roles[0].clone());
        let known = &mut scene.roles[2].permissions;
        known.resize(permissions, known[0].clone());
        let fields = RoleChanges {
            name: RoleName::parse("new").ok(),
            permissions: Some(vec![PermissionName::parse("new:read").unwrap()]),
            description: None,
        };
        let (outcome, _) = scene.run(|d| d.create_role(&signed_in(&admin()), fields));
        outcome.err().map(|error| error.to_string())
    };

    assert_eq!(create(999, 9_999), None);
    assert_eq!(create(1000, 9).unwrap(), "name: a server has at most 1000 roles");
    assert_eq!(create(3, 10_000).unwrap(), "permissions: a server has at most 10000 permissions");
}
