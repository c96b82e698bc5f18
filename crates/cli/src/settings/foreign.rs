//! The names under which other servers keep what Doorward has a setting for.

/// Each setting with its form, and the names that are taken to mean it.
#[rustfmt::skip]
pub(super) const FOREIGN_NAMES: &[(&str, &str, &[&str])] = &[
    ("DATABASE_URL", "postgres://USER:PASSWORD@HOST:PORT/NAME", &[
        "DATABASE_HOST", "DATABASE_URI", "DB_ADDRESS", "DB_DATABASE", "DB_HOST", "DB_NAME",
        "DB_PASSWORD", "DB_PORT", "DB_URL", "DB_USER", "DB_USERNAME", "POSTGRES_HOST",
        "POSTGRES_SERVER", "POSTGRES_URL", "SQLALCHEMY_DATABASE_URI",
    ]),
    ("BASE_URL", "https://auth.example.com", &["API_ROOT"]),
    ("CONSOLE_ENABLED", "true or false", &["ADMIN_PAGES_ENABLED"]),
    ("SECRET_KEY", "KEY", &["JWT_SECRET", "JWT_SECRET_KEY"]),
    ("CORS_ORIGINS", "ORIGIN,ORIGIN", &["BACKEND_CORS_ORIGINS"]),
    ("MAIL_SERVER", "HOST", &["EMAIL_HOST", "MAIL_HOST", "SMTP_HOST", "SMTP_SERVER", "SMTP_URL"]),
    ("MAIL_PORT", "PORT", &["EMAIL_PORT", "SMTP_PORT"]),
    ("MAIL_TLS", "starttls, tls or none", &[
        "EMAIL_USE_SSL", "EMAIL_USE_TLS", "MAIL_ENCRYPTION", "MAIL_SSL", "MAIL_SSL_TLS",
        "MAIL_STARTTLS", "MAIL_USE_SSL", "MAIL_USE_TLS", "SMTP_SECURE", "SMTP_SSL", "SMTP_TLS",
    ]),
    ("MAIL_USERNAME", "NAME", &["EMAIL_HOST_USER", "MAIL_USER", "SMTP_USER", "SMTP_USERNAME"]),
    ("MAIL_PASSWORD", "PASSWORD", &["EMAIL_HOST_PASSWORD", "SMTP_PASS", "SMTP_PASSWORD"]),
    ("MAIL_FROM", "ADDRESS", &["EMAILS_FROM_EMAIL", "EMAIL_FROM", "MAIL_FROM_ADDRESS", "SMTP_FROM"]),
    ("MAIL_CA_FILE", "FILE, if the system does not trust the server", &["MAIL_VALIDATE_CERTS"]),
    ("REDIS_URL", "redis://HOST:PORT", &["REDIS_HOST"]),
];
