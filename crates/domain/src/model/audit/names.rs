//! The actions and resources that came after the first release. An entry stores both as plain text.

use super::{Action, ResourceKind};

named_enum! {
    pub enum LaterAction {
        AccessDeclined = "access_declined",
        AccessGranted = "access_granted",
        AccountReleased = "account_released",
        ApplicationCreated = "application_created",
        ApplicationDeleted = "application_deleted",
        ApplicationDisconnected = "application_disconnected",
        ApplicationUpdated = "application_updated",
        ClientRefused = "client_refused",
        ClientSecretReplaced = "client_secret_replaced",
        ClientTokenIssued = "client_token_issued",
        CodeReused = "authorization_code_reused",
        EnrolmentRequired = "enrolment_required",
        IdentityLinked = "identity_linked",
        IdentityProviderCreated = "identity_provider_created",
        IdentityProviderDeleted = "identity_provider_deleted",
        IdentityProviderUpdated = "identity_provider_updated",
        IdentityUnlinked = "identity_unlinked",
        InvitationAccepted = "invitation_accepted",
        InvitationSent = "invitation_sent",
        InvitationWithdrawn = "invitation_withdrawn",
        KeysDeleted = "keys_deleted",
        LogoutNoticesRetried = "logout_notices_retried",
        PasskeyAdded = "passkey_added",
        PasskeyRemoved = "passkey_removed",
        PasskeyRenamed = "passkey_renamed",
        PasswordRemoved = "password_removed",
        RecoveryCodeUsed = "recovery_code_used",
        SignInCodeRequested = "sign_in_code_requested",
        TokenRevoked = "token_revoked",
    }
}

named_enum! {
    pub enum LaterResource {
        Application = "application",
        IdentityProvider = "identity_provider",
        Invitation = "invitation",
        Passkey = "passkey",
    }
}

/// Declares the name of a thing of any release.
macro_rules! name_of {
    ($name:ident: $($kind:ident),+) => {
        pub(super) struct $name(pub(super) &'static str);

        $(impl From<$kind> for $name {
            fn from(kind: $kind) -> Self {
                Self(kind.name())
            }
        })+
    };
}

name_of!(ActionName: Action, LaterAction);
name_of!(ResourceName: ResourceKind, LaterResource);
