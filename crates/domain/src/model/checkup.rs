//! What an operator should know about the stored state, given the settings.

use crate::model::Policy;
use crate::model::applications::{CookieReach, OriginPattern, Outline, Slug, Usage};
use crate::model::entry::SignUpPolicy;
use crate::model::outbox::Backlog;
use crate::model::roles::Role;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Concern {
    /// The database's secrets were encrypted with a key that is not configured.
    WrongSecretKey,
    NoAdmin,
    /// A stranger can sign up, and then use these applications.
    OpenToAnyone(Vec<Slug>),
    /// Signing in does not let a browser into the application at this origin.
    OutOfCookiesReach(Slug, OriginPattern),
    UndeliveredMail(Backlog),
}

impl Concern {
    /// `newcomers` is the role that signing up gives.
    pub(crate) fn about_openness(
        applications: &[Outline],
        newcomers: Option<&Role>,
        sign_up: &SignUpPolicy,
        policy: &Policy,
    ) -> Option<Self> {
        let takes_anyone =
            sign_up.enabled && sign_up.domains.is_empty() && !policy.require_approval;
        let is_open = |application: &&Outline| {
            let demanded = application.demand.permission.as_ref();
            application.usage != Usage::Machine
                && demanded.is_none_or(|name| {
                    newcomers.is_some_and(|role| role.permissions.contains(name))
                })
        };
        let open = Vec::from_iter(applications.iter().filter(is_open).map(|it| it.slug.clone()));
        (takes_anyone && !open.is_empty()).then_some(Self::OpenToAnyone(open))
    }

    /// Names the first such origin of each application.
    pub(crate) fn about_origins(applications: &[Outline], cookie: CookieReach) -> Vec<Self> {
        let of_one = |Outline { slug, origins, .. }: &Outline| {
            let origin = origins.iter().find(|origin| !cookie.includes(origin))?;
            Some(Self::OutOfCookiesReach(slug.clone(), origin.clone()))
        };
        // One that goes by tokens needs no cookie.
        applications.iter().filter(|it| it.usage == Usage::Gate).filter_map(of_one).collect()
    }

    pub(crate) fn about_mail(backlog: Backlog) -> Option<Self> {
        (backlog.deferred + backlog.failed > 0).then_some(Self::UndeliveredMail(backlog))
    }
}
