//! The flags that describe an application.

use doorward_domain::Result;
use doorward_domain::internal::{
    Application, ApplicationChanges, ApplicationName, OriginPattern, Rule, Slug,
};
use doorward_domain::roles::PermissionName;

use super::client::{ClientFields, ClientRemovals};
use super::lists::edited;

#[derive(clap::Args)]
pub(super) struct Fields {
    /// What the proxy's configuration calls it; a new application gets one from its name
    #[arg(long, value_parser = Slug::parse)]
    slug: Option<Slug>,
    /// Where it is served, like https://notes.example.com; may be repeated
    #[arg(long, value_parser = OriginPattern::parse)]
    origin: Vec<OriginPattern>,
    /// What it takes to enter; without one, every account may
    #[arg(long, value_name = "NAME", value_parser = PermissionName::parse)]
    permission: Option<PermissionName>,
    /// Demand a second factor
    #[arg(long)]
    second_factor: bool,
    /// Like '/reports permission=reports:read', 'POST,DELETE /settings second_factor' or
    /// 'GET /health public'; may be repeated
    #[arg(long, value_parser = Rule::parse_line)]
    rule: Vec<Rule>,
    #[command(flatten)]
    client: ClientFields,
}

impl Fields {
    pub(super) fn of_new(self, name: ApplicationName) -> ApplicationChanges {
        ApplicationChanges {
            name: Some(name),
            slug: self.slug,
            permission: Some(self.permission),
            second_factor: Some(self.second_factor),
            origins: Some(self.origin),
            rules: Some(self.rule),
            client: self.client.of_new(),
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Edits {
    /// What people see when they sign in
    #[arg(long, value_parser = ApplicationName::parse)]
    name: Option<ApplicationName>,
    #[command(flatten)]
    fields: Fields,
    /// Let every account enter
    #[arg(long, conflicts_with = "permission")]
    no_permission: bool,
    /// Stop demanding a second factor
    #[arg(long, conflicts_with = "second_factor")]
    no_second_factor: bool,
    /// An origin to remove; may be repeated
    #[arg(long, value_name = "ORIGIN", value_parser = OriginPattern::parse)]
    remove_origin: Vec<OriginPattern>,
    /// A rule to remove, as `doorward app show` prints it; may be repeated
    #[arg(long, value_name = "RULE", value_parser = Rule::parse_line)]
    remove_rule: Vec<Rule>,
    #[command(flatten)]
    removals: ClientRemovals,
}

impl Edits {
    pub(super) fn sets_slug(&self) -> bool {
        self.fields.slug.is_some()
    }

    pub(super) fn applied_to(self, before: &Application) -> Result<ApplicationChanges> {
        let Fields { slug, origin, permission, second_factor, rule, client } = self.fields;
        Ok(ApplicationChanges {
            name: self.name,
            slug,
            permission: if self.no_permission { Some(None) } else { permission.map(Some) },
            second_factor: (second_factor || self.no_second_factor).then_some(second_factor),
            origins: Some(edited(&before.origins, &self.remove_origin, origin)?),
            rules: Some(edited(&before.rules, &self.remove_rule, rule)?),
            client: client.applied_to(&before.client, self.removals)?,
        })
    }
}
