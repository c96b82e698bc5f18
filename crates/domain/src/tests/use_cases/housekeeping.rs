//! Starting, purging and reporting readiness.

use chrono::TimeDelta;
use mockall::predicate::eq;

use super::secrets::{key_does_not_fit, under_another_key, used_database};
use super::tokens::signing_with;
use crate::access::Caller;
use crate::accounts::{AccountId, AccountRef, Target};
use crate::mocks::{NOW, account, signed_in};
use crate::roles::BuiltInRole::User;
use crate::secrets::Ciphertext;
use crate::tests::scene::{Journal, Log, Scene, encrypted};
use crate::{Doorward, Error, Fault, Resource, Timestamp};

const RETENTION: TimeDelta = TimeDelta::days(30);

#[test]
fn an_ordinary_start_writes_nothing() {
    let (outcome, journal) = used_database().run(Doorward::start);

    assert_eq!(outcome, Ok(()));
    journal.is_without_commit();
}

#[test]
fn a_start_with_the_wrong_key_changes_nothing() {
    let mut scene = under_another_key(used_database());
    scene.mocks.policy.public_key_tokens = true;

    let (outcome, journal) = scene.run(Doorward::start);

    assert_eq!(outcome, Err(key_does_not_fit()));
    journal.is_without_commit();
}

#[test]
fn a_first_start_makes_a_signing_key_and_loads_it() {
    let mut scene = signing_with(&[("new", 0)]);
    scene.mocks.db.signing_keys.expect_all().once().return_const(Ok(Vec::new()));
    let load = scene.mocks.tokens.expect_use_key_ring();
    load.withf(|ring| ring.signer.public.kid == "new").once().return_const(Ok(()));

    let (outcome, journal) = scene.run(Doorward::start);

    assert_eq!(outcome, Ok(()));
    assert_eq!(
        journal.steps,
        [
            "lock secrets",
            "keep secret canary",
            "commit",
            "lock secrets",
            "keep secret signing-key",
            "insert signing key new",
            "commit"
        ]
    );
}

#[test]
fn a_later_start_loads_the_signing_key_that_is_there() {
    let mut scene = signing_with(&[("a", 9000)]);
    scene.secrets.extend(used_database().secrets);
    let load = scene.mocks.tokens.expect_use_key_ring();
    load.withf(|ring| ring.signer.public.kid == "a").once().return_const(Ok(()));

    let (outcome, journal) = scene.run(Doorward::start);

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["lock secrets", "commit"]);
}

/// A database in which the secrets that read "old" are under a previous key.
fn after_a_change_of_key() -> Scene {
    let mut scene = used_database();
    scene.mocks.vault.expect_has_previous_keys().return_const(true);
    scene.mocks.vault.expect_is_current().returning(|value| *value != encrypted(b"old"));
    scene.mocks.vault.expect_encrypt().returning(|name, secret| {
        Ok(Ciphertext::from_stored(format!("{} as {name}", String::from_utf8_lossy(secret))))
    });
    scene
}

#[test]
fn a_start_moves_every_secret_of_a_previous_key_to_the_current_one() {
    let mut scene = after_a_change_of_key();
    scene.secrets.push(("totp/a".into(), "old".into()));
    scene.secrets.extend((0..600).map(|index| (format!("totp/m{index}"), "current".into())));
    scene.secrets.push(("totp/z".into(), "old".into()));

    let (outcome, journal) = scene.run(Doorward::start);

    let moved = |name: &str| (name.into(), Ciphertext::from_stored(format!("old as {name}")));
    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.secrets, [moved("totp/a"), moved("totp/z")]);
    assert_eq!(
        journal.steps,
        ["replace secret totp", "commit", "replace secret totp", "commit", "commit"]
    );
}

#[test]
fn a_secret_that_no_key_opens_stops_the_start() {
    let mut scene = after_a_change_of_key();
    scene.secrets.push(("totp/a".into(), "old".into()));
    scene.mocks.vault.expect_decrypt().withf(|name, _| name == "totp/a").returning(|_, _| None);

    let (outcome, journal) = scene.run(Doorward::start);

    assert_eq!(outcome, Err(key_does_not_fit()));
    journal.is_without_commit();
}

#[test]
fn expired_rows_go_in_a_transaction_for_each_batch_until_none_is_left() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.upkeep.expect_purge_expired().with(eq(NOW)).times(2).return_const(Ok(1));

    let (outcome, journal) = scene.run(Doorward::purge);

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["commit", "commit", "purge expired rows", "commit", "commit"]);
}

#[test]
fn a_retired_signing_key_goes_with_its_private_half() {
    let mut scene = signing_with(&[("retired", 9000), ("old", 8000), ("current", 125)]);
    let private_half = scene.mocks.db.secrets.expect_delete().with(eq("signing-key/retired"));
    private_half.once().return_const(Ok(()));

    let (_, journal) = scene.run(Doorward::purge);

    assert_eq!(
        journal.steps,
        ["purge expired rows", "commit", "delete signing key retired", "commit"]
    );
}

