//! The links between pages.

use doorward_domain::access::Caller;
use doorward_domain::accounts::AccountRef;
use doorward_domain::internal::LaterPermission;
use doorward_domain::roles::Permission;
use doorward_texts::{Text, text};
use doorward_web::Config;

pub(crate) struct Link {
    pub(crate) path: String,
    pub(crate) label: Text,
}

impl Link {
    pub(crate) fn new(path: impl Into<String>, label: Text) -> Self {
        Self { path: path.into(), label }
    }
}

/// Empty unless there are two to choose from.
pub(crate) fn areas(config: &Config, caller: &Caller) -> Vec<Link> {
    if !config.account_pages || !config.console || console_tabs(caller).is_empty() {
        return Vec::new();
    }
    vec![Link::new("/account", text!("area-account")), Link::new("/console", text!("area-console"))]
}

/// Where the console shows an account, named as `account` names it.
pub(crate) fn account_page(account: &AccountRef) -> String {
    match account {
        AccountRef::Id(id) => format!("/console/accounts/{}", id.0),
        AccountRef::Uuid(uuid) => format!("/console/accounts/{uuid}"),
        AccountRef::Login(_) => "/console/accounts".into(),
    }
}

pub(crate) fn account_tabs() -> Vec<Link> {
    vec![
        Link::new("/account", text!("tab-profile")),
        Link::new("/account/email", text!("tab-email")),
        Link::new("/account/password", text!("tab-password")),
        Link::new("/account/ways-in", text!("ways-heading")),
        Link::new("/account/two-factor", text!("tab-two-factor")),
        Link::new("/account/sessions", text!("tab-sessions")),
        Link::new("/account/connections", text!("tab-connections")),
        Link::new("/account/keys", text!("tab-keys")),
    ]
}

/// Empty for someone who has no business in the console.
pub(crate) fn console_tabs(caller: &Caller) -> Vec<Link> {
    let users = caller.may(Permission::UsersRead);
    let audit = caller.may(Permission::AuditRead);
    let tabs = [
        (users || audit, Link::new("/console", text!("tab-overview"))),
        (users, Link::new("/console/accounts", text!("tab-accounts"))),
        (users, Link::new("/console/invitations", text!("tab-invitations"))),
        (caller.may(Permission::RolesRead), Link::new("/console/roles", text!("tab-roles"))),
        (
            caller.may_later(LaterPermission::ApplicationsRead),
            Link::new("/console/applications", text!("tab-applications")),
        ),
        (
            caller.acts_as_admin(),
            Link::new("/console/identity-providers", text!("providers-heading")),
        ),
        (audit, Link::new("/console/audit", text!("tab-audit"))),
        (users, Link::new("/console/mail", text!("tab-mail"))),
        (caller.acts_as_admin(), Link::new("/console/import", text!("tab-import"))),
    ];
    tabs.into_iter().filter_map(|(shown, tab)| shown.then_some(tab)).collect()
}
