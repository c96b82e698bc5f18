//! The page for someone whom a proxy keeps out. The proxy relays it, so it is shown at the
//! application's origin.

use actix_web::HttpResponse;
use doorward_texts::text;
use doorward_web::{Context, Outcome, TurnedAway};

use crate::browser::Browser;
use crate::layout::Simple;
use crate::navigation::Link;

pub fn refusal_page(context: &Context, turned_away: TurnedAway) -> Outcome<HttpResponse> {
    let TurnedAway { account, application, switch_url } = turned_away;
    let name = account.label();
    let lead = match application {
        Some(it) => text!("refusal-lead-at", name = name, application = it.name.as_str()),
        None => text!("refusal-lead", name = name),
    };
    let links = [
        switch_url.map(|url| Link::new(url, text!("switch-account"))),
        context.app.config.account_pages.then(|| Link::new("/account", text!("landing-account"))),
    ];
    let body = Simple {
        lead: Some(lead),
        links: links.into_iter().flatten().collect(),
        ..Simple::default()
    };
    Browser::of(context).refusal_elsewhere(text!("refusal-heading"), &body)
}
