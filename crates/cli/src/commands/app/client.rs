//! The flags that describe an application as a client of the provider, and how that is printed.

use std::io::{self, Write};

use doorward_domain::Page;
use doorward_domain::internal::{
    Algorithm, Application, ApplicationName, Client, ClientChanges, ClientSecret, Connection,
    GrantType, LogoutNotice, NoticeUri, RedirectUri,
};
use doorward_domain::roles::{PermissionName, RoleName};
use doorward_web::provider::{ConnectionInfo, NoticeInfo};
use serde_json::json;

use super::lists::edited;

const HEADING: &str = "OpenID Connect";

#[derive(clap::Args)]
pub(super) struct ClientFields {
    /// Where it takes people back after they sign in; may be repeated
    #[arg(long, value_name = "URI", value_parser = RedirectUri::parse, help_heading = HEADING)]
    redirect_uri: Vec<RedirectUri>,
    /// Where it may take people back after they sign out; may be repeated
    #[arg(long, value_name = "URI", value_parser = RedirectUri::parse, help_heading = HEADING)]
    post_logout_redirect_uri: Vec<RedirectUri>,
    /// Where its server is told that someone is signed out
    #[arg(long, value_name = "URL", value_parser = NoticeUri::parse, help_heading = HEADING)]
    backchannel_logout_uri: Option<NoticeUri>,
    /// A role that its groups claim may name; may be repeated
    #[arg(long, value_name = "ROLE", value_parser = RoleName::parse, help_heading = HEADING)]
    group: Vec<RoleName>,
    /// It runs on people's own devices, and has no secret
    #[arg(long, help_heading = HEADING)]
    public: bool,
    /// Ask people before it learns who they are
    #[arg(long, help_heading = HEADING)]
    consent: bool,
    /// authorization_code, refresh_token, client_credentials or device_code; may be repeated. A new
    /// application without any has the first two
    #[arg(long, value_name = "TYPE", value_parser = GrantType::parse, help_heading = HEADING)]
    grant_type: Vec<GrantType>,
    /// What it may do when it acts for itself; may be repeated
    #[arg(long, value_name = "NAME", value_parser = PermissionName::parse, help_heading = HEADING)]
    client_permission: Vec<PermissionName>,
    /// RS256 or ES256; a new application has RS256
    #[arg(long, value_name = "NAME", value_parser = Algorithm::parse, help_heading = HEADING)]
    id_token_algorithm: Option<Algorithm>,
    /// RS256 or ES256; a new application has ES256
    #[arg(long, value_name = "NAME", value_parser = Algorithm::parse, help_heading = HEADING)]
    access_token_algorithm: Option<Algorithm>,
}

#[derive(clap::Args)]
pub(super) struct ClientRemovals {
    /// May be repeated
    #[arg(long, value_name = "URI", value_parser = RedirectUri::parse, help_heading = HEADING)]
    remove_redirect_uri: Vec<RedirectUri>,
    /// May be repeated
    #[arg(long, value_name = "URI", value_parser = RedirectUri::parse, help_heading = HEADING)]
    remove_post_logout_redirect_uri: Vec<RedirectUri>,
    /// Stop sending it logout notices
    #[arg(long, conflicts_with = "backchannel_logout_uri", help_heading = HEADING)]
    no_backchannel_logout_uri: bool,
    /// May be repeated
    #[arg(long, value_name = "ROLE", value_parser = RoleName::parse, help_heading = HEADING)]
    remove_group: Vec<RoleName>,
    /// Give it a secret again
    #[arg(long, conflicts_with = "public", help_heading = HEADING)]
    no_public: bool,
    /// Stop asking people
    #[arg(long, conflicts_with = "consent", help_heading = HEADING)]
    no_consent: bool,
    /// May be repeated
    #[arg(long, value_name = "TYPE", value_parser = GrantType::parse, help_heading = HEADING)]
    remove_grant_type: Vec<GrantType>,
    /// May be repeated
    #[arg(long, value_name = "NAME", value_parser = PermissionName::parse, help_heading = HEADING)]
    remove_client_permission: Vec<PermissionName>,
}

