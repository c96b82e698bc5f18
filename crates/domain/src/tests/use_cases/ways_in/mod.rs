//! Seeing, guarding and removing the ways into an account, whatever their kind.

mod addresses;
mod binding;
mod guarding;
mod listing;
mod removing;
mod two_factor;

use crate::Error;
use crate::internal::Requirement;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, ann, ann_with_password};

/// Ann has a password and the passkey with the id 1.
fn with_password_and_passkey() -> Scene {
    Scene::with(&[&admin(), &ann_with_password()]).and_passkey_of(&ann())
}

/// Ann has no way in but the provider that made her account.
fn bound() -> Scene {
    Scene::with(&[&admin(), &ann()]).and_company_made(&ann())
}

fn unmet(requirement: Requirement) -> Option<Error> {
    Some(requirement.unmet().into())
}
