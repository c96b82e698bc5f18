use serde_json::Value;
use uuid::Uuid;

use super::{PasskeyOptions, Passkeys};
use crate::model::Result;
use crate::model::access::{Caller, Dialect};
use crate::model::accounts::{Account, Target};
use crate::model::events::WayInEvent;
use crate::model::passkeys::{MAX_PASSKEYS, Passkey, PasskeyName, Prompt};
use crate::model::roles::Permission;
use crate::model::sessions::Cookies;
use crate::model::sign_in::{Awaited, Ceremony, Method};
use crate::model::ways_in::{LaterMail, Tried, WayInRefusal};
use crate::ports::storage::Records;
use crate::use_cases::accounts::saving::lock_for_change;
use crate::use_cases::mail::queueing::notify_later;
use crate::use_cases::second_factor::codes::{drop_authenticator, renew_recovery_codes};
use crate::use_cases::sessions::opening::{issue_cookies, keep_proofs};
use crate::use_cases::sign_in::attempt::Attempt;
use crate::use_cases::sign_in::ceremonies::{
    Bindings, begin_ceremony, own_ceremony, spend_ceremony,
};
use crate::use_cases::ways_in::Ways;
use crate::use_cases::ways_in::facts::{is_guarded, needed, passkeys_of};
use crate::use_cases::ways_in::guarding::{lock_to_add, require_owner};

#[derive(Debug)]
pub struct AddedPasskey {
    pub passkey: Passkey,
    /// With the account's first factor. They are not shown again.
    pub recovery_codes: Vec<String>,
    /// On the pages, those of the session that has replaced the caller's.
    pub cookies: Option<Cookies>,
}

impl Passkeys<'_> {
    pub fn begin_adding(&self, caller: &Caller) -> Tried<PasskeyOptions> {
        let doorward = self.doorward;
        doorward.acting_on(caller, &Target::Own, || {
            doorward.write(|tx| {
                let account = lock_to_add(tx, caller)?;
                let was_guarded = require_owner(doorward, tx, caller, &account)?;
                let known = passkeys_of(tx, &account)?;
                if known.len() >= MAX_PASSKEYS {
                    return Ok(Err(WayInRefusal::TooManyPasskeys));
                }
                let Prompt { public_key, state } = self.webauthn()?.ask_to_create(
                    &self.site.domain,
                    &doorward.policy.title,
                    &account,
                    &known,
                )?;
                let by = Bindings::of_session(doorward, caller)?;
                let awaits = Awaited::NewPasskey { state, was_guarded };
                let ceremony = begin_ceremony(doorward, tx, &by, Some(&account), None, awaits)?;
                Ok(Ok(self.options(&ceremony, public_key)))
            })
        })
    }

    /// Making the passkey counts as a proof by it.
    pub fn add(
        &self,
        caller: &Caller,
        handle: &str,
        credential: &Value,
        name: PasskeyName,
    ) -> Tried<AddedPasskey> {
        let doorward = self.doorward;
        doorward.acting_on(caller, &Target::Own, || {
            let ceremony =
                own_ceremony(doorward, handle, &Bindings::of_session(doorward, caller)?)?;
            let Some(
                ceremony @ Ceremony { awaits: Awaited::NewPasskey { state, was_guarded }, .. },
            ) = &ceremony
            else {
                return Ok(Err(WayInRefusal::RequestOver));
            };
            let is_on_pages = caller.origin().dialect == Some(Dialect::Browser);
            let origins = self.site.origins(is_on_pages);
            let created =
                self.webauthn()?.check_created(&self.site.domain, origins, state, credential);
            doorward.write(|tx| {
                let account = lock_to_add(tx, caller)?;
                let is_guarded = is_guarded(tx, &account)?;
                // A password was enough when this began, and may be a thief's.
                if spend_ceremony(tx, ceremony)?.is_none() || is_guarded && !was_guarded {
                    return Ok(Err(WayInRefusal::RequestOver));
                }
                let Some((key, state)) = created else {
                    return Ok(Err(WayInRefusal::BadNewPasskey));
                };
                if passkeys_of(tx, &account)?.len() >= MAX_PASSKEYS {
                    return Ok(Err(WayInRefusal::TooManyPasskeys));
                }
                let passkey = Passkey {
                    id: doorward.new_id()?,
                    owner: account.uuid,
                    name,
                    key,
                    state,
                    created_at: doorward.now(),
                    last_used_at: None,
                };
                if !needed(tx.passkeys())?.insert(&passkey)? {
                    return Ok(Err(WayInRefusal::PasskeyTaken));
                }
                let mut recovery_codes = Vec::new();
                if !is_guarded {
                    // An authenticator app that was begun with the password alone must not be finished.
                    drop_authenticator(tx, &account)?;
                    recovery_codes = renew_recovery_codes(doorward, tx, &account)?;
                }
                notify_later(doorward, tx, &account, LaterMail::PasskeyAdded)?;
                doorward.record(
                    tx,
                    caller,
                    WayInEvent::PasskeyAdded(&account, passkey.id).into(),
                )?;
                let method = Method::of_passkey(passkey.state.verified_user);
                let cookies = self.credit(tx, caller, account, method, is_on_pages)?;
                Ok(Ok(AddedPasskey { passkey, recovery_codes, cookies }))
            })
        })
    }

    /// Gives the caller's session the new proof. A program that had to enrol logs in anew.
    fn credit(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        account: Account,
        method: Method,
        is_on_pages: bool,
    ) -> Result<Option<Cookies>> {
        let doorward = self.doorward;
        let session = caller.require_any_session()?;
        let proofs =
            caller.proofs().or_password_at(session.created_at).with(method, doorward.now());
        if is_on_pages {
            let attempt = Attempt { doorward, origin: caller.origin(), dialect: Dialect::Browser };
            let (account, later) = attempt.replace(tx, session, account, proofs)?.finished()?;
            return issue_cookies(doorward, &account, &later).map(Some);
        }
        if caller.is_enrolling() {
            tx.sessions().delete(account.id, session.id)?;
        } else {
            keep_proofs(tx, session, &proofs)?;
        }
        Ok(None)
    }
}

impl Ways<'_> {
    pub fn rename_passkey(&self, caller: &Caller, id: Uuid, name: PasskeyName) -> Tried<Passkey> {
        let doorward = self.doorward;
        doorward.acting_on(caller, &Target::Own, || {
            let own = caller.authorize(&Target::Own, Permission::UsersWrite)?;
            doorward.write(|tx| {
                let account = lock_for_change(tx, caller, &own)?;
                let Some(before) = passkeys_of(tx, &account)?.into_iter().find(|it| it.id == id)
                else {
                    return Ok(Err(WayInRefusal::NotFound));
                };
                let passkey = Passkey { name, ..before.clone() };
                if passkey != before {
                    needed(tx.passkeys())?.update(&passkey)?;
                    doorward.record(tx, caller, WayInEvent::PasskeyRenamed(&account, id).into())?;
                }
                Ok(Ok(passkey))
            })
        })
    }
}
