//! Looking over the stored state for the operator. It writes nothing but a denial.

use crate::model::Result;
use crate::model::access::{Caller, Denial};
use crate::model::accounts::Account;
use crate::model::applications::CookieReach;
use crate::model::checkup::Concern;
use crate::model::roles::{BuiltInRole, Permission};
use crate::use_cases::Doorward;
use crate::use_cases::secrets::{CANARY, key_fits};

pub struct Checkup<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn checkup(&self) -> Checkup<'_> {
        Checkup { doorward: self }
    }
}

impl Checkup<'_> {
    /// A server's weak points, such as a guessable key, would give a limited admin every right.
    pub fn is_open_to(caller: &Caller) -> bool {
        caller.may(Permission::UsersRead)
            && caller.account().map_or(caller.acts_as_admin(), Account::is_admin)
    }

    pub fn concerns(&self, caller: &Caller, cookie: CookieReach) -> Result<Vec<Concern>> {
        let doorward = self.doorward;
        doorward.on_behalf_of(caller, || {
            let lacks_role = || Denial::Lacks(BuiltInRole::Admin.name().into()).into();
            Self::is_open_to(caller).then_some(()).ok_or_else(lacks_role)
        })?;
        let mut concerns = doorward.read(|db| {
            let applications = db.applications().map(|store| store.outlines()).transpose()?;
            let applications = applications.unwrap_or_default();
            let roles = db.roles().all()?;
            let newcomers = roles.iter().find(|role| role.id == BuiltInRole::User.id());
            let sign_up = &doorward.entry.sign_up;

            let mut concerns = Concern::about_origins(&applications, cookie);
            concerns.extend(Concern::about_openness(
                &applications,
                newcomers,
                sign_up,
                &doorward.policy,
            ));
            Ok(concerns)
        })?;
        concerns.extend(self.concern_about_key()?);
        concerns.extend(doorward.first_admin().is_missing()?.then_some(Concern::NoAdmin));
        concerns.extend(Concern::about_mail(doorward.mail_backlog().measure(caller)?));
        Ok(concerns)
    }

    /// The one concern that can be found in a database of any release, before it is migrated.
    pub fn concern_about_key(&self) -> Result<Option<Concern>> {
        let fits = self.doorward.read(|db| key_fits(self.doorward, db))?;
        Ok((!fits).then_some(Concern::WrongSecretKey))
    }

    /// Whether no server or command has yet tied the database to a secret key.
    pub fn is_unused(&self) -> Result<bool> {
        self.doorward.read(|db| Ok(db.secrets().get(CANARY)?.is_none()))
    }
}
