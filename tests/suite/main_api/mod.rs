mod admin;
mod auth;
mod profile;
mod roles;
mod sessions;
