use std::iter;

use url::Url;
use uuid::Uuid;

use super::client::check_count;
use super::{
    ApplicationName, Client, ClientChanges, ClientSecret, Demand, GrantType, OriginPattern,
    Registrar, Rule, Rules, Slug, Usage,
};
use crate::model::access::{Access, ActingClient, Caller, Denial, Requirement};
use crate::model::accounts::Account;
use crate::model::roles::{BuiltInRole, PermissionName, Role};
use crate::model::{FieldRule, Invalid, Problem, Timestamp};

/// The sign-in page and the account page read them all.
pub const MAX_APPLICATIONS: usize = 1000;
/// Each instance keeps them in memory, and a form shows them whole.
const MAX_RULES: usize = 200;
const MAX_ORIGINS: usize = 20;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Application {
    /// Also its `client_id`.
    pub id: Uuid,
    pub slug: Slug,
    pub name: ApplicationName,
    /// It holds everywhere but on public paths.
    pub demand: Demand,
    pub origins: Vec<OriginPattern>,
    /// Their order means nothing.
    pub rules: Rules,
    pub client: Client,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

/// An application that was made or changed, with the secret that it got on this occasion.
#[derive(Debug)]
pub struct Saved {
    pub application: Application,
    pub secret: Option<ClientSecret>,
}

/// An application without its rules, which are most of its size.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Outline {
    pub slug: Slug,
    pub name: ApplicationName,
    pub demand: Demand,
    pub origins: Vec<OriginPattern>,
    pub usage: Usage,
}

impl Outline {
    pub(crate) fn is_served_at(&self, url: &Url) -> bool {
        self.origins.iter().any(|origin| origin.covers(url))
    }

    /// Where a link to it leads.
    pub fn home(&self) -> Option<&str> {
        self.origins.iter().find_map(OriginPattern::exact)
    }

    /// Whether it is for people, and `account` holds what it demands as a whole.
    pub(crate) fn permits(&self, account: &Account) -> bool {
        self.usage != Usage::Machine
            && self.demand.permission.as_ref().is_none_or(|name| account.holds(name.as_str()))
    }
}

impl Application {
    pub fn usage(&self) -> Usage {
        let Client { redirect_uris, grant_types, .. } = &self.client;
        Usage::of(!redirect_uris.is_empty(), !self.origins.is_empty(), grant_types)
    }

    /// Whether it is set up to get tokens, or to ask about them.
    pub fn is_client(&self) -> bool {
        self.usage() != Usage::Gate || self.client.may_use(GrantType::ClientCredentials)
    }

    /// It as a caller, by the secret of this number.
    pub(crate) fn acting(&self, permissions: Vec<PermissionName>, secret: i32) -> ActingClient {
        ActingClient { id: self.id, name: self.name.to_string(), permissions, secret }
    }

    fn all_demands(&self) -> impl Iterator<Item = &Demand> {
        iter::once(&self.demand).chain(self.rules.iter().filter_map(Rule::demand))
    }

    /// Those that it or any of its rules demands, sorted.
    pub(crate) fn permissions(&self) -> Vec<&PermissionName> {
        let mut names =
            Vec::from_iter(self.all_demands().filter_map(|demand| demand.permission.as_ref()));
        names.sort();
        names.dedup();
        names
    }

    /// Those that it demands or was given. Its editor could remove the one, or use the other.
    pub(crate) fn at_stake(&self) -> Vec<&PermissionName> {
        self.permissions().into_iter().chain(&self.client.permissions).collect()
    }

    /// The application once `editor` has had a hand in it.
    pub(crate) fn edited_by(mut self, editor: &Caller) -> Self {
        if self.client.registrar == Registrar::Admins && !editor.acts_as_admin() {
            self.client.registrar = Registrar::Editors;
        }
        self
    }

