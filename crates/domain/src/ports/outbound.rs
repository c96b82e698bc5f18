use crate::model::outbox::DeliveryError;

/// Requests to other systems, at URLs that an admin has entered.
#[cfg_attr(any(test, feature = "mocks"), mockall::automock)]
pub trait Outbound: Send + Sync {
    /// Succeeds on a 2xx answer. It follows no redirect, ends within a bounded time, and reaches no
    /// private network that the operator has not allowed.
    fn post(&self, url: &str, media_type: &str, body: &str) -> Result<(), DeliveryError>;
}
