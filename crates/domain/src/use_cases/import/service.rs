//! Who may import, and the work that is done outside an import's transaction.

use chrono::TimeDelta;
use secrecy::SecretSlice;

use super::intake::Intake;
use super::passwords::{Kept, classify};
use crate::model::access::Caller;
use crate::model::accounts::AccountId;
use crate::model::import::{ImportChoices, OldPassword};
use crate::model::passwords::PasswordHash;
use crate::model::secrets::Ciphertext;
use crate::model::{Problem, Result};
use crate::use_cases::Doorward;
use crate::use_cases::access::authorisation::require_recent_proof;

/// How long an admin has between seeing a file's report and importing it.
const UPLOAD_LIFETIME: TimeDelta = TimeDelta::hours(1);

pub struct Imports<'a> {
    doorward: &'a Doorward,
}

impl Doorward {
    #[doc(hidden)]
    pub fn imports(&self) -> Imports<'_> {
        Imports { doorward: self }
    }
}

impl<'a> Imports<'a> {
    /// A file can make admins, so no permission short of that role is enough.
    pub fn authorise(&self, caller: &Caller) -> Result<()> {
        self.doorward.on_behalf_of(caller, || {
            caller.require_admin()?;
            require_recent_proof(self.doorward, caller, None)
        })
    }

    /// New ids start above `largest_id`, that of the file.
    pub fn begin(
        &self,
        caller: &Caller,
        largest_id: AccountId,
        choices: &ImportChoices,
    ) -> Result<Intake<'a>> {
        self.authorise(caller)?;
        Intake::new(super::begin(self.doorward, caller, largest_id)?, choices)
    }

    /// The hash that [`Intake::add`] waits for. It takes as long as a login, and any number of
    /// threads may call this at once.
    pub fn hash(&self, password: &OldPassword, choices: &ImportChoices) -> Result<PasswordHash> {
        Ok(match classify(self.doorward, password, choices)? {
            Kept::Ready(_, hash) => hash,
            Kept::Weak(_, text) => self.doorward.foreign_hashes()?.keep(text)?,
            Kept::Plain(plain) => self.doorward.ports.hasher.hash(&plain.normalized())?,
        })
    }

    /// Encrypts an upload for the caller's session alone, so that a page can hold it until the next
    /// step and no server has to.
    pub fn seal(&self, caller: &Caller, upload: &[u8]) -> Result<String> {
        let end = (self.doorward.now() + UPLOAD_LIFETIME).timestamp();
        let sealed = self.doorward.ports.vault.encrypt(&upload_name(caller, end)?, upload)?;
        Ok(format!("{end}.{sealed}"))
    }

    pub fn unseal(&self, caller: &Caller, sealed: &str) -> Result<SecretSlice<u8>> {
        let (end, sealed) = sealed.split_once('.').unwrap_or_default();
        let end = end.parse().unwrap_or_default();
        let sealed = Ciphertext::from_stored(sealed.into());
        let upload = self.doorward.ports.vault.decrypt(&upload_name(caller, end)?, &sealed);
        let upload = upload.filter(|_| self.doorward.now().timestamp() < end);
        Ok(upload
            .ok_or(Problem::rule("this upload has expired; choose the file again").at("file"))?)
    }
}

fn upload_name(caller: &Caller, end: i64) -> Result<String> {
    Ok(format!("upload/{}/{end}", caller.require_session()?.id))
}
