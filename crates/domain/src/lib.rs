//! Doorward's rules, written once and free of I/O.
//!
//! The use cases run on a [`Doorward`]. It reaches the outside world only through the traits in
//! [`Ports`], which adapter crates implement.
//!
//! Inside there are three floors: `use_cases` may name `ports` and `model`, `ports` may name
//! `model`, and `model` names nothing above it. This file is the public face. It sorts what the
//! floors offer by feature, and no code inside imports through it. A feature's ports are
//! offered whole, which with the feature `mocks` includes all that mockall makes of them.

// A new kind of caller, permission, mail or field must not fall into what was meant for others.
#![warn(clippy::wildcard_enum_match_arm)]

#[macro_use]
mod model;
mod compat;
mod ports;
mod use_cases;

#[cfg(any(test, feature = "mocks"))]
pub mod mocks;
#[cfg(test)]
mod tests;

pub use crate::model::text::could_be_formula;
pub use crate::model::{
    Error, Fault, FieldProblem, Invalid, Page, Policy, Problem, Refusal, Resource, Result,
    Timestamp, Window, optional,
};
pub use crate::ports::Ports;
pub use crate::ports::clock::Clock;
pub use crate::use_cases::Doorward;

/// Who is calling, and what they may do.
pub mod access {
    pub use crate::model::access::{
        Access, Admission, Caller, Credential, Credentials, Denial, Dialect, Found, Holder,
        Introspection, Lookup, Origin, Presented, Reason, Rejection,
    };
    pub use crate::ports::access::*;
}

/// Accounts: who they are, how they come to be, and how they change.
pub mod accounts {
    pub use crate::model::accounts::{
        Account, AccountChanges, AccountCounts, AccountFilter, AccountId, AccountRef, Approval,
        AvatarUrl, Bar, Email, Identity, JsonObject, LoginName, NewAccount, PersonName,
        PhoneNumber, Profile, ProfileChanges, Registered, Search, SearchField, Seeded, Target,
        Username,
    };
    pub use crate::ports::accounts::*;
}

/// The audit log: what happened, who did it, and proof that the record is whole.
pub mod audit {
    pub use crate::model::audit::{
        Action, Anchor, AuditEntry, AuditFilter, AuditQuery, AuditSummary, ChainHead, ChainState,
        DailyActivity, Intact, Named, ResourceKind, SealedEntry, Tally, Tampering,
    };
    pub use crate::ports::audit::*;
}

/// Taking in accounts and keys from another system.
pub mod import {
    pub use crate::model::import::{ImportCounts, Imported, ImportedAccount, ImportedKey};
    pub use crate::ports::import::*;
    pub use crate::use_cases::import::Import;
}

/// API keys.
pub mod keys {
    pub use crate::model::keys::{ApiKey, KeyChanges, KeyName, KeySecret, NewKey, Scopes};
    pub use crate::ports::keys::*;
}

/// Single-use links: verification, change of e-mail address and password reset.
pub mod links {
    pub use crate::model::links::{Lifetime, Link, Purpose, ResetToken};
    pub use crate::ports::links::*;
}

/// Mail, and the queue in which it waits.
pub mod mail {
    pub use crate::model::mail::{Letter, MailKind, QueuedMail};
    pub use crate::model::outbox::{
        CLAIM, DeliveryError as MailError, DeliveryStatus as MailStatus,
    };
    pub use crate::ports::mail::*;
}

/// Choosing, storing and checking passwords.
pub mod passwords {
    pub use crate::model::passwords::{
        HashProblem, Password, PasswordAttempt, PasswordHash, Strength, Verdict,
    };
    pub use crate::ports::passwords::*;
}

/// Limits on requests per IP address, counted in fixed windows.
pub mod rate_limits {
    pub use crate::model::rate_limits::{Allowance, RateLimit, Usage};
    pub use crate::ports::rate_limits::*;
    pub use crate::use_cases::rate_limits::RateLimiter;
}

/// Roles and the permissions they carry.
pub mod roles {
    pub use crate::model::roles::{
        BuiltInRole, Description, Permission, PermissionInfo, PermissionName, Role, RoleChanges,
        RoleChoice, RoleId, RoleName,
    };
    pub use crate::ports::roles::*;
}

