//! What the audit log says about each event. Details name the fields that changed, never their
//! values.

mod provider;
mod ways_in;

use serde_json::{Map, Value};
use uuid::Uuid;

use super::names::{ActionName, ResourceName};
use super::{Action, AuditEntry, ChainHead, LaterAction, LaterResource, ResourceKind};
use crate::model::Timestamp;
use crate::model::access::{Denial, Dialect, Requirement};
use crate::model::accounts::{Account, AccountField};
use crate::model::applications::Application;
use crate::model::events::{Actor, Change, Event};
use crate::model::invitations::Invitation;
use crate::model::keys::ApiKey;
use crate::model::links::RequestedLink;
use crate::model::roles::Role;
use crate::model::secrets::Mac;
use crate::model::sign_in::Method;

impl AuditEntry {
    /// The entry for `event`, still without its MAC. `head` is that of the chain as it is now.
    pub(crate) fn of(
        event: &Event,
        actor: Actor,
        id: Uuid,
        at: Timestamp,
        head: &ChainHead,
    ) -> Self {
        let Draft { action, subject, resource, resource_id, details } = draft(event).by(actor);
        Self {
            sequence: 0,
            id: id.to_string(),
            at,
            action: action.0.into(),
            actor: actor.account().map(|account| account.uuid.to_string()),
            subject: subject.map(|uuid| uuid.to_string()),
            resource: resource.0.into(),
            resource_id,
            address: actor.origin().address.map(|address| address.to_string()),
            user_agent: actor.origin().user_agent(),
            details: Value::Object(details).to_string(),
            witness: (head.position > 0).then(|| head.to_string()),
            mac: Mac::from_stored(String::new()),
        }
    }
}

struct Draft {
    action: ActionName,
    subject: Option<Uuid>,
    resource: ResourceName,
    resource_id: Option<String>,
    details: Map<String, Value>,
}

fn draft(event: &Event) -> Draft {
    match event {
        Event::Registered(account) => about(account, Action::Register),
        Event::AccountCreated(account) => {
            about(account, Action::UserCreated).with("roles", account.role_names())
        }
        Event::AccountChanged(change) => about_change(change, action_of(change)),
        Event::BanEnded(account) => {
            about(account, Action::UserEnabled).with("reason", "ban_ended").with("via", "server")
        }
        Event::BanMadePermanent(account) => {
            about(account, Action::UserDisabled).with("reason", "ban_made_permanent")
        }
        Event::AccountDeleted(account) => about(account, Action::UserDeleted),
        Event::AccountReplaced { account, by } => {
            about(account, Action::UserDeleted).with("reason", format!("replaced_by_{by}"))
        }

        Event::InvitationSent(invitation) => {
            about_invitation(invitation, LaterAction::InvitationSent)
        }
        Event::InvitationWithdrawn(invitation) => {
            about_invitation(invitation, LaterAction::InvitationWithdrawn)
        }
        Event::InvitationAccepted { invitation, account } => {
            about(account, LaterAction::InvitationAccepted)
                .on(LaterResource::Invitation, invitation.id)
                .with("roles", account.role_names())
        }

        Event::SignedIn { account, session, proofs } => {
            // A password with its codes is what the other details have always told.
            let later = (*proofs).clone().without(&[
                Method::Password,
                Method::OneTimeCode,
                Method::RecoveryCode,
            ]);
            let methods = Vec::from_iter(later.as_slice().iter().map(|proof| proof.method.name()));
            about(account, Action::Login)
                .with("session_id", session.to_string())
                .noting("second_factor", proofs.has_two_factors())
                .noting("recovery_code", proofs.include(Method::RecoveryCode))
                .listing("methods", &methods)
        }
        Event::SignInFailed { account, refusal } => {
            about_any(*account, Action::LoginFailed).with("reason", refusal.cause())
        }
        Event::EnrolmentRequired { account, session } => {
            about(account, LaterAction::EnrolmentRequired).with("session_id", session.to_string())
        }
        Event::FirstPasswordExpired(account) => {
            about(account, Action::LoginFailed).with("reason", Requirement::OwnPassword.code())
        }
        Event::RecoveryCodeUsed(account) => about(account, LaterAction::RecoveryCodeUsed),
        Event::SignedOut { account, session } => {
            about(account, Action::Logout).with("session_id", session.to_string())
        }
        Event::SessionEnded { owner, session } => {
            about(owner, Action::SessionEnded).on(ResourceKind::Session, session)
        }
        Event::SessionsEnded { owner, count } => {
            about(owner, Action::SessionsEnded).with("count", *count)
        }
        Event::EveryonesSessionsEnded { count } => {
            about_system(Action::SessionsEnded).with("count", *count)
        }
        Event::RefreshTokenReused { owner, session } => {
            about(owner, Action::RefreshTokenReused).on(ResourceKind::Session, session)
        }

        Event::AccessDenied { caller, account, denial } => about_denial(*caller, *account, denial),
        Event::TurnedAway { account, application, denial } => {
            about_denial(*account, None, denial).at(application)
        }
        Event::PasswordCheckFailed(account) => about(account, Action::PasswordCheckFailed),
        Event::CodeCheckFailed(account) => about(account, Action::CodeCheckFailed),

        Event::LinkRequested { link: RequestedLink::Verification, account } => {
            about_any(*account, Action::VerificationRequested)
        }
        Event::LinkRequested { link: RequestedLink::Reset, account } => {
            about_any(*account, Action::PasswordResetRequested)
        }
        Event::AddressChangeRequested(account) => about(account, Action::EmailChangeRequested),
        Event::ResetTokenIssued(account) => about(account, Action::ResetTokenIssued),
        Event::EmailVerified(change) => about_change(change, Action::EmailVerified),
        Event::PasswordReset(change) => about_change(change, Action::PasswordReset),

        Event::KeyCreated { owner, key } => about_key(owner, key, Action::KeyCreated),
        Event::KeyChanged { owner, key: Change { before, after } } => {
            about_key(owner, after, Action::KeyUpdated).with_fields([
                ("name", after.name != before.name),
                ("is_active", after.active != before.active),
            ])
        }
        Event::KeyDeleted { owner, key } => about_key(owner, key, Action::KeyDeleted),

        Event::KeysDeleted { owner, count } => {
            about(owner, LaterAction::KeysDeleted).with("count", *count)
        }
        Event::RoleCreated(role) => about_role(role, Action::RoleCreated),
        Event::RoleChanged(Change { before, after }) => about_role(after, Action::RoleUpdated)
            .with_fields([
                ("name", after.name != before.name),
                ("description", after.description != before.description),
                ("permissions", after.permissions != before.permissions),
            ]),
        Event::RoleDeleted(role) => about_role(role, Action::RoleDeleted),

        Event::ApplicationCreated(application) => {
            about_application(application, LaterAction::ApplicationCreated)
        }
        Event::ApplicationChanged(Change { before, after }) => {
            about_application(after, LaterAction::ApplicationUpdated)
                .with_fields(application_fields(before, after))
        }
        Event::ApplicationDeleted(application) => {
            about_application(application, LaterAction::ApplicationDeleted)
        }

        Event::Provider(event) => provider::draft(event),
        Event::WayIn(event) => ways_in::draft(event),

        Event::SigningKeyRotated(key) => {
            about_system(Action::SigningKeyRotated).with("kid", key.public.kid.as_str())
        }
        Event::MailRetried(id) => about_system(Action::MailRetried).with("mail_id", id.to_string()),
        Event::Imported { source, counts } => about_system(Action::Import)
            .with("source", *source)
            .with("accounts", counts.accounts)
            .with("keys", counts.keys),
        Event::Restored { source } => about_system(Action::Restore).with("source", *source),
    }
}

