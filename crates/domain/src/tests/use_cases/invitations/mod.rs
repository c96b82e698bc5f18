//! Inviting people, and their accepting.

mod accepting;
mod inviting;
mod listing;
mod sending;

use chrono::TimeDelta;
use uuid::Uuid;

use crate::accounts::Account;
use crate::internal::{Delivery, Invitation, Inviter, Provenance};
use crate::mocks::{NOW, role};
use crate::roles::BuiltInRole::Auditor;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, email};

const ID: Uuid = Uuid::from_u128(8);
const LINK: Uuid = Uuid::from_u128(9);
/// Ann's, so that a scene decides whether it has an account.
const INVITED: &str = "user2@example.com";

/// The admin's, sent this moment, to be an auditor.
fn invitation() -> Invitation {
    Invitation {
        id: ID,
        email: email(INVITED),
        roles: vec![role(Auditor)],
        inviter: Inviter::Account(admin().id),
        link: LINK,
        expires_at: NOW + TimeDelta::days(7),
        delivery: Delivery::new(NOW),
    }
}

fn inviting(accounts: &[&Account]) -> Scene {
    Scene { invitations: vec![invitation()], ..Scene::with(accounts) }
}

fn with_holder(mut scene: Scene, holder: Account, provenance: Option<Provenance>) -> Scene {
    scene.provenances.extend(provenance.map(|it| (holder.id, it)));
    scene.accounts.push(holder);
    scene
}

fn token_for(link: Uuid) -> String {
    format!("{}.{}", link.simple(), hex::encode(format!("invitation/{link}")))
}