/// Two-factor login with time-based one-time codes (RFC 6238) and recovery codes.
pub mod second_factor {
    pub use crate::model::second_factor::{Enrolment, OneTimeCode};
    pub use crate::ports::second_factor::*;
}

/// Randomness, and everything that hangs on the server's secret key.
pub mod secrets {
    pub use crate::model::secrets::{Ciphertext, Digest, Mac, MacCheck};
    pub use crate::ports::secrets::*;
}

/// Sessions: opened by signing in, kept alive by refreshing, and ended at once.
pub mod sessions {
    pub use crate::compat::sign_in::BrowserLogin;
    pub use crate::model::sessions::{Cookies, Rotation, Session, SignedIn, Tokens};
    pub use crate::model::sign_in::{Login, LoginRefusal};
    pub use crate::ports::sessions::*;
    pub use crate::use_cases::sessions::refresh::{PendingRotation, Refreshed};
}

/// The database as the rules see it: one small store per feature, all on one connection.
pub mod storage {
    pub use crate::ports::storage::*;
    pub use crate::ports::{StoreError, Stored};
}

/// The counters that defend against guessing and mail floods.
pub mod throttle {
    pub use crate::model::throttle::Counter;
    pub use crate::ports::throttle::*;
}

/// Signed tokens, and the keys that sign them.
pub mod tokens {
    pub use crate::model::tokens::{
        Claims, KeyPair, KeyRing, PublicKey, SigningKey, Token, TokenKind,
    };
    pub use crate::ports::tokens::*;
}

