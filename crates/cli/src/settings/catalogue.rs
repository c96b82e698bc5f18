//! Every setting. A released name is never removed or given another meaning.

use std::sync::LazyLock;

use clap::Arg;

pub(super) struct Setting {
    pub(super) name: String,
    help: String,
    /// A secret is never echoed, and can be given as `<name>_FILE`.
    pub(super) is_secret: bool,
}

const SECRETS: [&str; 8] = [
    "ADMIN_PASSWORD",
    "DATABASE_URL",
    "SECRET_KEY",
    "PREVIOUS_SECRET_KEYS",
    "LEGACY_SECRET_KEY",
    "MAIL_PASSWORD",
    "OUTBOUND_PROXY",
    "REDIS_URL",
];

#[rustfmt::skip]
const FIXED: &[(&str, &str)] = &[
    ("HOST", "Address to listen on [default: 127.0.0.1]"),
    ("PORT", "Port to listen on; 0 picks a free one [default: 8000]"),
    ("WORKERS", "Request threads [default: one per core]"),
    ("BASE_URL", "The server's public address, for links [default: the listening address]"),
    ("FRONTEND_URL", "Your application, if it has its own /reset-password page"),
    ("VERIFY_URL", "Your application's own verification page"),
    ("API_TITLE", "The name in pages, mail and metrics [default: Doorward]"),
    ("DIALECTS", "APIs beside the main one, or none [default: template,rbac,accessvault]"),
    ("ACCOUNT_PAGES_ENABLED", "Serve /account [default: true]"),
    ("CONSOLE_ENABLED", "Serve /console [default: true]"),
    ("METRICS_ENABLED", "Serve /metrics [default: false]"),
    ("TRUSTED_PROXIES", "Addresses or CIDR ranges whose X-Forwarded-For is believed"),
    ("CORS_ORIGINS", "Origins whose scripts may call the APIs, or * [default: that of FRONTEND_URL]"),
    ("REDIRECT_ORIGINS", "Origins that signing in may return to, besides the applications' [default: that of FRONTEND_URL]"),
    ("COOKIE_DOMAIN", "Parent domain of the applications behind a proxy"),
    ("PASSKEY_DOMAIN", "The domain that passkeys are made for; changing it voids them [default: the host of BASE_URL]"),
    ("OAUTH_REGISTRATION_ENABLED", "OAuth clients, such as those of MCP, may register themselves [default: false]"),
    ("OUTBOUND_ALLOW", "Private IP addresses, CIDR ranges or host names that Doorward may send requests to"),
    ("OUTBOUND_PROXY", "An HTTP proxy for those requests, like http://proxy.example.com:3128"),
    ("DATA_DIR", "Folder for the SQLite database, the secret and mail files [default: ./data]"),
    ("DATABASE_URL", "postgres://… or sqlite:PATH [default: SQLite in DATA_DIR]"),
    ("DATABASE_POOL_SIZE", "Most connections in the pool [default: 10]"),
    ("DATABASE_TIMEOUT_SECONDS", "How long to wait for the database [default: 5]"),
    ("SECRET_KEY", "32 characters or more [default: generated in DATA_DIR; required with PostgreSQL]"),
    ("PREVIOUS_SECRET_KEYS", "Former values of SECRET_KEY, with commas between"),
    ("LEGACY_SECRET_KEY", "The SECRET_KEY of the fastapi-template server that API keys came from"),
    ("JWT_ALGORITHM", "HS256 or ES256, for access tokens [default: HS256]"),
    ("JWT_ISSUER", "The iss claim [default: doorward]"),
    ("JWT_AUDIENCE", "The aud claim [default: doorward]"),
    ("ACCESS_TOKEN_EXPIRE_MINUTES", "Life of access tokens [default: 60, and 120 in the template dialect]"),
    ("REQUIRE_VERIFIED_EMAIL", "New accounts must confirm their address [default: true]"),
    ("REQUIRE_APPROVAL", "New accounts wait for an admin [default: false]"),
    ("SIGN_UP_ENABLED", "Anyone may register; admins, invitations and imports always make accounts [default: true]"),
    ("SIGN_UP_DOMAINS", "The only domains at which people may register, or move to [default: any]"),
    ("EMAIL_SIGN_IN_ENABLED", "People may sign in with a code or a link by mail [default: false]"),
    ("REQUIRE_SECOND_FACTOR", "Who must have a second factor: none, admins or all [default: none]"),
    ("STRICT", "OWASP ASVS level 2: a second factor for all, short sessions and links, no other dialects [default: false]"),
    ("ADMIN_EMAIL", "The first admin, made only in a database that has never had an account"),
    ("ADMIN_PASSWORD", "That admin's password"),
    ("REJECT_COMMON_PASSWORDS", "Refuse well-known passwords [default: true]"),
    ("BREACHED_PASSWORDS_URL", "A Pwned Passwords range service that checks new passwords, like https://api.pwnedpasswords.com"),
    ("END_SESSIONS_AFTER_BAN", "Lifting a ban does not bring the account's sessions back [default: false]"),
    ("EXPOSE_VERIFICATION_TOKEN", "Return the verification token at registration; for development [default: false]"),
    ("ARGON2_MEMORY_KIB", "Memory per password hash [default: 19456]"),
    ("ARGON2_ITERATIONS", "Passes per password hash [default: 2]"),
    ("ARGON2_PARALLELISM", "Lanes per password hash [default: 1]"),
    ("HASH_CONCURRENCY", "Passwords hashed at once [default: one per core, at most 4]"),
    ("AUDIT_RETENTION_DAYS", "Days to keep audit entries; 0 is for ever [default: 0]"),
    ("MAIL_SERVER", "SMTP host [default: none; mail becomes files in DATA_DIR/mail]"),
    ("MAIL_PORT", "SMTP port [default: 587, or 465 with MAIL_TLS=tls]"),
    ("MAIL_TLS", "starttls, tls or none [default: starttls, or tls on port 465]"),
    ("MAIL_USERNAME", "SMTP login"),
    ("MAIL_PASSWORD", "SMTP password"),
    ("MAIL_FROM", "Sender's address [default: MAIL_USERNAME, if that is one]"),
    ("MAIL_FROM_NAME", "Sender's name [default: API_TITLE]"),
    ("MAIL_CA_FILE", "A PEM certificate to trust for SMTP, beside the system's"),
    ("MAIL_HELO_NAME", "The name that Doorward gives the mail server [default: the host of BASE_URL]"),
    ("LOG_LEVEL", "off, error, warn, info, debug or trace; info logs each request [default: info]"),
    ("LOG_FORMAT", "text or json [default: text]"),
    ("REDIS_URL", "Redis through which instances share rate limits"),
    ("RATE_LIMIT_ENABLED", "Limit requests per client address [default: true]"),
    ("RATE_LIMIT_COUNTERS", "Most counters kept in memory [default: 100000]"),
    ("RATE_LIMIT_LOGIN_FAILURES", "Wrong passwords per client, across all logins [default: 100/hour]"),
];

