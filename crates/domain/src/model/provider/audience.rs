//! Whom a token is for, and so whose demands its holder must meet.

use std::collections::BTreeSet;
use std::iter;

use url::Url;
use uuid::Uuid;

use super::{ErrorCode, Parameters, ProtocolError, Scope, Scopes};
use crate::model::access::{Caller, Denial};
use crate::model::applications::{Application, Registrar, Verdict};

const MAX_RESOURCE_LENGTH: usize = 500;

text_value! {
    /// The URL of a service at which a token is to be used (RFC 8707). It is kept as it was
    /// written, since the service compares it with the token's `aud`.
    ResourceUri
}

impl ResourceUri {
    pub(crate) fn of(parameters: &Parameters) -> Result<Option<Self>, ProtocolError> {
        let as_target = |error: ProtocolError| ErrorCode::InvalidTarget.because(error.description);
        let Some(text) = parameters.within("resource", MAX_RESOURCE_LENGTH).map_err(as_target)?
        else {
            return Ok(None);
        };
        // Another reader of a URL in any other form might find another host or path in it.
        let is_plain = |url: Url| {
            [text, &format!("{text}/")].contains(&url.as_str())
                && matches!(url.scheme(), "http" | "https")
                && !url.authority().contains('@')
                && url.fragment().is_none()
        };
        if Url::parse(text).is_ok_and(is_plain) {
            Ok(Some(Self(text.into())))
        } else {
            Err(ErrorCode::InvalidTarget.because(
                "The resource must be an http or https URL in its normal form, without a fragment",
            ))
        }
    }

    pub(crate) fn url(&self) -> Option<Url> {
        Url::parse(&self.0).ok()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Audience {
    /// The application that gets the token.
    pub(crate) application: Application,
    pub(crate) resource: Option<ResourceUri>,
    /// Each application that has the resource among its origins.
    pub(crate) servers: Vec<Application>,
}

/// A demand that keeps a caller out, and the application that makes it.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Unmet<'a> {
    Permission(&'a Application, Denial),
    SecondFactor(&'a Application),
}

impl Audience {
    /// The token's `aud`.
    pub(crate) fn name(&self) -> String {
        self.resource.as_ref().map_or_else(|| self.application.id.to_string(), ToString::to_string)
    }

    /// The `scope` of a token in a person's name. It also names what the resource's application
    /// demands as a whole, which the person must hold, since some services look for their own scope.
    pub(crate) fn scope(&self, granted: &Scopes) -> String {
        let demanded = self.servers.iter().filter_map(|server| server.demand.permission.as_ref());
        // A permission that is named like a scope must not grant it.
        let demanded = BTreeSet::from_iter(
            demanded.map(|name| name.as_str()).filter(|name| Scope::named(name).is_none()),
        );
        Vec::from_iter(granted.as_slice().iter().map(|scope| scope.name()).chain(demanded))
            .join(" ")
    }

    /// Whether the token is for use at this application.
    pub(crate) fn includes(&self, application: Uuid) -> bool {
        match self.resource {
            Some(_) => self.servers.iter().any(|server| server.id == application),
            None => self.application.id == application,
        }
    }

    /// The other applications that the token would open.
    pub(crate) fn others(&self) -> impl Iterator<Item = &Application> {
        self.servers.iter().filter(|server| server.id != self.application.id)
    }

    /// Whether the token reaches another application by the word of someone who might not enter it.
    /// Whoever edits a client could otherwise lure an admin to it, and enter others as them.
    pub(crate) fn takes_asking(&self) -> bool {
        self.others().next().is_some() && self.application.client.registrar != Registrar::Admins
    }

    /// For a token in a person's name.
    pub(crate) fn check_person(&self, caller: &Caller) -> Result<(), Unmet<'_>> {
        let own = (&self.application, self.application.admits(caller));
        first_unmet(iter::once(own).chain(self.verdicts(self.servers.iter(), caller)))
    }

    /// For a token that the application gets for itself. Its own demands are meant for people.
    pub(crate) fn check_client(&self, caller: &Caller) -> Result<(), Unmet<'_>> {
        first_unmet(self.verdicts(self.others(), caller))
    }

    fn verdicts<'a>(
        &self,
        servers: impl Iterator<Item = &'a Application>,
        caller: &Caller,
    ) -> impl Iterator<Item = (&'a Application, Verdict)> {
        let url = self.resource.as_ref().and_then(ResourceUri::url);
        servers.map(move |server| {
            (server, server.admits_to(url.as_ref().map_or("", Url::path), caller))
        })
    }
}

/// A permission comes first, so that nobody proves a second factor only to be refused.
fn first_unmet<'a>(
    verdicts: impl Iterator<Item = (&'a Application, Verdict)>,
) -> Result<(), Unmet<'a>> {
    let mut outcome = Ok(());
    for (application, verdict) in verdicts {
        match verdict {
            Verdict::Pass => {}
            Verdict::SecondFactor => outcome = outcome.and(Err(Unmet::SecondFactor(application))),
            Verdict::Denied(denial) => return Err(Unmet::Permission(application, denial)),
            Verdict::PassUnnamed | Verdict::SignIn => {
                return Err(Unmet::Permission(application, Denial::OutOfScope));
            }
        }
    }
    outcome
}

impl Unmet<'_> {
    pub(crate) fn as_error(&self, code: ErrorCode) -> ProtocolError {
        code.because(match self {
            Self::Permission(application, Denial::Lacks(permission)) => {
                format!("The application {} takes the permission {permission}", application.slug)
            }
            Self::Permission(application, _) => format!(
                "The application {} demands no permission, and so is open only to people",
                application.slug
            ),
            Self::SecondFactor(application) => {
                format!("The application {} takes a sign-in with two factors", application.slug)
            }
        })
    }
}
