//! Making, mailing and voiding links.

use crate::model::Result;
use crate::model::access::Origin;
use crate::model::accounts::{Account, AccountRef, Email};
use crate::model::events::{Actor, Event};
use crate::model::links::{Link, Outdated, Purpose};
use crate::model::mail::{MailKind, QueuedMail};
use crate::model::outbox::Message;
use crate::model::tokens::{Claims, Token};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::mail::queueing::queue_mail;
use crate::use_cases::throttle::may_mail;

pub(crate) fn create_link(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    purpose: Purpose,
) -> Result<Link> {
    // The row must outlast a mail that is sent at the last attempt.
    let expires_at = doorward.now() + QueuedMail::SCHEDULE.give_up_after + purpose.lifetime();
    let link = Link { id: doorward.new_id()?, account: account.id, purpose, expires_at };
    tx.links().insert(&link)?;
    Ok(link)
}

/// The link's life starts now, so a mail that waited for its server is not stale on arrival.
pub(crate) fn sign_link(doorward: &Doorward, link: &Link, account: &Account) -> Result<Token> {
    let now = doorward.now();
    let validity = now..now + link.purpose.lifetime();
    let claims =
        Claims::new(link.purpose.token_kind(), account, link.id, validity, &doorward.policy);
    Ok(doorward.ports.tokens.sign(&claims)?)
}

pub(crate) fn void_links(tx: &dyn Records, account: &Account, outdated: Outdated) -> Result<()> {
    for link in tx.links().of_account(account.id)? {
        if outdated.covers(&link.purpose) {
            tx.links().delete(link.id)?;
        }
    }
    Ok(())
}

/// Does nothing unless the account has an address to confirm.
pub(crate) fn mail_verification_link(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
) -> Result<Option<Link>> {
    match &account.email {
        Some(to) if !account.email_confirmed && may_mail(doorward, tx, to, MailKind::Verify)? => {
            let link = create_link(doorward, tx, account, Purpose::Verify(to.clone()))?;
            queue_mail(doorward, tx, to, MailKind::Verify, Some(&link))?;
            Ok(Some(link))
        }
        _ => Ok(None),
    }
}

/// Serves a stranger's request for a mail. It commits an audit entry whether or not the address
/// has an account, so that the commit, which is most of the time taken, gives nothing away.
pub(crate) fn request_mail(
    doorward: &Doorward,
    origin: &Origin,
    email: &Email,
    event: fn(Option<&Account>) -> Event,
    send: impl FnOnce(&dyn Records, &Account) -> Result<()>,
) -> Result<()> {
    doorward.write(|tx| {
        let account = tx.accounts().find_locked(&AccountRef::Login(email.into()))?;
        if let Some(account) = account.as_ref().filter(|account| !account.disabled) {
            send(tx, account)?;
        }
        doorward.record(tx, Actor::Stranger(origin), event(account.as_ref()))
    })
}
