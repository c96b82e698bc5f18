//! One checked-out connection, which is every store at once.

use std::cell::{Cell, RefCell};

use diesel::QueryResult;
use diesel::connection::{AnsiTransactionManager, TransactionManager};
use diesel::result::{DatabaseErrorKind, Error};
use doorward_domain::accounts::AccountStore;
use doorward_domain::audit::{AuditStore, ChainStore};
use doorward_domain::import::ImportStore;
use doorward_domain::internal::{
    ApplicationStore, CeremonyStore, ConnectionStore, DestinationStore, DeviceStore, FilingStore,
    FlowStore, GrantStore, HistoryStore, IdentityProviderStore, IdentityStore, InvitationStore,
    IssuerStore, MailRecordStore, NoticeStore, PasskeyStore, ProofStore, ProviderKeyStore,
    VisitStore,
};
use doorward_domain::keys::KeyStore;
use doorward_domain::links::LinkStore;
use doorward_domain::mail::MailStore;
use doorward_domain::roles::RoleStore;
use doorward_domain::second_factor::RecoveryCodeStore;
use doorward_domain::secrets::SecretStore;
use doorward_domain::sessions::SessionStore;
use doorward_domain::storage::{Records, StoreError, Stored, Transaction, Upkeep};
use doorward_domain::throttle::ThrottleStore;
use doorward_domain::tokens::SigningKeyStore;
use doorward_domain::{Fault, Refusal};

use crate::accounts::PausedIndexing;
use crate::connection::Connection;
use crate::patience::Patience;
use crate::pool::{Lease, Pool};

/// Compiles `$body` once for each engine, and runs the one that `$connection` is for.
macro_rules! on_engine {
    ($connection:expr, |$conn:ident| $body:expr) => {
        match $connection {
            $crate::connection::Connection::Sqlite($conn) => $body,
            $crate::connection::Connection::Postgres($conn) => $body,
        }
    };
}

/// Runs a query, written once, on the connection of a [`Unit`].
macro_rules! query {
    ($unit:expr, |$conn:ident| $body:expr) => {
        $unit.run(|connection| on_engine!(connection, |$conn| $body))
    };
}

pub(crate) struct Unit {
    lease: RefCell<Lease>,
    patience: Patience,
    in_transaction: Cell<bool>,
    /// Resumed by the commit itself, so that none can leave the search index behind.
    pub(crate) paused_indexing: Cell<Option<PausedIndexing>>,
}

impl Unit {
    pub(crate) fn check_out(pool: &Pool, patience: Patience) -> Stored<Self> {
        Ok(Self {
            lease: RefCell::new(pool.lease(patience.until())?),
            patience,
            in_transaction: Cell::new(false),
            paused_indexing: Cell::new(None),
        })
    }

    pub(crate) fn run<T>(
        &self,
        query: impl FnOnce(&mut Connection) -> QueryResult<T>,
    ) -> Stored<T> {
        let pooled = &mut self.lease.borrow_mut().pooled;
        let outcome = query(&mut pooled.connection).map_err(store_error);
        pooled.suspect |= matches!(outcome, Err(StoreError::Fault(_)));
        outcome
    }

    /// Runs `query` on PostgreSQL alone, for a lock. SQLite's one writer already holds them all.
    pub(crate) fn lock_with<T>(
        &self,
        query: impl FnOnce(&mut diesel::PgConnection) -> QueryResult<T>,
    ) -> Stored<()> {
        self.run(|connection| match connection {
            Connection::Sqlite(_) => Ok(()),
            Connection::Postgres(conn) => query(conn).map(drop),
        })
    }

    pub(crate) fn begin_writing(&self) -> Stored<()> {
        self.begin(Connection::begin_writing)
    }

    /// A read on PostgreSQL can wait for a lock too, and only a transaction can have time limits.
    pub(crate) fn limit_reading(&self) -> Stored<()> {
        let is_postgres = self.lease.borrow().pooled.connection.is_postgres();
        if is_postgres && self.patience.has_limits() {
            self.begin(Connection::begin_reading)
        } else {
            Ok(())
        }
    }

