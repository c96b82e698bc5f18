//! The rights of each kind of caller.

use crate::access::Access::{Read, Write};
use crate::access::{Caller, Denial};
use crate::accounts::{Account, AccountId, AccountRef, LoginName, Target};
use crate::mocks::{role, signed_in, with_key};
use crate::model::access::{holds_all_of, may_alter};
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::roles::Permission::{
    self, AuditRead, KeysRead, RolesRead, TokensIntrospect, UsersDelete, UsersRead, UsersWrite,
};
use crate::tests::decisions::fixtures::{admin, ann, ann_as, holder_of, manager, staff};

fn every_permission() -> Vec<&'static str> {
    Permission::ALL.iter().map(|permission| permission.name()).collect()
}

#[test]
fn a_caller_may_do_what_both_their_roles_and_their_scopes_allow() {
    let table: [(Caller, &[Permission]); 16] = [
        (Caller::operator(), Permission::ALL),
        (signed_in(&admin()), Permission::ALL),
        (signed_in(&manager()), &[UsersRead, UsersWrite]),
        (signed_in(&ann_as(&[User, Auditor])), &[AuditRead]),
        (signed_in(&ann()), &[]),
        (with_key(&admin(), None), Permission::ALL),
        (with_key(&admin(), Some(&["write"])), Permission::ALL),
        (
            with_key(&admin(), Some(&["read"])),
            &[UsersRead, RolesRead, KeysRead, AuditRead, TokensIntrospect],
        ),
        (with_key(&admin(), Some(&["users:delete"])), &[UsersDelete]),
        (with_key(&admin(), Some(&["WRITE", "*", "users", "users:*"])), &[]),
        (with_key(&admin(), Some(&[])), &[]),
        (with_key(&manager(), None), &[UsersRead, UsersWrite]),
        (with_key(&manager(), Some(&["read"])), &[UsersRead]),
        (with_key(&manager(), Some(&["users:write", "users:delete"])), &[UsersWrite]),
        (with_key(&ann(), None), &[]),
        (with_key(&ann(), Some(&["write", "users:read"])), &[]),
    ];
    for (caller, allowed) in table {
        for permission in Permission::ALL {
            let may = allowed.contains(permission);
            let required = if may { Ok(()) } else { Err(Denial::Lacks(permission.name().into())) };
            assert_eq!(caller.may(*permission), may, "{permission:?} for {caller:?}");
            assert_eq!(caller.require(*permission), required, "{caller:?}");
        }
    }
}

#[test]
fn a_permission_that_no_role_lists_is_held_by_admins_and_never_by_scope() {
    for (caller, holds) in [
        // To read, to write.
        (Caller::operator(), [true, true]),
        (signed_in(&admin()), [true, true]),
        (with_key(&admin(), None), [true, true]),
        (with_key(&admin(), Some(&["read"])), [true, false]),
        (with_key(&admin(), Some(&["unlisted"])), [false, false]),
        (signed_in(&manager()), [false, false]),
        (with_key(&manager(), Some(&["write", "unlisted"])), [false, false]),
    ] {
        let answers = [Read, Write].map(|access| caller.holds("unlisted", access));
        assert_eq!(answers, holds, "{caller:?}");
    }
}

#[test]
fn acting_on_ones_own_account_takes_only_the_scope() {
    let own = |account: Account| Ok(AccountRef::Id(account.id));
    let out_of_scope = || Err(Denial::OutOfScope.into());
    for (caller, permission, answer) in [
        (signed_in(&ann()), UsersDelete, own(ann())),
        (with_key(&ann(), None), UsersWrite, own(ann())),
        (with_key(&ann(), Some(&["write"])), UsersWrite, own(ann())),
        (with_key(&ann(), Some(&["read"])), UsersRead, own(ann())),
        (with_key(&ann(), Some(&["read"])), UsersWrite, out_of_scope()),
        (with_key(&ann(), Some(&[])), UsersRead, out_of_scope()),
        (with_key(&ann(), Some(&["users:write"])), UsersWrite, out_of_scope()),
        (with_key(&manager(), Some(&["users:write"])), UsersWrite, own(manager())),
        (with_key(&admin(), Some(&["users:write"])), UsersDelete, out_of_scope()),
        (Caller::operator(), UsersRead, Err(Denial::SessionRequired.into())),
    ] {
        assert_eq!(caller.authorize(&Target::Own, permission), answer, "{permission:?} {caller:?}");
    }
}

#[test]
fn naming_an_account_takes_the_permission_even_if_it_is_ones_own() {
    let named = AccountRef::Id(ann().id);
    let lacks = || Err(Denial::Lacks("users:write".into()).into());
    for (caller, answer) in [
        (Caller::operator(), Ok(named.clone())),
        (signed_in(&manager()), Ok(named.clone())),
        (with_key(&manager(), Some(&["users:write"])), Ok(named.clone())),
        (with_key(&manager(), Some(&["read"])), lacks()),
        (signed_in(&holder_of(&["users:read"])), lacks()),
        (signed_in(&ann()), lacks()),
        (with_key(&ann(), None), lacks()),
    ] {
        assert_eq!(caller.authorize(&named.clone().into(), UsersWrite), answer, "{caller:?}");
    }
}

