use crate::model::Timestamp;
use crate::model::secrets::Mac;

named_enum! {
    pub enum Action {
        Register = "register",
        Login = "login",
        LoginFailed = "login_failed",
        Logout = "logout",
        AccessDenied = "access_denied",
        PasswordCheckFailed = "password_check_failed",
        CodeCheckFailed = "otp_check_failed",
        RefreshTokenReused = "refresh_token_reused",
        SessionEnded = "session_ended",
        SessionsEnded = "sessions_ended",
        VerificationRequested = "verification_requested",
        EmailVerified = "email_verified",
        EmailChangeRequested = "email_change_requested",
        PasswordChanged = "password_changed",
        PasswordResetRequested = "password_reset_requested",
        PasswordReset = "password_reset",
        ResetTokenIssued = "reset_token_issued",
        UserCreated = "user_created",
        UserUpdated = "user_updated",
        UserApproved = "user_approved",
        UserDisabled = "user_disabled",
        UserEnabled = "user_enabled",
        UserDeleted = "user_deleted",
        RolesChanged = "roles_changed",
        RoleCreated = "role_created",
        RoleUpdated = "role_updated",
        RoleDeleted = "role_deleted",
        KeyCreated = "key_created",
        KeyUpdated = "key_updated",
        KeyDeleted = "key_deleted",
        TotpEnabled = "totp_enabled",
        TotpDisabled = "totp_disabled",
        SigningKeyRotated = "signing_key_rotated",
        MailRetried = "mail_retried",
        Import = "import",
        Restore = "restore",
    }
}

named_enum! {
    /// The kind of thing that an entry is about.
    pub enum ResourceKind {
        User = "user",
        Session = "session",
        ApiKey = "api_key",
        Role = "role",
        System = "system",
    }
}

impl Action {
    /// Whether this may be a sign of attack.
    pub const fn is_security_event(self) -> bool {
        matches!(
            self,
            Self::LoginFailed
                | Self::AccessDenied
                | Self::PasswordCheckFailed
                | Self::CodeCheckFailed
                | Self::RefreshTokenReused
        )
    }
}

/// An entry exactly as stored. Its fields are plain text, so that one which was tampered with, or
/// written by a later release, can still be read and judged.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AuditEntry {
    /// The order of writing; the store assigns it.
    pub sequence: i64,
    pub id: String,
    pub at: Timestamp,
    pub action: String,
    /// The UUID of the account that acted; `None` for a stranger or the operator.
    pub actor: Option<String>,
    /// The UUID of the account concerned, also when the resource is its key or session.
    pub subject: Option<String>,
    pub resource: String,
    pub resource_id: Option<String>,
    pub address: Option<String>,
    pub user_agent: Option<String>,
    /// A JSON object.
    pub details: String,
    /// The head of the chain when the entry was written, if it had one.
    pub witness: Option<String>,
    pub mac: Mac,
}

impl AuditEntry {
    pub fn details(&self) -> serde_json::Map<String, serde_json::Value> {
        serde_json::from_str(&self.details).unwrap_or_default()
    }

    /// What the MAC covers. Stored logs depend on this encoding, so it never changes.
    pub(crate) fn signed_bytes(&self) -> Vec<u8> {
        let fields = serde_json::json!([
            "audit-entry/1",
            self.id,
            self.at.timestamp_micros(),
            self.action,
            self.actor,
            self.subject,
            self.resource,
            self.resource_id,
            self.address,
            self.user_agent,
            self.details,
            self.witness,
        ]);
        fields.to_string().into_bytes()
    }
}
