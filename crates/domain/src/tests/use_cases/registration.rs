//! Signing up.

use serde_json::json;

use super::links::watch_links;
use crate::access::Dialect;
use crate::accounts::{Account, AccountId, Approval, Identity, PersonName, Registered, Username};
use crate::links::Purpose;
use crate::mocks::{NOW, role};
use crate::passwords::Password;
use crate::roles::BuiltInRole::User;
use crate::sessions::SignedIn;
use crate::storage::StoreError;
use crate::tests::scene::{Scene, claims_in};
use crate::tests::use_cases::fixtures::{
    counter, email, hash_of_new_password, new_password, origin, password,
};
use crate::tokens::TokenKind;
use crate::{Doorward, Fault, Problem, Refusal, Result};

fn bob() -> Identity {
    Identity {
        email: Some(email("bob@example.com")),
        first_name: PersonName::parse("Bob").unwrap(),
        ..Identity::default()
    }
}

fn register_bob(doorward: &Doorward) -> Result<Registered> {
    doorward.register(&origin(), bob(), &new_password())
}

fn register_and_sign_in_bob(doorward: &Doorward) -> Result<SignedIn> {
    doorward.register_and_sign_in(&origin(), Dialect::Template, bob(), &new_password())
}

type SignUp = fn(&Doorward, Identity, &Password) -> Result<Account>;

const SIGN_UPS: [SignUp; 2] = [
    |d, identity, password| Ok(d.register(&origin(), identity, password)?.account),
    |d, identity, password| {
        Ok(d.register_and_sign_in(&origin(), Dialect::Template, identity, password)?.account)
    },
];

#[test]
fn a_new_account_is_an_ordinary_user_who_is_yet_to_be_verified() {
    for sign_up in SIGN_UPS {
        let (outcome, journal) = Scene::with(&[]).run(|d| sign_up(d, bob(), &new_password()));

        let made = outcome.unwrap();
        let expected = Account {
            id: AccountId(100),
            email: Some(email("bob@example.com")),
            email_confirmed: false,
            admitted: false,
            first_name: PersonName::parse("Bob").unwrap(),
            password: hash_of_new_password(),
            roles: vec![role(User)],
            ..Account::blank(made.uuid, NOW)
        };
        assert_eq!(made, expected);
        assert_eq!(journal.saved, Some(Account { id: AccountId(0), ..expected }));
    }
}

#[test]
fn the_policy_decides_what_a_new_account_waits_for() {
    for sign_up in SIGN_UPS {
        for (needs_verifying, needs_approving) in [(false, false), (false, true), (true, true)] {
            let mut scene = Scene::with(&[]);
            scene.mocks.policy.require_verified_email = needs_verifying;
            scene.mocks.policy.require_approval = needs_approving;
            let (outcome, _) = scene.run(|d| sign_up(d, bob(), &new_password()));

            let made = outcome.unwrap();
            assert_eq!(made.admitted, !needs_verifying);
            assert_eq!(made.approval, (!needs_approving).then(Approval::default));
            assert!(!made.email_confirmed);
        }
    }
}

#[test]
fn registering_mails_a_link_and_keeps_its_token_from_the_registrant() {
    let (outcome, journal) = Scene::with(&[]).run(register_bob);

    assert!(outcome.unwrap().verification_token.is_none());
    assert_eq!(
        journal.steps,
        [
            "insert bob@example.com",
            "note sign_up",
            "audit register",
            "lock mail",
            "count mail from verify: 1",
            "insert link of 100",
            "mail verify to bob@example.com",
            "commit"
        ]
    );
}

#[test]
fn registering_is_audited_as_the_new_accounts_own_act() {
    let (_, journal) = Scene::with(&[]).run(register_bob);

    assert_eq!(
        journal.details(),
        json!({
            "actor": "bob@example.com",
            "actor_unverified": true,
            "target": "bob@example.com",
            "target_unverified": true,
            "via": "main",
        })
    );
    assert_eq!(journal.entries[0].address.as_deref(), Some("192.0.2.1"));
}

#[test]
fn the_token_is_handed_over_if_the_policy_says_so() {
    let mut scene = Scene::with(&[]);
    scene.mocks.policy.expose_verification_token = true;
    let inserted = watch_links(&mut scene);

    let (outcome, _) = scene.run(register_bob);

    let Registered { account, verification_token } = outcome.unwrap();
    let claims = claims_in(verification_token.unwrap().expose()).unwrap();
    let link = inserted.try_recv().unwrap();
    assert_eq!(link.purpose, Purpose::Verify(email("bob@example.com")));
    assert_eq!((claims.typ, claims.sub, claims.jti), (TokenKind::Verify, account.uuid, link.id));
    assert_eq!(claims.exp - NOW.timestamp(), 24 * 3600);
}