impl ClientFields {
    pub(super) fn of_new(self) -> ClientChanges {
        ClientChanges {
            redirect_uris: Some(self.redirect_uri),
            post_logout_redirect_uris: Some(self.post_logout_redirect_uri),
            backchannel_logout_uri: Some(self.backchannel_logout_uri),
            groups: Some(self.group),
            public: Some(self.public),
            grant_types: Some(self.grant_type).filter(|given| !given.is_empty()),
            consent: Some(self.consent),
            permissions: Some(self.client_permission),
            id_token_algorithm: self.id_token_algorithm,
            access_token_algorithm: self.access_token_algorithm,
        }
    }

    pub(super) fn applied_to(
        self,
        before: &Client,
        less: ClientRemovals,
    ) -> doorward_domain::Result<ClientChanges> {
        let notice_uri = self.backchannel_logout_uri.map(Some);
        Ok(ClientChanges {
            redirect_uris: Some(edited(
                &before.redirect_uris,
                &less.remove_redirect_uri,
                self.redirect_uri,
            )?),
            post_logout_redirect_uris: Some(edited(
                &before.post_logout_redirect_uris,
                &less.remove_post_logout_redirect_uri,
                self.post_logout_redirect_uri,
            )?),
            backchannel_logout_uri: if less.no_backchannel_logout_uri {
                Some(None)
            } else {
                notice_uri
            },
            groups: Some(edited(&before.groups, &less.remove_group, self.group)?),
            public: (self.public || less.no_public).then_some(self.public),
            grant_types: Some(edited(
                &before.grant_types,
                &less.remove_grant_type,
                self.grant_type,
            )?),
            consent: (self.consent || less.no_consent).then_some(self.consent),
            permissions: Some(edited(
                &before.permissions,
                &less.remove_client_permission,
                self.client_permission,
            )?),
            id_token_algorithm: self.id_token_algorithm,
            access_token_algorithm: self.access_token_algorithm,
        })
    }
}

pub(super) fn print_details(
    application: &Application,
    issuer: &str,
    secret: Option<&ClientSecret>,
) -> io::Result<()> {
    let client = &application.client;
    let mut out = io::stdout().lock();
    let mut lines = |label: &str, values: Vec<String>| {
        values.iter().try_for_each(|value| writeln!(out, "{label:<19}{value}"))
    };
    fn texts<T: ToString>(items: impl IntoIterator<Item = T>) -> Vec<String> {
        items.into_iter().map(|item| item.to_string()).collect()
    }
    let shown = secret.map(ClientSecret::expose);
    lines("Issuer", texts([issuer]))?;
    lines("Client id", texts([application.id]))?;
    lines("Client secret", texts(shown.or(client.public.then_some("none, since it is public"))))?;
    lines("Redirect URI", texts(&client.redirect_uris))?;
    lines("After logout", texts(&client.post_logout_redirect_uris))?;
    lines("Logout notices", texts(&client.backchannel_logout_uri))?;
    lines("Grant type", texts(&client.grant_types))?;
    lines("Group", texts(&client.groups))?;
    lines("Client permission", texts(&client.permissions))?;
    lines("Consent", texts(client.consent.then_some("people are asked")))?;
    lines("Unless used, until", texts(client.expires_at().map(|at| at.format("%F %T UTC"))))
}

pub(super) fn print_notices(page: Page<LogoutNotice>, json: bool) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return writeln!(out, "{:#}", json!(page.map(NoticeInfo::from).items));
    }
    writeln!(out, "{:<20} {:<37} {:<10} ATTEMPTS  ERROR", "QUEUED", "ACCOUNT", "STATUS")?;
    for LogoutNotice { subject, delivery, .. } in page.items {
        let queued = delivery.queued_at.format("%F %T");
        let status = delivery.status.name();
        let error = delivery.error().unwrap_or_default();
        writeln!(out, "{queued}  {subject}  {status:<10} {:>8}  {error}", delivery.attempts)?;
    }
    Ok(())
}

pub(super) fn print_connections(
    page: Page<(Connection, ApplicationName)>,
    json: bool,
) -> io::Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return writeln!(out, "{:#}", json!(page.map(ConnectionInfo::from).items));
    }
    writeln!(out, "{:<37} {:<24} {:<20} SCOPES", "ID", "NAME", "LAST SIGN-IN")?;
    for (Connection { application, scopes, last_sign_in_at, .. }, name) in page.items {
        writeln!(
            out,
            "{application}  {:<24} {}  {scopes}",
            name.as_str(),
            last_sign_in_at.format("%F %T")
        )?;
    }
    Ok(())
}
