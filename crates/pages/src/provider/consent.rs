//! Saying who asks for what, and reading the answer.

use askama::Template;
use doorward_domain::internal::{Choice, Proposal, Scope, Scopes, UserCode};
use doorward_texts::{Text, text};

use crate::browser::Browser;
use crate::filters;
use crate::form::Values;
use crate::layout::Html;

#[derive(Template)]
#[template(path = "provider/consent.html")]
struct ConsentPage<'a> {
    registered_itself: bool,
    user_code: Option<&'a UserCode>,
    lead: Text,
    wishes: Vec<Text>,
    closing: Text,
    action: String,
    token: String,
    switch: String,
}

/// Its form posts to the page's own URL. `user_code` is that of the device that asks, if one does.
pub(super) fn page(browser: &Browser, proposal: &Proposal, user_code: Option<&UserCode>) -> Html {
    let application = proposal.application.as_str();
    let account = browser.caller.as_ref().map(|caller| caller.own_account()).transpose()?;
    let mut wishes = wishes(&proposal.scopes);
    if let Some((url, servers)) = &proposal.resource {
        let names = Vec::from_iter(servers.iter().map(|name| name.as_str())).join(", ");
        wishes.insert(0, text!("consent-resource", names = names.as_str(), url = url.as_str()));
    }
    let closing = match &proposal.destination {
        None => text!("device-warning"),
        Some(uri) if uri.is_loopback() => text!("consent-to-this-device"),
        Some(uri) => match uri.host() {
            Some(host) => text!("consent-to-host", host = host.as_str()),
            None => text!("consent-to-program", uri = uri.as_str()),
        },
    };
    let body = ConsentPage {
        registered_itself: proposal.registered_itself,
        user_code,
        lead: text!(
            "consent-lead",
            application = application,
            name = account.map_or("", |it| it.label())
        ),
        wishes,
        closing,
        action: browser.here(),
        token: browser.form_token(),
        switch: browser.by_way_of("/sign-in", &[("switch", "true")]),
    };
    browser.page(text!("consent-heading", application = application), &body)
}

/// What an application with these scopes may do. Every token names its account.
pub(crate) fn wishes(scopes: &Scopes) -> Vec<Text> {
    let wish = |scope: &Scope| match scope {
        Scope::OpenId => None,
        Scope::Profile => Some(text!("consent-profile")),
        Scope::Email => Some(text!("consent-email")),
        Scope::Phone => Some(text!("consent-phone")),
        Scope::Groups => Some(text!("consent-groups")),
        Scope::OfflineAccess => Some(text!("consent-offline")),
    };
    [text!("consent-identity")]
        .into_iter()
        .chain(scopes.as_slice().iter().filter_map(wish))
        .collect()
}

pub(super) fn choice_in(form: &Values) -> Choice {
    match form.get("decision") {
        "allow" => Choice::Allow,
        "deny" => Choice::Decline,
        _ => Choice::NotAsked,
    }
}
