//! A role that an application names as a group.

use super::*;
use crate::accounts::{Account, AccountChanges};
use crate::mocks::signed_in;
use crate::roles::{RoleChanges, RoleChoice, RoleName};
use crate::tests::use_cases::fixtures::{
    ANN, CUSTOM_ROLE, custom_role, email, moderator, new_password,
};
use crate::{Doorward, Result};

type Act = fn(&Doorward, &crate::access::Caller) -> Result<()>;

const MANAGER: [&str; 3] = ["users:write", "roles:write", "notes:use"];

/// `notes` demands `notes:use`, and names `custom` and `future`.
fn attempt(act: Act, permissions: &[&str], member: Account) -> (Result<()>, Journal) {
    let actor = moderator(permissions);
    let scene = scene().edit(|it| {
        it.accounts = vec![admin(), member, actor.clone()];
        it.roles.push(custom_role(&[]));
        it.notes().client.groups =
            ["custom", "future"].map(|name| RoleName::parse(name).unwrap()).into();
        it.notes().demand.permission = crate::roles::PermissionName::parse("notes:use").ok();
    });
    scene.run(|d| act(d, &signed_in(&actor)))
}

#[track_caller]
fn takes_the_right_to_edit(act: Act, member: &Account) {
    let write = "doorward:applications:write";
    attempt(act, &MANAGER, member.clone()).1.is_only_a_denial();
    attempt(act, &[MANAGER[0], MANAGER[1], write], member.clone()).1.is_only_a_denial();
    assert_eq!(attempt(act, &[&MANAGER[..], &[write]].concat(), member.clone()).0, Ok(()));
}

fn named(name: &str) -> RoleChanges {
    RoleChanges { name: RoleName::parse(name).ok(), ..Default::default() }
}

#[test]
fn granting_making_or_renaming_it_takes_the_right_to_edit_that_application() {
    let acts: [Act; 4] = [
        |d, caller| {
            let changes = AccountChanges {
                roles: Some(RoleChoice::Ids(vec![CUSTOM_ROLE])),
                ..Default::default()
            };
            d.update_account(caller, &ANN.into(), changes).map(drop)
        },
        |d, caller| {
            d.invitations()
                .invite(caller, &email("new@example.com"), &RoleChoice::Ids(vec![CUSTOM_ROLE]))
                .map(drop)
        },
        |d, caller| d.create_role(caller, named("future")).map(drop),
        |d, caller| d.update_role(caller, CUSTOM_ROLE, named("other")).map(drop),
    ];
    acts.into_iter().for_each(|act| takes_the_right_to_edit(act, &ann()));
}

#[test]
fn so_does_a_way_into_a_members_account_but_not_a_ban() {
    let member = Account { roles: vec![custom_role(&[])], ..ann() };
    takes_the_right_to_edit(|d, caller| d.issue_reset_token(caller, &ANN).map(drop), &member);
    takes_the_right_to_edit(
        |d, caller| {
            let changes = AccountChanges { password: Some(new_password()), ..Default::default() };
            d.update_account(caller, &ANN.into(), changes).map(drop)
        },
        &member,
    );
    assert_eq!(
        attempt(|d, caller| d.set_banned(caller, &ANN, true).map(drop), &MANAGER, member).0,
        Ok(())
    );
}
