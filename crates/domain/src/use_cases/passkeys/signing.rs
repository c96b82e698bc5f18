//! A passkey as a whole sign-in, as the second step of one, or for a session that is open.

use serde_json::Value;

use super::{PasskeyOptions, Passkeys};
use crate::model::Result;
use crate::model::access::{Caller, Dialect};
use crate::model::accounts::{Account, AccountRef};
use crate::model::passkeys::{PasskeyState, Prompt};
use crate::model::secrets::Digest;
use crate::model::sessions::Cookies;
use crate::model::sign_in::{Applicant, Awaited, Ceremony, Method};
use crate::model::ways_in::{Tried, WayInRefusal};
use crate::ports::storage::Records;
use crate::use_cases::access::authorisation::confirm_caller;
use crate::use_cases::secrets::digest_of;
use crate::use_cases::sessions::opening::issue_cookies;
use crate::use_cases::sign_in::attempt::{Attempt, Progress};
use crate::use_cases::sign_in::ceremonies::{
    Bindings, begin_ceremony, own_ceremony, spend_ceremony,
};
use crate::use_cases::sign_in::steps::{Reached, conclude, waiting_flow};
use crate::use_cases::throttle::guesses::settle_client;
use crate::use_cases::ways_in::facts::{needed, passkeys_of};

