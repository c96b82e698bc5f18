//! Who owns what, who knows which secret, and who was given which role.
//!
//! It follows from what people did and whether they were refused. It calls none of the domain's rules.

use std::collections::{BTreeMap, BTreeSet};

use doorward_domain::accounts::AccountId;
use serde_json::Value;
use uuid::Uuid;

use crate::people::{Mailbox, Person};
use crate::rights::{Permissions, Role, Scope};

/// Each list is oldest first, and keeps what has stopped working.
#[derive(Default)]
pub(crate) struct Model {
    pub(crate) accounts: BTreeMap<AccountId, Deed>,
    pub(crate) credentials: Vec<Credential>,
    pub(crate) receipts: Vec<(Person, String)>,
    pub(crate) links: Vec<MailedLink>,
    pub(crate) reset_tokens: Vec<ResetToken>,
    pub(crate) invitations: Vec<Invitation>,
    pub(crate) deleted_keys: Vec<Secret>,
    pub(crate) passkeys: Vec<HeldPasskey>,
    /// Each with the holder of the mailbox that it went to.
    pub(crate) sign_in_links: Vec<(Person, String)>,
}

/// What should be true of one account.
pub(crate) struct Deed {
    /// The rightful owner, or the squatter.
    pub(crate) user: Person,
    pub(crate) mailbox: Mailbox,
    pub(crate) is_squatted: bool,
    pub(crate) is_admitted: bool,
    pub(crate) is_banned: bool,
    pub(crate) roles: BTreeSet<Role>,
    pub(crate) factor: Option<Factor>,
    /// Those whose holders tried to sign up with them while this account had them.
    pub(crate) contested_mailboxes: Vec<Mailbox>,
    pub(crate) wrongly_claimed_by: Option<Person>,
}

#[derive(Clone)]
pub(crate) struct Factor {
    pub(crate) known_to: Person,
    pub(crate) code: String,
}

#[derive(Clone)]
pub(crate) struct HeldPasskey {
    pub(crate) known_to: Person,
    pub(crate) credential: Value,
}

#[derive(Clone)]
pub(crate) struct Credential {
    pub(crate) known_to: Person,
    pub(crate) account: AccountId,
    pub(crate) secret: Secret,
    pub(crate) scope: Scope,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Secret {
    Session(String),
    Enrolment(String),
    Key(String),
}

/// One that confirms an e-mail address.
#[derive(Clone)]
pub(crate) struct MailedLink {
    pub(crate) to: Mailbox,
    pub(crate) account: AccountId,
    pub(crate) token: String,
}

#[derive(Clone)]
pub(crate) struct ResetToken {
    pub(crate) known_to: Person,
    pub(crate) account: AccountId,
    pub(crate) token: String,
    /// What an admin made it with, who therefore knows it too. `None` if it came by mail.
    pub(crate) issuer: Option<Credential>,
}

/// One sending of an invitation.
#[derive(Clone)]
pub(crate) struct Invitation {
    pub(crate) id: Uuid,
    pub(crate) to: Mailbox,
    pub(crate) role: Role,
    pub(crate) sender: Credential,
    /// Its sender could give the role, and it has not been used, replaced or withdrawn.
    pub(crate) stands: bool,
    /// Empty until the mail arrives.
    pub(crate) token: String,
}

impl Deed {
    pub(crate) fn signed_up(user: Person, mailbox: Mailbox, is_admitted: bool) -> Self {
        Self {
            user,
            mailbox,
            is_squatted: mailbox.holder() != user,
            is_admitted,
            is_banned: false,
            roles: BTreeSet::new(),
            factor: None,
            contested_mailboxes: Vec::new(),
            wrongly_claimed_by: None,
        }
    }

    /// For an account that an admin or the operator wanted.
    pub(crate) fn vouched_for(mailbox: Mailbox, role: Option<Role>) -> Self {
        let roles = role.into_iter().collect();
        Self { roles, ..Self::signed_up(mailbox.holder(), mailbox, true) }
    }

    pub(crate) fn rightful_owner(&self) -> Option<Person> {
        (!self.is_squatted).then_some(self.user)
    }

    pub(crate) fn permissions(&self) -> Permissions {
        self.roles.iter().flat_map(|role| role.permissions()).collect()
    }

    pub(crate) fn move_to(&mut self, mailbox: Mailbox) {
        self.is_squatted &= mailbox == self.mailbox;
        self.mailbox = mailbox;
    }

    pub(crate) fn claim(&mut self, claimant: Person) {
        if self.is_squatted && claimant == self.mailbox.holder() {
            self.user = claimant;
            self.is_squatted = false;
        }
        if claimant != self.user {
            self.wrongly_claimed_by = Some(claimant);
        }
        self.is_admitted = true;
    }
}

impl Model {
    pub(crate) fn deed(&mut self, account: AccountId) -> &mut Deed {
        self.accounts.get_mut(&account).unwrap()
    }

    pub(crate) fn account_with(&self, mailbox: Mailbox) -> Option<AccountId> {
        self.accounts.iter().find(|(_, deed)| deed.mailbox == mailbox).map(|(id, _)| *id)
    }

    pub(crate) fn end_invitations_to(&mut self, mailbox: Mailbox) {
        for invitation in &mut self.invitations {
            invitation.stands &= invitation.to != mailbox;
        }
    }

    /// The most that `credential` may do now.
    pub(crate) fn permissions_of(&self, credential: &Credential) -> Permissions {
        let is_deleted = self.deleted_keys.contains(&credential.secret);
        match self.accounts.get(&credential.account) {
            Some(deed) if !deed.is_banned && !is_deleted => {
                credential.scope.limit(deed.permissions())
            }
            _ => Permissions::new(),
        }
    }

    pub(crate) fn could_give(&self, giver: &Credential, role: Role) -> bool {
        let held = self.permissions_of(giver);
        held.contains("users:write") && held.is_superset(&role.permissions())
    }

    /// Whether `admin` has `permission`, and all that `account` has.
    pub(crate) fn could_act_on(
        &self,
        admin: &Credential,
        permission: &str,
        account: AccountId,
    ) -> bool {
        let held = self.permissions_of(admin);
        held.contains(permission) && held.is_superset(&self.accounts[&account].permissions())
    }
}
