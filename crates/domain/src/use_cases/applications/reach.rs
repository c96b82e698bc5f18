//! Who can reach what.

use url::Url;

use super::{Applications, store};
use crate::model::access::{Caller, Requirement};
use crate::model::accounts::{Account, AccountRef};
use crate::model::applications::{
    ApplicationName, ApplicationRef, ApplicationRefusal, Explanation, Managed, Outline, Question,
};
use crate::model::roles::{BuiltInRole, LaterPermission, Permission, Role};
use crate::model::{Page, Result, Window};
use crate::ports::applications::Entrants;
use crate::ports::storage::Records;
use crate::use_cases::accounts::directory::find_account;
use crate::use_cases::ways_in::facts::is_guarded;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signpost {
    /// Whether the URL is among some application's origins, and so may be gone to.
    pub is_served: bool,
    pub name: Option<ApplicationName>,
}

impl Applications<'_> {
    /// The accounts that may enter. Its rules may ask more of them on some paths.
    pub fn entrants(
        &self,
        caller: &Caller,
        which: &ApplicationRef,
        window: Window,
    ) -> Managed<Page<Account>> {
        self.require_overview(caller)?;
        let policy = &self.doorward.policy;
        self.doorward.read(|db| {
            let Some(application) = store(db)?.find(which)? else {
                return Ok(Err(ApplicationRefusal::NotFound));
            };
            let mut any_role_of = None;
            if let Some(name) = &application.demand.permission {
                let holds =
                    |role: &Role| role.id == BuiltInRole::Admin.id() || role.lists(name.as_str());
                any_role_of =
                    Some(db.roles().all()?.into_iter().filter(holds).map(|role| role.id).collect());
            }
            let entrants = Entrants {
                any_role_of,
                only_admitted: policy.require_verified_email,
                only_approved: policy.require_approval,
            };
            Ok(Ok(store(db)?.entrants(&entrants, window)?))
        })
    }

    /// One explanation for each application that the question is about.
    pub fn explain(
        &self,
        caller: &Caller,
        account: &AccountRef,
        question: &Question,
    ) -> Managed<Vec<Explanation>> {
        self.require_overview(caller)?;
        self.doorward.read(|db| {
            let account = find_account(db, account)?;
            let (wanted, if_none) = match (&question.application, &question.url) {
                (Some(which), _) => (vec![which.clone()], ApplicationRefusal::NotFound),
                (None, url) => {
                    let served = url.as_ref().map_or(Ok(Vec::new()), |url| served_at(db, url))?;
                    let slugs =
                        served.iter().map(|outline| ApplicationRef::Slug(outline.slug.clone()));
                    (slugs.collect(), ApplicationRefusal::NoneAtUrl)
                }
            };
            let has_factor = is_guarded(db, &account)?;
            let mut explanations = Vec::new();
            for which in &wanted {
                explanations.extend(store(db)?.find(which)?.map(|application| {
                    Explanation::of(
                        application,
                        &account,
                        has_factor,
                        question,
                        &self.doorward.policy,
                    )
                }));
            }
            Ok(if explanations.is_empty() { Err(if_none) } else { Ok(explanations) })
        })
    }

    /// Those that the caller's account may enter, by name.
    pub fn open_to(&self, caller: &Caller) -> Result<Vec<Outline>> {
        if caller.is_enrolling() {
            return Err(Requirement::SecondFactor.unmet().into());
        }
        let account = caller.own_account()?;
        let mut applications = self.doorward.read(outlines)?;
        applications.retain(|application| application.permits(account));
        applications.sort_by_cached_key(|application| application.name.as_str().to_lowercase());
        Ok(applications)
    }

    /// What the sign-in page may know of where a browser is going. `sender` is the slug of the gate
    /// that sent it, since several applications can share an origin.
    pub fn signpost(&self, url: &Url, sender: &str) -> Result<Signpost> {
        let all = self.doorward.read(outlines)?;
        let served = Vec::from_iter(all.iter().filter(|each| each.is_served_at(url)));
        let only = if let [only] = served[..] { Some(only) } else { None };
        let named = all.iter().find(|each| each.slug.as_str() == sender);
        // Anyone can write the slug into a link, and so put a trusted name on another destination.
        let named = named.filter(|it| it.origins.is_empty() || it.is_served_at(url)).or(only);
        Ok(Signpost { is_served: !served.is_empty(), name: named.map(|it| it.name.clone()) })
    }

    /// These answers tell of both applications and accounts.
    fn require_overview(&self, caller: &Caller) -> Result<()> {
        self.require(caller, LaterPermission::ApplicationsRead)?;
        self.doorward.require(caller, Permission::UsersRead)
    }
}

fn outlines(db: &dyn Records) -> Result<Vec<Outline>> {
    Ok(db.applications().map_or(Ok(Vec::new()), |store| store.outlines())?)
}

fn served_at(db: &dyn Records, url: &Url) -> Result<Vec<Outline>> {
    let mut applications = outlines(db)?;
    applications.retain(|application| application.is_served_at(url));
    Ok(applications)
}