    /// Those of its permissions that none of `roles` gives, but for the admins'.
    pub fn left_to_admins(&self, roles: &[Role]) -> Vec<&PermissionName> {
        let others = || roles.iter().filter(|role| role.id != BuiltInRole::Admin.id());
        let mut names = self.permissions();
        names.retain(|name| !others().any(|role| role.lists(name.as_str())));
        names
    }

    /// Someone who could not pass a demand must not be the one to remove it. Whoever has no second
    /// factor could enrol one, and so loses nothing by being spared that.
    pub fn check_editor(&self, caller: &Caller, has_passkey: bool) -> Result<(), Denial> {
        check_holds_all(caller, self.at_stake())?;
        let has_factor = has_passkey || caller.account().is_some_and(Account::has_second_factor);
        let has_unproved_factor = has_factor && !caller.has_two_factors();
        // A client has no factor to prove, so its permissions would be a way round this.
        let is_guarded = self.all_demands().any(|demand| demand.second_factor)
            || !self.client.permissions.is_empty();
        if has_unproved_factor && is_guarded {
            return Err(Requirement::TwoFactors.unmet());
        }
        Ok(())
    }
}

pub(crate) fn check_holds_all<'a>(
    caller: &Caller,
    permissions: impl IntoIterator<Item = &'a PermissionName>,
) -> Result<(), Denial> {
    let holds = |name: &PermissionName| caller.holds(name.as_str(), Access::Write);
    if permissions.into_iter().all(holds) { Ok(()) } else { Err(Denial::Outranked) }
}

/// A field that is `None` stays as it is.
#[derive(Debug, Clone, Default)]
pub struct ApplicationChanges {
    pub name: Option<ApplicationName>,
    /// A new application's is made from its name. A new name leaves it, since a proxy relies on it.
    pub slug: Option<Slug>,
    pub permission: Option<Option<PermissionName>>,
    pub second_factor: Option<bool>,
    pub origins: Option<Vec<OriginPattern>>,
    pub rules: Option<Vec<Rule>>,
    pub client: ClientChanges,
}

impl ApplicationChanges {
    pub(crate) fn into_application(
        self,
        id: Uuid,
        registrar: Registrar,
        now: Timestamp,
    ) -> Result<Application, Invalid> {
        let name = self.name.clone().ok_or_else(|| Problem::Missing.at("name"))?;
        let slug = self.slug.clone().map_or_else(|| Slug::from_name(&name), Ok);
        self.applied_to(Application {
            id,
            slug: slug.map_err(|problem| problem.at("slug"))?,
            name,
            demand: Demand::default(),
            origins: Vec::new(),
            rules: Rules::default(),
            client: Client { registrar, ..Client::default() },
            created_at: now,
            updated_at: now,
        })
    }

    pub(crate) fn applied_to(self, before: Application) -> Result<Application, Invalid> {
        let application = Application {
            name: self.name.unwrap_or(before.name),
            slug: self.slug.unwrap_or(before.slug),
            demand: Demand {
                permission: self.permission.unwrap_or(before.demand.permission),
                second_factor: self.second_factor.unwrap_or(before.demand.second_factor),
            },
            origins: self.origins.unwrap_or(before.origins),
            rules: self.rules.map_or(before.rules, Rules::from),
            client: self.client.applied_to(before.client)?,
            ..before
        };
        check_count("origins", application.origins.len(), MAX_ORIGINS)?;
        check_count("rules", application.rules.len(), MAX_RULES)?;
        check_agreement(&application.rules)?;
        if application.client.registered_itself() && !application.origins.is_empty() {
            return Err(FieldRule::SelfRegistered.broken().at("origins"));
        }
        Ok(application)
    }
}

fn check_agreement(rules: &[Rule]) -> Result<(), Invalid> {
    let contradicts_earlier =
        |index: &usize| rules[..*index].iter().any(|earlier| earlier.contradicts(&rules[*index]));
    match (0..rules.len()).find(contradicts_earlier) {
        Some(index) => Err(FieldRule::RulesDisagree.broken().at(format!("rules.{index}.path"))),
        None => Ok(()),
    }
}
