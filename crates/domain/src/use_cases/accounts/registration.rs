//! Signing up.

use super::creation::draft_account;
use super::history::{keep_provenance, provenance_of};
use crate::model::Result;
use crate::model::access::{Dialect, Origin};
use crate::model::accounts::{
    Account, AccountRef, Approval, Email, Identity, Provenance, Registered,
};
use crate::model::events::{Actor, Event};
use crate::model::links::Link;
use crate::model::passwords::{Password, Verdict};
use crate::model::roles::RoleChoice;
use crate::model::sessions::SignedIn;
use crate::model::sign_in::{Decision, Destination, Door, LoginRefusal, Proofs, decide};
use crate::ports::storage::Records;
use crate::use_cases::Doorward;
use crate::use_cases::links::issuing::{keep_destination, mail_verification_link, sign_link};
use crate::use_cases::passwords::verifying::verify_password;
use crate::use_cases::sessions::opening::{issue_pending_tokens, issue_tokens, open_session};
use crate::use_cases::throttle::contests::note_contest;

impl Doorward {
    pub fn register(
        &self,
        origin: &Origin,
        identity: Identity,
        password: &Password,
    ) -> Result<Registered> {
        register(self, origin, identity, password, None)
    }

    /// Registers and opens a session, whose tokens start to work once the account is admitted.
    /// Where a second factor is required they never do: its owner logs in, and enrols one.
    pub fn register_and_sign_in(
        &self,
        origin: &Origin,
        dialect: Dialect,
        identity: Identity,
        password: &Password,
    ) -> Result<SignedIn> {
        let account = draft_registrant(self, identity, password)?;
        self.write(|tx| {
            let (account, _) = save_registered(self, tx, origin, account)?;
            let proofs = Proofs::of_password(self.now());
            let open = |permit| open_session(self, tx, origin, dialect, &permit);
            let tokens = match decide(
                &account,
                false,
                &self.policy,
                &self.entry,
                Door::Registration,
                &proofs,
            ) {
                Decision::Admit(permit) => issue_tokens(self, &account, &open(permit)?)?,
                Decision::MustEnrol(permit) => {
                    issue_pending_tokens(self, &account, &open(permit)?)?
                }
                Decision::AskForFactor => return Err(LoginRefusal::CodeRequired.into()),
                Decision::Refuse(bar) => return Err(LoginRefusal::Barred(bar).into()),
            };
            Ok(SignedIn { account, tokens })
        })
    }
}

pub(crate) fn register(
    doorward: &Doorward,
    origin: &Origin,
    identity: Identity,
    password: &Password,
    destination: Option<&Destination>,
) -> Result<Registered> {
    let account = draft_registrant(doorward, identity, password)?;
    let (account, link) = doorward.write(|tx| {
        let (account, link) = save_registered(doorward, tx, origin, account)?;
        keep_destination(tx, link.as_ref(), destination)?;
        Ok((account, link))
    })?;
    let link = link.filter(|_| doorward.policy.expose_verification_token);
    let verification_token = link.map(|link| sign_link(doorward, &link, &account)).transpose()?;
    Ok(Registered { account, verification_token })
}

fn draft_registrant(
    doorward: &Doorward,
    identity: Identity,
    password: &Password,
) -> Result<Account> {
    doorward.entry.sign_up.require_open()?;
    doorward.entry.sign_up.check_address(identity.email.as_ref())?;
    let account = draft_account(doorward, identity, password)?;
    if let Some(email) = &account.email {
        contest_earlier_sign_up(doorward, email, password)?;
    }
    Ok(account)
}

/// A sign-up with an e-mail address that is waiting to be confirmed will be refused. If its password
/// is another, two people may be claiming the address, and confirming it must not favour the first.
fn contest_earlier_sign_up(doorward: &Doorward, email: &Email, password: &Password) -> Result<()> {
    let name = AccountRef::Login(email.into());
    let unconfirmed = |db: &dyn Records, found: Option<Account>| -> Result<_> {
        let Some(account) = found else { return Ok(None) };
        Ok(provenance_of(db, &account)?.map(|provenance| (account, provenance)))
    };
    let Some((earlier, provenance)) =
        doorward.read(|db| unconfirmed(db, db.accounts().find(&name)?))?
    else {
        return Ok(());
    };
    // Only the first password is compared, so that nobody can guess at it by the time that this takes.
    let verdict = || verify_password(doorward, Some(&earlier), &password.as_attempt());
    if !provenance.is_contested() && verdict()? != Verdict::Wrong {
        return Ok(());
    }
    doorward.write(|tx| {
        let holder = unconfirmed(tx, tx.accounts().find_locked(&name)?)?;
        note_contest(doorward, tx, email)?;
        holder.map_or(Ok(()), |(earlier, provenance)| {
            keep_provenance(doorward, tx, &earlier, provenance.contested())
        })
    })
}

fn save_registered(
    doorward: &Doorward,
    tx: &dyn Records,
    origin: &Origin,
    mut account: Account,
) -> Result<(Account, Option<Link>)> {
    account.admitted = !doorward.policy.require_verified_email;
    account.approval = (!doorward.policy.require_approval).then(Approval::default);
    account.roles = RoleChoice::default().pick(tx.roles().all()?, &account)?;
    account.id = tx.accounts().insert(&account)?;
    keep_provenance(doorward, tx, &account, Provenance::SignUp)?;
    doorward.record(tx, Actor::Claimant(&account, origin), Event::Registered(&account))?;
    let link = mail_verification_link(doorward, tx, &account)?;
    Ok((account, link))
}
