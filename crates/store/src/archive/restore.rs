use diesel::dsl::{exists, max};
use diesel::prelude::*;
use doorward_domain::Fault;
use doorward_domain::import::ImportStore;
use doorward_domain::internal::LaterPermission;
use doorward_domain::roles::{BuiltInRole, PermissionInfo, Role, RoleStore};
use doorward_domain::storage::{Lock, Records, Stored, Upkeep};

use super::{AccountRecord, Kind, Record};
use crate::Store;
use crate::audit::rebuild_tallies;
use crate::schema::*;

use crate::unit::Unit;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Occupancy {
    Empty,
    /// No accounts, but an audit log that a restore would replace.
    HasHistory,
    HasAccounts,
}

/// A restore under way. Dropping it undoes all of it.
pub struct Restore {
    unit: Unit,
    roles: Vec<Role>,
    /// The permissions that the migrations made. An export from an earlier release lacks some.
    built_in: Vec<PermissionInfo>,
}

impl Store {
    pub fn occupancy(&self) -> Stored<Occupancy> {
        occupancy(&self.reader()?)
    }

    /// Fails unless the database is [`Occupancy::Empty`].
    pub fn begin_restore(&self) -> Stored<Restore> {
        let unit = self.writer()?;
        unit.lock(&Lock::Governance)?;
        ImportStore::begin(&unit)?;
        if occupancy(&unit)? != Occupancy::Empty {
            return Err(Fault::new("the database is not empty").into());
        }
        let built_in = unit.permissions()?;
        // What the migrations and a first start put there; the export has its own.
        query!(unit, |conn| {
            diesel::delete(roles::table).execute(conn)?;
            diesel::delete(permissions::table).execute(conn)?;
            diesel::delete(secrets::table).execute(conn)?;
            diesel::delete(signing_keys::table).execute(conn)?;
            diesel::delete(provider_keys::table).execute(conn)?;
            diesel::delete(audit_chain::table).execute(conn)
        })?;
        Ok(Restore { unit, roles: Vec::new(), built_in })
    }
}

impl Restore {
    pub fn add(&mut self, Record(kind): Record) -> Stored<()> {
        macro_rules! insert {
            ($table:ident, $row:expr) => {
                query!(self.unit, |conn| diesel::insert_into($table::table)
                    .values($row)
                    .execute(conn))
                .map(drop)
            };
        }
        match kind {
            Kind::Permission(row) => insert!(permissions, &row),
            Kind::Role(row) => insert!(roles, &row).map(|()| self.roles.push(row.into())),
            Kind::Application(row) => {
                row.to_application().and_then(|_| insert!(applications, &row))
            }
            Kind::RetiredSlug(row) => insert!(retired_slugs, &row),
            Kind::IdentityProvider(row) => {
                row.to_provider(Vec::new()).and_then(|_| insert!(identity_providers, &row))
            }
            Kind::GroupRole(row) => insert!(group_roles, &row),
            Kind::Passkey(row) => row.to_passkey().and_then(|_| insert!(passkeys, &row)),
            Kind::AccountTies(row) => insert!(account_ties, &row),
            Kind::Identity(row) => insert!(identities, &row),
            Kind::Account(record) => self.add_account(*record),
            Kind::RetiredAccountId(id) => {
                insert!(retired_account_ids, retired_account_ids::id.eq(id))
            }
            Kind::RetiredAccountUuid(uuid) => {
                insert!(retired_account_uuids, retired_account_uuids::uuid.eq(&uuid))
            }
            Kind::ImportedRow(row) => insert!(imported_rows, &row),
            Kind::ApiKey(row) => insert!(api_keys, &row),
            Kind::Session(row) => insert!(sessions, &row),
            Kind::Visit(row) => insert!(visits, &row),
            Kind::Grant(row) => insert!(grants, &row),
            Kind::RevokedToken(row) => insert!(revoked_tokens, &row),
            Kind::Connection(row) => insert!(connections, &row),
            Kind::LogoutNotice(row) => insert!(logout_notices, &row),
            Kind::Link(row) => insert!(links, &row),
            Kind::Invitation(row) => insert!(invitations, &row),
            Kind::InvitationRole(row) => insert!(invitation_roles, &row),
            Kind::Mail(row) => insert!(mail, &row),
            Kind::Throttle(row) => insert!(throttles, &row),
            Kind::KnownAddress(row) => insert!(known_addresses, &row),
            Kind::Secret(row) => insert!(secrets, &row),
            Kind::RecoveryCode(row) => insert!(recovery_codes, &row),
            Kind::SigningKey(row) => insert!(signing_keys, &row),
            Kind::ProviderKey(row) => insert!(provider_keys, &row),
            Kind::AuditChain(row) => insert!(audit_chain, &row),
            Kind::AuditEntry(row) => insert!(audit_log, &*row),
            Kind::End { .. } => self.derive_the_rest(),
        }
    }

