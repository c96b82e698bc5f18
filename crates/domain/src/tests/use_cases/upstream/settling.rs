//! Which account a provider's person gets, and with which roles.

use serde_json::{Value, json};
use uuid::Uuid;

use super::{offering, sign_in};
use crate::accounts::{Account, AccountId, Username};
use crate::internal::{IdentityProvider, Provenance, Requirement, Step, WayInRefusal};
use crate::mocks::{account, key};
use crate::roles::BuiltInRole::{Admin, Auditor};
use crate::tests::fixtures::{closed, company, mapping_staff_to};
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{
    admin, ann, ann_with_password, entered, refusal_in, unverified_ann,
};

fn trusted() -> IdentityProvider {
    IdentityProvider { trust_email: true, ..company() }
}

fn with_address_of(account: &Account) -> Value {
    json!({"email": account.label(), "email_verified": true})
}

/// The account's owner has confirmed its address by mail.
fn proved_by(account: &Account, provider: &IdentityProvider) -> Scene {
    let mut scene = offering(provider, &[account]);
    scene.ways.proved_emails.push((account.id, account.email.clone().unwrap()));
    scene
}

#[test]
fn a_stranger_gets_an_account_that_is_bound_to_the_provider() {
    let (outcome, journal) = sign_in(offering(&company(), &[]), with_address_of(&ann()));

    entered(outcome);
    journal.includes(&[
        "insert user2@example.com",
        "save identity s-1",
        "audit register",
        "commit",
    ]);
    assert_eq!(journal.ways.makers, [(AccountId(100), company().id)]);
    assert_eq!(journal.saved.unwrap().role_names(), ["user"]);
}

#[test]
fn an_address_that_the_provider_has_not_verified_is_confirmed_by_mail_first() {
    let (outcome, journal) =
        sign_in(offering(&company(), &[]), json!({"email": "ann@example.com"}));

    assert!(matches!(outcome.unwrap().unwrap().step, Step::MustConfirm(_)));
    journal.includes(&["note contested_sign_up", "mail verify to ann@example.com", "commit"]);
    assert_eq!(journal.sessions, []);
}

#[test]
fn someone_without_an_address_keeps_their_username_if_it_is_free() {
    let open = IdentityProvider { admit_all: true, ..company() };
    let holder = Account { username: Username::parse("ann").ok(), ..ann() };
    for (accounts, start) in [(&[][..], "ann"), (&[&holder], "company-")] {
        let (_, journal) = sign_in(offering(&open, accounts), json!({"preferred_username": "ann"}));

        let name = journal.saved.unwrap().username.unwrap();
        assert!(name.as_str().starts_with(start), "{name}");
    }
}

#[test]
fn closed_sign_up_refuses_a_stranger_and_that_is_audited() {
    let (outcome, journal) =
        sign_in(offering(&company(), &[]).under(closed()), with_address_of(&ann()));

    assert_eq!(outcome.err(), Some(Requirement::OpenSignUp.unmet().into()));
    assert_eq!(journal.details()["reason"], "sign_up_closed");
}

#[test]
fn an_address_joins_an_account_only_if_the_record_trusts_it() {
    let ann = ann_with_password();
    let (outcome, _) = sign_in(proved_by(&ann, &company()), with_address_of(&ann));
    assert_eq!(refusal_in(outcome), Some(WayInRefusal::AddressTaken));

    let (outcome, journal) = sign_in(proved_by(&ann, &trusted()), with_address_of(&ann));
    entered(outcome);
    journal.includes(&["mail identity_linked to user2@example.com", "audit identity_linked"]);
    assert_eq!(journal.ways.identities[0].owner, ann.uuid);
    assert_eq!(journal.saved.unwrap().password, ann.password);
}

#[test]
fn joining_an_address_that_was_only_vouched_for_ends_every_earlier_way_in() {
    let prepared = Account { totp_step: Some(1), ..ann_with_password() };
    let mut scene = offering(&trusted(), &[&prepared]).and_passkey_of(&prepared);
    scene.keys.push(key(&prepared, None));

    let (_, journal) = sign_in(scene, with_address_of(&prepared));

    journal.includes(&[
        "delete keys of 2",
        "delete passkey 1",
        "end all sessions of 2",
        "mail password_removed to user2@example.com",
        "audit identity_linked",
        "commit",
    ]);
    let account = journal.saved.unwrap();
    assert_eq!((account.password, account.totp_step), (None, None));
}

#[test]
fn an_admin_who_has_a_factor_is_never_joined_by_address() {
    let enrolled = Account { totp_step: Some(1), ..admin() };
    for scene in [
        offering(&trusted(), &[&enrolled]),
        offering(&trusted(), &[&admin()]).and_passkey_of(&admin()),
        proved_by(&enrolled, &trusted()),
    ] {
        let (outcome, journal) = sign_in(scene, with_address_of(&admin()));

        assert_eq!(refusal_in(outcome), Some(WayInRefusal::AddressTaken));
        assert_eq!(journal.details()["reason"], "email_taken");
        assert_eq!((journal.saved, journal.ways.identities), (None, Vec::new()));
    }
}

#[test]
fn an_account_that_had_only_registered_the_address_makes_way() {
    let mut scene = offering(&trusted(), &[&unverified_ann()]);
    scene.provenances.push((ann().id, Provenance::SignUp));

    let (outcome, journal) = sign_in(scene, with_address_of(&ann()));

    entered(outcome);
    journal.includes(&["delete account 2", "audit user_deleted", "insert user2@example.com"]);
}

#[test]
fn an_account_that_another_provider_made_is_not_entered_by_this_one() {
    let mut scene = offering(&company(), &[&ann()]).and_identity_of(&ann());
    scene.ways.makers.push((ann().id, Uuid::from_u128(81)));

    assert_eq!(sign_in(scene, json!({})).0.err(), Some(Requirement::OwnProvider.unmet().into()));
}

#[test]
fn groups_give_and_take_roles_at_each_sign_in() {
    let provider = mapping_staff_to(Auditor, company());
    for (account, groups, step) in [
        (ann(), json!(["staff"]), "set roles user auditor"),
        (account(2, Auditor), json!([]), "set roles user"),
    ] {
        let scene = offering(&provider, &[&account]).and_identity_of(&account);
        sign_in(scene, json!({"groups": groups})).1.includes(&[step, "audit login", "commit"]);
    }
}

#[test]
fn an_account_that_may_not_enter_gets_no_roles() {
    let scene = offering(&mapping_staff_to(Admin, company()), &[]);
    let (_, journal) = sign_in(scene, json!({"email": "ann@example.com", "groups": ["staff"]}));

    assert_eq!(journal.saved.unwrap().role_names(), ["user"]);
}

#[test]
fn the_last_admin_stays_one_after_leaving_the_group() {
    let provider = mapping_staff_to(Admin, company());
    let other = Account { password: ann_with_password().password, ..account(5, Admin) };
    for (accounts, stays) in [(&[&admin()][..], true), (&[&admin(), &other], false)] {
        let scene = offering(&provider, accounts).and_identity_of(&admin());
        let (_, journal) = sign_in(scene, json!({"groups": []}));
        assert_eq!(journal.saved.unwrap().is_admin(), stays);
    }
}
