use std::io::Write;

use diesel::connection::DefaultLoadingMode;
use diesel::dsl::sql;
use diesel::pg::PgRowByRowLoadingMode;
use diesel::prelude::*;
use diesel::sql_types::{Nullable, Text};
use doorward_domain::Fault;
use doorward_domain::storage::Stored;
use serde::Serialize;

use super::*;
use crate::Store;
use crate::applications::ApplicationRow;
use crate::connection::Connection;
use crate::invitations::InvitationRow;
use crate::provider::{ConnectionRow, GrantRow, NoticeRow, VisitRow};
use crate::schema::{
    accounts, api_keys, applications, connections, grants, identities, identity_providers,
    imported_rows, invitation_roles, invitations, links, logout_notices, mail, passkeys,
    permissions, provider_keys, retired_account_ids, retired_account_uuids, revoked_tokens, roles,
    visits,
};
use crate::sign_in::ProvenSessionRow;

const ROLE_NAMES: &str = "(SELECT string_agg(roles.name, ' ') FROM account_roles \
    JOIN roles ON roles.id = role_id WHERE account_id = accounts.id)";

impl Store {
    /// Writes everything as it was at one instant, row by row, and returns the number of records.
    pub fn export(&self, out: &mut impl Write) -> Stored<u64> {
        let unit = self.reader()?;
        let mut records = 0;
        write_line(out, &Header { format: FORMAT.into(), version: VERSION })?;

        // Writes a record for each row of `$query`, without loading them all.
        macro_rules! each {
            ($query:expr, $record:expr) => {
                unit.run(|connection| {
                    let rows: Box<dyn Iterator<Item = _>> = match connection {
                        Connection::Sqlite(conn) => {
                            Box::new($query.load_iter::<_, DefaultLoadingMode>(conn)?)
                        }
                        Connection::Postgres(conn) => {
                            Box::new($query.load_iter::<_, PgRowByRowLoadingMode>(conn)?)
                        }
                    };
                    for row in rows {
                        records += 1;
                        if let Err(fault) = write_line(out, &$record(row?)) {
                            return Ok(Err(fault));
                        }
                    }
                    Ok(Ok(()))
                })??
            };
        }
        unit.snapshot(|| -> Stored<()> {
            each!(permissions::table.order(permissions::id), Kind::Permission);
            each!(roles::table.order(roles::id), Kind::Role);
            each!(
                applications::table
                    .order(applications::sequence)
                    .select(ApplicationRow::as_select()),
                Kind::Application
            );
            each!(retired_slugs::table.order(retired_slugs::slug), Kind::RetiredSlug);
            each!(
                identity_providers::table
                    .order(identity_providers::sequence)
                    .select(IdentityProviderRow::as_select()),
                Kind::IdentityProvider
            );
            each!(
                group_roles::table.order((
                    group_roles::provider_id,
                    group_roles::role_id,
                    group_roles::group_name
                )),
                Kind::GroupRole
            );
            each!(
                accounts::table.order(accounts::id).select((
                    AccountRow::as_select(),
                    HistoryRow::as_select(),
                    sql::<Nullable<Text>>(ROLE_NAMES)
                )),
                account_record
            );
            each!(account_ties::table.order(account_ties::account_id), Kind::AccountTies);
            each!(
                passkeys::table.order(passkeys::sequence).select(PasskeyRow::as_select()),
                Kind::Passkey
            );
            each!(
                identities::table.order(identities::sequence).select(IdentityRow::as_select()),
                Kind::Identity
            );
            each!(
                retired_account_ids::table
                    .select(retired_account_ids::id)
                    .order(retired_account_ids::id),
                Kind::RetiredAccountId
            );
            each!(
                retired_account_uuids::table
                    .select(retired_account_uuids::uuid)
                    .order(retired_account_uuids::uuid),
                Kind::RetiredAccountUuid
            );
            each!(imported_rows::table.order(imported_rows::fingerprint), Kind::ImportedRow);
            each!(
                api_keys::table.order(api_keys::sequence).select(KeyRow::as_select()),
                Kind::ApiKey
            );
            each!(
                sessions::table.order(sessions::sequence).select(ProvenSessionRow::as_select()),
                Kind::Session
            );
            each!(visits::table.order(visits::sequence).select(VisitRow::as_select()), Kind::Visit);
            each!(grants::table.order(grants::sequence).select(GrantRow::as_select()), Kind::Grant);
            each!(revoked_tokens::table.order(revoked_tokens::id), Kind::RevokedToken);
            each!(
                connections::table.order(connections::sequence).select(ConnectionRow::as_select()),
                Kind::Connection
            );
            each!(
                logout_notices::table
                    .order(logout_notices::sequence)
                    .select(NoticeRow::as_select()),
                Kind::LogoutNotice
            );
            each!(links::table.order(links::id), Kind::Link);
            each!(
                invitations::table.order(invitations::sequence).select(InvitationRow::as_select()),
                Kind::Invitation
            );
            each!(
                invitation_roles::table
                    .order((invitation_roles::invitation_id, invitation_roles::role_id)),
                Kind::InvitationRole
            );
            each!(mail::table.order(mail::sequence).select(OwnedMailRow::as_select()), Kind::Mail);
            each!(throttles::table.order((throttles::subject, throttles::source)), Kind::Throttle);
            each!(
                known_addresses::table
                    .order((known_addresses::account_id, known_addresses::source)),
                Kind::KnownAddress
            );
            each!(secrets::table.order(secrets::name), Kind::Secret);
            each!(
                recovery_codes::table.order((recovery_codes::account_id, recovery_codes::digest)),
                Kind::RecoveryCode
            );
            each!(signing_keys::table.order(signing_keys::kid), Kind::SigningKey);
            each!(provider_keys::table.order(provider_keys::kid), Kind::ProviderKey);
            each!(audit_chain::table, Kind::AuditChain);
            each!(
                audit_log::table.order(audit_log::sequence).select(AuditRecord::as_select()),
                |entry| { Kind::AuditEntry(Box::new(entry)) }
            );
            Ok(())
        })?;
        write_line(out, &Kind::End { records })?;
        Ok(records)
    }
}

fn account_record((row, history, names): (AccountRow, HistoryRow, Option<String>)) -> Kind {
    let mut roles: Vec<_> =
        names.unwrap_or_default().split_whitespace().map(String::from).collect();
    roles.sort();
    Kind::Account(Box::new(AccountRecord { row, history, roles }))
}

fn write_line(out: &mut impl Write, line: &impl Serialize) -> Result<(), Fault> {
    serde_json::to_writer(&mut *out, line).map_err(Fault::new)?;
    out.write_all(b"\n").map_err(Fault::new)
}
