use chrono::TimeDelta;

/// The choices that the rules leave to the operator.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Policy {
    /// The product's name as users see it, in authenticator apps for one.
    pub title: String,
    pub require_verified_email: bool,
    pub require_approval: bool,
    pub reject_common_passwords: bool,
    /// A disabled account's sessions never work. This decides whether they do again once it is enabled.
    pub end_sessions_after_ban: bool,
    /// Hands the verification token to whoever registers, which defeats verification.
    pub expose_verification_token: bool,
    /// Replaces each dialect's own lifetime of access tokens.
    pub access_token_lifetime: Option<TimeDelta>,
    /// Signs access tokens with a key pair instead of the server's secret.
    pub public_key_tokens: bool,
    pub issuer: String,
    pub audience: String,
    /// How long audit entries are kept; for ever when `None`.
    pub audit_retention: Option<TimeDelta>,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            title: "Doorward".into(),
            require_verified_email: true,
            require_approval: false,
            reject_common_passwords: true,
            end_sessions_after_ban: false,
            expose_verification_token: false,
            access_token_lifetime: None,
            public_key_tokens: false,
            issuer: "doorward".into(),
            audience: "doorward".into(),
            audit_retention: None,
        }
    }
}
