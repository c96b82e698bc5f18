use crate::model::Result;
use crate::model::access::{Dialect, Origin};
use crate::model::accounts::{Account, AccountRef};
use crate::model::events::{Actor, Event};
use crate::model::passwords::Verdict;
use crate::model::second_factor::OneTimeCode;
use crate::model::sessions::{Session, SignedIn};
use crate::model::sign_in::{Login, LoginRefusal};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::second_factor::codes::spend_code;
use crate::use_cases::sessions::opening::{insert_session, issue_tokens};
use crate::use_cases::throttle::{Guesser, remember_address};

/// A refusal is a transaction's result, not its failure: its count and audit entry must commit.
pub(crate) enum Attempt {
    Admitted(Account, Session),
    Refused(LoginRefusal, Option<Account>),
}

impl Attempt {
    pub(crate) fn admitted(self) -> Result<(Account, Session), LoginRefusal> {
        match self {
            Self::Admitted(account, session) => Ok((account, session)),
            Self::Refused(refusal, _) => Err(refusal),
        }
    }
}

impl Doorward {
    pub fn log_in(&self, origin: &Origin, dialect: Dialect, login: &Login) -> Result<SignedIn> {
        let (account, session) = attempt_login(self, origin, dialect, login)?.admitted()?;
        Ok(SignedIn { tokens: issue_tokens(self, &account, &session)?, account })
    }
}

/// Known and unknown accounts take the same steps, so that they take the same time.
pub(crate) fn attempt_login(
    doorward: &Doorward,
    origin: &Origin,
    dialect: Dialect,
    login: &Login,
) -> Result<Attempt> {
    let name = AccountRef::Login(login.name.clone());
    let (seen, guesser) = doorward.read(|db| {
        let seen = db.accounts().find(&name)?;
        let guesser = match &seen {
            Some(account) => Guesser::of_account(doorward, account, origin),
            None => Guesser::of_unknown(doorward, &login.name, origin),
        };
        guesser.check(db)?;
        Ok((seen, guesser))
    })?;
    let hash = seen.as_ref().and_then(|account| account.password.clone());
    let verdict = doorward.ports.hasher.verify(&login.password, hash)?;

    doorward.write(|tx| {
        // The account may have changed during the hash, so only this reading counts.
        let account = tx.accounts().find_locked(&name)?;
        let version = |account: &Account| (account.id, account.password_version);
        let right = verdict != Verdict::Wrong
            && account.as_ref().map(version) == seen.as_ref().map(version);
        guesser.settle(tx, right)?;
        match account {
            None => refuse(doorward, tx, origin, LoginRefusal::UnknownAccount, None),
            Some(_) if !right => refuse(doorward, tx, origin, LoginRefusal::WrongPassword, account),
            Some(mut account) => {
                if let Verdict::Upgrade(hash) = verdict {
                    account.password = Some(hash);
                    tx.accounts().update_login(&account)?;
                }
                admit(doorward, tx, origin, dialect, account, login.otp.as_ref())
            }
        }
    })
}

/// Everything that follows the right password, for a locked account.
pub(crate) fn admit(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    dialect: Dialect,
    mut account: Account,
    code: Option<&OneTimeCode>,
) -> Result<Attempt> {
    let refusal = match (account.check_entry(&doorward.policy, dialect.admission()), code) {
        (Err(bar), _) => Some(LoginRefusal::Barred(bar)),
        _ if !account.has_second_factor() => None,
        (_, None) => Some(LoginRefusal::CodeRequired),
        (_, Some(code)) if spend_code(doorward, tx, &mut account, code)? => None,
        (_, Some(_)) => Some(LoginRefusal::WrongCode),
    };
    if let Some(refusal) = refusal {
        return refuse(doorward, tx, origin, refusal, Some(account));
    }
    account.last_login_at = Some(doorward.now());
    tx.accounts().update_login(&account)?;
    remember_address(doorward, tx, &account, origin)?;
    let session = insert_session(doorward, tx, origin, dialect, &account)?;
    doorward.record(
        tx,
        Actor::Claimant(&account, origin),
        Event::SignedIn { account: &account, session: session.id },
    )?;
    Ok(Attempt::Admitted(account, session))
}

/// An unknown name is left out of the entry: people type passwords into that field.
fn refuse(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    refusal: LoginRefusal,
    account: Option<Account>,
) -> Result<Attempt> {
    let actor = account
        .as_ref()
        .map_or(Actor::Stranger(origin), |account| Actor::Claimant(account, origin));
    doorward.record(tx, actor, Event::SignInFailed { account: account.as_ref(), refusal })?;
    Ok(Attempt::Refused(refusal, account))
}
