use super::Account;

/// The parts of an account that a change can touch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AccountField {
    Email,
    Username,
    FirstName,
    LastName,
    Password,
    Active,
    Verified,
    Approved,
    SecondFactor,
    Roles,
    PhoneNumber,
    AvatarUrl,
    Preferences,
    Metadata,
}

impl AccountField {
    pub(crate) fn changed(before: &Account, after: &Account) -> Vec<Self> {
        let fields = [
            (Self::Email, after.email != before.email),
            (Self::Username, after.username != before.username),
            (Self::FirstName, after.first_name != before.first_name),
            (Self::LastName, after.last_name != before.last_name),
            (Self::Password, after.password_version != before.password_version),
            (Self::Active, after.disabled != before.disabled),
            (Self::Verified, after.email_confirmed != before.email_confirmed),
            (Self::Approved, after.approval != before.approval),
            (Self::SecondFactor, after.has_second_factor() != before.has_second_factor()),
            (Self::Roles, after.roles != before.roles),
            (Self::PhoneNumber, after.profile.phone_number != before.profile.phone_number),
            (Self::AvatarUrl, after.profile.avatar_url != before.profile.avatar_url),
            (Self::Preferences, after.profile.preferences != before.profile.preferences),
            (Self::Metadata, after.profile.metadata != before.profile.metadata),
        ];
        fields.into_iter().filter_map(|(field, changed)| changed.then_some(field)).collect()
    }

    /// As the API spells it.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Email => "email",
            Self::Username => "username",
            Self::FirstName => "first_name",
            Self::LastName => "last_name",
            Self::Password => "password",
            Self::Active => "is_active",
            Self::Verified => "is_verified",
            Self::Approved => "is_approved",
            Self::SecondFactor => "totp_enabled",
            Self::Roles => "roles",
            Self::PhoneNumber => "phone_number",
            Self::AvatarUrl => "avatar_url",
            Self::Preferences => "preferences",
            Self::Metadata => "metadata",
        }
    }
}
