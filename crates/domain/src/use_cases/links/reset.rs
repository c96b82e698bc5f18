//! Setting a password without knowing the old one.

use super::issuing::{create_link, may_reset_by_mail, request_link, sign_link};
use super::opening::open_link;
use super::takeover::take_over;
use crate::model::access::{Caller, Denial, Origin, Presented, Reason, may_alter};
use crate::model::accounts::{Account, AccountRef, Email};
use crate::model::events::{Actor, Change, Event};
use crate::model::links::{Link, Purpose, RequestedLink, ResetToken};
use crate::model::passwords::Password;
use crate::model::roles::Permission;
use crate::model::tokens::{Claims, TokenKind};
use crate::model::{Refusal, Result};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::{find_working, require_recent_proof};
use crate::use_cases::accounts::saving::{lock_for_change, save_account};
use crate::use_cases::applications::groups::{may_become, require_right_to_become};
use crate::use_cases::keys::end_keys;
use crate::use_cases::passwords::choosing::hash_new_password;
use crate::use_cases::second_factor::codes::rely_on_passkeys;
use crate::use_cases::tokens::reading::read_token;
use crate::use_cases::ways_in::facts::{has_passkey, require_unbound};

impl Doorward {
    /// Succeeds for any address, so that it does not tell which have an account.
    pub fn request_password_reset(&self, origin: &Origin, email: &Email) -> Result<()> {
        request_link(self, origin, email, RequestedLink::Reset, None)
    }

    /// Makes a reset token for an admin to pass on. Never for their own account, where it would
    /// be a way round giving the current password.
    pub fn issue_reset_token(&self, caller: &Caller, account: &AccountRef) -> Result<ResetToken> {
        self.acting_on(caller, &account.clone().into(), || {
            caller.require(Permission::UsersWrite)?;
            let purpose = Purpose::AdminReset { issuer: caller.own_account()?.id };
            self.write(|tx| {
                let account = lock_for_change(tx, caller, account)?;
                if caller.is(&account) {
                    return Err(Denial::OwnAccount.into());
                }
                require_recent_proof(self, caller, Some(&account))?;
                require_right_to_become(tx, caller, &account)?;
                if account.disabled {
                    return Err(Refusal::ResetDisabledAccount.into());
                }
                require_unbound(tx, &account)?;
                let expires_at = self.now() + purpose.lifetime(self.entry.lifetimes());
                let link = create_link(self, tx, &account, purpose)?;
                if let Some((store, credential)) = tx.issuers().zip(caller.credential_id()) {
                    store.keep(link.id, credential)?;
                }
                let token = sign_link(self, &link, &account)?;
                self.record(tx, caller, Event::ResetTokenIssued(&account))?;
                Ok(ResetToken { token, expires_at, account })
            })
        })
    }

    /// Whether [`Doorward::reset_password`] would accept `code`. Changes nothing.
    pub fn check_reset_code(&self, code: &str) -> Result<()> {
        account_to_reset(self, &read_token(self, code, TokenKind::Reset)?).map(drop)
    }

    pub fn reset_password(&self, origin: &Origin, code: &str, password: &Password) -> Result<()> {
        reset(self, origin, code, password, |_, _| Ok(()))
    }

    /// Like [`Doorward::reset_password`], and deletes the account's keys, which an intruder may have made.
    #[doc(hidden)]
    pub fn reset_password_and_keys(
        &self,
        origin: &Origin,
        code: &str,
        password: &Password,
    ) -> Result<()> {
        reset(self, origin, code, password, |tx, account| {
            end_keys(self, tx, Actor::Claimant(account, origin), account).map(drop)
        })
    }
}

fn reset(
    doorward: &Doorward,
    origin: &Origin,
    code: &str,
    password: &Password,
    then: impl FnOnce(&dyn Records, &Account) -> Result<()>,
) -> Result<()> {
    let claims = read_token(doorward, code, TokenKind::Reset)?;
    let hash = hash_new_password(
        doorward,
        password,
        &account_to_reset(doorward, &claims)?,
        "new_password",
    )?;

    doorward.write(|tx| {
        let account = tx.accounts().find_locked(&claims.account())?;
        let (link, before) = open_reset_link(doorward, tx, &claims, account)?;
        let proves_address = matches!(link.purpose, Purpose::Reset(_)) && !before.email_confirmed;
        let mut account =
            if proves_address { take_over(doorward, tx, origin, &before)? } else { before.clone() };
        // A reset does not replace the passkeys of an account that had no password: that now takes one too.
        if before.password.is_none() && !account.has_second_factor() && has_passkey(tx, &account)? {
            rely_on_passkeys(tx, &mut account)?;
        }
        account.set_password(hash);
        save_account(doorward, tx, &before, &mut account, None)?;
        let event = Event::PasswordReset(Change { before: &before, after: &account });
        doorward.record(tx, Actor::Claimant(&account, origin), event)?;
        then(tx, &account)
    })
}

fn account_to_reset(doorward: &Doorward, claims: &Claims) -> Result<Account> {
    doorward.read(|db| {
        Ok(open_reset_link(doorward, db, claims, db.accounts().find(&claims.account())?)?.1)
    })
}

fn open_reset_link(
    doorward: &Doorward,
    db: &dyn Records,
    claims: &Claims,
    account: Option<Account>,
) -> Result<(Link, Account)> {
    let (link, account) = open_link(db, claims, account)?;
    let holds = if let Purpose::AdminReset { issuer } = link.purpose {
        let issuer = db.accounts().find(&AccountRef::Id(issuer))?;
        issuer.map_or(Ok(false), |issuer| may_reset(db, &issuer, &account))?
            && credential_works(doorward, db, &link)?
    } else {
        may_reset_by_mail(db, &account)?
    };
    if holds { Ok((link, account)) } else { Err(Presented::ResetLink.rejected(Reason::Revoked)) }
}

fn may_reset(db: &dyn Records, admin: &Account, account: &Account) -> Result<bool> {
    Ok(may_alter(admin, account) && may_become(db, admin, account)?)
}

/// Whether the session or key with which an admin made `link` still works.
fn credential_works(doorward: &Doorward, db: &dyn Records, link: &Link) -> Result<bool> {
    match db.issuers().map_or(Ok(None), |store| store.of_link(link.id))? {
        Some(credential) => Ok(find_working(doorward, db, credential)?.is_some()),
        None => Ok(true),
    }
}
