mod account;
mod admin;
mod service;
mod sessions;

use crate::harness::*;

#[track_caller]
fn refused(response: Response, status: u16, text: &str) {
    response.is(status).has(json!({"error": text, "message": text}));
}

fn log_in(world: &World, username: &str, password: &str) -> Response {
    world.post("/api/auth/login", json!({"username": username, "password": password}))
}
