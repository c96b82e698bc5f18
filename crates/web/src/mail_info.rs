use chrono::{DateTime, Utc};
use doorward_domain::internal::{ListedMail, Message};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// A mail, as the API and the command line show it.
#[derive(Serialize, ToSchema)]
pub struct MailInfo {
    id: Uuid,
    kind: &'static str,
    to: String,
    /// `queued`, `sent`, `failed` or `cancelled`.
    status: &'static str,
    /// It counts as sent, but there was no mail server.
    written_to_file: bool,
    attempts: i32,
    /// Why the last attempt failed, with the mail server's own answer.
    error: Option<String>,
    queued_at: DateTime<Utc>,
}

impl From<ListedMail> for MailInfo {
    fn from(ListedMail { mail, kind }: ListedMail) -> Self {
        let delivery = mail.delivery();
        Self {
            id: mail.id,
            kind,
            to: mail.to.to_string(),
            status: mail.status.name(),
            written_to_file: delivery.was_filed(),
            attempts: mail.attempts,
            error: delivery.error().map(String::from),
            queued_at: mail.queued_at,
        }
    }
}