/// Some fields have an action of their own, for a change to nothing else.
fn action_of(Change { before, after }: &Change<Account>) -> Action {
    let [only] = AccountField::changed(before, after)[..] else { return Action::UserUpdated };
    match only {
        AccountField::Password => Action::PasswordChanged,
        AccountField::Verified => Action::EmailVerified,
        AccountField::Roles => Action::RolesChanged,
        AccountField::Approved => Action::UserApproved,
        AccountField::Active if after.disabled => Action::UserDisabled,
        AccountField::Active => Action::UserEnabled,
        AccountField::SecondFactor if after.has_second_factor() => Action::TotpEnabled,
        AccountField::SecondFactor => Action::TotpDisabled,
        AccountField::Email
        | AccountField::Username
        | AccountField::FirstName
        | AccountField::LastName
        | AccountField::PhoneNumber
        | AccountField::AvatarUrl
        | AccountField::Preferences
        | AccountField::Metadata => Action::UserUpdated,
    }
}

fn about_system(action: impl Into<ActionName>) -> Draft {
    let resource = ResourceKind::System.into();
    Draft { action: action.into(), subject: None, resource, resource_id: None, details: Map::new() }
}

/// The account's name is kept, so that the entry still means something once it is deleted.
fn about(account: &Account, action: impl Into<ActionName>) -> Draft {
    filed_under(account, action)
        .with("target", account.label())
        .noting("target_unverified", account.has_unconfirmed_email())
}

fn filed_under(account: &Account, action: impl Into<ActionName>) -> Draft {
    Draft { subject: Some(account.uuid), ..about_system(action) }
        .on(ResourceKind::User, account.uuid)
}

fn about_any(account: Option<&Account>, action: impl Into<ActionName>) -> Draft {
    match account {
        Some(account) => about(account, action),
        None => Draft { resource: ResourceKind::User.into(), ..about_system(action) },
    }
}

