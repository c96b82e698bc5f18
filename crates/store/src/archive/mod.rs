//! The whole database as JSON Lines, the same from either engine. Only flows, ceremonies and devices'
//! requests are left out: a sign-in that is halfway has minutes to live, and starts again.
//!
//! Every later release must read what this writes. A kind of record may be added, and so may a field
//! with a default; any other change, including one to a row type that a record borrows, needs a new `VERSION`.

mod export;
mod left_behind;
mod restore;

use diesel::prelude::*;
use doorward_domain::Fault;
use doorward_domain::import::{ImportedAccount, ImportedKey};
use doorward_domain::roles::RoleName;
use doorward_domain::secrets::Digest;
use doorward_domain::storage::Stored;
pub use left_behind::LeftBehind;
pub use restore::{Occupancy, Restore};
use serde::{Deserialize, Serialize};

use crate::accounts::{AccountRow, HistoryRow};
use crate::applications::ApplicationRow;
use crate::audit::EntryRow;
use crate::imports::ImportedRow;
use crate::invitations::InvitationRow;
use crate::keys::KeyRow;
use crate::links::LinkRow;
use crate::mail::OwnedMailRow;
use crate::provider::{ConnectionRow, GrantRow, NoticeRow, ProviderKeyRow, VisitRow};
use crate::roles::{PermissionRow, RoleRow};
use crate::schema::{
    account_ties, audit_chain, audit_log, group_roles, invitation_roles, known_addresses,
    recovery_codes, retired_slugs, revoked_tokens, secrets, sessions, signing_keys, throttles,
};
use crate::sign_in::ProvenSessionRow;
use crate::ways_in::{IdentityProviderRow, IdentityRow, PasskeyRow};

const FORMAT: &str = "doorward-export";
const VERSION: u32 = 1;

/// The first line.
#[derive(Serialize, Deserialize)]
pub struct Header {
    format: String,
    version: u32,
}

impl Header {
    /// Whether a file that starts with `text` is an export. It fails on one that cannot be read.
    pub fn opens(text: &str) -> Result<bool, Fault> {
        let names_format = text.lines().take(5).any(|line| line.contains(&format!("\"{FORMAT}\"")));
        match text.lines().next().and_then(|line| serde_json::from_str::<Self>(line).ok()) {
            _ if !names_format => Ok(false),
            Some(header) if header.version <= VERSION => Ok(true),
            Some(_) => {
                Err(Fault::new("this export comes from a newer Doorward; upgrade to read it"))
            }
            None => Err(Fault::new(
                "this export has been reformatted; import it as `doorward export` wrote it",
            )),
        }
    }
}

/// Any later line.
#[derive(Serialize, Deserialize)]
pub struct Record(Kind);

/// In the order of the file, in which nothing refers to a later record.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    Permission(PermissionRow),
    Role(RoleRow),
    Application(ApplicationRow),
    RetiredSlug(RetiredSlugRow),
    IdentityProvider(IdentityProviderRow),
    GroupRole(GroupRoleRow),
    Account(Box<AccountRecord>),
    AccountTies(AccountTiesRow),
    Passkey(PasskeyRow),
    Identity(IdentityRow),
    RetiredAccountId(i64),
    RetiredAccountUuid(String),
    ImportedRow(ImportedRow),
    ApiKey(KeyRow),
    Session(ProvenSessionRow),
    Visit(VisitRow),
    Grant(GrantRow),
    RevokedToken(RevokedTokenRow),
    Connection(ConnectionRow),
    LogoutNotice(NoticeRow),
    Link(LinkRow),
    Invitation(InvitationRow),
    InvitationRole(InvitationRoleRow),
    Mail(OwnedMailRow),
    Throttle(ThrottleRow),
    KnownAddress(KnownAddressRow),
    Secret(SecretRow),
    RecoveryCode(RecoveryCodeRow),
    SigningKey(SigningKeyRow),
    ProviderKey(ProviderKeyRow),
    AuditChain(ChainRow),
    AuditEntry(Box<AuditRecord>),
    /// Counts the records before it, so that a file cut short is refused.
    End {
        records: u64,
    },
}

/// What a record offers a database that already has accounts of its own.
pub enum Portable {
    Account(Box<ImportedAccount>),
    Key(ImportedKey),
    Other,
}

impl Record {
    /// For the last line, the number of records that should have come before.
    pub fn end_count(&self) -> Option<u64> {
        if let Kind::End { records } = self.0 { Some(records) } else { None }
    }

    pub fn into_portable(self, line: u64) -> Stored<Portable> {
        Ok(match self.0 {
            Kind::Account(record) => {
                let account = record.row.into_account(Vec::new())?;
                let roles = record.roles.into_iter().map(RoleName::from_stored).collect();
                let source_id = Some(account.id.0.to_string());
                Portable::Account(Box::new(ImportedAccount {
                    line,
                    source_id,
                    account,
                    roles,
                    password: None,
                }))
            }
            Kind::ApiKey(row) => {
                let digest = Digest::from_stored(row.digest.clone());
                let key = row.into_key()?;
                Portable::Key(ImportedKey { line, owner: key.owner.0.to_string(), key, digest })
            }
            _ => Portable::Other,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct AccountRecord {
    #[serde(flatten)]
    row: AccountRow,
    #[serde(flatten)]
    history: HistoryRow,
    roles: Vec<String>,
}

#[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
#[diesel(table_name = audit_log, treat_none_as_default_value = false)]
struct AuditRecord {
    sequence: i64,
    #[diesel(embed)]
    #[serde(flatten)]
    row: EntryRow,
    position: Option<i64>,
    seal: Option<String>,
}

/// Declares the records of tables that no store reads whole rows of.
macro_rules! rows {
    ($($name:ident of $table:ident { $($field:ident: $type:ty),+ })+) => {$(
        #[derive(Queryable, Selectable, Insertable, Serialize, Deserialize)]
        #[diesel(table_name = $table, treat_none_as_default_value = false)]
        struct $name {
            $($field: $type),+
        }
    )+};
}

rows! {
    InvitationRoleRow of invitation_roles { invitation_id: String, role_id: i64 }
    AccountTiesRow of account_ties { account_id: i64, proved_email: Option<String>, made_by: Option<String> }
    GroupRoleRow of group_roles { provider_id: String, group_name: String, role_id: i64 }
    RetiredSlugRow of retired_slugs { slug: String, permissions: String }
    ThrottleRow of throttles { subject: String, source: String, hits: i32, last_at: i64, expires_at: i64 }
    KnownAddressRow of known_addresses { account_id: i64, source: String, expires_at: i64 }
    RevokedTokenRow of revoked_tokens { id: String, expires_at: i64 }
    SecretRow of secrets { name: String, account_id: Option<i64>, ciphertext: String }
    RecoveryCodeRow of recovery_codes { account_id: i64, digest: String }
    SigningKeyRow of signing_keys { kid: String, x: String, y: String, signs_from: i64 }
    ChainRow of audit_chain {
        id: i32, anchor_position: i64, anchor_seal: String, anchor_proof: String, head_position: i64, head_seal: String
    }
}
