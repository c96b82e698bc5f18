//! Defining roles.

use std::slice;

use crate::model::access::Caller;
use crate::model::events::{Change, Event};
use crate::model::roles::{
    BuiltInRole, Description, Permission, PermissionInfo, Role, RoleChanges, RoleId,
    check_permission_count, check_role_count,
};
use crate::model::{Error, Page, Problem, Refusal, Resource, Result, Window};
use crate::ports::storage::{Lock, Records};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::{confirm_caller, require_recent_proof};
use crate::use_cases::applications::groups::require_right_to_give;

impl Doorward {
    pub fn roles(&self, caller: &Caller, window: Window) -> Result<Page<Role>> {
        self.require(caller, Permission::RolesRead)?;
        self.read(|db| Ok(Page::cut(db.roles().all()?, window, |role| role.id.0)))
    }

    pub fn role(&self, caller: &Caller, id: RoleId) -> Result<Role> {
        self.require(caller, Permission::RolesRead)?;
        self.read(|db| find_role(db, id))
    }

    /// A role that `caller` could change or delete.
    pub fn alterable_role(&self, caller: &Caller, id: RoleId) -> Result<Role> {
        self.require(caller, Permission::RolesWrite)?;
        self.on_behalf_of(caller, || self.read(|db| find_alterable_role(db, caller, id)))
    }

    pub fn permissions(&self, caller: &Caller, window: Window) -> Result<Page<PermissionInfo>> {
        self.require(caller, Permission::RolesRead)?;
        self.read(|db| Ok(Page::cut(db.roles().permissions()?, window, |permission| permission.id)))
    }

    pub fn create_role(&self, caller: &Caller, fields: RoleChanges) -> Result<Role> {
        edit_roles(self, caller, |tx| {
            let name = fields.name.clone().ok_or_else(|| Problem::Missing.at("name"))?;
            let description = Description::default();
            let blank = Role { id: RoleId(0), name, description, permissions: Vec::new() };
            let mut role = fields.applied_to(blank)?;
            caller.require_all_of(slice::from_ref(&role))?;
            require_right_to_give(tx, caller, [&role.name])?;
            let others = tx.roles().all()?;
            check_role_count(others.len() + 1)?;
            role.id = tx.roles().insert(&role)?;
            register_permissions(tx, others, &role)?;
            self.record(tx, caller, Event::RoleCreated(&role))?;
            Ok(role)
        })
    }

    pub fn update_role(&self, caller: &Caller, id: RoleId, changes: RoleChanges) -> Result<Role> {
        edit_roles(self, caller, |tx| {
            let before = find_alterable_role(tx, caller, id)?;
            let role = changes.applied_to(before.clone())?;
            caller.require_all_of(slice::from_ref(&role))?;
            if role.name != before.name {
                require_right_to_give(tx, caller, [&before.name, &role.name])?;
            }
            if role.permissions != before.permissions {
                register_permissions(tx, tx.roles().all()?, &role)?;
                tx.links().delete_involving_role(id)?;
            }
            if role != before {
                tx.roles().update(&role)?;
                let change = Change { before: &before, after: &role };
                self.record(tx, caller, Event::RoleChanged(change))?;
            }
            Ok(role)
        })
    }

    pub fn delete_role(&self, caller: &Caller, id: RoleId) -> Result<()> {
        edit_roles(self, caller, |tx| {
            let role = find_alterable_role(tx, caller, id)?;
            tx.links().delete_involving_role(id)?;
            // While it is still known who holds it.
            self.record(tx, caller, Event::RoleDeleted(&role))?;
            Ok(tx.roles().delete(id, BuiltInRole::User.id())?)
        })
    }
}

fn edit_roles<T>(
    doorward: &Doorward,
    caller: &Caller,
    edit: impl FnOnce(&dyn Records) -> Result<T>,
) -> Result<T> {
    doorward.on_behalf_of(caller, || {
        caller.require(Permission::RolesWrite)?;
        require_recent_proof(doorward, caller, None)?;
        doorward.write(|tx| {
            tx.upkeep().lock(&Lock::Governance)?;
            confirm_caller(tx, caller)?;
            edit(tx)
        })
    })
}

fn find_role(db: &dyn Records, id: RoleId) -> Result<Role> {
    role_among(db.roles().all()?, id)
}

fn role_among(all: Vec<Role>, id: RoleId) -> Result<Role> {
    all.into_iter().find(|role| role.id == id).ok_or(Error::NotFound(Resource::Role))
}

fn find_alterable_role(tx: &dyn Records, caller: &Caller, id: RoleId) -> Result<Role> {
    let role = find_role(tx, id)?;
    if role.is_built_in() {
        return Err(Refusal::BuiltInRole.into());
    }
    caller.require_all_of(slice::from_ref(&role))?;
    Ok(role)
}

/// A permission comes to exist when a role first names it, and admins hold it from then on.
fn register_permissions(tx: &dyn Records, all: Vec<Role>, role: &Role) -> Result<()> {
    let mut admin = role_among(all, BuiltInRole::Admin.id())?;
    let new: Vec<_> = role.permissions.iter().filter(|name| !admin.lists(name.as_str())).collect();
    if new.is_empty() {
        return Ok(());
    }
    check_permission_count(admin.permissions.len() + new.len())?;
    for name in new {
        tx.roles().add_permission(name)?;
        admin.permissions.push(name.clone());
    }
    admin.permissions.sort();
    Ok(tx.roles().update(&admin)?)
}