/// What only Doorward's own crates use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::model::FieldRule;
    pub use crate::model::access::{CredentialId, Proven, Requirement};
    pub use crate::model::accounts::{Provenance, ShownFields, Statement};
    pub use crate::model::applications::{
        Algorithm, Answer, Application, ApplicationChanges, ApplicationName, ApplicationRef,
        ApplicationRefusal, Client, ClientChanges, ClientSecret, ClientSecrets, CookieReach,
        Decision, Demand, Effect, Explanation, GrantType, GuardedRequest, MAX_APPLICATIONS,
        Managed, NoticeUri, OriginPattern, Outline, Overlap, Question, RedirectUri, Registrar,
        Rule, RuleFields, RulePath, Rules, Saved, Slug, Usage, Verdict,
    };
    pub use crate::model::audit::{Damage, LaterAction, LaterResource, Misfiling};
    pub use crate::model::authenticator::{Authenticator, CodeAlgorithm, CodeParameters};
    pub use crate::model::checkup::Concern;
    pub use crate::model::email_sign_in::{EmailCode, MailedCode};
    pub use crate::model::entry::{EntryPolicy, FactorRule, MailDomain, SignUpPolicy};
    pub use crate::model::import::{
        Census, HashKind, ImportChoices, ImportReport, Membership, Newcomer, OldFactor,
        OldPassword, PasswordKind, Standing as ImportStanding, WaysLeftBehind,
    };
    pub use crate::model::invitations::{
        Invitation, InvitationLetter, InvitationRefusal, Invited, Inviter, ListedInvitation,
        Pasted, Standing,
    };
    pub use crate::model::links::Lifetimes;
    pub use crate::model::outbox::{Backlog, Delivery, Message, Pause, Schedule};
    pub use crate::model::passkeys::{
        MAX_PASSKEYS, Passkey, PasskeyKey, PasskeyName, PasskeySite, PasskeyState, Prompt,
    };
    pub use crate::model::provider::{
        Challenge, Choice, CodeTerms, Connection, DeviceRequest, DeviceState, ErrorCode, Grant,
        IssuedTokens, LogoutNotice, LogoutRequest, Parameters, Proposal, ProtocolError, Provided,
        ProviderError, ProviderKey, Registration, ResourceUri, Response, ResponseMode, Scope,
        Scopes, UserCode, Visit, Visits,
    };
    pub use crate::model::roles::LaterPermission;
    pub use crate::model::sign_in::{
        Applicant, Awaited, Ceremony, Destination, EnrolmentToken, Flow, Method, Proof, Proofs,
    };
    pub use crate::model::upstream::{
        Endpoints, Fetch, GroupRole, IdentityProvider, IdentityProviderChanges,
        MAX_IDENTITY_PROVIDERS, ProviderAnswer, ProviderFields, ProviderKind, Trip,
        UpstreamIdentity,
    };
    pub use crate::model::ways_in::{
        LaterLetter, LaterMail, LinkedIdentity, ListedMail, SignInSecrets, Tried, WayIn,
        WayInRefusal, WaysIn,
    };
    pub use crate::ports::applications::{ApplicationStore, Entrants};
    pub use crate::ports::audit_filing::FilingStore;
    pub use crate::ports::breaches::BreachedPasswords;
    pub use crate::ports::destinations::DestinationStore;
    pub use crate::ports::foreign_hashes::ForeignHashes;
    pub use crate::ports::history::HistoryStore;
    pub use crate::ports::invitations::{InvitationMailer, InvitationStore};
    pub use crate::ports::issuers::IssuerStore;
    pub use crate::ports::mail_records::MailRecordStore;
    pub use crate::ports::outbound::Outbound;
    pub use crate::ports::outbox::Queued;
    pub use crate::ports::passkeys::{PasskeyStore, WebAuthn};
    pub use crate::ports::proven_credentials::{Findings, ProvenCredentialStore};
    pub use crate::ports::provider::{
        ConnectionStore, DeviceStore, GrantStore, NoticeStore, ProviderKeyStore, Recipients,
        VisitStore,
    };
    pub use crate::ports::sign_in::{FlowStore, ProofStore};
    pub use crate::ports::signatures::{Signatures, Signer};
    pub use crate::ports::upstream::{
        IdentityProviderStore, IdentityStore, UpstreamClient, UpstreamSignatures,
    };
    pub use crate::ports::ways_in::{CeremonyStore, LaterMailer};
    pub use crate::use_cases::access::authentication::{Identified, Inquiry};
    pub use crate::use_cases::access::legacy_keys::LegacyKey;
    pub use crate::use_cases::accounts::timed_bans::TimedBans;
    pub use crate::use_cases::applications::Applications;
    pub use crate::use_cases::applications::reach::Signpost;
    pub use crate::use_cases::checkup::Checkup;
    pub use crate::use_cases::email_sign_in::{EmailSignIn, MailedLink};
    pub use crate::use_cases::first_admin::FirstAdmin;
    pub use crate::use_cases::import::intake::{Intake, Taken};
    pub use crate::use_cases::import::service::Imports;
    pub use crate::use_cases::invitations::Invitations;
    pub use crate::use_cases::invitations::lists::{ListOutcome, Skipped};
    pub use crate::use_cases::links::confirmation::{Confirmation, Confirmed, Unconfirmed};
    pub use crate::use_cases::links::way_back::WayBack;
    pub use crate::use_cases::mail::backlog::MailBacklog;
    pub use crate::use_cases::outbox::Outbox;
    pub use crate::use_cases::passkeys::adding::AddedPasskey;
    pub use crate::use_cases::passkeys::{PasskeyOptions, Passkeys};
    pub use crate::use_cases::provider::Provider;
    pub use crate::use_cases::provider::authorizing::{Authorization, Reception};
    pub use crate::use_cases::provider::clients::ClientRequest;
    pub use crate::use_cases::provider::connections::Connections;
    pub use crate::use_cases::provider::devices::{DeviceCodes, DeviceStep};
    pub use crate::use_cases::provider::introspection::TokenFacts;
    pub use crate::use_cases::provider::keys::ProviderKeys;
    pub use crate::use_cases::provider::logout::Logout;
    pub use crate::use_cases::provider::notices::LogoutNotices;
    pub use crate::use_cases::sign_in::browser::{Arrival, BrowserSignIn, BrowserStep};
    pub use crate::use_cases::sign_in::password::LoginStep;
    pub use crate::use_cases::sign_in::steps::{Entered, Factors, Reached, SecondStep, Step};
    pub use crate::use_cases::upstream::Upstream;
    pub use crate::use_cases::upstream::records::{IdentityProviders, OfferedProvider};
    pub use crate::use_cases::upstream::trips::{Departure, Itinerary, Relay};
    pub use crate::use_cases::ways_in::Ways;
}
