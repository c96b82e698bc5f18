use doorward_domain::access::Denial;
use doorward_domain::internal::{
    ApplicationRefusal, EnrolmentToken, InvitationRefusal, ProtocolError, Requirement, Skipped,
    WayInRefusal,
};
use doorward_domain::tokens::Token;
use doorward_domain::{Error, Fault, Invalid};

pub type Outcome<T> = Result<T, Failure>;

/// Why a request gets no answer but an error.
#[derive(Debug)]
pub enum Failure {
    Invalid(Source, Invalid),
    /// Never [`Error::Invalid`], which becomes the variant above.
    Domain(Error),
    /// The first factor was right, and the account must have a second factor.
    MustEnrol(EnrolmentToken),
    /// The first factor was right, and this flow waits for the second.
    NeedsFactor(Token),
    WayIn(WayInRefusal),
    Invitation(InvitationRefusal),
    Application(ApplicationRefusal),
    Gate(GateRefusal),
    /// The OpenID Connect provider refuses.
    Protocol(ProtocolError),
    UnknownPath,
    WrongMethod,
    /// Holds the media types that the route takes.
    WrongMediaType(&'static str),
    BodyTooLarge {
        most_bytes: usize,
    },
    BodyTooSlow,
    RateLimited {
        retry_after: u64,
    },
    /// A form came without proof that one of Doorward's own pages sent it.
    ForgedForm,
}

/// Why the gate lets a request go no further, apart from who made it and what they hold.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum GateRefusal {
    #[error("No application has this slug; add one with `doorward app add`, or correct the proxy")]
    UnknownApplication,
    #[error("The proxy must send the header {0}, since the rules depend on it")]
    MissingHeader(&'static str),
    /// A browser can be sent to prove one, and a program cannot.
    #[error("This takes a session that has proved two factors, or an API key that was made in one")]
    SecondFactor { can_step_up: bool },
}

/// The part of the request that an invalid field is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Body,
    Query,
    Path,
}

impl Failure {
    pub fn wants_recent_proof(&self) -> bool {
        matches!(self.unmet(), Some(Requirement::RecentProof | Requirement::RecentFactor))
    }

    pub fn unmet(&self) -> Option<Requirement> {
        if let Self::Domain(Error::Denied(denial)) = self { Requirement::of(denial) } else { None }
    }

    pub fn in_query(invalid: Invalid) -> Self {
        Self::Invalid(Source::Query, invalid)
    }
}

impl From<Invalid> for Failure {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(Source::Body, invalid)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Invalid(invalid) => invalid.into(),
            other => Self::Domain(other),
        }
    }
}

impl From<InvitationRefusal> for Failure {
    fn from(refusal: InvitationRefusal) -> Self {
        Self::Invitation(refusal)
    }
}

impl From<WayInRefusal> for Failure {
    fn from(refusal: WayInRefusal) -> Self {
        Self::WayIn(refusal)
    }
}

impl From<ApplicationRefusal> for Failure {
    fn from(refusal: ApplicationRefusal) -> Self {
        Self::Application(refusal)
    }
}

impl From<GateRefusal> for Failure {
    fn from(refusal: GateRefusal) -> Self {
        Self::Gate(refusal)
    }
}

impl From<ProtocolError> for Failure {
    fn from(error: ProtocolError) -> Self {
        Self::Protocol(error)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Domain(fault.into())
    }
}

impl From<Skipped> for Failure {
    fn from(reason: Skipped) -> Self {
        match reason {
            Skipped::Invalid(problem) => problem.at("email").into(),
            Skipped::Refused(refusal) => refusal.into(),
            Skipped::Outranked => Error::from(Denial::Outranked).into(),
            Skipped::Throttled { retry_after } => Error::Throttled { retry_after }.into(),
        }
    }
}
