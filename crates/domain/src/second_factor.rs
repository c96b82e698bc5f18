//! Two-factor login with time-based one-time codes (RFC 6238) and recovery codes.

use secrecy::{ExposeSecret, SecretString};

use crate::access::{Caller, Denial};
use crate::accounts::{Account, AccountId, AccountRef};
use crate::audit::{Action, Event};
use crate::passwords::PasswordAttempt;
use crate::roles::Permission;
use crate::secrets::Digest;
use crate::storage::{Records, Stored};
use crate::text::check_length;
use crate::{Doorward, Fault, Problem, Refusal, Result, Timestamp};

const RECOVERY_CODES: usize = 10;
/// Crockford's alphabet, which has no letters that pass for digits.
const RECOVERY_ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

/// A code from an authenticator, or a recovery code, less the spaces and dashes that people add.
#[derive(Debug, Clone)]
pub struct OneTimeCode(SecretString);

impl OneTimeCode {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        check_length(text, 1, 64)?;
        Ok(Self(bare(text).into()))
    }

    /// For an optional field, where blank means absent.
    pub fn parse_optional(text: Option<&str>) -> Result<Option<Self>, Problem> {
        text.filter(|text| !text.trim().is_empty()).map(Self::parse).transpose()
    }
}

/// What an authenticator app needs.
#[derive(Debug)]
pub struct Enrolment {
    /// In Base32.
    pub secret: SecretString,
    pub otpauth_uri: SecretString,
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Totp: Send + Sync {
    fn describe(&self, secret: &[u8], issuer: &str, account: &str) -> Result<Enrolment, Fault>;
    /// The time step for which `code` is right, among the current one and its two neighbours.
    fn matching_step(&self, secret: &[u8], code: &str, now: Timestamp) -> Option<i64>;
}

#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait RecoveryCodeStore {
    fn replace_all(&self, account: AccountId, codes: &[Digest]) -> Stored<()>;
    /// Deletes the code, and returns whether the account had it.
    fn spend(&self, account: AccountId, code: &Digest) -> Stored<bool>;
}

impl Doorward {
    /// Makes a new secret. Nothing needs it until [`Doorward::confirm_second_factor`].
    pub fn begin_second_factor(
        &self,
        caller: &Caller,
        current_password: &PasswordAttempt,
    ) -> Result<Enrolment> {
        self.on_behalf_of(caller, || {
            self.prove_password(caller, current_password)?;
            let secret = self.random_bytes::<20>()?;
            self.write(|tx| {
                let account = self.lock_for_enrolment(tx, caller)?;
                self.keep_secret(tx, &secret_name(&account), Some(account.id), &secret)?;
                Ok(self.ports.totp.describe(&secret, &self.policy.title, account.label())?)
            })
        })
    }

    /// Turns the second factor on, and returns the recovery codes, which are not shown again.
    pub fn confirm_second_factor(
        &self,
        caller: &Caller,
        code: &OneTimeCode,
    ) -> Result<Vec<String>> {
        let codes = (0..RECOVERY_CODES).map(|_| self.new_recovery_code());
        let codes = codes.collect::<Result<Vec<_>>>()?;
        self.with_code(
            caller,
            code,
            |tx| self.lock_for_enrolment(tx, caller),
            |tx, account| {
                let digests: Vec<_> =
                    codes.iter().map(|code| self.digest_of(&bare(code))).collect();
                Ok(tx.recovery_codes().replace_all(account.id, &digests)?)
            },
        )?;
        Ok(codes)
    }

    pub fn disable_second_factor(
        &self,
        caller: &Caller,
        current_password: &PasswordAttempt,
        code: &OneTimeCode,
    ) -> Result<()> {
        self.on_behalf_of(caller, || self.prove_password(caller, current_password))?;
        let own = AccountRef::Id(caller.own_account()?.id);
        self.with_code(caller, code, |tx| self.lock_enrolled(tx, caller, &own), forget_factor)
    }

