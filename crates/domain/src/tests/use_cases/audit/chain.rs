//! Sealing the log, and finding what was done to it.

use chrono::TimeDelta;

use crate::audit::{AuditEntry, ChainHead, Intact, Named, Tampering};
use crate::mocks::NOW;
use crate::secrets::Mac;
use crate::tests::scene::{Log, Scene};
use crate::{Doorward, Fault};

fn verify(log: Log, earlier: Option<&ChainHead>) -> Result<Intact, Tampering> {
    let (outcome, journal) = Scene::with_log(log).run(|d| d.verify_audit_log(earlier));
    journal.is_without_commit();
    outcome.unwrap()
}

fn sealed(id: &str, position: i64) -> Named {
    Named { id: id.into(), position: Some(position) }
}

fn unsealed(id: &str) -> Named {
    Named { id: id.into(), position: None }
}

fn mac_of_a_lost_key() -> Mac {
    Mac::from_stored("lost.1234".into())
}

/// Removes the entry at `index` and strips the later seals, for the server to make anew.
fn rewound(mut log: Log, index: usize) -> Log {
    log.unsealed = log.sealed.drain(index..).skip(1).map(|sealed| sealed.entry).collect();
    log.head = log.sealed[index - 1].at.clone();
    log
}

#[test]
fn with_nothing_to_seal_no_lock_is_taken() {
    let (outcome, journal) = Scene::with_log(Log::of(2)).run(Doorward::seal_audit_log);

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, [""; 0]);
}

#[test]
fn waiting_entries_are_sealed_in_order_onto_the_head() {
    let log = Log::of(1).write(2, NOW);

    let (outcome, journal) = Scene::with_log(log.clone()).run(Doorward::seal_audit_log);

    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["lock chain", "seal 2 entries", "commit"]);
    assert_eq!(journal.log, log.seal());
}

#[test]
fn a_backlog_is_sealed_in_a_transaction_for_each_batch() {
    let log = Log::default().write(502, NOW);

    let (_, journal) = Scene::with_log(log.clone()).run(Doorward::seal_audit_log);

    assert_eq!(
        journal.steps,
        ["lock chain", "seal 500 entries", "commit", "lock chain", "seal 2 entries", "commit"]
    );
    assert_eq!(journal.log, log.seal());
}

#[test]
fn what_a_use_case_records_verifies_and_names_the_head_that_it_saw() {
    let mut log = Log::of(2);
    let (_, journal) = Scene::with_log(log.clone()).run(Doorward::end_everyones_sessions);
    log.unsealed = journal.entries;

    assert_eq!(log.unsealed[0].witness, Some(format!("2:{}", log.head.seal)));
    assert_eq!(verify(log.clone(), None), Ok(Intact { sealed: 2, unsealed: 1, head: log.head }));
}

#[test]
fn an_untouched_log_is_intact_and_its_entries_are_counted() {
    for (log, sealed, unsealed) in [
        (Log::default(), 0, 0),
        (Log::of(3).write(2, NOW), 3, 2),
        (Log::of(502).write(501, NOW), 502, 501),
        (Log::of(5).trim(2), 3, 0),
        (Log::of(2).write(1, NOW).trim(2), 0, 1),
        (Log::of(1).write(3, NOW).seal().trim(2), 2, 0),
    ] {
        let head = log.head.clone();
        assert_eq!(verify(log, None), Ok(Intact { sealed, unsealed, head }));
    }
}

#[test]
fn an_edit_to_any_field_is_a_forgery() {
    let edits: [fn(&mut AuditEntry); 12] = [
        |entry| entry.id = "edited".into(),
        |entry| entry.at += TimeDelta::microseconds(1),
        |entry| entry.action = "logout".into(),
        |entry| entry.actor = Some("edited".into()),
        |entry| entry.subject = Some("edited".into()),
        |entry| entry.resource = "role".into(),
        |entry| entry.resource_id = Some("edited".into()),
        |entry| entry.address = Some("edited".into()),
        |entry| entry.user_agent = Some("edited".into()),
        |entry| entry.details = "[]".into(),
        |entry| entry.witness = None,
        |entry| entry.witness = Some("edited".into()),
    ];
    for edit in edits {
        let mut log = Log::of(3);
        edit(&mut log.sealed[1].entry);

        let named = sealed(&log.sealed[1].entry.id, 2);
        assert_eq!(verify(log, None), Err(Tampering::Forged(named)));
    }
}

#[test]
fn an_edit_shows_before_its_entry_is_sealed() {
    let mut log = Log::of(1).write(2, NOW);
    log.unsealed[1].action = "logout".into();

    assert_eq!(verify(log, None), Err(Tampering::Forged(unsealed("e3"))));
}

#[test]
fn of_several_edits_the_first_is_named() {
    let mut log = Log::of(3).write(1, NOW);
    log.sealed[1].entry.action = "logout".into();
    log.sealed[2].entry.action = "logout".into();
    log.unsealed[0].action = "logout".into();

    assert_eq!(verify(log, None), Err(Tampering::Forged(sealed("e2", 2))));
}

