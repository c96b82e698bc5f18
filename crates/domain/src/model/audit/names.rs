//! The actions that came after [`Action`] was released. An entry stores its action as plain text.

use super::Action;

named_enum! {
    pub enum LaterAction {
        EnrolmentRequired = "enrolment_required",
        KeysDeleted = "keys_deleted",
        RecoveryCodeUsed = "recovery_code_used",
    }
}

/// An action of any release, by its name.
pub(crate) struct ActionName(pub(super) &'static str);

impl From<Action> for ActionName {
    fn from(action: Action) -> Self {
        Self(action.name())
    }
}

impl From<LaterAction> for ActionName {
    fn from(action: LaterAction) -> Self {
        Self(action.name())
    }
}
