mod enrolment_token;
mod pages;
mod scope;

use super::*;

const RULE: &str = "REQUIRE_SECOND_FACTOR";
const SLIP: &str = "slip@example.com";

/// Everyone must have a second factor, and Ann has none yet.
fn world_for_all(engine: Engine) -> World {
    let (world, _) = guarded_world(engine, RULE, "all");
    create(&world, ANN);
    world
}

/// Ann has registered, and may sign in although her address, `slip@example.com`, is unconfirmed.
fn world_with_a_slip() -> World {
    let mut world = world_with(&[("REQUIRE_VERIFIED_EMAIL", "false")]);
    restart_with(&mut world, RULE, "all");
    world.register(SLIP).is(201);
    world
}
