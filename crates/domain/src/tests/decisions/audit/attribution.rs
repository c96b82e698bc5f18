//! Whom an entry names, and how far those names can be trusted.

use serde_json::{Value, json};
use uuid::Uuid;

use crate::access::{Denial, Dialect, Origin};
use crate::accounts::Account;
use crate::audit::{AuditEntry, ChainHead};
use crate::internal::{Method, Requirement};
use crate::mocks::{NOW, signed_in};
use crate::model::events::{Actor, Event};
use crate::secrets::Mac;
use crate::sessions::LoginRefusal;
use crate::tests::decisions::fixtures::{admin, ann};
use crate::tests::fixtures::one_factor;

fn entry(event: &Event, actor: Actor) -> (AuditEntry, Value) {
    let head = ChainHead { position: 0, seal: Mac::from_stored(String::new()) };
    let entry = AuditEntry::of(event, actor, Uuid::nil(), NOW, &head);
    let details = entry.details().into();
    (entry, details)
}

#[test]
fn a_wrong_password_names_the_victim_as_its_target_and_not_as_its_actor() {
    let origin = Origin::new(Dialect::Main, None, None);
    let event = Event::SignInFailed { account: Some(&ann()), refusal: LoginRefusal::WrongPassword };

    let (entry, details) = entry(&event, Actor::Guesser(&ann(), &origin));

    assert_eq!((&details["target"], details.get("actor")), (&json!("user1@example.com"), None));
    assert_eq!(entry.actor, Some(ann().uuid.to_string()), "the column keeps its released value");
}

#[test]
fn a_denial_has_a_target_only_if_the_caller_aimed_at_an_account() {
    for (account, target) in [(Some(&admin()), json!("user3@example.com")), (None, Value::Null)] {
        let event =
            Event::AccessDenied { caller: Some(&ann()), account, denial: &Denial::Outranked };
        let (_, details) = entry(&event, Actor::Caller(&signed_in(&ann())));
        assert_eq!((&details["actor"], &details["target"]), (&json!("user1@example.com"), &target));
    }
}

#[test]
fn an_unmet_requirement_is_a_reason_and_no_permission() {
    let denial = Requirement::RecentProof.unmet();
    let event = Event::AccessDenied { caller: None, account: None, denial: &denial };
    let (_, details) = entry(&event, Actor::Stranger(&Origin::default()));
    assert_eq!(details, json!({"reason": "recent_sign_in_required", "via": "cli"}));
}

#[test]
fn an_unconfirmed_address_is_marked_wherever_it_stands() {
    let unconfirmed = Account { email_confirmed: false, ..ann() };
    for (actor, target, marked, unmarked) in [
        (&unconfirmed, &admin(), "actor_unverified", "target_unverified"),
        (&admin(), &unconfirmed, "target_unverified", "actor_unverified"),
    ] {
        let (_, details) = entry(&Event::AccountDeleted(target), Actor::Caller(&signed_in(actor)));
        assert_eq!((&details[marked], details.get(unmarked)), (&json!(true), None));
    }
}

#[test]
fn each_later_event_is_filed_under_its_account_and_says_what_happened() {
    let account = &ann();
    let session = Uuid::nil();
    let proofs = &one_factor().with(Method::RecoveryCode, NOW);
    for (event, action, detail, value) in [
        (
            Event::AccountReplaced { account, by: "invitation" },
            "user_deleted",
            "reason",
            json!("replaced_by_invitation"),
        ),
        (
            Event::EnrolmentRequired { account, session },
            "enrolment_required",
            "session_id",
            json!(session),
        ),
        (Event::FirstPasswordExpired(account), "login_failed", "reason", json!("password_expired")),
        (Event::KeysDeleted { owner: account, count: 3 }, "keys_deleted", "count", json!(3)),
        (
            Event::RecoveryCodeUsed(account),
            "recovery_code_used",
            "target",
            json!("user1@example.com"),
        ),
        (Event::SignedIn { account, session, proofs }, "login", "recovery_code", json!(true)),
    ] {
        let (entry, details) = entry(&event, Actor::Stranger(&Origin::default()));
        assert_eq!((entry.action.as_str(), &details[detail]), (action, &value));
        assert_eq!(entry.subject, Some(account.uuid.to_string()));
    }
}
