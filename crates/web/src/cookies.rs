//! The cookies.
//!
//! Browsers send a host's cookies to every application on that host, whatever the port. So the
//! cookie that opens the pages is confined to their paths, and guarded applications get another
//! that only the proxy check accepts.

use actix_web::HttpResponse;
use actix_web::cookie_0_18::time::Duration;
use actix_web::cookie_0_18::{Cookie, SameSite};
use actix_web::http::header::{HeaderValue, SET_COOKIE};
use doorward_domain::internal::EnrolmentToken;
use doorward_domain::sessions::Cookies;

use crate::{Config, Context};

pub const SESSION: &str = "doorward_session";
/// Ties the forms of someone who is not signed in to their browser.
pub const VISITOR: &str = "doorward_visitor";
const GATE: &str = "doorward_gate";
const BOUNCES: &str = "doorward_bounces";
const BOUNCE_MEMORY: Duration = Duration::seconds(5);
const PAGE_PATHS: [&str; 2] = ["/account", "/console"];

/// A day longer than a verification link, for which it spares the password.
const RECEIPT_LIFETIME: Duration = Duration::days(2);

/// A browser has several after `COOKIE_DOMAIN` has changed, or from another Doorward above this one.
pub fn gate_cookies(context: &Context) -> Vec<String> {
    let mut values = Vec::new();
    for value in all(context, GATE) {
        if !value.is_empty() && !values.contains(&value) {
            values.push(value);
        }
    }
    values
}

/// Two different values count as none: a neighbouring host has planted one of them.
pub fn read(context: &Context, name: &str) -> Option<String> {
    let mut values = all(context, name);
    let first = values.next()?;
    values.all(|other| other == first).then_some(first)
}

fn all(context: &Context, name: &str) -> impl Iterator<Item = String> {
    let lines = context.request.headers().get_all("cookie");
    let lines = lines.map(|line| String::from_utf8_lossy(line.as_bytes()));
    let cookies = lines.flat_map(|line| Cookie::split_parse(line).flatten());
    cookies.filter(move |cookie| cookie.name() == name).map(|cookie| cookie.value().to_owned())
}

/// How often the browser was sent straight on to a destination in the last few seconds.
pub fn bounces(context: &Context) -> u8 {
    read(context, BOUNCES).and_then(|count| count.parse().ok()).unwrap_or(0)
}

pub fn set_bounces(response: &mut HttpResponse, config: &Config, count: u8) {
    let path = config.public_path(config.sign_in_area().unwrap_or_default());
    let cookie = Cookie::build((BOUNCES, count.to_string())).path(path).max_age(BOUNCE_MEMORY);
    append(response, config, cookie.build());
}

pub fn set_visitor(response: &mut HttpResponse, config: &Config, value: &str) {
    for path in PAGE_PATHS.map(|path| config.public_path(path)) {
        append(response, config, Cookie::build((VISITOR, value)).path(path).build());
    }
}

/// Shows that this browser is the one that signed up.
pub fn set_receipt(response: &mut HttpResponse, config: &Config, receipt: &str) {
    append(
        response,
        config,
        Cookie::build((receipt_name(config), receipt)).path("/").max_age(RECEIPT_LIFETIME).build(),
    );
}

pub fn receipt(context: &Context) -> Option<String> {
    read(context, receipt_name(&context.app.config))
}

/// The prefix keeps a neighbouring host from planting its own receipt. Browsers take it only under https.
fn receipt_name(config: &Config) -> &'static str {
    if config.is_https() { "__Host-doorward_sign_up" } else { "doorward_sign_up" }
}

pub fn set_session(response: &mut HttpResponse, config: &Config, cookies: &Cookies) {
    write_session(response, config, cookies.pages.expose(), cookies.gate.expose(), cookies.max_age);
}

/// It opens only the pages on which a second factor is enrolled, and passes no proxy check.
pub fn set_enrolment(response: &mut HttpResponse, config: &Config, enrolment: &EnrolmentToken) {
    write_session(response, config, enrolment.token.expose(), "", enrolment.expires_in);
}

pub fn clear_session(response: &mut HttpResponse, config: &Config) {
    write_session(response, config, "", "", 0);
}

fn write_session(
    response: &mut HttpResponse,
    config: &Config,
    pages: &str,
    gate: &str,
    seconds: i64,
) {
    let max_age = Duration::seconds(seconds);
    for path in PAGE_PATHS.map(|path| config.public_path(path)) {
        append(
            response,
            config,
            Cookie::build((SESSION, pages)).path(path).max_age(max_age).build(),
        );
    }
    let mut gate = Cookie::build((GATE, gate)).path("/").max_age(max_age).build();
    if let Some(domain) = &config.cookie_domain {
        gate.set_domain(domain.clone());
    }
    append(response, config, gate);
}

fn append(response: &mut HttpResponse, config: &Config, mut cookie: Cookie<'_>) {
    cookie.set_http_only(true);
    cookie.set_same_site(SameSite::Lax);
    cookie.set_secure(config.is_https());
    if let Ok(value) = HeaderValue::try_from(cookie.to_string()) {
        response.headers_mut().append(SET_COOKIE, value);
    }
}
