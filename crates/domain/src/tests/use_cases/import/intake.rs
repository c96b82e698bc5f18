//! Taking in people with all that decides their access.

use std::sync::Arc;

use chrono::TimeDelta;

use super::{imported, invalid};
use crate::Result;
use crate::access::Caller;
use crate::accounts::{Account, AccountId};
use crate::internal::{
    Authenticator, Census, ImportChoices, ImportStanding, Membership, Newcomer, OldFactor,
    OldPassword, PasswordKind, Taken,
};
use crate::mocks::{Mocks, NOW};
use crate::passwords::{HashProblem, PasswordAttempt, PasswordHash};
use crate::ports::foreign_hashes::MockForeignHashes;
use crate::tests::scene::{Journal, Scene, encrypted};

fn person() -> Newcomer {
    Newcomer::new(2, Account { password: None, roles: Vec::new(), ..imported() })
}

fn text(text: &str) -> PasswordAttempt {
    PasswordAttempt::parse(text).unwrap()
}

fn with_password(password: OldPassword) -> Newcomer {
    Newcomer { password: Some(password), ..person() }
}

fn unlabelled(value: &str) -> Newcomer {
    with_password(OldPassword::Unlabelled(text(value)))
}

fn take_in(
    scene: Scene,
    choices: &ImportChoices,
    person: Newcomer,
    made: Option<&str>,
) -> (Result<Taken>, Census, Journal) {
    let ((taken, census), journal) = scene.run(|d| {
        let mut intake = d.imports().begin(&Caller::operator(), AccountId(0), choices).unwrap();
        let taken = intake.add(person, made.map(|hash| PasswordHash::from_stored(hash.into())));
        (taken, intake.conclude("users.csv").unwrap().1)
    });
    (taken, census, journal)
}

fn add(person: Newcomer) -> (Result<Taken>, Census, Journal) {
    take_in(Scene::with(&[]), &ImportChoices::default(), person, None)
}

fn stored_hash(journal: &Journal) -> Option<&str> {
    journal.saved.as_ref().unwrap().password.as_ref().map(PasswordHash::expose)
}

#[test]
fn someone_deleted_or_banned_is_disabled_and_only_a_ban_with_an_end_keeps_one() {
    let banned_until = Some(NOW + TimeDelta::days(1));
    for (person, standing, has_end) in [
        (Newcomer { banned_until, ..person() }, ImportStanding::BannedUntil, true),
        (Newcomer { banned_until, is_deleted: true, ..person() }, ImportStanding::Deleted, false),
    ] {
        let (_, census, journal) = add(person);

        assert_eq!(Vec::from_iter(census.standings), [(standing, 1)]);
        assert_eq!(journal.steps.contains(&"keep ban end".into()), has_end);
        assert!(journal.saved.unwrap().disabled);
    }
}

#[test]
fn a_weak_hash_or_a_plain_password_is_never_written_and_nothing_commits_until_its_hash_is_made() {
    let choices = ImportChoices { plain_passwords: true, ..ImportChoices::default() };
    for (value, hash) in [("$weak", "kept $weak"), ("typed", "hash of typed")] {
        let (taken, _, journal) = take_in(Scene::with(&[]), &choices, unlabelled(value), None);
        assert_eq!((taken, stored_hash(&journal)), (Ok(Taken::AwaitsHash), None));
        journal.is_without_commit();

        let password = OldPassword::Unlabelled(text(value));
        let (made, _) = Scene::with(&[]).run(|d| d.imports().hash(&password, &choices).unwrap());
        let (taken, _, second) =
            take_in(Scene::with(&[]), &choices, unlabelled(value), Some(made.expose()));
        assert_eq!((taken, stored_hash(&second)), (Ok(Taken::Added), Some(hash)));
        assert_eq!(second.steps.last().unwrap(), "commit");
        assert_eq!(second.import_notes[0].fingerprint, add(person()).2.import_notes[0].fingerprint);
    }
}

#[test]
fn the_secret_that_a_hash_needs_is_kept_encrypted() {
    let secret = Some(b"key".to_vec().into());
    let (_, _, journal) = add(with_password(OldPassword::Hash { text: text("$keyed"), secret }));

    assert_eq!(stored_hash(&journal), Some("with secret:kept $keyed"));
    assert_eq!(journal.secrets, [(format!("password/{}", imported().uuid), encrypted(b"key"))]);
}

