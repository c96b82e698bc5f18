//! Made-up accounts and audit entries.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use anyhow::{Context, Result};

use crate::doorward::Doorward;

/// Odd, so that multiplying by it gives each account another 32-bit number, in no order.
const SCRAMBLE: u32 = 2_654_435_761;
/// The audit entries end at 2026-01-01, 30 seconds apart: a million of them span about a year.
const LAST_ENTRY_MICROS: i64 = 1_767_225_600_000_000;
/// Of the oldest made-up entry, and above that of any real one.
pub(super) const FIRST_SEQUENCE: i64 = 100_000_000;
pub(super) const FREQUENT_ACTOR: &str = "00000000-0000-0000-0000-000000000007";

/// Text that only this account has.
pub(super) fn tag(number: u32) -> String {
    format!("{:08x}", number.wrapping_mul(SCRAMBLE))
}

pub(super) fn email(number: u32) -> String {
    format!("{}@example.com", tag(number))
}

/// Every account gets the admin's hash, and so the admin's password.
pub(super) fn write_sheet(doorward: &Doorward, accounts: u32) -> Result<()> {
    doorward.run(&["export", "export.jsonl"])?;
    let export = fs::read_to_string(doorward.path("export.jsonl"))?;
    let hash = export
        .split('"')
        .find(|text| text.starts_with("$argon2id$"))
        .context("the admin has no hash")?;
    let mut sheet = BufWriter::new(File::create(doorward.path("accounts.csv"))?);
    writeln!(sheet, "id,email,password,first_name,last_name")?;
    for number in 1..=accounts {
        writeln!(
            sheet,
            "{},{},\"{hash}\",First{},Last{}",
            number + 1,
            email(number),
            number % 997,
            number % 4999
        )?;
    }
    Ok(sheet.flush()?)
}

/// The same accounts as the sheet's, in one statement.
pub(super) fn postgres_accounts(doorward: &Doorward, accounts: u32) -> Result<()> {
    let mut connection = doorward.database.connect()?;
    connection.batch_execute(&format!(
        "INSERT INTO accounts (uuid, email, email_key, email_confirmed, first_name, first_name_key, last_name,
             last_name_key, search_text, password_version, must_change_password, disabled, admitted, approved,
             created_at, updated_at)
         SELECT gen_random_uuid(), email, email, true, first, first, last, last, email || E'\\n\\n' || first || ' ' || last,
             0, false, false, true, true, 0, 0
         FROM (SELECT lpad(to_hex(n * {SCRAMBLE} % 4294967296), 8, '0') || '@example.com' AS email,
                   'first' || n % 997 AS first, 'last' || n % 4999 AS last
               FROM generate_series(1, {accounts}) AS n) AS made;
         INSERT INTO account_roles SELECT id, 1 FROM accounts WHERE id > 1"
    ))?;
    Ok(connection.batch_execute("VACUUM ANALYZE")?)
}

/// Entries that are sealed and tallied as the server leaves them, though their MACs are made up.
pub(super) fn audit_entries(doorward: &Doorward, entries: u32) -> Result<()> {
    let mut connection = doorward.database.connect()?;
    connection.batch_execute(&format!(
        "WITH RECURSIVE numbers (n) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT n + 1 FROM numbers WHERE n < {entries})
         INSERT INTO audit_log (sequence, id, at, action, actor, resource, details, mac, position, seal)
         SELECT {FIRST_SEQUENCE} + n - 1, 'made-' || (1000000000 + n), {LAST_ENTRY_MICROS} - ({entries} - n) * 30000000,
             CASE WHEN n % 100 = 0 THEN 'key_created' WHEN n % 10 = 1 THEN 'login_failed' ELSE 'login' END,
             CASE WHEN n % 1000 = 7 THEN '{FREQUENT_ACTOR}' ELSE 'actor-' || n % 50000 END,
             CASE WHEN n % 100 = 0 THEN 'api_key' ELSE 'user' END, '{{}}', '', -n, ''
         FROM numbers;
         INSERT INTO audit_tallies
         SELECT at / 3600000000, action, resource, COUNT(*) FROM audit_log WHERE position < 0 GROUP BY 1, 2, 3"
    ))?;
    if doorward.database.is_postgres() {
        connection.batch_execute("VACUUM ANALYZE audit_log, audit_tallies")?;
    }
    Ok(())
}