#[test]
fn an_account_with_only_a_username_gets_no_link() {
    let mut scene = Scene::with(&[]);
    scene.mocks.policy.expose_verification_token = true;
    let identity = Identity { username: Username::parse("bob").ok(), ..Identity::default() };

    let (outcome, journal) = scene.run(|d| d.register(&origin(), identity, &new_password()));

    assert!(outcome.unwrap().verification_token.is_none());
    assert_eq!(journal.steps, ["insert bob", "audit register", "commit"]);
}

#[test]
fn an_address_that_has_had_its_share_of_mail_registers_without_a_link() {
    let mut scene = Scene::with(&[]);
    scene.counters.push(("mail", "verify", counter(5)));

    let (_, journal) = scene.run(register_bob);

    assert_eq!(
        journal.steps,
        ["insert bob@example.com", "note sign_up", "audit register", "lock mail", "commit"]
    );
}

#[test]
fn the_first_session_opens_in_the_transaction_that_registers() {
    let (_, journal) = Scene::with(&[]).run(register_and_sign_in_bob);

    assert_eq!(
        journal.steps,
        [
            "insert bob@example.com",
            "note sign_up",
            "audit register",
            "lock mail",
            "count mail from verify: 1",
            "insert link of 100",
            "mail verify to bob@example.com",
            "open template session",
            "keep proofs password",
            "commit"
        ]
    );
}

#[test]
fn the_first_tokens_name_one_session_of_the_new_account() {
    let (outcome, _) = Scene::with(&[]).run(register_and_sign_in_bob);

    let tokens = outcome.unwrap().tokens;
    let access = claims_in(tokens.access.expose()).unwrap();
    let refresh = claims_in(tokens.refresh.expose()).unwrap();
    assert_eq!((access.typ, access.uid), (TokenKind::Access, 100));
    assert_eq!((refresh.typ, refresh.uid), (TokenKind::Refresh, 100));
    assert_eq!(access.sid.unwrap(), refresh.sid.unwrap());
}

#[test]
fn no_service_that_verifies_offline_accepts_an_account_that_still_waits() {
    for (needs_verifying, needs_approving, audience) in [
        (true, false, "doorward:pending"),
        (false, true, "doorward:pending"),
        (false, false, "doorward"),
    ] {
        let mut scene = Scene::with(&[]);
        scene.mocks.policy.require_verified_email = needs_verifying;
        scene.mocks.policy.require_approval = needs_approving;
        let (outcome, _) = scene.run(register_and_sign_in_bob);

        assert_eq!(claims_in(outcome.unwrap().tokens.access.expose()).unwrap().aud, audience);
    }
}

#[test]
fn an_account_needs_an_address_or_a_username() {
    for sign_up in SIGN_UPS {
        let (outcome, journal) =
            Scene::with(&[]).run(|d| sign_up(d, Identity::default(), &new_password()));

        assert_eq!(outcome, Err(Problem::Missing.at("email").into()));
        journal.is_without_commit();
    }
}

#[test]
fn a_guessable_password_is_refused() {
    for sign_up in SIGN_UPS {
        for guessable in ["password", "bob@example.com", "Doorward2027"] {
            let (outcome, journal) =
                Scene::with(&[]).run(|d| sign_up(d, bob(), &password(guessable)));

            assert_eq!(outcome, Err(Problem::CommonPassword.at("password").into()), "{guessable}");
            journal.is_without_commit();
        }
    }
}

#[test]
fn a_name_that_is_taken_is_refused() {
    for sign_up in SIGN_UPS {
        for refusal in [Refusal::EmailTaken, Refusal::UsernameTaken] {
            let mut scene = Scene::with(&[]);
            scene.mocks.db.accounts.expect_insert().return_const(Err(StoreError::Taken(refusal)));
            let (outcome, journal) = scene.run(|d| sign_up(d, bob(), &new_password()));

            assert_eq!(outcome, Err(refusal.into()));
            journal.is_without_commit();
        }
    }
}

#[test]
fn no_account_is_kept_without_its_hash_its_audit_entry_and_its_mail() {
    let breakages: [fn(&mut Scene, Fault); 3] = [
        |scene, fault| _ = scene.mocks.hasher.expect_hash().return_const(Err(fault)),
        |scene, fault| _ = scene.mocks.db.audit.expect_insert().return_const(Err(fault.into())),
        |scene, fault| _ = scene.mocks.db.mail.expect_insert().return_const(Err(fault.into())),
    ];
    for sign_up in SIGN_UPS {
        for break_port in breakages {
            let mut scene = Scene::with(&[]);
            break_port(&mut scene, Fault::new("down"));
            let (outcome, journal) = scene.run(|d| sign_up(d, bob(), &new_password()));

            assert_eq!(outcome, Err(Fault::new("down").into()));
            journal.is_without_commit();
        }
    }
}

#[test]
fn no_account_is_kept_if_its_first_tokens_cannot_be_signed() {
    let mut scene = Scene::with(&[]);
    scene.mocks.tokens.expect_sign().return_const(Err(Fault::new("no key")));

    let (outcome, journal) = scene.run(register_and_sign_in_bob);

    assert_eq!(outcome.unwrap_err(), Fault::new("no key").into());
    journal.is_without_commit();
}
