//! What a reset by mail does to an account's passkeys and identities.

use super::{RESET, code_for, with_links};
use crate::internal::Provenance;
use crate::tests::fixtures::passkey;
use crate::tests::scene::{Journal, Scene};
use crate::tests::use_cases::fixtures::{
    ann, ann_with_password, email, new_password, origin, unverified_ann,
};

fn reset(scene: Scene) -> Journal {
    let (outcome, journal) =
        scene.run(|d| d.reset_password(&origin(), &code_for(RESET), &new_password()));
    assert_eq!(outcome, Ok(()));
    journal
}

fn registered_by_a_stranger() -> Scene {
    let mut scene = with_links(&unverified_ann()).and_company_made(&ann());
    scene.provenances.push((ann().id, Provenance::ContestedSignUp));
    scene
}

#[test]
fn a_take_over_mails_and_audits_each_passkey_and_identity_that_it_removes() {
    let mut scene = registered_by_a_stranger();
    scene.ways.providers[0].allow_other_ways_in = true;
    scene.ways.passkeys = vec![passkey(1, &ann()), passkey(2, &ann())];

    reset(scene).includes(&[
        "delete passkey 1",
        "mail passkey_removed to user2@example.com",
        "audit passkey_removed",
        "delete passkey 2",
        "mail passkey_removed to user2@example.com",
        "audit passkey_removed",
        "delete identity 90",
        "mail identity_unlinked to user2@example.com",
        "audit identity_unlinked",
        "commit",
    ]);
}

#[test]
fn a_take_over_frees_the_account_from_its_maker_and_notes_that_the_address_was_proved() {
    let mut scene = registered_by_a_stranger();
    // No read sees a write, so a maker that is stored would still bind the account afterwards.
    scene.ways.makers.clear();

    let journal = reset(scene);

    assert_eq!(journal.released, [ann().id]);
    assert_eq!(journal.ways.proved_emails, [(ann().id, email("user2@example.com"))]);
}

#[test]
fn an_owners_reset_leaves_their_passkeys_and_identities() {
    let journal =
        reset(with_links(&ann_with_password()).and_passkey_of(&ann()).and_identity_of(&ann()));

    journal.lacks("delete passkey");
    journal.lacks("delete identity");
}

#[test]
fn the_first_password_of_an_account_with_a_passkey_works_only_beside_that() {
    for (account, takes_passkey) in [(ann(), true), (ann_with_password(), false)] {
        let journal = reset(with_links(&account).and_passkey_of(&ann()));
        assert_eq!(journal.saved.unwrap().has_second_factor(), takes_passkey);
    }
}
