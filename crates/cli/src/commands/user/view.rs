//! Accounts as the `user` commands print them.

use std::io::{self, BufWriter, StdoutLock, Write};

use doorward_domain::accounts::Account;
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Output {
    Text,
    Json,
}

impl Output {
    pub(super) fn one(
        self,
        account: &Account,
        more: Option<(&'static str, Value)>,
    ) -> io::Result<()> {
        let mut fields = fields(account);
        fields.extend(more);
        let mut out = io::stdout().lock();
        if self == Self::Json {
            return writeln!(out, "{:#}", Value::from_iter(fields));
        }
        fields.iter().try_for_each(|(name, value)| writeln!(out, "{name:<21} {}", plain(value)))
    }

    pub(super) fn deleted(self, account: &Account) -> io::Result<()> {
        match self {
            Self::Text => writeln!(io::stdout(), "Deleted {}.", account.label()),
            Self::Json => self.one(account, None),
        }
    }

    pub(super) fn sessions_ended(self, count: usize) -> io::Result<()> {
        match self {
            Self::Text => writeln!(io::stdout(), "Sessions ended: {count}."),
            Self::Json => writeln!(io::stdout(), "{:#}", json!({"sessions_ended": count})),
        }
    }

    pub(super) fn keys_deleted(self, count: u64) -> io::Result<()> {
        match self {
            Self::Text => writeln!(io::stdout(), "Keys deleted: {count}."),
            Self::Json => writeln!(io::stdout(), "{:#}", json!({"keys_deleted": count})),
        }
    }

    pub(super) fn listing(self) -> io::Result<Listing> {
        let mut listing =
            Listing { output: self, out: BufWriter::new(io::stdout().lock()), is_empty: true };
        match self {
            Self::Text => listing.row(["ID", "EMAIL", "USERNAME", "STATUS", "ROLES"])?,
            Self::Json => write!(listing.out, "[")?,
        }
        Ok(listing)
    }
}

/// Prints as it goes, so its columns have fixed widths.
pub(super) struct Listing {
    output: Output,
    out: BufWriter<StdoutLock<'static>>,
    is_empty: bool,
}

impl Listing {
    pub(super) fn add(&mut self, account: &Account) -> io::Result<()> {
        let separator = if std::mem::take(&mut self.is_empty) { "" } else { "," };
        if self.output == Output::Json {
            return write!(self.out, "{separator}\n{}", Value::from_iter(fields(account)));
        }
        let status = match account {
            Account { disabled: true, .. } => "disabled",
            Account { admitted: false, .. } => "unverified",
            _ if account.has_unconfirmed_email() => "unverified",
            Account { approval: None, .. } => "unapproved",
            _ => "active",
        };
        let email = account.email.as_ref().map_or("-", |email| email.as_str());
        let username = account.username.as_ref().map_or("-", |username| username.as_str());
        self.row([
            &account.id.0.to_string(),
            email,
            username,
            status,
            &account.role_names().join(","),
        ])
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        if self.output == Output::Json {
            writeln!(self.out, "\n]")?;
        }
        self.out.flush()
    }

    fn row(&mut self, [id, email, username, status, roles]: [&str; 5]) -> io::Result<()> {
        writeln!(self.out, "{id:<8} {email:<32} {username:<16} {status:<11} {roles}")
    }
}

fn fields(account: &Account) -> Vec<(&'static str, Value)> {
    vec![
        ("id", json!(account.id.0)),
        ("uuid", json!(account.uuid)),
        ("email", json!(account.email.as_ref().map(|email| email.as_str()))),
        ("username", json!(account.username.as_ref().map(|username| username.as_str()))),
        ("first_name", json!(account.first_name.as_str())),
        ("last_name", json!(account.last_name.as_str())),
        ("roles", json!(account.role_names())),
        ("is_active", json!(!account.disabled)),
        ("is_verified", json!(account.email_confirmed)),
        ("is_approved", json!(account.approval.is_some())),
        ("has_password", json!(account.password.is_some())),
        ("must_change_password", json!(account.must_change_password)),
        ("totp_enabled", json!(account.has_second_factor())),
        ("created_at", json!(account.created_at)),
        ("last_login_at", json!(account.last_login_at)),
    ]
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => "-".into(),
        Value::String(text) => text.clone(),
        Value::Array(items) => Vec::from_iter(items.iter().map(plain)).join(", "),
        other => other.to_string(),
    }
}