    /// Runs `read`, whose queries all see the database as it was at one instant.
    pub(crate) fn snapshot<T, E: From<StoreError>>(
        &self,
        read: impl FnOnce() -> Result<T, E>,
    ) -> Result<T, E> {
        if self.in_transaction.get() {
            return read();
        }
        self.begin(Connection::begin_reading)?;
        let outcome = read()?;
        self.end_transaction()?;
        Ok(outcome)
    }

    pub(crate) fn end_transaction(&self) -> Stored<()> {
        self.run(|connection| match (connection, self.paused_indexing.take()) {
            (Connection::Sqlite(conn), Some(paused)) => paused.resume(conn),
            _ => Ok(()),
        })?;
        self.in_transaction.set(false);
        query!(self, |conn| AnsiTransactionManager::commit_transaction(conn))
    }

    fn begin(&self, how: fn(&mut Connection, &str) -> QueryResult<()>) -> Stored<()> {
        self.run(|connection| {
            let limits =
                if connection.is_postgres() { self.patience.limits() } else { String::new() };
            how(connection, &limits)
        })?;
        self.in_transaction.set(true);
        Ok(())
    }
}

impl Transaction for Unit {
    fn commit(self: Box<Self>) -> Stored<()> {
        self.patience.allow_commit()?;
        self.end_transaction()
    }
}

impl Drop for Unit {
    fn drop(&mut self) {
        if self.in_transaction.get() {
            // If this fails the connection is marked, and closing it rolls back.
            let _ = query!(self, |conn| AnsiTransactionManager::rollback_transaction(conn));
        }
    }
}

macro_rules! each_store_is_self {
    ($($name:ident: $port:ident),+; $($later_name:ident: $later_port:ident,)+) => {
        impl Records for Unit {
            $(fn $name(&self) -> &dyn $port {
                self
            })+

            $(fn $later_name(&self) -> Option<&dyn $later_port> {
                Some(self)
            })+
        }
    };
}

each_store_is_self! {
    accounts: AccountStore,
    audit: AuditStore,
    chain: ChainStore,
    imports: ImportStore,
    keys: KeyStore,
    links: LinkStore,
    mail: MailStore,
    recovery_codes: RecoveryCodeStore,
    roles: RoleStore,
    secrets: SecretStore,
    sessions: SessionStore,
    signing_keys: SigningKeyStore,
    throttles: ThrottleStore,
    upkeep: Upkeep;
    applications: ApplicationStore,
    destinations: DestinationStore,
    filing: FilingStore,
    flows: FlowStore,
    history: HistoryStore,
    issuers: IssuerStore,
    invitations: InvitationStore,
    mail_records: MailRecordStore,
    proofs: ProofStore,
    connections: ConnectionStore,
    devices: DeviceStore,
    grants: GrantStore,
    notices: NoticeStore,
    provider_keys: ProviderKeyStore,
    visits: VisitStore,
    ceremonies: CeremonyStore,
    passkeys: PasskeyStore,
    identities: IdentityStore,
    identity_providers: IdentityProviderStore,
}

pub(crate) fn store_error(error: Error) -> StoreError {
    if let Error::DatabaseError(DatabaseErrorKind::UniqueViolation, info) = &error {
        // PostgreSQL names the constraint `table_column_key`; SQLite's message has `table.column`.
        let violated = info.constraint_name().unwrap_or(info.message()).replace('.', "_");
        let known = [
            ("accounts_email_key", Refusal::EmailTaken),
            ("accounts_username_key", Refusal::UsernameTaken),
            ("roles_name", Refusal::RoleNameTaken),
        ];
        if let Some((_, refusal)) = known.into_iter().find(|(name, _)| violated.contains(name)) {
            return StoreError::Taken(refusal);
        }
    }
    Fault(format!("database error: {}", error.to_string().trim())).into()
}