#[test]
fn the_only_signing_key_never_retires() {
    let (_, journal) = signing_with(&[("a", 9000)]).run(Doorward::purge);
    assert_eq!(journal.steps, ["purge expired rows", "commit", "commit"]);
}

fn past_retention() -> Timestamp {
    NOW - RETENTION - TimeDelta::seconds(1)
}

/// So many entries that are past retention, and then one that is just within it.
fn log_with_expired(count: usize) -> Log {
    Log::default().write(count, past_retention()).write(1, NOW - RETENTION).seal()
}

fn purge_log(log: &Log) -> Journal {
    let mut scene = Scene::with_log(log.clone());
    scene.mocks.policy.audit_retention = Some(RETENTION);
    scene.run(|d| d.purge().unwrap()).1
}

#[test]
fn without_a_retention_period_the_log_is_kept_for_ever() {
    let (_, journal) = Scene::with_log(log_with_expired(3)).run(|d| d.purge().unwrap());
    assert_eq!(journal.log, log_with_expired(3));
}

#[test]
fn retention_replaces_the_oldest_entries_with_an_anchor_in_batches() {
    let journal = purge_log(&log_with_expired(502));

    assert_eq!(journal.log, log_with_expired(502).trim(502));
    assert_eq!(
        journal.steps,
        [
            "purge expired rows",
            "commit",
            "lock chain",
            "trim 500 entries",
            "commit",
            "lock chain",
            "trim 2 entries",
            "commit",
            "lock chain",
            "commit",
            "commit"
        ]
    );
}

#[test]
fn retention_takes_no_entry_from_behind_one_that_stays() {
    let log = log_with_expired(1).write(1, past_retention()).seal();
    assert_eq!(purge_log(&log).log, log.trim(1));
}

#[test]
fn retention_stops_at_an_entry_that_was_backdated() {
    let mut log = log_with_expired(2);
    log.sealed[2].entry.at = past_retention();

    assert_eq!(purge_log(&log).log, log.trim(2));
}

#[test]
fn retention_stops_where_an_entry_was_removed() {
    let mut log = log_with_expired(3);
    log.sealed.remove(1);

    assert_eq!(purge_log(&log).log, log.trim(1));
}

#[test]
fn retention_does_not_cover_up_a_false_anchor() {
    let mut log = log_with_expired(3);
    log.anchor.at = log.sealed.remove(0).at;

    assert_eq!(purge_log(&log).log, log);
}

#[test]
fn a_healthy_instance_is_ready_without_a_write() {
    let (outcomes, journal) = Scene::with(&[]).run(|d| [d.check_database(), d.check_ready()]);

    assert_eq!(outcomes, [Ok(()), Ok(())]);
    journal.is_without_commit();
}

#[test]
fn an_instance_that_cannot_read_accounts_is_not_ready() {
    let mut scene = Scene::with(&[]);
    scene.mocks.db.accounts.expect_find().return_const(Err(Fault::new("no database").into()));

    let (outcomes, _) = scene.run(|d| vec![d.check_database(), d.check_ready()]);

    assert_eq!(outcomes, vec![Err(Fault::new("no database").into()); 2]);
}

#[test]
fn an_instance_that_cannot_sign_is_not_ready_though_its_database_is() {
    let mut scene = Scene::with(&[]);
    scene.mocks.tokens.expect_sign().return_const(Err(Fault::new("no key")));

    let (outcomes, _) = scene.run(|d| [d.check_database(), d.check_ready()]);

    assert_eq!(outcomes, [Ok(()), Err(Fault::new("no key").into())]);
}

#[test]
fn after_a_failed_write_an_instance_is_not_ready_until_a_probe_can_be_written() {
    let mut scene = Scene::with(&[]);
    let full = || Fault::new("disk full");
    scene.mocks.db.sessions.expect_delete().return_const(Err(full().into()));
    scene.mocks.db.secrets.expect_put().times(2).return_const(Err(full().into()));

    let (outcomes, journal) = scene.run(|d| {
        d.log_out(&signed_in(&account(2, User))).unwrap_err();
        [(); 4].map(|()| d.check_ready())
    });

    assert_eq!(outcomes, [Err(full().into()), Err(full().into()), Ok(()), Ok(())]);
    assert_eq!(
        journal.steps,
        ["keep secret readiness-probe", "commit", "delete secret readiness-probe", "commit"]
    );
}

#[test]
fn a_write_that_a_rule_refused_casts_no_doubt() {
    let nobody = Target::Named(AccountRef::Id(AccountId(2)));

    let ((refused, ready), journal) = Scene::with(&[])
        .run(|d| (d.end_all_sessions(&Caller::operator(), &nobody), d.check_ready()));

    assert_eq!(refused, Err(Error::NotFound(Resource::Account)));
    assert_eq!(ready, Ok(()));
    journal.is_without_commit();
}

#[test]
fn adapters_get_the_clocks_time_and_the_operators_policy() {
    let mut scene = Scene::with(&[]);
    scene.mocks.policy.title = "Acme".into();

    let (seen, _) = scene.run(|d| (d.now(), d.policy().title.clone()));

    assert_eq!(seen, (NOW, "Acme".into()));
}
