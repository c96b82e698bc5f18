//! The applications that a person has signed in to, and their disconnecting one.

use super::stores::{applications, connections, visits};
use super::visits::end_visit;
use crate::model::access::Caller;
use crate::model::accounts::Target;
use crate::model::applications::{ApplicationName, ApplicationRef, ApplicationRefusal, Managed};
use crate::model::events::{Event, ProviderEvent};
use crate::model::provider::Connection;
use crate::model::roles::Permission;
use crate::model::{Page, Result, Window};
use crate::use_cases::Doorward;
use crate::use_cases::accounts::directory::find_account;
use crate::use_cases::accounts::saving::lock_for_change;

pub struct Connections<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn connections(&self) -> Connections<'_> {
        Connections { doorward: self }
    }
}

impl Connections<'_> {
    pub fn of_account(
        &self,
        caller: &Caller,
        owner: &Target,
        window: Window,
    ) -> Result<Page<(Connection, ApplicationName)>> {
        self.doorward.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::UsersRead)?;
            self.doorward
                .read(|db| Ok(connections(db)?.list(find_account(db, &owner)?.uuid, window)?))
        })
    }

    /// Ends the application's tokens, tells it so, and forgets what the person agreed to.
    pub fn disconnect(
        &self,
        caller: &Caller,
        owner: &Target,
        which: &ApplicationRef,
    ) -> Managed<()> {
        let doorward = self.doorward;
        doorward.acting_on(caller, owner, || {
            let owner = caller.authorize(owner, Permission::UsersWrite)?;
            doorward.write(|tx| {
                let account = &lock_for_change(tx, caller, &owner)?;
                let Some(application) = &applications(tx)?.find(which)? else {
                    return Ok(Err(ApplicationRefusal::NotFound));
                };
                if !connections(tx)?.delete(account.uuid, application.id)? {
                    return Ok(Err(ApplicationRefusal::NotConnected));
                }
                for visit in visits(tx)?.of_account(account.id, application.id)? {
                    end_visit(doorward, tx, &visit, application)?;
                }
                let event = ProviderEvent::Disconnected { account, application };
                doorward.record(tx, caller, Event::Provider(event)).map(Ok)
            })
        })
    }
}
