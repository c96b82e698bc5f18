//! The links between pages.

use doorward_domain::access::Caller;
use doorward_domain::roles::Permission;

pub(crate) struct Link {
    pub(crate) path: String,
    pub(crate) label: &'static str,
}

impl Link {
    pub(crate) fn new(path: impl Into<String>, label: &'static str) -> Self {
        Self { path: path.into(), label }
    }
}

pub(crate) fn account_tabs() -> Vec<Link> {
    vec![
        Link::new("/account", "Profile"),
        Link::new("/account/email", "Email"),
        Link::new("/account/password", "Password"),
        Link::new("/account/two-factor", "Two-factor"),
        Link::new("/account/sessions", "Sessions"),
        Link::new("/account/keys", "API keys"),
    ]
}

/// Empty for someone who has no business in the console.
pub(crate) fn console_tabs(caller: &Caller) -> Vec<Link> {
    let (users, audit) = (caller.may(Permission::UsersRead), caller.may(Permission::AuditRead));
    let tabs = [
        (users || audit, Link::new("/console", "Overview")),
        (users, Link::new("/console/accounts", "Accounts")),
        (caller.may(Permission::RolesRead), Link::new("/console/roles", "Roles")),
        (audit, Link::new("/console/audit", "Audit log")),
        (users, Link::new("/console/mail", "Mail")),
    ];
    tabs.into_iter().filter_map(|(shown, tab)| shown.then_some(tab)).collect()
}
