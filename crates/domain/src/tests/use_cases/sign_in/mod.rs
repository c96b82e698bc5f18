//! Signing in, through the API and in a browser.

mod browser;
mod clients;
mod codes;
mod enrolment;
mod first_passwords;
mod imported;
mod password;
mod second_step;
mod step_up;
mod throttles;
mod wrappers;

use chrono::TimeDelta;

use crate::Result;
use crate::access::{Dialect, Origin};
use crate::accounts::{Account, LoginName};
use crate::mocks::{NOW, account};
use crate::passwords::{PasswordAttempt, PasswordHash};
use crate::roles::BuiltInRole::User;
use crate::second_factor::OneTimeCode;
use crate::sessions::{Login, SignedIn};
use crate::tests::scene::{Journal, RIGHT_PASSWORD, Scene};
use crate::throttle::Counter;

const HOME: &str = "192.0.2.1";
/// The code of the step after the last one that [`guarded_ann`] used.
const FRESH_CODE: &str = "101";

fn ann() -> Account {
    let password = Some(PasswordHash::from_stored("old hash".into()));
    Account { password, password_version: 3, ..account(2, User) }
}

/// With a second factor.
fn guarded_ann() -> Account {
    Account { totp_step: Some(100), ..ann() }
}

fn scene_of(account: &Account) -> Scene {
    let mut scene = Scene::with(&[account]);
    scene.secrets.push((format!("totp/{}", account.uuid), "seed".into()));
    scene
}

fn home(dialect: Dialect) -> Origin {
    Origin::new(dialect, Some(HOME.parse().unwrap()), Some("Firefox".into()))
}

fn code(text: &str) -> OneTimeCode {
    OneTimeCode::parse(text).unwrap()
}

fn right_password() -> Login {
    let name = LoginName::parse("user2@example.com").unwrap();
    Login { name, password: PasswordAttempt::parse(RIGHT_PASSWORD).unwrap(), otp: None }
}

fn wrong_password() -> Login {
    Login { password: PasswordAttempt::parse("guess").unwrap(), ..right_password() }
}

fn with_code(text: &str) -> Login {
    Login { otp: Some(code(text)), ..right_password() }
}

/// So many failures, the last of them this moment.
fn failures(count: i32) -> Counter {
    Counter { count, last_at: NOW, expires_at: NOW + TimeDelta::hours(5) }
}

fn log_in(scene: Scene, login: &Login) -> (Result<SignedIn>, Journal) {
    scene.run(|d| d.log_in(&home(Dialect::Main), Dialect::Main, login))
}
