//! The domain's concerns about what is stored, in the operator's words.

use doorward_domain::access::Caller;
use doorward_domain::accounts::Email;
use doorward_domain::internal::{Backlog, Concern, CookieReach, Slug};
use doorward_domain::passwords::Password;
use doorward_domain::{Doorward, Result};
use doorward_web::Finding;

use crate::HttpConfig;
use crate::wiring::config::Extras;

const MOST_NAMED: usize = 10;

pub(super) fn examine(
    doorward: &Doorward,
    caller: &Caller,
    http: &HttpConfig,
    extras: &Extras,
) -> Result<Vec<Finding>> {
    let cookie = CookieReach { base_url: &http.base_url, domain: http.cookie_domain.as_deref() };
    in_words(doorward.checkup().concerns(caller, cookie)?, doorward, http, extras)
}

pub(super) fn examine_key(
    doorward: &Doorward,
    http: &HttpConfig,
    extras: &Extras,
) -> Result<Vec<Finding>> {
    in_words(doorward.checkup().concern_about_key()?, doorward, http, extras)
}

pub(super) fn examine_first_admin(
    doorward: &Doorward,
    email: Email,
    password: Result<Password>,
) -> Option<Finding> {
    let error = password.and_then(|it| doorward.first_admin().rehearse(email, &it)).err()?;
    let summary = format!("the first admin cannot be made: {error}");
    Some(Finding::fault("ADMIN_PASSWORD", summary, "choose another ADMIN_PASSWORD"))
}

fn in_words(
    concerns: impl IntoIterator<Item = Concern>,
    doorward: &Doorward,
    http: &HttpConfig,
    extras: &Extras,
) -> Result<Vec<Finding>> {
    let mut findings = Vec::from_iter(concerns.into_iter().map(|concern| of(concern, http)));
    if extras.secret_is_placeholder {
        findings.push(placeholder_secret(doorward.checkup().is_unused()?));
    }
    Ok(findings)
}

/// A server that has run with such a key must still start, so only a new database refuses it.
pub fn placeholder_secret(is_for_new_database: bool) -> Finding {
    let summary = "SECRET_KEY is a placeholder, which anyone can guess";
    if is_for_new_database {
        return Finding::fault("SECRET_KEY", summary, "make one with `openssl rand -hex 32`");
    }
    let cure = "move it to PREVIOUS_SECRET_KEYS, and make a new one with `openssl rand -hex 32`";
    Finding::warning("SECRET_KEY", summary, cure)
}

fn of(concern: Concern, http: &HttpConfig) -> Finding {
    match concern {
        Concern::WrongSecretKey => Finding::fault(
            "SECRET_KEY",
            "SECRET_KEY, or secret.key in DATA_DIR, does not fit this database",
            "restore the key that it was used with, or list that key in PREVIOUS_SECRET_KEYS",
        ),
        Concern::NoAdmin => Finding::warning(
            "ADMIN_EMAIL",
            "there is no admin",
            "run `doorward seed-admin --email you@example.com`",
        ),
        Concern::OpenToAnyone(slugs) => Finding::warning(
            "SIGN_UP_ENABLED",
            format!("anyone who signs up can use {}", some_of(&slugs)),
            "give each a permission that newcomers lack, or set SIGN_UP_ENABLED=false, SIGN_UP_DOMAINS or REQUIRE_APPROVAL=true",
        ),
        Concern::OutOfCookiesReach(slug, origin) => Finding::fault(
            "COOKIE_DOMAIN",
            format!(
                "browsers that sign in at {} will not send the cookie to {origin}, an origin of the application {slug}",
                http.base_url
            ),
            "set BASE_URL, and COOKIE_DOMAIN to a domain above both hosts; if BASE_URL is https, the origin must be too",
        ),
        Concern::UndeliveredMail(Backlog { deferred, failed, last_error, .. }) => Finding::warning(
            "MAIL_SERVER",
            format!(
                "mail has not arrived ({failed} failed, {deferred} to be tried again); most recently: {}",
                last_error.unwrap_or_default()
            ),
            "see the console's Mail and Invitations pages, or `doorward mail list`, and send again from there",
        ),
    }
}

fn some_of(slugs: &[Slug]) -> String {
    let named = Vec::from_iter(slugs.iter().take(MOST_NAMED).map(Slug::as_str)).join(", ");
    match slugs.len() {
        1 => format!("the application {named}"),
        2..=MOST_NAMED => format!("the applications {named}"),
        count => format!("{count} applications, among them {named}"),
    }
}
