mod lifetimes;
mod recent_proof;
mod settings;

use super::*;

const STRICT: (&str, &str) = ("STRICT", "true");

/// Returns the admin's secret too.
fn strict_world(engine: Engine) -> (World, String) {
    guarded_world(engine, STRICT.0, STRICT.1)
}

fn browser_of_admin(world: &World, secret: &str) -> Visitor {
    let mut admin = Visitor::new(world);
    sign_in(&mut admin, ADMIN, &[("otp", &next_code(&world.home, secret))]).is(303);
    admin
}
