use super::Admission;

/// How far the token that named a credential lets it go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Full,
    Enrolment,
    /// The token is an application's, in the name of the session's owner.
    Application,
}

impl Reach {
    /// An account without an e-mail address can sign in to one dialect, and so must be able to enrol.
    pub(crate) const fn admission(self, of_route: Admission) -> Admission {
        match self {
            Self::Full | Self::Application => of_route,
            Self::Enrolment => Admission::AddressOptional,
        }
    }
}
