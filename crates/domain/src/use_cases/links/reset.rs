//! Setting a password without knowing the old one.

use super::issuing::{create_link, request_link, sign_link};
use super::opening::open_link;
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
use crate::use_cases::accounts::saving::{lock_for_change, save_account};
use crate::use_cases::passwords::choosing::hash_new_password;
use crate::use_cases::tokens::reading::read_token;

impl Doorward {
    /// Succeeds for any address, so that it does not tell which have an account.
    pub fn request_password_reset(&self, origin: &Origin, email: &Email) -> Result<()> {
        request_link(self, origin, email, RequestedLink::Reset)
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
                if account.disabled {
                    return Err(Refusal::ResetDisabledAccount.into());
                }
                let expires_at = self.now() + purpose.lifetime();
                let token = sign_link(self, &create_link(self, tx, &account, purpose)?, &account)?;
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
        let claims = read_token(self, code, TokenKind::Reset)?;
        let hash =
            hash_new_password(self, password, &account_to_reset(self, &claims)?, "new_password")?;
        self.write(|tx| {
            let account = tx.accounts().find_locked(&claims.account())?;
            let (link, before) = open_reset_link(tx, &claims, account)?;
            let mut account = before.clone();
            account.set_password(hash);
            if matches!(link.purpose, Purpose::Reset(_)) && !account.email_confirmed {
                // Whoever used the account until now had not shown that the address was theirs.
                account.confirm_email();
                tx.keys().delete_all(account.id)?;
                tx.throttles().forget_addresses(account.id)?;
            }
            save_account(self, tx, &before, &mut account, None)?;
            let event = Event::PasswordReset(Change { before: &before, after: &account });
            self.record(tx, Actor::Claimant(&account, origin), event)
        })
    }
}

fn account_to_reset(doorward: &Doorward, claims: &Claims) -> Result<Account> {
    doorward.read(|db| Ok(open_reset_link(db, claims, db.accounts().find(&claims.account())?)?.1))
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
