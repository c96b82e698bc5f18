//! The protocols that programs speak, one folder for each. A handler parses, calls one use case and
//! renders; it holds no rules.
//!
//! This crate is a part of `doorward-server`. It offers nothing to other programs.

#![doc(hidden)]

mod dialects;
mod docs;
mod proxy_check;
mod service;

use doorward_web::{Api, App};

pub use crate::dialects::{limits, optional_dialects};

/// Every API that is switched on.
pub fn apis(app: &App) -> Vec<Api> {
    let mut apis = dialects::enabled(&app.config);
    apis.push(service::api(&app.config));
    apis.push(docs::api(app, &apis));
    apis
}
