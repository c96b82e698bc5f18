//! The domain on a database of its own.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use chrono::TimeDelta;
use doorward_crypto::{JwtCodec, KeyedVault, SecretKeys};
use doorward_domain::access::{Admission, Caller, Credentials, Dialect, Origin};
use doorward_domain::accounts::{
    Account, AccountFilter, AccountId, AccountRef, Identity, NewAccount,
};
use doorward_domain::internal::{
    Applicant, EntryPolicy, FactorRule, Invitation, MailDomain, PasskeySite, ProviderFields,
    SignUpPolicy, WaysIn,
};
use doorward_domain::mail::QueuedMail;
use doorward_domain::roles::{PermissionName, RoleChanges, RoleChoice};
use doorward_domain::tokens::TokenKind;
use doorward_domain::{Doorward, Error, Policy, Ports, Result, Window};
use doorward_store::{Location, Store, StoreOptions};
use tempfile::TempDir;

use crate::adapters::{Enclosure, PlainHasher, PlainTotp, Postbag, SeededRandom, SettableClock};
use crate::counterparts::{BASE_URL, CLIENT_ID, PlainProviders, PlainWebAuthn, Provider};
use crate::model::Secret;
use crate::people::{Mailbox, Person, WORK_DOMAIN};
use crate::rights::Role;

pub(crate) const FIRST_ADMINS: [(Person, Role); 2] =
    [(Person::Root, Role::Admin), (Person::Lee, Role::Manager)];

/// What the operator has chosen.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Rules {
    pub(crate) require_verified_email: bool,
    pub(crate) require_approval: bool,
    pub(crate) only_work_domain: bool,
    pub(crate) second_factor: FactorRule,
}

impl Rules {
    pub(crate) fn admit_unconfirmed(self) -> bool {
        !self.require_verified_email && !self.only_work_domain
    }

    fn policy(self) -> Policy {
        Policy {
            require_verified_email: self.require_verified_email,
            require_approval: self.require_approval,
            reject_common_passwords: false,
            // So that an access token works for as long as its session could be refreshed.
            access_token_lifetime: Some(TimeDelta::days(365)),
            ..Policy::default()
        }
    }

    fn entry_policy(self) -> EntryPolicy {
        let domain = self.only_work_domain.then(|| MailDomain::parse(WORK_DOMAIN).unwrap());
        EntryPolicy {
            sign_up: SignUpPolicy { enabled: true, domains: domain.into_iter().collect() },
            second_factor: self.second_factor,
            email_sign_in: true,
            ..EntryPolicy::default()
        }
    }
}

/// A database with the roles, providers and first admins. Copying it is quicker than migrating another.
pub(crate) struct Template(TempDir);

impl Template {
    pub(crate) fn new() -> Self {
        let Server { doorward, folder, .. } = Server::open(new_folder(), Rules::default(), 0);
        let operator = Caller::operator();
        for role in [Role::Support, Role::Manager] {
            let permissions = role.permissions().into_iter().map(PermissionName::parse);
            let permissions = Some(permissions.map(Result::unwrap).collect());
            let fields = RoleChanges { name: Some(role.name()), permissions, description: None };
            doorward.create_role(&operator, fields).unwrap();
        }
        for (person, role) in FIRST_ADMINS {
            let new = NewAccount {
                identity: identity_with(Mailbox::Work(person)),
                password: person.password(),
                roles: RoleChoice::Names(vec![role.name()]),
                enabled: true,
            };
            doorward.create_account(&operator, new).unwrap();
        }
        for provider in Provider::ALL {
            let is_company = provider == Provider::Company;
            let fields = ProviderFields {
                name: Some(provider.slug()),
                issuer: Some(provider.issuer()),
                client_id: Some(CLIENT_ID.into()),
                admit_all: Some(is_company),
                trust_email: Some(is_company),
                allow_other_ways_in: Some(!is_company),
                ..ProviderFields::default()
            };
            doorward
                .identity_providers()
                .create(&operator, &fields.parse().unwrap())
                .unwrap()
                .unwrap();
        }
        Self(folder)
    }

