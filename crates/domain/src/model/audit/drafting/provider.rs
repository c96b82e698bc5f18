//! What the audit log says about the provider's events.

use super::{Draft, about, about_system};
use crate::model::applications::Application;
use crate::model::audit::{Action, LaterAction, LaterResource};
use crate::model::events::ProviderEvent;

pub(super) fn draft(event: &ProviderEvent) -> Draft {
    match event {
        ProviderEvent::Granted { account, application, grant } => {
            let granted = about(account, LaterAction::AccessGranted)
                .at(application)
                .with("scope", grant.scopes.to_string())
                .noting("device", grant.terms.is_none());
            grant.resource.iter().fold(granted, |draft, it| draft.with("resource", it.as_str()))
        }
        ProviderEvent::Declined { account, application } => {
            about(account, LaterAction::AccessDeclined).at(application)
        }
        ProviderEvent::Disconnected { account, application } => {
            about(account, LaterAction::ApplicationDisconnected).at(application)
        }
        ProviderEvent::CodeReused { subject, application } => {
            Draft { subject: Some(*subject), ..from_client(application, LaterAction::CodeReused) }
        }
        ProviderEvent::RefreshTokenReused { subject, application } => Draft {
            subject: Some(*subject),
            ..from_client(application, Action::RefreshTokenReused)
        },
        ProviderEvent::Revoked { subject, application } => {
            Draft { subject: *subject, ..from_client(application, LaterAction::TokenRevoked) }
        }
        ProviderEvent::ClientAdmitted { application, scope } => {
            from_client(application, LaterAction::ClientTokenIssued).with("scope", *scope)
        }
        ProviderEvent::ClientRefused { application, reason } => {
            from_client(application, LaterAction::ClientRefused).with("reason", reason.name())
        }
        ProviderEvent::Registered(application) => {
            from_client(application, LaterAction::ApplicationCreated).with("self_registered", true)
        }
        ProviderEvent::SecretReplaced(application) => {
            about_system(LaterAction::ClientSecretReplaced).at(application)
        }
        ProviderEvent::NoticesRetried { application, count } => {
            about_system(LaterAction::LogoutNoticesRetried).at(application).with("count", *count)
        }
        ProviderEvent::KeyRotated(key) => about_system(Action::SigningKeyRotated)
            .with("kid", key.kid.as_str())
            .with("provider", true),
    }
}

fn from_client(application: &Application, action: impl Into<super::ActionName>) -> Draft {
    about_system(action).at(application).with("via", "oauth")
}

impl Draft {
    pub(super) fn at(self, application: &Application) -> Self {
        self.on(LaterResource::Application, application.id)
            .with("target", application.name.as_str())
            .with("application", application.slug.as_str())
    }
}