impl Passkeys<'_> {
    /// Asks for any passkey that verifies its user, so nobody types a name.
    pub fn begin_sign_in(&self, applicant: &Applicant) -> Result<PasskeyOptions> {
        let doorward = self.doorward;
        let Prompt { public_key, state } = self.webauthn()?.ask_to_sign(&self.site.domain, &[])?;
        let by = Bindings::of_applicant(doorward, applicant);
        let begin = |tx: &dyn Records| {
            begin_ceremony(doorward, tx, &by, None, None, Awaited::Passkey { state })
        };
        Ok(self.options(&doorward.write(begin)?, public_key))
    }

    /// For the flow with this handle, which has its first proof.
    pub fn begin_second_step(&self, applicant: &Applicant, handle: &str) -> Tried<PasskeyOptions> {
        let doorward = self.doorward;
        let Some(waiting) = waiting_flow(doorward, applicant, handle)? else {
            return Ok(Err(WayInRefusal::SignInOver));
        };
        let flow = digest_of(doorward, handle).to_string();
        let by = Bindings::of_applicant(doorward, applicant);
        self.ask(&by, &AccountRef::Uuid(waiting.account), |state| Awaited::PasskeyAsSecondStep {
            state,
            flow,
        })
    }

    pub fn begin_step_up(&self, caller: &Caller) -> Tried<PasskeyOptions> {
        let own = AccountRef::Id(caller.require_session()?.account);
        let by = Bindings::of_session(self.doorward, caller)?;
        self.ask(&by, &own, |state| Awaited::PasskeyAsStepUp { state })
    }

    /// Finishes what [`Self::begin_sign_in`] or [`Self::begin_second_step`] began.
    pub fn sign_in(
        &self,
        applicant: &Applicant,
        handle: &str,
        credential: &Value,
    ) -> Tried<Reached> {
        let doorward = self.doorward;
        let by = Bindings::of_applicant(doorward, applicant);
        let Some(ceremony) = own_ceremony(doorward, handle, &by)?.filter(|it| !is_step_up(it))
        else {
            return Ok(Err(WayInRefusal::SignInOver));
        };
        let attempt = Attempt::of(doorward, applicant);
        let outcome = doorward.write(|tx| {
            let (account, method) = match self.check(tx, &attempt, &ceremony, credential)? {
                Ok(proved) => proved,
                Err(refusal) => return Ok(Err(refusal)),
            };
            let Awaited::PasskeyAsSecondStep { flow: id, .. } = &ceremony.awaits else {
                return Ok(Ok((attempt.begin(tx, account, method, None)?, None)));
            };
            let id = Digest::from_stored(id.clone());
            let flows = needed(tx.flows())?;
            let flow = flows.find(&id)?.filter(|flow| {
                flow.is_open_to(by.as_slice(), doorward.now()) && flow.holds_for(&account, true)
            });
            let Some(flow) = flow else { return Ok(Err(WayInRefusal::SignInOver)) };
            flows.delete(&id)?;
            let progress =
                attempt.advance(tx, account, flow.proofs.with(method, doorward.now()), None)?;
            Ok(Ok((progress, flow.destination)))
        })?;
        match outcome {
            Ok((progress, destination)) => {
                conclude(doorward, applicant, progress, destination, None).map(Ok)
            }
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// Replaces the browser's session with one that has also proved the passkey.
    pub fn step_up(&self, caller: &Caller, handle: &str, credential: &Value) -> Tried<Cookies> {
        let doorward = self.doorward;
        let earlier = caller.require_session()?;
        let Some(ceremony) =
            own_ceremony(doorward, handle, &Bindings::of_session(doorward, caller)?)?
                .filter(is_step_up)
        else {
            return Ok(Err(WayInRefusal::RequestOver));
        };
        let attempt = Attempt { doorward, origin: caller.origin(), dialect: Dialect::Browser };
        let outcome =
            doorward.write(|tx| match self.check(tx, &attempt, &ceremony, credential)? {
                Ok((account, method)) => {
                    confirm_caller(tx, caller)?;
                    let proofs =
                        caller.sign_in_proofs().first_factors().with(method, doorward.now());
                    attempt.replace(tx, earlier, account, proofs).map(Ok)
                }
                Err(refusal) => Ok(Err(refusal)),
            })?;
        match outcome.map(Progress::finished) {
            Ok(finished) => finished
                .and_then(|(account, later)| issue_cookies(doorward, &account, &later))
                .map(Ok),
            Err(refusal) => Ok(Err(refusal)),
        }
    }

    /// Asks for one of the account's own passkeys.
    fn ask(
        &self,
        by: &Bindings,
        account: &AccountRef,
        awaits: impl FnOnce(String) -> Awaited,
    ) -> Tried<PasskeyOptions> {
        self.doorward.write(|tx| {
            let Some(account) = tx.accounts().find_locked(account)? else {
                return Ok(Err(WayInRefusal::SignInOver));
            };
            let allowed = passkeys_of(tx, &account)?;
            if allowed.is_empty() {
                return Ok(Err(WayInRefusal::NoPasskey));
            }
            let Prompt { public_key, state } =
                self.webauthn()?.ask_to_sign(&self.site.domain, &allowed)?;
            let ceremony =
                begin_ceremony(self.doorward, tx, by, Some(&account), None, awaits(state))?;
            Ok(Ok(self.options(&ceremony, public_key)))
        })
    }

    /// Spends the ceremony whatever the answer, and returns the locked account that a right one proves.
    fn check(
        &self,
        tx: &dyn Records,
        attempt: &Attempt,
        ceremony: &Ceremony,
        credential: &Value,
    ) -> Tried<(Account, Method)> {
        let (Awaited::Passkey { state }
        | Awaited::PasskeyAsSecondStep { state, .. }
        | Awaited::PasskeyAsStepUp { state }) = &ceremony.awaits
        else {
            return Ok(Err(WayInRefusal::SignInOver));
        };
        let store = needed(tx.passkeys())?;
        let id = self.webauthn()?.credential_id(credential);
        let find = || id.as_deref().map_or(Ok(None), |id| store.by_credential(id));
        let owner = ceremony.account.or(find()?.map(|passkey| passkey.owner));
        let account =
            owner.map_or(Ok(None), |uuid| tx.accounts().find_locked(&AccountRef::Uuid(uuid)))?;
        if spend_ceremony(tx, ceremony)?.is_none() {
            return Ok(Err(WayInRefusal::SignInOver));
        }

        // It may have been removed or used while the account was locked, so only this reading counts.
        let passkey = find()?.filter(|passkey| Some(passkey.owner) == owner);
        let origins = self.site.origins(attempt.dialect == Dialect::Browser);
        let webauthn = self.webauthn()?;
        let shown = passkey.as_ref().and_then(|it| {
            webauthn.check_signed(&self.site.domain, origins, state, credential, it)
        });
        let is_enough = |shown: &PasskeyState| {
            ceremony.account.is_some() || passkey.as_ref().is_some_and(|it| it.opens_alone(*shown))
        };
        let shown = shown.filter(is_enough);
        let used = passkey
            .zip(shown)
            .and_then(|(passkey, shown)| passkey.used(shown, self.doorward.now()));
        settle_client(self.doorward, tx, attempt.origin, used.is_some())?;
        match (account, used.zip(shown)) {
            (Some(account), Some((used, shown))) => {
                store.update(&used)?;
                Ok(Ok((account, Method::of_passkey(shown.verified_user))))
            }
            (account, _) => {
                let reason = if shown.is_some() {
                    "passkey_copied"
                } else {
                    WayInRefusal::WrongPasskey.code()
                };
                attempt.record_failure(tx, account.as_ref(), Method::Passkey, reason)?;
                Ok(Err(WayInRefusal::WrongPasskey))
            }
        }
    }
}

fn is_step_up(ceremony: &Ceremony) -> bool {
    matches!(ceremony.awaits, Awaited::PasskeyAsStepUp { .. })
}
