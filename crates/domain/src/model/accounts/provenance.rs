//! Whose an account is while its e-mail address is unconfirmed.
//!
//! Anyone can enter any address. So the person who holds the mailbox and the person who holds the
//! password may be two, and how the address got there says which of them the account belongs to.

use super::{Account, PersonName, Profile};
use crate::model::Policy;

named_enum! {
    /// How an account came by its unconfirmed e-mail address.
    pub enum Provenance {
        SignUp = "sign_up",
        /// Someone has since tried to sign up with the same address and another password.
        ContestedSignUp = "contested_sign_up",
        /// The account was in use before it got the address, which may be a slip or a stranger's.
        /// It stays with whoever has its password.
        Change = "change",
        ContestedChange = "contested_change",
        /// It is not stored: an account without any other provenance has this one.
        Import = "import",
        ContestedImport = "contested_import",
    }
}

impl Provenance {
    pub(crate) const fn is_change(self) -> bool {
        matches!(self, Self::Change | Self::ContestedChange)
    }

    /// What a sign-up with another password makes of it.
    pub(crate) const fn contested(self) -> Self {
        match self {
            Self::SignUp | Self::ContestedSignUp => Self::ContestedSignUp,
            Self::Change | Self::ContestedChange => Self::ContestedChange,
            Self::Import | Self::ContestedImport => Self::ContestedImport,
        }
    }

    pub(crate) fn is_contested(self) -> bool {
        self == self.contested()
    }
}

impl Account {
    /// Whether it registered itself and has never been let in, so that nobody would lose anything
    /// but a form that they filled in.
    pub(crate) fn is_only_registered(
        &self,
        provenance: Option<Provenance>,
        policy: &Policy,
    ) -> bool {
        matches!(provenance, Some(Provenance::SignUp | Provenance::ContestedSignUp))
            && (self.awaits_verification(policy) || self.awaits_approval(policy))
            && self.last_login_at.is_none()
    }

    /// The account for someone who has proved the mailbox, but not that they registered it. What an
    /// admin gave it stays.
    pub(crate) fn taken_over(&self, provenance: Option<Provenance>, policy: &Policy) -> Self {
        let mut account = self.clone();
        if self.is_only_registered(provenance, policy) {
            account.username = None;
            account.first_name = PersonName::default();
            account.last_name = PersonName::default();
            account.profile = Profile::default();
        }
        account.confirm_email();
        account
    }
}
