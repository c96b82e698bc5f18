//! What the audit log says about ways in and identity providers.

use super::{Draft, about, about_any, about_change, about_system, action_of};
use crate::model::audit::{Action, LaterAction, LaterResource};
use crate::model::events::{Change, WayInEvent};
use crate::model::upstream::IdentityProvider;

pub(super) fn draft(event: &WayInEvent) -> Draft {
    match event {
        WayInEvent::SignInFailed { account, method, reason, provider, cause } => {
            let failed = about_any(*account, Action::LoginFailed)
                .with("method", method.name())
                .with("reason", *reason);
            let failed = provider.iter().fold(failed, |draft, it| draft.through(it));
            cause.iter().fold(failed, |draft, cause| draft.with("cause", *cause))
        }
        WayInEvent::Registered { account, provider } => {
            about(account, Action::Register).through(provider)
        }
        WayInEvent::ChangedByProvider { change, provider } => {
            about_change(change, action_of(change)).through(provider)
        }
        WayInEvent::CodeRequested(account) => about_any(*account, LaterAction::SignInCodeRequested),
        WayInEvent::PasskeyAdded(owner, passkey) => {
            about(owner, LaterAction::PasskeyAdded).on(LaterResource::Passkey, passkey)
        }
        WayInEvent::PasskeyRenamed(owner, passkey) => {
            about(owner, LaterAction::PasskeyRenamed).on(LaterResource::Passkey, passkey)
        }
        WayInEvent::PasskeyRemoved(owner, passkey) => {
            about(owner, LaterAction::PasskeyRemoved).on(LaterResource::Passkey, passkey)
        }
        WayInEvent::PasswordRemoved(owner) => about(owner, LaterAction::PasswordRemoved),
        WayInEvent::Linked { owner, provider, by_email } => {
            about(owner, LaterAction::IdentityLinked)
                .through(provider)
                .noting("by_email", *by_email)
        }
        WayInEvent::Unlinked { owner, provider } => {
            about(owner, LaterAction::IdentityUnlinked).with("provider", provider.as_str())
        }
        WayInEvent::Released(owner) => about(owner, LaterAction::AccountReleased),
        WayInEvent::ProviderCreated(provider) => {
            about_provider(provider, LaterAction::IdentityProviderCreated)
        }
        WayInEvent::ProviderChanged { change: Change { before, after }, has_new_secret } => {
            about_provider(after, LaterAction::IdentityProviderUpdated).with_fields([
                ("name", after.name != before.name),
                ("issuer", after.issuer != before.issuer),
                ("client_id", after.client_id != before.client_id),
                ("client_secret", *has_new_secret),
                ("team_id", after.team_id != before.team_id),
                ("key_id", after.key_id != before.key_id),
                ("scopes", after.scopes != before.scopes),
                ("enabled", after.enabled != before.enabled),
                ("admit_all", after.admit_all != before.admit_all),
                ("trust_email", after.trust_email != before.trust_email),
                ("trust_amr", after.trust_amr != before.trust_amr),
                ("allow_other_ways_in", after.allow_other_ways_in != before.allow_other_ways_in),
                ("groups_claim", after.groups_claim != before.groups_claim),
                ("group_roles", after.group_roles != before.group_roles),
            ])
        }
        WayInEvent::ProviderDeleted(provider) => {
            about_provider(provider, LaterAction::IdentityProviderDeleted)
        }
    }
}

fn about_provider(provider: &IdentityProvider, action: LaterAction) -> Draft {
    let roles = Vec::from_iter(provider.group_roles.iter().map(|it| &it.role.name));
    about_system(action)
        .on(LaterResource::IdentityProvider, provider.id)
        .through(provider)
        .with("target", provider.name.as_str())
        .with("issuer", provider.issuer.as_str())
        .noting("admit_all", provider.admit_all)
        .noting("trust_email", provider.trust_email)
        .noting("trust_amr", provider.trust_amr)
        .listing("roles", &roles)
}

impl Draft {
    fn through(self, provider: &IdentityProvider) -> Self {
        self.with("provider", provider.slug.as_str())
    }
}
