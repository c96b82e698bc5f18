//! Confirming an e-mail address, for a caller that has only the token to show.

use crate::model::Result;
use crate::model::access::Origin;
use crate::model::accounts::Account;
use crate::use_cases::Doorward;

impl Doorward {
    /// Whether `code` is that of a link that works. Changes nothing.
    pub fn check_verification_code(&self, code: &str) -> Result<()> {
        self.confirmation(&Origin::default(), code).inspect().map(drop)
    }

    pub fn verify_email(&self, origin: &Origin, code: &str) -> Result<Account> {
        Ok(self.confirmation(origin, code).by_token(None)?.account)
    }
}
