//! Whether a grant holds right now. Each use of a code or a token asks this anew.

use super::Provider;
use super::stores::applications;
use crate::model::Result;
use crate::model::access::{Caller, Credential, Origin, Reach};
use crate::model::accounts::Account;
use crate::model::applications::{Application, ApplicationRef};
use crate::model::provider::{
    Audience, ErrorCode, Grant, Provided, ProviderError, ResourceUri, Unmet, Visit,
};
use crate::model::sessions::Session;
use crate::ports::storage::Records;
use crate::use_cases::access::authentication::working_sessions;

pub(super) struct LiveGrant {
    pub(super) grant: Grant,
    pub(super) visit: Visit,
    pub(super) audience: Audience,
    pub(super) session: Session,
    /// The application, in the person's name.
    pub(super) caller: Caller,
}

impl LiveGrant {
    pub(super) fn account(&self) -> Result<&Account> {
        self.caller.own_account()
    }
}

impl Provider<'_> {
    /// Refuses with `invalid_grant` and the cause.
    pub(super) fn check_grant(
        &self,
        db: &dyn Records,
        (grant, visit): (Grant, Visit),
        application: Application,
        origin: &Origin,
    ) -> Provided<LiveGrant> {
        let doorward = self.doorward;
        let refuse = |cause: &str| ErrorCode::InvalidGrant.because(cause);
        if grant.expires_at <= doorward.now() {
            return Err(refuse("The grant has expired").into());
        }
        let found = working_sessions(doorward, &[visit.lookup()])?.pop().flatten();
        let (holder, proofs) =
            found.ok_or(refuse("The person is signed out, or may no longer sign in"))?;
        let Credential::Session(session) = holder.credential.clone() else {
            return Err(refuse("The grant belongs to no session").into());
        };
        doorward.activity.note(&holder.credential, doorward.now());
        let caller =
            Caller::holding(holder, grant.usable(proofs), Reach::Application, origin.clone());
        let audience = match self.audience(db, application, grant.resource.clone()) {
            Err(ProviderError::Refused(gone)) => Err(refuse(&gone.description).into()),
            outcome => outcome,
        }?;
        if audience.takes_asking() && !grant.was_asked {
            return Err(refuse("The person must now be asked about this resource").into());
        }
        audience.check_person(&caller).map_err(|unmet| unmet.as_error(ErrorCode::InvalidGrant))?;
        Ok(LiveGrant { grant, visit, audience, session, caller })
    }

    /// Refuses a resource that no application is served at.
    pub(super) fn audience(
        &self,
        db: &dyn Records,
        application: Application,
        resource: Option<ResourceUri>,
    ) -> Provided<Audience> {
        let mut servers = Vec::new();
        if let Some(resource) = &resource {
            // Services take a token with that audience for one of the APIs' own.
            if resource.as_str() == self.doorward.policy.audience {
                return Err(ErrorCode::InvalidTarget
                    .because("The resource is this server's JWT_AUDIENCE")
                    .into());
            }
            let url = resource.url();
            for outline in applications(db)?.outlines()? {
                if url.as_ref().is_some_and(|url| outline.is_served_at(url)) {
                    servers.extend(applications(db)?.find(&ApplicationRef::Slug(outline.slug))?);
                }
            }
            if servers.is_empty() {
                let cause = "The resource is not under the origins of any application";
                return Err(ErrorCode::InvalidTarget.because(cause).into());
            }
        }
        Ok(Audience { application, resource, servers })
    }

    /// Audits a refusal for want of a permission. To be asked for a second factor is none.
    pub(super) fn record_unmet(&self, caller: &Caller, unmet: &Unmet) -> Result<()> {
        match unmet {
            Unmet::Permission(application, denial) => {
                self.doorward.applications().record_denial(caller, application, denial)
            }
            Unmet::SecondFactor(_) => Ok(()),
        }
    }
}
