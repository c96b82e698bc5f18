use crate::model::Result;
use crate::model::passkeys::MAX_PASSKEYS;
use crate::model::upstream::MAX_IDENTITY_PROVIDERS;

/// The outcome of using or managing a way in, inside the errors that any use case can have.
pub type Tried<T> = Result<Result<T, WayInRefusal>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum WayInRefusal {
    /// The same whatever the cause, which is no business of someone who only has the handle.
    #[error("This sign-in has expired, was used, or was begun elsewhere; start again")]
    SignInOver,
    /// The same, for someone who is signed in and is adding a way in.
    #[error("This request has expired, was used, or was begun in another session; start again")]
    RequestOver,
    #[error("This way in was not found")]
    NotFound,
    #[error("This is the account's last way in; add another one first")]
    LastWayIn,

    #[error("Passkeys need a host name; set BASE_URL to one")]
    NoPasskeySite,
    #[error("That passkey was not accepted")]
    WrongPasskey,
    #[error("The credential is no answer to these options, or was made at another origin")]
    BadNewPasskey,
    #[error("This passkey is already registered")]
    PasskeyTaken,
    #[error("An account has at most {MAX_PASSKEYS} passkeys; remove one first")]
    TooManyPasskeys,
    #[error("This account has no passkey")]
    NoPasskey,

    #[error("Signing in by e-mail is off; EMAIL_SIGN_IN_ENABLED turns it on")]
    EmailSignInOff,
    #[error("That code is wrong, has expired or was already used")]
    WrongEmailCode,

    #[error("Identity provider not found")]
    UnknownProvider,
    #[error("An identity provider already has this slug")]
    SlugTaken,
    #[error("There are {MAX_IDENTITY_PROVIDERS} identity providers already; delete one first")]
    TooManyProviders,
    #[error("The identity provider is not answering as it should; try again later")]
    ProviderFailed,
    #[error("The identity provider did not sign you in")]
    ProviderRefused,
    /// The same, for someone who is signed in.
    #[error("The identity provider did not confirm who you are there")]
    LinkRefused,
    #[error("The identity provider gave no e-mail address that can be used here")]
    NoAddress,
    #[error(
        "An account already has this e-mail address; sign in to it, and link the provider there"
    )]
    AddressTaken,
    #[error("That identity is linked to another account")]
    IdentityTaken,
    #[error("This account already has an identity at this provider; unlink that first")]
    AlreadyLinked,
}

impl WayInRefusal {
    /// A stable name for programs and the audit log.
    pub const fn code(self) -> &'static str {
        match self {
            Self::SignInOver | Self::RequestOver => "invalid_flow",
            Self::NotFound => "way_in_not_found",
            Self::LastWayIn => "last_way_in",
            Self::NoPasskeySite => "passkeys_unavailable",
            Self::WrongPasskey | Self::BadNewPasskey => "invalid_passkey",
            Self::PasskeyTaken => "passkey_taken",
            Self::TooManyPasskeys => "too_many_passkeys",
            Self::NoPasskey => "no_passkey",
            Self::EmailSignInOff => "email_sign_in_off",
            Self::WrongEmailCode => "invalid_code",
            Self::UnknownProvider => "identity_provider_not_found",
            Self::SlugTaken => "slug_taken",
            Self::TooManyProviders => "too_many_identity_providers",
            Self::ProviderFailed => "identity_provider_failed",
            Self::ProviderRefused | Self::LinkRefused => "identity_provider_refused",
            Self::NoAddress => "email_not_usable",
            Self::AddressTaken => "email_taken",
            Self::IdentityTaken => "identity_taken",
            Self::AlreadyLinked => "already_linked",
        }
    }
}
