mod editing;
mod gate;
mod reach;

use crate::accounts::Account;
use crate::internal::{ApplicationRef, Slug};
use crate::tests::fixtures::notes;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, ann};

const READ: &str = "doorward:applications:read";
const WRITE: &str = "doorward:applications:write";

fn slug(text: &str) -> ApplicationRef {
    ApplicationRef::Slug(Slug::parse(text).unwrap())
}

/// The admin, Ann and `other`, with the application `notes`.
fn scene_with(other: &Account) -> Scene {
    let applications = vec![notes("notes:use", &["/reports permission=reports:read"])];
    Scene { applications, ..Scene::with(&[&admin(), &ann(), other]) }
}
