use uuid::Uuid;

use crate::model::Timestamp;

/// A person at an identity provider, linked to an account. It is known by the provider and the
/// subject, never by an e-mail address. An account has at most one at each provider.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UpstreamIdentity {
    pub id: Uuid,
    /// The account's UUID.
    pub owner: Uuid,
    pub provider: Uuid,
    pub subject: String,
    /// What the provider called the person when they last came, for them to recognise.
    pub label: String,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}
