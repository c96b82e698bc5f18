//! Settings that are each allowed, and do not fit together.

use std::net::IpAddr;

use doorward_domain::Policy;
use doorward_mail::SmtpSecurity;
use doorward_web::Finding;
use url::Url;

use crate::wiring::config::{Delivery, Extras, ServeConfig};

pub(super) fn examine(policy: &Policy, serve: &ServeConfig, extras: &Extras) -> Vec<Finding> {
    let http = &serve.http;
    let base_url = &http.base_url;
    let is_https = base_url.starts_with("https:");
    let is_local =
        Url::parse(base_url).is_ok_and(|url| url.host_str().is_some_and(is_this_machine));
    let smtp = match &serve.delivery {
        Delivery::Smtp(options) => Some(options),
        Delivery::Files(_) => None,
    };
    let mut findings = Vec::new();
    let mut warn =
        |setting, summary: &str, cure| findings.push(Finding::warning(setting, summary, cure));

    if is_local && (smtp.is_some() || extras.host.is_some_and(|host| !host.is_loopback())) {
        warn(
            "BASE_URL",
            &format!("mailed links will point to {base_url}, which only this machine can open"),
            "set BASE_URL to the server's public address",
        );
    }
    if !is_local && !is_https {
        warn(
            "BASE_URL",
            &format!("{base_url} has no TLS, so passwords cross the network as they are"),
            "put a proxy with TLS in front, and set BASE_URL to its https address",
        );
    }
    if is_https && http.trusted_proxies.is_empty() {
        warn(
            "TRUSTED_PROXIES",
            "BASE_URL is served by a proxy that is not trusted, so all clients share its IP address and its limits",
            "set TRUSTED_PROXIES to the proxy's address",
        );
    }
    if smtp
        .is_some_and(|smtp| smtp.security == SmtpSecurity::None && !is_this_machine(&smtp.server))
    {
        warn(
            "MAIL_TLS",
            "reset links and any login go to the mail server without TLS",
            "unless the network is private, set MAIL_TLS=starttls",
        );
    }
    if policy.expose_verification_token {
        warn(
            "EXPOSE_VERIFICATION_TOKEN",
            "EXPOSE_VERIFICATION_TOKEN is on, so anyone can verify an address that is not theirs",
            "turn it off outside development",
        );
    }
    // Browsers also refuse other public suffixes, such as co.uk, which only a list could tell.
    if let Some(domain) = http.cookie_domain.as_ref().filter(|domain| !domain.contains('.'))
        && Url::parse(base_url).is_ok_and(|url| url.host_str() != Some(domain))
    {
        findings.push(Finding::fault(
            "COOKIE_DOMAIN",
            format!("browsers drop a cookie for all of .{domain}"),
            "set COOKIE_DOMAIN to a domain of your own, like example.com",
        ));
    }
    findings
}

fn is_this_machine(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    address.is_ok_and(|address| address.is_loopback()) || format!(".{host}").ends_with(".localhost")
}
