//! Making, mailing and voiding links.

use crate::model::Result;
use crate::model::access::Origin;
use crate::model::accounts::{Account, AccountRef, Email};
use crate::model::events::{Actor, Event};
use crate::model::links::{Link, Outdated, Purpose, RequestedLink};
use crate::model::mail::QueuedMail;
use crate::model::outbox::Message;
use crate::model::sign_in::Destination;
use crate::model::tokens::{Claims, Token};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::history::provenance_of;
use crate::use_cases::mail::queueing::queue_mail;
use crate::use_cases::throttle::mail_caps::may_mail;
use crate::use_cases::ways_in::facts::bound_to;

pub(crate) fn create_link(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    purpose: Purpose,
) -> Result<Link> {
    // The row must outlast a mail that is sent at the last attempt.
    let expires_at = doorward.now()
        + QueuedMail::SCHEDULE.give_up_after
        + purpose.lifetime(doorward.entry.lifetimes());
    let link = Link { id: doorward.new_id()?, account: account.id, purpose, expires_at };
    tx.links().insert(&link)?;
    Ok(link)
}

/// The link's life starts now, so a mail that waited for its server is not stale on arrival.
pub(crate) fn sign_link(doorward: &Doorward, link: &Link, account: &Account) -> Result<Token> {
    let now = doorward.now();
    let validity = now..now + link.purpose.lifetime(doorward.entry.lifetimes());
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

/// Makes a link and mails it, unless `to` has had its share of such mail.
fn mail_link(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    to: &Email,
    wanted: RequestedLink,
) -> Result<Option<Link>> {
    if !may_mail(doorward, tx, to, wanted.mail_kind())? {
        return Ok(None);
    }
    mail_link_uncapped(doorward, tx, account, to, wanted).map(Some)
}

pub(crate) fn mail_link_uncapped(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
    to: &Email,
    wanted: RequestedLink,
) -> Result<Link> {
    let link = create_link(doorward, tx, account, wanted.purpose(to))?;
    queue_mail(doorward, tx, account.id, to, wanted.mail_kind(), Some(&link))?;
    Ok(link)
}

/// A mistyped e-mail address must not hand an account that is in use to whoever has that mailbox. Nor
/// does a mailbox get round the identity provider that an account is bound to.
pub(crate) fn may_reset_by_mail(db: &dyn Records, account: &Account) -> Result<bool> {
    match provenance_of(db, account)? {
        Some(provenance) => Ok(!provenance.is_change()),
        None => Ok(bound_to(db, account)?.is_none()),
    }
}

/// Does nothing unless the account has an e-mail address to confirm.
pub(crate) fn mail_verification_link(
    doorward: &Doorward,
    tx: &dyn Records,
    account: &Account,
) -> Result<Option<Link>> {
    match &account.email {
        Some(to) if !account.email_confirmed => {
            mail_link(doorward, tx, account, to, RequestedLink::Verification)
        }
        _ => Ok(None),
    }
}

pub(crate) fn keep_destination(
    tx: &dyn Records,
    link: Option<&Link>,
    destination: Option<&Destination>,
) -> Result<()> {
    if let (Some(store), Some(link), Some(destination)) = (tx.destinations(), link, destination) {
        store.keep(link.id, destination)?;
    }
    Ok(())
}

/// Serves a stranger's request for a link. It commits an audit entry whether or not the e-mail
/// address has an account, so that the commit, which is most of the time taken, gives nothing away.
pub(crate) fn request_link(
    doorward: &Doorward,
    origin: &Origin,
    email: &Email,
    link: RequestedLink,
    destination: Option<&Destination>,
) -> Result<()> {
    doorward.write(|tx| {
        let account = tx.accounts().find_locked(&AccountRef::Login(email.into()))?;
        // To the stored spelling: what was typed may be another mailbox that folds alike.
        if let Some(account) = account.as_ref().filter(|account| !account.disabled)
            && let Some(to) = &account.email
        {
            let mailed = match link {
                RequestedLink::Verification => mail_verification_link(doorward, tx, account)?,
                RequestedLink::Reset if may_reset_by_mail(tx, account)? => {
                    mail_link(doorward, tx, account, to, link)?
                }
                RequestedLink::Reset => None,
            };
            keep_destination(tx, mailed.as_ref(), destination)?;
        }
        let event = Event::LinkRequested { link, account: account.as_ref() };
        doorward.record(tx, Actor::Stranger(origin), event)
    })
}
