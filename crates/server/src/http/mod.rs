//! What every route shares.
//!
//! A handler's arguments are [`Input`]s and its result is a [`Reply`]. Each of those also describes
//! itself, so the OpenAPI document is made from the handlers' signatures and cannot drift from them.
//! Inputs are taken in order, which lets a 401 come before any complaint about the body.

mod body;
mod client;
mod failure;
mod headers;
mod identity;
mod input;
mod instants;
mod operation;
mod parameters;
mod paths;
mod query;
mod reply;
mod report;
mod route;
mod router;
mod stream;

pub(crate) use body::{JsonBody, JsonOrForm, nullable};
pub(crate) use failure::{Failure, Outcome, Source};
pub(crate) use identity::{bearer_token, credentials};
pub(crate) use input::{Context, Input};
pub(crate) use instants::{Edge, instant};
pub(crate) use operation::Operation;
pub(crate) use parameters::{
    KeyId, Owner, RoleIdParameter, SessionId, UserId, path_parameter, uuid,
};
pub(crate) use query::{Flag, Query, bounded};
pub(crate) use reply::{Created, Json, Listed, Message, NoContent, Reply};
pub(crate) use report::{ErrorStyle, Report};
pub(crate) use route::{Api, Limit, Route};
pub(crate) use router::Router;
pub(crate) use stream::{Batches, Streamed};
