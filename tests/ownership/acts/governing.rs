//! What admins do to accounts.

use doorward_domain::access::Caller;
use doorward_domain::accounts::{AccountChanges, AccountRef};
use doorward_domain::roles::RoleChoice;

use crate::milestones::Milestone;
use crate::rights::Role;
use crate::server::allowed;
use crate::steps::{Actor, Newest};
use crate::world::World;

impl World {
    pub(crate) fn approve(&mut self, actor: Actor, account: Newest) -> Option<()> {
        let account = self.pick_account(account)?;
        let (caller, _) = self.acting_as(actor)?;
        allowed(self.server.doorward.approve_account(&caller, &AccountRef::Id(account)))?;
        self.model.deed(account).is_admitted |= self.rules.admit_unconfirmed();
        Some(())
    }

    pub(crate) fn set_banned(&mut self, actor: Actor, account: Newest, banned: bool) -> Option<()> {
        let others = self.model.accounts.iter().filter(|(_, deed)| deed.is_banned != banned);
        let account = account.of(&Vec::from_iter(others.map(|(id, _)| *id)))?;
        let (caller, admin) = self.acting_as(actor)?;
        allowed(self.server.doorward.set_banned(&caller, &AccountRef::Id(account), banned))?;
        if self.model.could_act_on(&admin, "users:write", account) {
            self.model.deed(account).is_banned = banned;
            self.reach(if banned { Milestone::Banned } else { Milestone::Unbanned });
        }
        Some(())
    }

    pub(crate) fn delete(&mut self, actor: Actor, account: Newest) -> Option<()> {
        let account = self.pick_account(account)?;
        let (caller, admin) = self.acting_as(actor)?;
        let target = caller.target(AccountRef::Id(account));
        allowed(self.server.doorward.delete_account(&caller, &target))?;
        if admin.account == account || self.model.could_act_on(&admin, "users:delete", account) {
            self.model.accounts.remove(&account);
            self.reach(Milestone::Deleted);
        }
        Some(())
    }

    pub(crate) fn grant(
        &mut self,
        actor: Actor,
        account: Newest,
        role: Role,
        by_address: bool,
    ) -> Option<()> {
        let account = self.pick_account(account)?;
        let (caller, giver) = self.acting_as(actor)?;
        let deed = &self.model.accounts[&account];
        let name = if by_address {
            AccountRef::Login((&deed.mailbox.email()).into())
        } else {
            AccountRef::Id(account)
        };
        let is_for_its_user = !by_address || deed.mailbox.holder() == deed.user;
        let is_given = is_for_its_user && self.model.could_give(&giver, role);
        if !is_given {
            self.reach(Milestone::WrongfulGrantTried);
        }
        self.change_roles(&caller, name, RoleChoice::Add(role.name()))?;
        if is_given {
            self.model.deed(account).roles.insert(role);
            self.reach(Milestone::RoleGranted);
        }
        Some(())
    }

    pub(crate) fn revoke(&mut self, actor: Actor, account: Newest, role: Role) -> Option<()> {
        let holders = self.model.accounts.iter().filter(|(_, deed)| deed.roles.contains(&role));
        let account = account.of(&Vec::from_iter(holders.map(|(id, _)| *id)))?;
        let (caller, _) = self.acting_as(actor)?;
        self.change_roles(&caller, AccountRef::Id(account), RoleChoice::Remove(role.name()))?;
        self.model.deed(account).roles.remove(&role);
        self.reach(Milestone::RoleRevoked);
        Some(())
    }

    fn change_roles(&self, caller: &Caller, account: AccountRef, roles: RoleChoice) -> Option<()> {
        let changes = AccountChanges { roles: Some(roles), ..AccountChanges::default() };
        allowed(self.server.doorward.update_account(caller, &account.into(), changes)).map(drop)
    }
}
