mod admin;
mod auth;
mod identity;
mod profile;
mod roles;
mod sessions;
