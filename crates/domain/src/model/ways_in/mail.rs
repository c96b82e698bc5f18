//! The mail about ways in. [`MailKind`] can get no more variants, so these have a type of their own.

use uuid::Uuid;

use crate::model::Timestamp;
use crate::model::accounts::Email;
use crate::model::email_sign_in::EmailCode;
use crate::model::mail::{MailKind, QueuedMail};
use crate::model::tokens::Token;

named_enum! {
    pub enum LaterMail {
        SignInCode = "sign_in_code",
        PasskeyAdded = "passkey_added",
        PasskeyRemoved = "passkey_removed",
        IdentityLinked = "identity_linked",
        IdentityUnlinked = "identity_unlinked",
        PasswordRemoved = "password_removed",
    }
}

impl LaterMail {
    /// What a [`QueuedMail`] has in its place.
    pub const fn nearest_kind(self) -> MailKind {
        match self {
            Self::SignInCode => MailKind::Verify,
            Self::PasskeyAdded | Self::IdentityLinked => MailKind::SecondFactorAdded,
            Self::PasskeyRemoved | Self::IdentityUnlinked => MailKind::SecondFactorRemoved,
            Self::PasswordRemoved => MailKind::PasswordChanged,
        }
    }
}

/// A mail with the name of its true kind.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ListedMail {
    pub mail: QueuedMail,
    pub kind: &'static str,
}

/// Like a [`Letter`](crate::model::mail::Letter), it holds no text of any user's.
#[derive(Debug)]
pub struct LaterLetter {
    pub id: Uuid,
    pub kind: LaterMail,
    pub to: Email,
    /// With [`LaterMail::SignInCode`].
    pub secrets: Option<SignInSecrets>,
    pub date: Timestamp,
}

/// Using either one spends both.
#[derive(Debug)]
pub struct SignInSecrets {
    pub code: EmailCode,
    pub link: Token,
    pub minutes_left: i64,
}