    pub(crate) fn start_server(&self, rules: Rules) -> Server {
        let folder = new_folder();
        for file in fs::read_dir(&self.0).unwrap().map(Result::unwrap) {
            fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        // With the template's seed, it would draw the same ids again.
        Server::open(folder, rules, 1)
    }
}

pub(crate) struct Server {
    pub(crate) doorward: Doorward,
    pub(crate) clock: Arc<SettableClock>,
    /// Everyone's, so that nothing rests on telling IP addresses apart.
    pub(crate) origin: Origin,
    pub(crate) applicant: Applicant,
    pub(crate) site: PasskeySite,
    folder: TempDir,
}

impl Server {
    fn open(folder: TempDir, rules: Rules, seed: u8) -> Self {
        let location = Location::Sqlite(folder.path().join("doorward.db"));
        let options = StoreOptions { location, pool_size: 1, timeout: Duration::from_secs(10) };
        let store = Arc::new(Store::open(&options).unwrap());
        let secrets =
            SecretKeys { current: "k".repeat(64).into(), previous: Vec::new(), legacy: None };
        let clock = Arc::new(SettableClock::default());
        let ports = Ports {
            database: store.clone(),
            credentials: store.clone(),
            hasher: Arc::new(PlainHasher),
            tokens: Arc::new(JwtCodec::new(&secrets).unwrap()),
            vault: Arc::new(KeyedVault::new(&secrets).unwrap()),
            totp: Arc::new(PlainTotp),
            random: Arc::new(SeededRandom::new(seed)),
            clock: clock.clone(),
        };
        let doorward = Doorward::new(ports, rules.policy())
            .with_proven_credentials(store)
            .with_webauthn(Arc::new(PlainWebAuthn))
            .with_upstream(Arc::new(PlainProviders), Arc::new(PlainProviders))
            .with_entry_policy(rules.entry_policy());
        let origin = Origin::new(Dialect::Main, None, None);
        let site = PasskeySite::new(BASE_URL, None, &[]).unwrap();
        Self { doorward, clock, applicant: Applicant::at_api(origin.clone()), origin, site, folder }
    }

    pub(crate) fn ways_into(&self, account: AccountId) -> WaysIn {
        self.doorward.ways_in().of(&Caller::operator(), &AccountRef::Id(account).into()).unwrap()
    }

    /// Oldest first.
    pub(crate) fn accounts(&self) -> Vec<Account> {
        let window = Window { after: None, skip: 0, limit: 100, counted: false };
        let page = self.doorward.accounts(&Caller::operator(), &AccountFilter::default(), window);
        page.unwrap().items
    }

    pub(crate) fn authenticate(&self, secret: &Secret) -> Option<Caller> {
        let (token, api_key) = match secret.clone() {
            Secret::Session(token) => (Some((TokenKind::Access, token)), None),
            Secret::Enrolment(token) => (Some((TokenKind::ENROLMENT, token)), None),
            Secret::Key(key) => (None, Some(key)),
        };
        let origin = self.origin.clone();
        let credentials = Credentials { token, api_key, admission: Admission::Full, origin };
        allowed(self.doorward.authenticate(credentials))
    }

    pub(crate) fn drain_outboxes(&self) -> Vec<(Mailbox, Enclosure)> {
        let postbag = Postbag::default();
        let mail = self.doorward.outbox::<QueuedMail>();
        while let Some(claimed) = mail.claim().unwrap() {
            let attempted = self.doorward.mail_backlog().deliver(&postbag, &postbag, &claimed);
            mail.finish(&claimed, &attempted.unwrap().mail).unwrap();
        }
        let invitations = self.doorward.outbox::<Invitation>();
        while let Some(claimed) = invitations.claim().unwrap() {
            let attempted = self.doorward.invitations().send(&postbag, &claimed);
            invitations.finish(&claimed, &attempted).unwrap();
        }
        postbag.empty()
    }
}

/// `None` if the domain refused. A fault must not pass for a refusal.
pub(crate) fn allowed<T>(outcome: Result<T>) -> Option<T> {
    if let Err(Error::Unavailable(fault)) = &outcome {
        panic!("an adapter failed: {fault}");
    }
    outcome.ok()
}

pub(crate) fn identity_with(mailbox: Mailbox) -> Identity {
    Identity { email: Some(mailbox.email()), ..Identity::default() }
}

fn new_folder() -> TempDir {
    let memory = Path::new("/dev/shm");
    TempDir::new_in(memory).or_else(|_| TempDir::new()).unwrap()
}
