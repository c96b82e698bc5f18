//! What the OpenID conformance plans check, a file for each. These are not the suite itself, and
//! passing them is no certification.

mod back_channel;
mod basic;
mod config;
mod form_post;
mod logout;
