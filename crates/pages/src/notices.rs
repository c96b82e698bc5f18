//! What a page says after a redirect. The query only picks one of these, so it can say nothing else.

use doorward_texts::{Text, text};

pub(crate) struct Notice {
    /// Its value in the query's `done`.
    pub(crate) name: &'static str,
    pub(crate) text: Text,
}

impl Notice {
    pub(crate) const SAVED: Self = Self { name: "saved", text: text!("notice-saved") };
    pub(crate) const CREATED: Self = Self { name: "created", text: text!("notice-created") };
    pub(crate) const DELETED: Self = Self { name: "deleted", text: text!("notice-deleted") };
    pub(crate) const SIGNED_OUT: Self = Self { name: "ended", text: text!("notice-signed-out") };
    pub(crate) const PASSWORD_CHANGED: Self =
        Self { name: "password", text: text!("notice-password-changed") };
    pub(crate) const LINK_MAILED: Self = Self { name: "mailed", text: text!("notice-link-mailed") };
    pub(crate) const TWO_FACTOR_OFF: Self =
        Self { name: "totp-off", text: text!("notice-two-factor-off") };
    pub(crate) const MAIL_QUEUED: Self = Self { name: "queued", text: text!("notice-mail-queued") };
    pub(crate) const NOTICES_QUEUED: Self =
        Self { name: "notices", text: text!("notice-notices-queued") };
    pub(crate) const DISCONNECTED: Self =
        Self { name: "disconnected", text: text!("notice-disconnected") };
    pub(crate) const REMOVED: Self = Self { name: "removed", text: text!("notice-removed") };
    pub(crate) const LINKED: Self = Self { name: "linked", text: text!("notice-linked") };
    pub(crate) const INVITED: Self = Self { name: "invited", text: text!("notice-invited") };
    pub(crate) const WITHDRAWN: Self = Self { name: "withdrawn", text: text!("notice-withdrawn") };
    pub(crate) const ACCOUNT_READY: Self =
        Self { name: "ready", text: text!("notice-account-ready") };
    pub(crate) const SIGN_IN_AGAIN: Self =
        Self { name: "again", text: text!("notice-sign-in-again") };
    pub(crate) const ENROLMENT_OVER: Self =
        Self { name: "enrolled", text: text!("notice-enrolment-over") };

    /// Whether it asks for something, where the others say that something is done.
    pub(crate) fn is_request(&self) -> bool {
        [Self::SIGN_IN_AGAIN.name, Self::ENROLMENT_OVER.name].contains(&self.name)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let all = [
            Self::SAVED,
            Self::CREATED,
            Self::DELETED,
            Self::SIGNED_OUT,
            Self::PASSWORD_CHANGED,
            Self::LINK_MAILED,
            Self::TWO_FACTOR_OFF,
            Self::MAIL_QUEUED,
            Self::SIGN_IN_AGAIN,
            Self::ENROLMENT_OVER,
            Self::NOTICES_QUEUED,
            Self::DISCONNECTED,
            Self::REMOVED,
            Self::LINKED,
            Self::INVITED,
            Self::WITHDRAWN,
            Self::ACCOUNT_READY,
        ];
        all.into_iter().find(|notice| notice.name == name)
    }
}
