//! What the APIs and the pages share: the router, inputs, replies, cookies, metrics, and [`App`],
//! their handle on the domain.
//!
//! A handler's arguments are [`Input`]s and its result is a [`Reply`]. Each of those also describes
//! itself, so the OpenAPI document is made from the handlers' signatures and cannot drift from them.
//! Inputs are taken in order, which lets a 401 come before any complaint about the body.
//!
//! This crate is a part of `doorward-server`. It offers nothing to other programs.

#![doc(hidden)]

pub mod audit_export;
pub mod cookies;
pub mod deadline;
pub mod next;
pub mod provider;
pub mod proxy_files;
pub mod qr;

mod app;
mod body;
mod client;
mod config;
mod error_codes;
mod failure;
mod filters;
mod findings;
mod headers;
mod identity;
mod imports;
mod input;
mod instants;
mod limits;
mod links;
mod mail_info;
mod metering;
mod metrics;
mod operation;
mod parameters;
mod paths;
mod query;
mod reply;
mod report;
mod route;
mod router;
mod stream;
mod upload;
mod ways_in_info;

pub use app::{App, Placement, State};
pub use body::{JsonBody, JsonOrForm, nullable, part};
pub use config::Config;
pub use failure::{Failure, GateRefusal, Outcome, Source};
pub use filters::{AccountCriteria, AuditCriteria};
pub use findings::{Examiner, Finding, Findings, Severity};
pub use identity::{MaybeEnrolling, X_API_KEY, bearer_token, credentials, provider_token};
pub use imports::{
    IMPORT_OPTIONS, ImportRequest, Importer, MAX_IMPORTED_HASHES, MAX_IMPORTED_ROWS, UploadedFile,
};
pub use input::{Context, Input, OpenSignUp};
pub use instants::{Edge, instant};
pub use limits::{Limit, Revocation};
pub use links::path_with;
pub use mail_info::MailInfo;
pub use metrics::Metrics;
pub use operation::Operation;
pub use parameters::{
    ApplicationId, ChosenWay, InvitationId, KeyId, MailId, Owner, PasskeyId, ProviderId,
    RoleIdParameter, SessionId, UserId, uuid,
};
pub use query::{Flag, Query, bounded};
pub use reply::{Created, Json, Listed, Message, NoContent, RefusalPage, Reply, TurnedAway};
pub use report::{ErrorStyle, Report};
pub use route::{Api, Route};
pub use router::Router;
pub use stream::{Batches, Streamed};
pub use upload::{MAX_UPLOAD_BYTES, Upload};
pub use ways_in_info::{
    GroupRoleInfo, IdentityInfo, IdentityProviderInfo, PasskeyInfo, PasskeyPrompt, WaysInInfo,
};
