//! Single-use links: verification, change of e-mail address and password reset.

mod confirmation;
mod opening;
mod requests;
mod reset;
mod takeover;
mod verification;
mod way_back;
mod ways_in;

use std::sync::mpsc::{self, Receiver};

use chrono::TimeDelta;
use uuid::Uuid;

use crate::Policy;
use crate::accounts::Account;
use crate::links::Link;
use crate::mocks::NOW;
use crate::tests::scene::{Scene, token_with};
use crate::tests::use_cases::fixtures::{admin, ann, anns_links};
use crate::tokens::{Claims, TokenKind};

/// The kind of token and the number of each of [`anns_links`].
type Kind = (TokenKind, u128);

const VERIFY: Kind = (TokenKind::Verify, 1);
const CHANGE_ADDRESS: Kind = (TokenKind::Verify, 2);
const RESET: Kind = (TokenKind::Reset, 3);
const ADMIN_RESET: Kind = (TokenKind::Reset, 4);

/// A scene in which Ann, as given, has a link of each kind.
fn with_links(ann: &Account) -> Scene {
    Scene { links: anns_links(), ..Scene::with(&[&admin(), ann]) }
}

fn claims_for((kind, id): Kind) -> Claims {
    let validity = NOW..NOW + TimeDelta::minutes(1);
    Claims::new(kind, &ann(), Uuid::from_u128(id), validity, &Policy::default())
}

fn code_for(kind: Kind) -> String {
    token_with(&claims_for(kind))
}

/// Receives each link that is inserted, in place of the journal's step.
pub(super) fn watch_links(scene: &mut Scene) -> Receiver<Link> {
    let (sender, inserted) = mpsc::channel();
    scene.mocks.db.links.expect_insert().returning(move |link| {
        sender.send(link.clone()).unwrap();
        Ok(())
    });
    inserted
}
