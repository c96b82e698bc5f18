//! Setting a password without knowing the old one.

use super::{Link, Purpose, open_link, owner_of};
use crate::access::{Caller, Denial, Origin, Presented, Reason, may_alter};
use crate::accounts::{Account, AccountRef, Email};
use crate::audit::{Action, Event};
use crate::mail::MailKind;
use crate::passwords::Password;
use crate::roles::Permission;
use crate::storage::Records;
use crate::tokens::{Claims, Token, TokenKind};
use crate::{Doorward, Refusal, Result, Timestamp};

#[derive(Debug)]
pub struct ResetToken {
    pub token: Token,
    pub expires_at: Timestamp,
    pub account: Account,
}

impl Doorward {
    /// Succeeds for any address, so that it does not tell which have an account.
    pub fn request_password_reset(&self, origin: &Origin, email: &Email) -> Result<()> {
        self.request_mail(origin, email, Action::PasswordResetRequested, |tx, account| {
            // To the stored spelling: what was typed may be another mailbox that folds alike.
            match &account.email {
                Some(to) if self.may_mail(tx, to, MailKind::Reset)? => {
                    let link = self.create_link(tx, account, Purpose::Reset(to.clone()))?;
                    self.queue_mail(tx, to, MailKind::Reset, Some(&link))
                }
                _ => Ok(()),
            }
        })
    }

    /// Makes a reset token for an admin to pass on. Never for their own account, where it would
    /// be a way round giving the current password.
    pub fn issue_reset_token(&self, caller: &Caller, account: &AccountRef) -> Result<ResetToken> {
        self.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            let purpose = Purpose::AdminReset { issuer: caller.own_account()?.id };
            self.write(|tx| {
                let account = self.lock_for_change(tx, caller, account)?;
                if caller.is(&account) {
                    return Err(Denial::OwnAccount.into());
                }
                if account.disabled {
                    return Err(Refusal::ResetDisabledAccount.into());
                }
                let expires_at = self.now() + purpose.token().1;
                let token = self.sign_link(&self.create_link(tx, &account, purpose)?, &account)?;
                self.record_by(tx, caller, Event::about(&account, Action::ResetTokenIssued))?;
                Ok(ResetToken { token, expires_at, account })
            })
        })
    }

    /// Whether [`Doorward::reset_password`] would accept `code`. Changes nothing.
    pub fn check_reset_code(&self, code: &str) -> Result<()> {
        self.account_to_reset(&self.read_token(code, TokenKind::Reset)?).map(drop)
    }

    pub fn reset_password(&self, origin: &Origin, code: &str, password: &Password) -> Result<()> {
        let claims = self.read_token(code, TokenKind::Reset)?;
        let hash =
            self.hash_new_password(password, &self.account_to_reset(&claims)?, "new_password")?;
        self.write(|tx| {
            let account = tx.accounts().find_locked(&owner_of(&claims))?;
            let (link, before) = open_reset_link(tx, &claims, account)?;
            let mut account = before.clone();
            account.set_password(hash);
            if matches!(link.purpose, Purpose::Reset(_)) && !account.email_confirmed {
                // Whoever used the account until now had not shown that the address was theirs.
                account.confirm_email();
                tx.keys().delete_all(account.id)?;
                tx.throttles().forget_addresses(account.id)?;
            }
            self.save_account(tx, &before, &mut account, None)?;
            let event = Event::change(&before, &account, Action::PasswordReset);
            self.record(tx, origin, Some(&account), event)
        })
    }

    fn account_to_reset(&self, claims: &Claims) -> Result<Account> {
        self.read(|db| Ok(open_reset_link(db, claims, db.accounts().find(&owner_of(claims))?)?.1))
    }
}

fn open_reset_link(
    db: &dyn Records,
    claims: &Claims,
    account: Option<Account>,
) -> Result<(Link, Account)> {
    let (link, account) = open_link(db, claims, account)?;
    if let Purpose::AdminReset { issuer } = link.purpose {
        let issuer = db.accounts().find(&AccountRef::Id(issuer))?;
        if !issuer.is_some_and(|issuer| may_alter(&issuer, &account)) {
            return Err(Presented::ResetLink.rejected(Reason::Revoked));
        }
    }
    Ok((link, account))
}
