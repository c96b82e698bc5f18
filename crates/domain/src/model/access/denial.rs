/// Why a known caller may not do something.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Denial {
    #[error("Not enough permissions")]
    Lacks(String),
    /// The act would grant, or alter something that holds, a permission that the caller lacks.
    #[error("Not enough permissions")]
    Outranked,
    #[error("Not enough permissions")]
    OutOfScope,
    #[error("An API key cannot make a key that is broader or lasts longer than itself")]
    BroaderKey,
    #[error("This needs a signed-in session, not an API key")]
    SessionRequired,
    #[error("Send current_password to change your own password or address")]
    CurrentPasswordRequired,
    #[error("Another administrator must do this for your own account")]
    OwnAccount,
}

impl Denial {
    /// A stable name for programs and the audit log.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::Lacks(_) => "forbidden",
            Self::Outranked => "exceeds_own_permissions",
            Self::OutOfScope => "insufficient_scope",
            Self::BroaderKey => "key_too_broad",
            Self::SessionRequired => "session_required",
            Self::CurrentPasswordRequired => "current_password_required",
            Self::OwnAccount => "own_account",
        }
    }
}
