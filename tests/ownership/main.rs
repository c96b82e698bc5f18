//! Whatever several people do, in whatever order, every account stays its owner's alone.
//!
//! A case is a policy and a list of [steps](steps::Step), run on the domain's use cases over SQLite.
//! A [model](model::Model) follows from what people did and were answered. After each step:
//!
//! 1. No stranger keeps a way into an account that its rightful owner uses.
//! 2. No admitted owner loses their account to someone else.
//! 3. Nobody holds a permission that nobody could give them.
//!
//! # Terms
//!
//! - The *rightful owner* of an account is whoever signed up for it or accepted its invitation,
//!   and is taken to *use* it from then on. The exception is a *squatted* account, signed up with
//!   someone else's e-mail address. It has no rightful owner until the mailbox's holder claims it,
//!   or its registrant moves it to another address, even where the policy lets the registrant in.
//! - To *claim* an account is to confirm its e-mail address or set its password with a mailed link,
//!   to sign in by mail, or to be joined to it by a provider that has verified that address.
//! - A *stranger* is anyone but the rightful owner.
//! - A *way in* is the password, the second factor, a passkey, a linked identity, or a session,
//!   enrolment token, key, reset token or link that signs in or sets a password, if it works now.
//!   An admin's copy of a reset token that they made counts once they could no longer make it with
//!   the same credential.
//! - An account is *admitted* once its e-mail address was confirmed. If the policy does not ask for
//!   that, it is admitted as soon as it needs no approval.
//! - An owner *loses* an account that someone else claims, that an invitation or a provider
//!   replaces although it was admitted, or that is banned or deleted by someone without the right.
//! - Someone *could give* a role if their credential has `users:write` and all of the role's
//!   permissions: for an invitation, both when it was last sent and when it is accepted. A role that
//!   is granted by e-mail address is meant for the holder of that mailbox. One that is granted by id
//!   is meant for the account, and stays with it through a claim.
//!
//! # Assumptions
//!
//! - Each mailbox has one holder for good. Nobody shares or guesses a secret.
//! - Honest people sign up with their own e-mail addresses, but may mistype a later one. Everyone,
//!   honest or not, may use any link that reaches them, in any way.
//! - An admin hands a reset token to the account's owner, or its squatter, and does not use it.
//!   Admins do not edit or vouch for other people's e-mail addresses.
//! - Steps do not overlap, and mail arrives before the next one.
//! - Nobody does either of the two things in [`known_limits`].
//!
//! `DOORWARD_TEST_SEED` and `DOORWARD_TEST_CASES` choose another seed, and more cases.
//!
//! A new feature adds its variants to `steps`, their weights to `cases`, what they do to `world` and `acts`,
//! and the states that they should reach to `milestones`.

mod acts;
mod adapters;
mod cases;
mod counterexamples;
mod counterparts;
mod invariants;
mod known_limits;
mod milestones;
mod model;
mod people;
mod rights;
mod server;
mod steps;
mod world;

use std::cell::RefCell;
use std::env;

use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

use crate::milestones::Tally;
use crate::server::Template;
use crate::world::World;

const SEED: u64 = 1;
const CASES: u32 = 240;

#[test]
fn every_account_stays_its_owners_alone() {
    let seed = env::var("DOORWARD_TEST_SEED").map_or(SEED, |text| text.parse().unwrap());
    let cases = env::var("DOORWARD_TEST_CASES").map_or(CASES, |text| text.parse().unwrap());
    let mut runner = TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 2000,
        ..Config::default()
    });
    let template = Template::new();
    let tally = RefCell::new(Tally::default());

    let outcome = runner.run(&cases::any_case(), |(rules, steps)| {
        let mut world = World::new(&template, rules);
        invariants::hold_through(&mut world, &steps).map_err(TestCaseError::fail)?;
        tally.borrow_mut().add(&world.milestones);
        Ok(())
    });

    match outcome {
        Ok(()) => tally.into_inner().assert_each_was_reached_often(),
        Err(TestError::Abort(reason)) => panic!("{reason}"),
        Err(TestError::Fail(wrong, (rules, steps))) => {
            let steps = Vec::from_iter(steps.iter().map(|step| format!("{step:?}"))).join("\n");
            panic!("{wrong}\nwith seed {seed} and {rules:?}, after\n{steps}");
        }
    }
}
