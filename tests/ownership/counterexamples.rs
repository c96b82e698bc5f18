//! Cases that some seed has found, kept so that they run with every seed.

use crate::invariants::{Verdict, hold_through};
use crate::people::Mailbox::Work;
use crate::people::Person::{Ann, Mallory};
use crate::server::{Rules, Template};
use crate::steps::{Newest, Showing, Step};
use crate::world::World;

#[test]
fn moving_away_and_back_does_not_undo_a_contest() {
    assert_eq!(contest_then(Step::EditAddress { person: Mallory, to: Work(Ann) }), Ok(()));
}

#[test]
fn moving_away_and_asking_to_move_back_does_not_undo_a_contest() {
    assert_eq!(contest_then(Step::RequestAddressChange { person: Mallory, to: Work(Ann) }), Ok(()));
}

fn contest_then(moving_back: Step) -> Verdict {
    hold_through(
        &mut World::new(&Template::new(), Rules::default()),
        &[
            Step::SignUp { person: Mallory, with: Work(Mallory), opens_session: true },
            Step::EditAddress { person: Mallory, to: Work(Ann) },
            Step::SignUp { person: Ann, with: Work(Ann), opens_session: false },
            Step::EditAddress { person: Mallory, to: Work(Mallory) },
            moving_back,
            Step::OpenLink { link: Newest(0), by: Showing::NothingToApi },
        ],
    )
}
