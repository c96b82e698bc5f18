//! A row of API keys.

use doorward_domain::accounts::AccountId;
use doorward_domain::import::ImportedKey;
use doorward_domain::keys::{ApiKey, KeyName, Scopes};
use doorward_domain::secrets::Digest;
use doorward_domain::{Invalid, Problem, Timestamp, parse_fields};

use crate::files::rows::Row;
use crate::table::dates::DateOrder;
use crate::table::values::{list, source_id};
use crate::table::{Column, ColumnChoices, Layout, Schema};

pub(crate) const COLUMNS: &[Column] = &[
    ("id", &["id"]),
    ("user_id", &["userid", "ownerid"]),
    ("key", &["key", "keyhash", "hashedkey"]),
    ("name", &["name"]),
    ("is_active", &["isactive", "active"]),
    ("banned", &["revoked", "revokedat", "disabled"]),
    ("scopes", &["scopes"]),
    ("created_at", &["createdat"]),
    ("expires_at", &["expiresat"]),
    ("last_used_at", &["lastusedat"]),
];

pub(crate) fn layout(choices: ColumnChoices) -> Layout {
    let required: &[&[&str]] = &[&["key"], &["user_id"]];
    Layout::new(Schema { columns: COLUMNS.into(), required, ..Schema::default() }, choices)
}

impl Layout {
    pub fn for_keys(date_order: Option<DateOrder>) -> Self {
        layout(ColumnChoices { date_order, ..ColumnChoices::default() })
    }

    pub fn key(&self, row: &Row, now: Timestamp) -> Result<ImportedKey, Invalid> {
        let cells = self.cells(row)?;
        let is_active = cells.all_hold("is_active")? && !cells.is_set("banned")?;
        // No scopes means all rights, so a row that was cut short must not pass for one without any.
        cells.require_reach("scopes")?;
        cells.require_reach("expires_at")?;
        parse_fields! {
            user_id = cells.get("user_id").ok_or(Problem::Missing).and_then(source_id),
            key = cells.get("key").ok_or(Problem::Missing).and_then(digest),
            name = KeyName::parse(cells.get("name").unwrap_or("Imported key")),
            scopes = cells.parse("scopes", |text| Scopes::parse(list(text)?)),
            created_at = cells.time("created_at"),
            expires_at = cells.time("expires_at"),
            last_used_at = cells.time("last_used_at"),
        }
        let details = ApiKey {
            id: cells.get("id").and_then(|id| id.parse().ok()).unwrap_or_default(),
            owner: AccountId(0),
            name,
            scopes,
            active: is_active,
            created_at: created_at.unwrap_or(now),
            expires_at,
            last_used_at,
        };
        Ok(ImportedKey { line: row.line, owner: user_id, key: details, digest: key })
    }
}

fn digest(text: &str) -> Result<Digest, Problem> {
    if text.len() != 64 || !text.bytes().all(|b| b.is_ascii_hexdigit()) {
        return Err(Problem::rule("expected the key's stored hash: 64 hexadecimal digits"));
    }
    Ok(Digest::from_stored(text.to_ascii_lowercase()))
}
