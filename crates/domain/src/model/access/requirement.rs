use super::Denial;

named_enum! {
    /// What the operator's policy can demand besides a permission, each named by its statement.
    /// [`Denial`] can get no more variants, so these travel in [`Denial::Lacks`]. No permission has
    /// a space in its name, so none is taken for one of these.
    pub enum Requirement {
        ConfirmedAddress = "Confirm your e-mail address before adding a way to sign in",
        OpenSignUp = "Sign-up is closed; ask an administrator for an invitation",
        OwnerSignedIn = "Sign in to the account, and confirm its new e-mail address from there",
        OwnPassword = "This first password has expired; reset it to choose your own",
        OwnProvider = "This account signs in only through the identity provider that made it",
        RecentFactor = "This takes a recent proof by your passkey, authenticator app or a recovery code; send otp, or sign in again with one",
        RecentProof = "This takes a recent sign-in; sign in again and repeat it",
        SecondFactor = "This account must set up two-factor login before it can sign in",
        TwoFactors = "This takes a sign-in with your second factor, or an API key that was made in one",
    }
}

impl Requirement {
    pub fn of(denial: &Denial) -> Option<Self> {
        if let Denial::Lacks(statement) = denial { Self::named(statement) } else { None }
    }

    /// A stable name for programs and the audit log.
    pub const fn code(self) -> &'static str {
        match self {
            Self::ConfirmedAddress => "email_not_verified",
            Self::OpenSignUp => "sign_up_closed",
            Self::OwnerSignedIn => "sign_in_required",
            Self::OwnPassword => "password_expired",
            Self::OwnProvider => "identity_provider_required",
            Self::RecentFactor => "recent_factor_required",
            Self::RecentProof => "recent_sign_in_required",
            Self::SecondFactor => "enrolment_required",
            Self::TwoFactors => "second_factor_required",
        }
    }

    pub(crate) fn unmet(self) -> Denial {
        Denial::Lacks(self.name().into())
    }
}