    /// For an owner who has lost both the authenticator and the recovery codes.
    pub fn remove_second_factor(&self, caller: &Caller, account: &AccountRef) -> Result<()> {
        self.on_behalf_of(caller, || {
            caller.require(Permission::UsersWrite)?;
            if caller.account().is_some_and(|own| own.is_named_by(account)) {
                return Err(Denial::OwnAccount.into());
            }
            self.write(|tx| {
                let before = self.lock_enrolled(tx, caller, account)?;
                let mut account = before.clone();
                forget_factor(tx, &mut account)?;
                self.save_change(tx, caller, &before, account).map(drop)
            })
        })
    }

    /// Uses up `code` if it is right. The account must be locked, and saved afterwards.
    pub(crate) fn spend_code(
        &self,
        tx: &dyn Records,
        account: &mut Account,
        code: &OneTimeCode,
    ) -> Result<bool> {
        let code = code.0.expose_secret();
        self.throttle_code(tx, account.id, || {
            let secret = self.open_secret(tx, &secret_name(account))?;
            let secret = secret.ok_or(Refusal::SecondFactorOff)?;
            let step = self.ports.totp.matching_step(secret.expose_secret(), code, self.now());
            if step > account.totp_step {
                account.totp_step = step;
                return Ok(true);
            }
            Ok(tx.recovery_codes().spend(account.id, &self.digest_of(code))?)
        })
    }

    /// Makes a change to the caller's account that takes a right code. A wrong one is counted and
    /// audited, so it commits too.
    fn with_code(
        &self,
        caller: &Caller,
        code: &OneTimeCode,
        lock: impl FnOnce(&dyn Records) -> Result<Account>,
        change: impl FnOnce(&dyn Records, &mut Account) -> Result<()>,
    ) -> Result<()> {
        let right = self.on_behalf_of(caller, || {
            caller.require_session()?;
            self.write(|tx| {
                let before = lock(tx)?;
                let mut account = before.clone();
                let right = self.spend_code(tx, &mut account, code)?;
                if right {
                    change(tx, &mut account)?;
                    self.save_change(tx, caller, &before, account)?;
                } else {
                    self.record_by(tx, caller, Event::about(&account, Action::CodeCheckFailed))?;
                }
                Ok(right)
            })
        })?;
        if right { Ok(()) } else { Err(Refusal::WrongCode.into()) }
    }

    /// With an unconfirmed address, a squatter could keep its true owner out even after a reset.
    fn lock_for_enrolment(&self, tx: &dyn Records, caller: &Caller) -> Result<Account> {
        match self.lock_for_change(tx, caller, &AccountRef::Id(caller.own_account()?.id))? {
            account if account.has_second_factor() => Err(Refusal::SecondFactorOn.into()),
            account if account.has_unconfirmed_email() => Err(Refusal::AddressUnconfirmed.into()),
            account => Ok(account),
        }
    }

    fn lock_enrolled(
        &self,
        tx: &dyn Records,
        caller: &Caller,
        account: &AccountRef,
    ) -> Result<Account> {
        let account = self.lock_for_change(tx, caller, account)?;
        if account.has_second_factor() { Ok(account) } else { Err(Refusal::SecondFactorOff.into()) }
    }

    /// 120 random bits: enough for a plain hash to be safe to store.
    fn new_recovery_code(&self) -> Result<String> {
        let letters = self.random_bytes::<24>()?.map(|b| RECOVERY_ALPHABET[usize::from(b % 32)]);
        Ok(Vec::from_iter(letters.chunks(6).map(String::from_utf8_lossy)).join("-"))
    }

    fn digest_of(&self, code: &str) -> Digest {
        self.ports.vault.digest(code.as_bytes())
    }
}

/// Also drops an enrolment that was begun and never confirmed.
pub(crate) fn forget_factor(tx: &dyn Records, account: &mut Account) -> Result<()> {
    account.totp_step = None;
    tx.recovery_codes().replace_all(account.id, &[])?;
    Ok(tx.secrets().delete(&secret_name(account))?)
}

fn secret_name(account: &Account) -> String {
    format!("totp/{}", account.uuid)
}

fn bare(code: &str) -> String {
    code.chars().filter(|c| !c.is_whitespace() && *c != '-').collect::<String>().to_lowercase()
}