fn about_change(
    Change { before, after }: &Change<Account>,
    action: impl Into<ActionName>,
) -> Draft {
    let fields = AccountField::changed(before, after).into_iter().map(AccountField::name);
    let changed = about(after, action).with("fields", Vec::from_iter(fields));
    if after.roles == before.roles { changed } else { changed.with("roles", after.role_names()) }
}

fn about_denial(caller: Option<&Account>, account: Option<&Account>, denial: &Denial) -> Draft {
    let denied = match (account, caller) {
        // It is part of the caller's own history, and has no target.
        (None, Some(caller)) => filed_under(caller, Action::AccessDenied),
        _ => about_any(account, Action::AccessDenied),
    };
    match (Requirement::of(denial), denial) {
        (Some(unmet), _) => denied.with("reason", unmet.code()),
        (None, Denial::Lacks(permission)) => {
            denied.with("reason", denial.code()).with("permission", permission.as_str())
        }
        (None, _) => denied.with("reason", denial.code()),
    }
}

fn about_invitation(invitation: &Invitation, action: LaterAction) -> Draft {
    about_system(action)
        .on(LaterResource::Invitation, invitation.id)
        .with("target", invitation.email.as_str())
        .with("roles", invitation.role_names())
}

fn about_key(owner: &Account, key: &ApiKey, action: impl Into<ActionName>) -> Draft {
    about(owner, action).on(ResourceKind::ApiKey, key.id)
}

fn about_role(role: &Role, action: impl Into<ActionName>) -> Draft {
    about_system(action)
        .on(ResourceKind::Role, role.id.0)
        .with("target", role.name.as_str())
        .with("permissions", Vec::from_iter(role.permissions.iter().map(|name| name.as_str())))
}

fn about_application(application: &Application, action: LaterAction) -> Draft {
    about_system(action)
        .at(application)
        .with("demand", application.demand.to_string())
        .with("rules", application.rules.len())
        .listing("client_permissions", &application.client.permissions)
        .listing("groups", &application.client.groups)
}

/// Each field of an application, and whether it has changed.
fn application_fields(before: &Application, after: &Application) -> [(&'static str, bool); 16] {
    let old = &before.client;
    let new = &after.client;
    [
        ("name", after.name != before.name),
        ("slug", after.slug != before.slug),
        ("permission", after.demand.permission != before.demand.permission),
        ("second_factor", after.demand.second_factor != before.demand.second_factor),
        ("origins", after.origins != before.origins),
        ("rules", after.rules != before.rules),
        ("redirect_uris", new.redirect_uris != old.redirect_uris),
        (
            "post_logout_redirect_uris",
            new.post_logout_redirect_uris != old.post_logout_redirect_uris,
        ),
        ("backchannel_logout_uri", new.backchannel_logout_uri != old.backchannel_logout_uri),
        ("groups", new.groups != old.groups),
        ("public", new.public != old.public),
        ("grant_types", new.grant_types != old.grant_types),
        ("consent", new.consent != old.consent),
        ("client_permissions", new.permissions != old.permissions),
        ("id_token_algorithm", new.id_token_algorithm != old.id_token_algorithm),
        ("access_token_algorithm", new.access_token_algorithm != old.access_token_algorithm),
    ]
}

impl Draft {
    fn on(self, resource: impl Into<ResourceName>, id: impl ToString) -> Self {
        Self { resource: resource.into(), resource_id: Some(id.to_string()), ..self }
    }

    fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.details.insert(name.into(), value.into());
        self
    }

    /// Adds a detail that is left out unless it is true.
    fn noting(self, name: &str, is_so: bool) -> Self {
        if is_so { self.with(name, true) } else { self }
    }

    /// Adds a list that is left out if it is empty.
    fn listing(self, name: &str, items: &[impl ToString]) -> Self {
        let items = Vec::from_iter(items.iter().map(ToString::to_string));
        if items.is_empty() { self } else { self.with(name, items) }
    }

    /// Lists those of the named fields that have changed.
    fn with_fields(self, fields: impl IntoIterator<Item = (&'static str, bool)>) -> Self {
        let changed = fields.into_iter().filter_map(|(name, changed)| changed.then_some(name));
        self.with("fields", Vec::from_iter(changed))
    }

    fn by(mut self, actor: Actor) -> Self {
        if let Actor::Caller(caller) = actor
            && let Some(key) = caller.key()
        {
            self = self.with("api_key_id", key.id.to_string());
        }
        if let Actor::Caller(caller) = actor
            && let Some(id) = caller.client_id()
        {
            self = self.with("client_id", id.to_string()).with("actor", caller.label());
        }
        let via = actor.origin().dialect.map_or("cli", Dialect::name);
        self.details.entry("via").or_insert(via.into());
        match actor.proved_account() {
            Some(account) => self
                .with("actor", account.label())
                .noting("actor_unverified", account.has_unconfirmed_email()),
            None => self,
        }
    }
}