#[test]
fn a_caller_outranks_only_roles_that_hold_nothing_they_lack() {
    let others = [
        vec![role(User)],
        vec![staff(&["users:read"])],
        vec![staff(&["reports:read", "users:read"])],
        vec![role(User), role(Auditor), staff(&["users:read"])],
        vec![role(Admin)],
    ];
    for (caller, outranks) in [
        (Caller::operator(), [true; 5]),
        (signed_in(&admin()), [true; 5]),
        (with_key(&admin(), None), [true; 5]),
        (with_key(&admin(), Some(&["write"])), [true; 5]),
        (with_key(&admin(), Some(&["read"])), [true, false, false, false, false]),
        (with_key(&admin(), Some(&every_permission())), [true, true, false, true, false]),
        (signed_in(&holder_of(&every_permission())), [true, true, false, true, false]),
        (signed_in(&manager()), [true, true, true, false, false]),
        (with_key(&manager(), None), [true, true, true, false, false]),
        (with_key(&manager(), Some(&["users:read"])), [true, true, false, false, false]),
        (signed_in(&ann()), [true, false, false, false, false]),
    ] {
        for (roles, outranks) in others.iter().zip(outranks) {
            let other = Account { roles: roles.clone(), ..ann() };
            let required = if outranks { Ok(()) } else { Err(Denial::Outranked) };
            assert_eq!(caller.require_all_of(roles), required, "{roles:?} for {caller:?}");
            assert_eq!(caller.outranks(&other), outranks, "{roles:?} for {caller:?}");
        }
    }
}

#[test]
fn to_alter_another_an_account_must_be_enabled_write_users_and_hold_all_of_theirs() {
    for (account, other, holds_all, alters) in [
        (admin(), ann_as(&[Admin]), true, true),
        (admin(), holder_of(&["unlisted"]), true, true),
        (Account { disabled: true, ..admin() }, ann(), true, false),
        (manager(), ann(), true, true),
        (manager(), manager(), true, true),
        (manager(), ann_as(&[User, Auditor]), false, false),
        (holder_of(&every_permission()), admin(), false, false),
        (holder_of(&["users:read"]), ann(), true, false),
    ] {
        assert_eq!(holds_all_of(&account, &other), holds_all, "{account:?} of {other:?}");
        assert_eq!(may_alter(&account, &other), alters, "{account:?} of {other:?}");
    }
}

#[test]
fn any_name_of_the_callers_account_is_their_own_target() {
    let login = |name| AccountRef::Login(LoginName::parse(name).unwrap());
    for (caller, reference, is_own) in [
        (signed_in(&ann()), AccountRef::Id(AccountId(1)), true),
        (signed_in(&ann()), AccountRef::Uuid(ann().uuid), true),
        (signed_in(&ann()), login("USER1@example.com"), true),
        (with_key(&ann(), Some(&[])), AccountRef::Id(AccountId(1)), true),
        (signed_in(&ann()), AccountRef::Id(AccountId(2)), false),
        (Caller::operator(), AccountRef::Id(AccountId(0)), false),
    ] {
        let target = if is_own { Target::Own } else { Target::Named(reference.clone()) };
        assert_eq!(caller.target(reference), target, "{caller:?}");
    }
}

#[test]
fn a_session_or_a_key_acts_as_its_account_and_the_operator_as_none() {
    let label = || Some("user1@example.com".to_owned());
    for (caller, own, label, is_ann) in [
        (signed_in(&ann()), Ok(ann()), label(), true),
        (with_key(&ann(), Some(&[])), Ok(ann()), label(), true),
        (signed_in(&admin()), Ok(admin()), Some("user3@example.com".into()), false),
        (Caller::operator(), Err(Denial::SessionRequired.into()), None, false),
    ] {
        assert_eq!(caller.own_account().cloned(), own);
        assert_eq!((caller.label(), caller.is(&ann())), (label, is_ann), "{caller:?}");
    }
}

#[test]
fn neither_a_key_nor_the_operator_passes_for_a_session() {
    for (caller, session_of, key_of) in [
        (signed_in(&ann()), Ok(ann().id), None),
        (with_key(&admin(), None), Err(Denial::SessionRequired), Some(admin().id)),
        (Caller::operator(), Err(Denial::SessionRequired), None),
    ] {
        assert_eq!(caller.require_session().map(|session| session.account), session_of);
        assert_eq!(caller.key().map(|key| key.owner), key_of);
    }
}

#[test]
fn each_denial_has_its_stable_code() {
    for (denial, code) in [
        (Denial::Lacks("users:read".into()), "forbidden"),
        (Denial::Outranked, "exceeds_own_permissions"),
        (Denial::OutOfScope, "insufficient_scope"),
        (Denial::BroaderKey, "key_too_broad"),
        (Denial::SessionRequired, "session_required"),
        (Denial::CurrentPasswordRequired, "current_password_required"),
        (Denial::OwnAccount, "own_account"),
    ] {
        assert_eq!(denial.code(), code);
    }
}