#[test]
fn entries_that_changed_places_are_misplaced() {
    let mut log = Log::default().write(3, NOW).seal();
    let second = log.sealed[1].entry.clone();
    log.sealed[1].entry = std::mem::replace(&mut log.sealed[2].entry, second);

    assert_eq!(verify(log, None), Err(Tampering::Misplaced(sealed("e3", 2))));
}

#[test]
fn an_entry_that_was_put_back_before_the_anchor_is_misplaced() {
    let mut log = Log::of(3).trim(2);
    log.sealed = Log::of(3).sealed;

    assert_eq!(verify(log, None), Err(Tampering::Misplaced(sealed("e1", 1))));
}

#[test]
fn an_entry_whose_position_was_lowered_is_misplaced() {
    let mut log = Log::of(2);
    log.sealed[1].at.position = 1;

    assert_eq!(verify(log, None), Err(Tampering::Misplaced(sealed("e2", 1))));
}

#[test]
fn a_removal_is_named_by_its_position_and_the_entry_after_it() {
    for (index, position, before) in
        [(0, 1, Some(sealed("e2", 2))), (1, 2, Some(sealed("e3", 3))), (2, 3, None)]
    {
        let mut log = Log::of(3);
        log.sealed.remove(index);

        assert_eq!(verify(log, None), Err(Tampering::Removed { position, before }));
    }
}

#[test]
fn a_removal_shows_in_the_next_entry_while_the_stripped_seals_are_missing() {
    let log = rewound(Log::of(3), 1);
    assert_eq!(verify(log, None), Err(Tampering::Rewritten(unsealed("e3"), 2)));
}

#[test]
fn a_removal_still_shows_once_the_server_has_sealed_the_rest_anew() {
    let log = rewound(Log::of(3), 1).seal();
    assert_eq!(verify(log, None), Err(Tampering::Rewritten(sealed("e3", 2), 2)));
}

#[test]
fn a_removal_does_not_pass_for_retention() {
    for mut log in [Log::of(3), Log::of(3).trim(1)] {
        log.anchor.at = log.sealed.remove(0).at;
        assert_eq!(verify(log, None), Err(Tampering::FalseAnchor));
    }
}

#[test]
fn a_mac_or_seal_of_a_key_that_is_not_configured_cannot_be_trusted() {
    let edits: [(fn(&mut Log), _); 3] = [
        (|log| log.sealed[0].entry.mac = mac_of_a_lost_key(), sealed("e1", 1)),
        (|log| log.sealed[0].at.seal = mac_of_a_lost_key(), sealed("e1", 1)),
        (|log| log.unsealed[0].mac = mac_of_a_lost_key(), unsealed("e2")),
    ];
    for (edit, named) in edits {
        let mut log = Log::of(1).write(1, NOW);
        edit(&mut log);

        assert_eq!(verify(log, None), Err(Tampering::UnknownKey(named)));
    }
}

#[test]
fn an_earlier_head_is_met_anywhere_from_the_anchor_on() {
    let log = Log::of(4).trim(2);
    for position in [2, 3, 4] {
        let intact = Intact { sealed: 2, unsealed: 0, head: log.head.clone() };
        assert_eq!(verify(log.clone(), Some(&Log::of(position).head)), Ok(intact));
    }
}

#[test]
fn an_earlier_head_shows_that_the_newest_entries_were_cut_off() {
    let cut = rewound(Log::of(3), 2);
    let grown_again = cut.clone().write(2, NOW).seal();
    for log in [cut, grown_again, Log::default()] {
        assert_eq!(verify(log, Some(&Log::of(3).head)), Err(Tampering::HeadMissing(3)));
    }
}

#[test]
fn an_earlier_head_that_retention_has_removed_cannot_be_checked() {
    let finding = verify(Log::of(4).trim(2), Some(&Log::of(1).head));
    assert_eq!(finding, Err(Tampering::HeadExpired(1)));
}

#[test]
fn retention_during_the_check_is_not_taken_for_a_removal() {
    let mut scene = Scene::with_log(Log::of(4).trim(2));
    scene.mocks.db.chain.expect_state().once().return_const(Ok(Log::of(4).state()));

    let (outcome, _) = scene.run(|d| d.verify_audit_log(None));

    assert_eq!(outcome, Ok(Ok(Intact { sealed: 2, unsealed: 0, head: Log::of(4).head })));
}

#[test]
fn a_store_that_fails_is_neither_intact_nor_tampered_with() {
    let mut scene = Scene::with_log(Log::of(2));
    scene.mocks.db.chain.expect_sealed().return_const(Err(Fault::new("no database").into()));

    let (outcome, _) = scene.run(|d| d.verify_audit_log(None));

    assert_eq!(outcome, Err(Fault::new("no database").into()));
}
