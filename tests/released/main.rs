//! A released program beside today's. `cargo xtask compat` builds it, and runs these tests.

#![cfg(unix)]
#![allow(clippy::disallowed_methods, reason = "tests stand outside the Clock port")]

// Public, since these tests use only a part of it.
#[macro_use]
#[path = "../suite/harness/mod.rs"]
pub mod harness;

mod answers;
mod commands;
mod openapi;
mod pages;
mod stored;
mod surface;

use harness::{Engine, Installation, configured};

/// An installation that runs the released program.
fn released(engine: &Engine) -> Installation {
    let mut home = Installation::new(engine);
    home.program = configured("DOORWARD_TEST_RELEASE").into();
    home
}

/// The same folder and database, with today's program.
fn upgraded(mut home: Installation) -> Installation {
    home.program = Installation::bare().program;
    home
}
