//! Every test that crosses a crate's border, in one binary so that it links once.

#![cfg(unix)]
#![allow(clippy::disallowed_methods, reason = "tests stand outside the Clock port")]

#[macro_use]
mod harness;

mod access;
mod accessvault;
mod audit;
mod browser;
mod clients;
mod commands;
mod compatibility;
mod entry;
mod faults;
mod gate;
mod guards;
mod guessing;
mod import;
mod input;
mod mail;
mod main_api;
mod pages;
mod provider;
mod rate_limits;
mod rbac;
mod second_factor;
mod service;
mod sign_in;
mod snapshots;
mod storage;
mod template;
mod tokens;
mod transfer;
mod ways_in;