#[test]
fn what_a_source_calls_a_hash_is_never_a_plain_password() {
    let choices = ImportChoices { plain_passwords: true, ..ImportChoices::default() };
    let labelled = with_password(OldPassword::Hash { text: text("typed"), secret: None });
    for person in [labelled, unlabelled("$keyed"), unlabelled("$costly"), unlabelled("#NAME?")] {
        let (taken, census, journal) = take_in(Scene::with(&[]), &choices, person, None);

        assert!(taken.is_err());
        assert_eq!((census, journal.steps), (Census::default(), vec!["lock governance".into()]));
    }
}

#[test]
fn an_authenticator_is_kept_encrypted_and_turned_on() {
    let authenticator = Authenticator::new(b"0123456789".into(), Default::default()).unwrap();
    let (_, census, journal) =
        add(Newcomer { factor: Some(OldFactor::Authenticator(authenticator)), ..person() });

    assert_eq!(census.authenticators, 1);
    assert_eq!(journal.secrets, [(format!("totp/{}", imported().uuid), encrypted(b"0123456789"))]);
    assert!(journal.saved.unwrap().has_second_factor());
}

#[test]
fn a_factor_that_cannot_come_along_refuses_its_row_unless_it_is_to_be_dropped() {
    let stranded = || Newcomer { factor: Some(OldFactor::Stranded("it is lost")), ..person() };
    let reason = "the second factor cannot be carried over: it is lost. \
                  --drop-second-factors imports such people without one";
    let (taken, _, journal) = add(stranded());
    assert_eq!((taken, journal.saved), (Err(invalid("", reason)), None));

    let choices = ImportChoices { drop_second_factors: true, ..ImportChoices::default() };
    let (taken, census, _) = take_in(Scene::with(&[]), &choices, stranded(), None);
    assert_eq!((taken, census.dropped_factors), (Ok(Taken::Added), 1));
}

#[test]
fn a_deleted_accounts_uuid_goes_to_nobody() {
    let mut scene = Scene::with(&[]);
    scene.retired_uuids.push(imported().uuid);
    let (_, _, journal) = take_in(scene, &ImportChoices::default(), person(), None);

    assert_ne!(journal.saved.unwrap().uuid, imported().uuid);
}

#[test]
fn a_password_that_must_be_changed_is_as_old_as_the_import() {
    let mut person = unlabelled("$hash");
    person.account.must_change_password = true;
    add(person).2.includes(&["note first password", "commit"]);
}

#[test]
fn the_census_counts_what_people_bring_and_leave() {
    let memberships = vec![Membership::Group("Auditor".into()), Membership::Group("admin".into())];
    let ((_, census), journal) = Scene::with(&[]).run(|d| {
        let mut intake =
            d.imports().begin(&Caller::operator(), AccountId(0), &Default::default()).unwrap();
        intake
            .add(Newcomer { memberships, left_behind: vec!["passkeys"], ..person() }, None)
            .unwrap();
        intake.leave_behind("service accounts");
        intake.import().make_trial();
        intake.conclude("users.csv").unwrap()
    });

    assert_eq!(Vec::from_iter(census.passwords), [(PasswordKind::None, 1)]);
    assert_eq!(Vec::from_iter(census.left_behind), [("passkeys", 1), ("service accounts", 1)]);
    let granted = census.memberships.keys().map(|(name, role)| (name.as_str(), role.is_some()));
    assert_eq!(Vec::from_iter(granted), [("admin", false), ("auditor", true)]);
    journal.is_without_commit();
    assert_eq!(journal.saved.unwrap().role_names(), ["user", "auditor"]);
}

#[test]
fn a_mapping_to_a_role_that_does_not_exist_stops_the_import() {
    let choices = ImportChoices {
        role_map: vec![ImportChoices::parse_mapping("a=king").unwrap()],
        ..Default::default()
    };
    let (begun, _) = Scene::with(&[])
        .run(|d| d.imports().begin(&Caller::operator(), AccountId(0), &choices).map(drop));

    assert_eq!(begun.unwrap_err().to_string(), "--map-role: there is no role king");
}

#[test]
fn hashes_are_read_by_the_adapter_that_was_given_and_without_one_that_is_a_fault() {
    let password = OldPassword::Unlabelled(text("$hash"));
    let hash = |doorward: crate::Doorward| doorward.imports().hash(&password, &Default::default());
    let mut hashes = MockForeignHashes::new();
    hashes.expect_kind().return_const(Err(HashProblem::TooCostly));

    let refusal = hash(Mocks::default().build().with_foreign_hashes(Arc::new(hashes)));
    assert!(matches!(refusal, Err(crate::Error::Invalid(_))));
    assert!(matches!(hash(Mocks::default().build()), Err(crate::Error::Unavailable(_))));
}
