mod accepting;
mod command;
mod holders;
mod pages;
mod rights;
mod sending;

use super::*;

const BOB: &str = "bob@example.com";

/// Invites Ann, and returns the code in her mail.
fn invited_by(world: &World, inviter: &Client, roles: &[&str]) -> String {
    invite(inviter, ANN, roles).is(201);
    invitation_code(&world.home, ANN)
}

fn invited(world: &World) -> String {
    invited_by(world, &world.admin, &[])
}

fn listed(world: &World) -> Value {
    world.admin.get(INVITATIONS).is(200)
}

/// The path of the newest invitation.
fn newest(world: &World) -> String {
    format!("{INVITATIONS}/{}", listed(world)[0].text("id"))
}