    /// The restored data, for a last check or entry before the commit.
    pub fn records(&self) -> &dyn Records {
        &self.unit
    }

    pub fn commit(self) -> Stored<()> {
        self.unit.end_transaction()
    }

    fn add_account(&self, AccountRecord { row, history, roles }: AccountRecord) -> Stored<()> {
        let role = |name: &String| {
            let role = self.roles.iter().find(|role| role.name.as_str() == name);
            role.cloned()
                .ok_or_else(|| Fault(format!("the export does not define the role {name}")))
        };
        let account = row.into_account(roles.iter().map(role).collect::<Result<_, _>>()?)?;
        ImportStore::insert(&self.unit, &account)?;
        self.unit.keep_history(account.id, &history)
    }

    fn add_later_permissions(&self) -> Stored<()> {
        let admin = self.roles.iter().find(|role| role.id == BuiltInRole::Admin.id());
        let mut admin =
            admin.cloned().ok_or(Fault::new("the export does not define the role admin"))?;
        let restored = self.unit.permissions()?;
        for PermissionInfo { name, description, .. } in &self.built_in {
            if LaterPermission::named(name.as_str()).is_some()
                && !restored.iter().any(|known| known.name == *name)
            {
                let row =
                    (permissions::name.eq(name.as_str()), permissions::description.eq(description));
                query!(self.unit, |conn| diesel::insert_into(permissions::table)
                    .values(row)
                    .execute(conn))?;
                admin.permissions.push(name.clone());
            }
        }
        admin.permissions.sort();
        RoleStore::update(&self.unit, &admin)
    }

    fn derive_the_rest(&self) -> Stored<()> {
        let unit = &self.unit;
        let last_permission = unit.permissions()?.last().map_or(0, |permission| permission.id);
        let last_entry: Option<i64> = query!(unit, |conn| audit_log::table
            .select(max(audit_log::sequence))
            .get_result(conn))?;
        unit.continue_ids_after("permissions", "id", last_permission)?;
        unit.continue_ids_after("roles", "id", self.roles.last().map_or(0, |role| role.id.0))?;
        unit.continue_ids_after("audit_log", "sequence", last_entry.unwrap_or(0))?;
        self.add_later_permissions()?;
        rebuild_tallies(unit)?;
        unit.infer_provenance()?;
        unit.infer_proved_emails()?;
        unit.infer_retired_uuids()?;
        ImportStore::finish(unit)
    }
}

fn occupancy(unit: &Unit) -> Stored<Occupancy> {
    let sealed_before = audit_chain::table.filter(audit_chain::head_position.gt(0));
    let history = exists(audit_log::table.select(audit_log::sequence)).or(exists(sealed_before));
    let found = diesel::select((exists(accounts::table.select(accounts::id)), history));
    Ok(match query!(unit, |conn| found.get_result(conn))? {
        (true, _) => Occupancy::HasAccounts,
        (false, true) => Occupancy::HasHistory,
        (false, false) => Occupancy::Empty,
    })
}
