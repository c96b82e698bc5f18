//! Keeping a sign-in from one request to the next.

use super::attempt::{Attempt, Progress};
use crate::compat::tickets::{flow_in_ticket, is_ticket, ticket_for};
use crate::model::access::{Presented, Reason};
use crate::model::accounts::{Account, AccountRef};
use crate::model::second_factor::OneTimeCode;
use crate::model::secrets::Digest;
use crate::model::sign_in::{Destination, FLOW_LIFETIME, Flow, MAX_FLOWS, Proofs};
use crate::model::tokens::Token;
use crate::model::{Error, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::secrets::digest_of;
use crate::use_cases::ways_in::facts::is_guarded;

pub(crate) fn new_flow(
    doorward: &Doorward,
    account: &Account,
    proofs: Proofs,
    binding: Digest,
    destination: Option<Destination>,
) -> Flow {
    Flow {
        account: account.uuid,
        password_version: account.password_version,
        proofs,
        binding,
        destination,
        expires_at: doorward.now() + FLOW_LIFETIME,
    }
}

/// Stores `flow`, and returns the handle that names it: a new one, unless it is given.
pub(crate) fn suspend_flow(
    doorward: &Doorward,
    account: &Account,
    flow: &Flow,
    handle: Option<&str>,
) -> Result<Token> {
    doorward.write(|tx| {
        let Some(flows) = tx.flows() else { return ticket_for(doorward, account, flow) };
        // The lock keeps the account from being deleted under its new flow.
        tx.accounts().find_locked(&AccountRef::Id(account.id))?.ok_or_else(flow_is_gone)?;
        let handle =
            handle.map_or_else(|| doorward.random_text::<32>(), |given| Ok(given.into()))?;
        flows.insert(&digest_of(doorward, &handle), flow)?;
        flows.keep_newest(account.uuid, MAX_FLOWS)?;
        Ok(Token::from_signed(handle))
    })
}

/// The flow that `handle` names, if it is unexpired and one of `cookies` is the one that began it.
pub(crate) fn resume_flow(doorward: &Doorward, handle: &str, cookies: &[String]) -> Result<Flow> {
    if is_ticket(handle) {
        return flow_in_ticket(doorward, handle);
    }
    let id = digest_of(doorward, handle);
    let stored = doorward.read(|db| Ok(db.flows().map_or(Ok(None), |flows| flows.find(&id))?))?;
    let presented = Vec::from_iter(cookies.iter().map(|cookie| digest_of(doorward, cookie)));
    stored.filter(|flow| flow.is_open_to(&presented, doorward.now())).ok_or_else(flow_is_gone)
}

/// A wrong code leaves the flow open.
pub(crate) fn finish_with_code(
    attempt: &Attempt,
    handle: &str,
    flow: &Flow,
    code: &OneTimeCode,
) -> Result<Progress> {
    attempt.doorward.write(|tx| {
        let account =
            tx.accounts().find_locked(&AccountRef::Uuid(flow.account))?.ok_or_else(flow_is_gone)?;
        if !flow.holds_for(&account, is_guarded(tx, &account)?) {
            return Err(flow_is_gone());
        }
        let progress = attempt.advance(tx, account, flow.proofs.clone(), Some(code))?;
        if matches!(progress, Progress::SignedIn(..)) {
            spend_flow(attempt.doorward, tx, handle)?;
        }
        Ok(progress)
    })
}

/// Fails if another request has finished the flow meanwhile, which undoes this one's transaction.
fn spend_flow(doorward: &Doorward, tx: &dyn Records, handle: &str) -> Result<()> {
    match tx.flows() {
        _ if is_ticket(handle) => Ok(()),
        Some(flows) if flows.delete(&digest_of(doorward, handle))? => Ok(()),
        _ => Err(flow_is_gone()),
    }
}

/// The same whatever the cause, which is no business of someone who only has the handle.
fn flow_is_gone() -> Error {
    Presented::AccessToken.rejected(Reason::Revoked)
}