/// The one limit that counts for each account.
pub(super) const ACCOUNT_LIMIT: &str = "ACCOUNT";

pub(super) static CATALOGUE: LazyLock<Vec<Setting>> = LazyLock::new(|| {
    let fixed = FIXED.iter().map(|(name, help)| ((*name).to_owned(), (*help).to_owned()));
    let limits = doorward_server::rate_limit_defaults().into_iter();
    let limits = limits.map(|(name, default)| {
        let help = match name {
            ACCOUNT_LIMIT => format!(
                "Signed-in requests per account [default: RATE_LIMIT_API if set, or {default}]"
            ),
            _ => format!("Requests per client [default: {default}]"),
        };
        (rate_limit_name(name), help)
    });
    fixed
        .chain(limits)
        .map(|(name, help)| Setting { is_secret: SECRETS.contains(&name.as_str()), name, help })
        .collect()
});

pub(super) fn rate_limit_name(limit: &str) -> String {
    format!("RATE_LIMIT_{limit}")
}

/// Every name that a source may use, the `_FILE` ones included.
pub(super) fn names() -> impl Iterator<Item = String> {
    CATALOGUE
        .iter()
        .map(|setting| setting.name.clone())
        .chain(SECRETS.map(|name| format!("{name}_FILE")))
}

/// The setting that an error's `message` is about.
pub(crate) fn first_named_in(message: &str) -> Option<&str> {
    let mut words = message.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    words.find(|word| names().any(|name| name == *word))
}

/// The setting that `name` is probably a slip for, allowing one slip in every eight letters.
pub(super) fn lookalike(name: &str) -> Option<String> {
    let slips = |known: &str| known.len() / 8;
    let near = names().filter(|known| known.len().abs_diff(name.len()) <= slips(known));
    let (distance, nearest) =
        near.map(|known| (strsim::osa_distance(name, &known), known)).min()?;
    (1..=slips(&nearest)).contains(&distance).then_some(nearest)
}

pub(crate) fn flags() -> impl Iterator<Item = Arg> {
    names().map(|name| {
        let setting = CATALOGUE.iter().find(|setting| setting.name == name);
        let help = setting.map_or_else(
            || format!("A file that holds {}", name.trim_end_matches("_FILE")),
            |s| s.help.clone(),
        );
        let flag = name.to_lowercase().replace('_', "-");
        Arg::new(name)
            .long(flag)
            .value_name("VALUE")
            .help(help)
            .help_heading("Settings")
            .hide_short_help(true)
    })
}
