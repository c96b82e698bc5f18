mod auth;
mod keys;
mod reset;
mod users;
