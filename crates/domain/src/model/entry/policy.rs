use super::SignUpPolicy;

/// The defaults let in whoever the first release did.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct EntryPolicy {
    pub sign_up: SignUpPolicy,
}
