//! What a person has let an application have.

use uuid::Uuid;

use super::{Audience, ResourceUri, Scopes};
use crate::model::Timestamp;
use crate::model::applications::{ApplicationName, RedirectUri};

/// It begins with the person's first sign-in to the application, and lasts until they disconnect it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Connection {
    pub account: Uuid,
    pub application: Uuid,
    /// All that it has been granted.
    pub scopes: Scopes,
    /// What the person has said yes to. `None` if they were never asked.
    pub agreed: Option<Scopes>,
    pub connected_at: Timestamp,
    pub last_sign_in_at: Timestamp,
}

impl Connection {
    pub(crate) fn new(account: Uuid, application: Uuid, now: Timestamp) -> Self {
        let scopes = Scopes::default();
        Self { account, application, scopes, agreed: None, connected_at: now, last_sign_in_at: now }
    }

    pub(crate) fn granting(self, scopes: &Scopes, choice: Choice, now: Timestamp) -> Self {
        let agreed = match choice {
            Choice::Allow => Some(self.agreed.unwrap_or_default().and(scopes)),
            Choice::NotAsked | Choice::Decline => self.agreed,
        };
        Self { scopes: self.scopes.and(scopes), agreed, last_sign_in_at: now, ..self }
    }
}

/// A person's answer to a [`Proposal`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    NotAsked,
    Allow,
    Decline,
}

/// Who asks for what, as the consent and device pages put it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Proposal {
    pub application: ApplicationName,
    /// If so, nobody has checked its name.
    pub registered_itself: bool,
    pub scopes: Scopes,
    /// Where it would act in the person's name, with the applications that are served there.
    pub resource: Option<(ResourceUri, Vec<ApplicationName>)>,
    /// Where the answer goes. A device fetches its own.
    pub destination: Option<RedirectUri>,
}

impl Proposal {
    pub(crate) fn of(
        audience: &Audience,
        scopes: &Scopes,
        destination: Option<RedirectUri>,
    ) -> Self {
        let servers = audience.servers.iter().map(|server| server.name.clone()).collect();
        Self {
            application: audience.application.name.clone(),
            registered_itself: audience.application.client.registered_itself(),
            scopes: scopes.clone(),
            resource: audience.resource.clone().map(|resource| (resource, servers)),
            destination,
        }
    }
}
