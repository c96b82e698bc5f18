//! Roles: their names, their changes, and which ones an account ends up with.

use super::fixtures::{ann, assert_parses, permissions, staff};
use crate::Problem::{self, ControlCharacter, Empty, TooLong, UnknownRole};
use crate::accounts::Account;
use crate::mocks::role;
use crate::roles::BuiltInRole::{self, Admin, Auditor, User};
use crate::roles::RoleChoice::{Add, Ids, Names, Remove, Single};
use crate::roles::{Description, PermissionName, Role, RoleChanges, RoleChoice, RoleId, RoleName};

fn name(text: &str) -> RoleName {
    RoleName::parse(text).unwrap()
}

/// What `choice` gives an account with the roles in `held`. Both are names with spaces between.
fn pick(choice: &RoleChoice, held: &str) -> crate::Result<String> {
    let all = vec![role(User), role(Auditor), role(Admin), staff(&[])];
    let mut roles = all.clone();
    roles.retain(|role| held.split(' ').any(|name| name == role.name.as_str()));
    let roles = choice.pick(all, &Account { roles, ..ann() })?;
    Ok(Account { roles, ..ann() }.role_names().join(" "))
}

#[test]
fn a_list_gives_exactly_its_roles_in_order_of_id_or_else_user() {
    for (choice, picked) in [
        (Names(vec![name("staff"), name("auditor"), name("staff")]), "auditor staff"),
        (Ids(vec![RoleId(4), RoleId(2), RoleId(4)]), "auditor staff"),
        (Names(vec![]), "user"),
        (Ids(vec![]), "user"),
        (RoleChoice::default(), "user"),
    ] {
        assert_eq!(pick(&choice, "admin"), Ok(picked.into()), "{choice:?}");
    }
}

#[test]
fn a_single_role_replaces_only_those_that_the_dialect_knows() {
    let all = BuiltInRole::ALL;
    let two = BuiltInRole::USER_OR_ADMIN;
    for (held, role, known, picked) in [
        ("user", "admin", all, "admin"),
        ("auditor admin staff", "user", all, "user staff"),
        ("auditor admin staff", "user", two, "user auditor staff"),
        ("admin", "staff", all, "staff"),
        // The role that the dialect shows asks for no change.
        ("user auditor admin", "admin", all, "user auditor admin"),
        ("auditor", "user", two, "auditor"),
        ("auditor", "user", all, "user"),
        ("staff", "user", all, "staff"),
        ("", "user", all, "user"),
    ] {
        let choice = Single { role: name(role), known };
        assert_eq!(pick(&choice, held), Ok(picked.into()), "{choice:?} on {held}");
    }
}

#[test]
fn adding_or_removing_a_role_leaves_the_others_and_never_none() {
    for (held, choice, picked) in [
        ("user staff", Add(name("admin")), "user admin staff"),
        ("user staff", Add(name("staff")), "user staff"),
        ("admin staff", Remove(name("admin")), "staff"),
        ("staff", Remove(name("admin")), "staff"),
        ("admin", Remove(name("admin")), "user"),
        ("user", Remove(name("user")), "user"),
    ] {
        assert_eq!(pick(&choice, held), Ok(picked.into()), "{choice:?} on {held}");
    }
}

#[test]
fn an_unknown_role_is_refused_under_the_field_that_named_it() {
    for (choice, unknown, field) in [
        (Names(vec![name("user"), name("boss")]), "boss", "roles"),
        (Ids(vec![RoleId(1), RoleId(5)]), "5", "role_ids"),
        (Single { role: name("boss"), known: BuiltInRole::ALL }, "boss", "role"),
        (Add(name("boss")), "boss", "role"),
        (Remove(name("boss")), "boss", "role"),
    ] {
        assert_eq!(pick(&choice, "user"), Err(UnknownRole(unknown.into()).at(field).into()));
    }
}

#[test]
fn a_change_to_a_role_touches_only_the_fields_that_it_names() {
    let described = |text| Description::parse(text).unwrap();
    let before = || Role { description: described("Old"), ..staff(&["x"]) };
    let nothing = RoleChanges::default;
    let granting = |names| RoleChanges { permissions: Some(permissions(names)), ..nothing() };
    for (changes, after) in [
        (nothing(), before()),
        (
            RoleChanges { name: Some(name("new")), ..nothing() },
            Role { name: name("new"), ..before() },
        ),
        (RoleChanges { description: Some(described("")), ..nothing() }, staff(&["x"])),
        (granting(&["b", "a", "b"]), Role { permissions: permissions(&["a", "b"]), ..before() }),
        (granting(&[]), Role { permissions: vec![], ..before() }),
    ] {
        assert_eq!(changes.applied_to(before()), Ok(after));
    }
}

#[test]
fn a_role_has_a_limited_number_of_different_permissions() {
    let too_many = Problem::rule("a role has at most 200 permissions").at("permissions");
    for (given, different, kept) in
        [(200, 200, Ok(200)), (201, 200, Ok(200)), (201, 201, Err(too_many.into()))]
    {
        let names = (0..given).map(|n| PermissionName::from_stored(format!("p{}", n % different)));
        let changes = RoleChanges { permissions: Some(names.collect()), ..RoleChanges::default() };
        assert_eq!(changes.applied_to(staff(&[])).map(|role| role.permissions.len()), kept);
    }
}

#[test]
fn the_built_in_roles_are_those_with_the_first_three_ids() {
    let built_in = BuiltInRole::ALL.iter().map(|role| (role.id().0, role.name()));
    assert_eq!(Vec::from_iter(built_in), [(1, "user"), (2, "auditor"), (3, "admin")]);
    for (id, is_built_in) in [(0, false), (1, true), (2, true), (3, true), (4, false)] {
        assert_eq!(Role { id: RoleId(id), ..staff(&[]) }.is_built_in(), is_built_in, "{id}");
    }
}

#[test]
fn role_and_permission_names_are_short_plain_identifiers() {
    let broken = || Err(Problem::rule("use only letters, digits and any of _ - . :"));
    let longest = "a".repeat(64);
    let too_long = "a".repeat(65);
    let table = [
        (" a_b-c.d:9 ", Ok("a_b-c.d:9")),
        (" ", Err(Empty)),
        (&longest, Ok(&longest)),
        (&too_long, Err(TooLong(64))),
        ("a b", broken()),
        ("a,b", broken()),
        ("users:*", broken()),
        ("é", broken()),
        ("a\nb", Err(ControlCharacter)),
    ];
    assert_parses(RoleName::parse, &table);
    assert_parses(PermissionName::parse, &table);
}

#[test]
fn a_role_name_loses_its_case() {
    assert_parses(RoleName::parse, &[("Admin", Ok("admin")), ("READ", Ok("read"))]);
}

#[test]
fn a_permission_keeps_its_case_and_is_never_named_like_a_scope() {
    let scope = || Err(Problem::rule("read and write are scopes, not permissions"));
    assert_parses(
        PermissionName::parse,
        &[("Reports:Read", Ok("Reports:Read")), ("read", scope()), (" write ", scope())],
    );
}

#[test]
fn a_description_is_one_line_that_may_be_empty() {
    assert_parses(
        Description::parse,
        &[
            (" ", Ok("")),
            (&"é".repeat(255), Ok(&"é".repeat(255))),
            (&"é".repeat(256), Err(TooLong(255))),
            ("a\nb", Err(ControlCharacter)),
        ],
    );
}
