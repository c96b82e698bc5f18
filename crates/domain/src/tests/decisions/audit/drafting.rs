//! The entry that each event yields, whoever brought it about.

use serde_json::{Value, json};
use uuid::Uuid;

use crate::access::{Caller, Denial, Dialect, Origin};
use crate::accounts::{Account, Bar, PersonName};
use crate::audit::{AuditEntry, ChainHead};
use crate::import::ImportCounts;
use crate::keys::{ApiKey, KeyName};
use crate::mocks::{NOW, key, signed_in, with_key};
use crate::model::events::{Actor, Change, Event};
use crate::model::links::RequestedLink::{Reset, Verification};
use crate::model::sign_in::{Method, Proofs};
use crate::roles::BuiltInRole::{Auditor, User};
use crate::roles::{Description, Role, RoleName};
use crate::secrets::Mac;
use crate::sessions::LoginRefusal;
use crate::tests::decisions::fixtures::{admin, ann, ann_after, ann_as, email, staff, username};
use crate::tokens::{PublicKey, SigningKey};

const ANN: &str = "00000000-0000-0000-0000-000000000001";
const ADMIN: &str = "00000000-0000-0000-0000-000000000003";
/// Of the session, key or mail that an event is about.
const ID: Uuid = Uuid::from_u128(7);
const ID_TEXT: &str = "00000000-0000-0000-0000-000000000007";

/// An entry's `subject`, `resource` and `resource_id`, and the `target` among its details.
type About = (Option<&'static str>, &'static str, Option<&'static str>, Option<&'static str>);

const ACCOUNT: About = (Some(ANN), "user", Some(ANN), Some("user1@example.com"));
const NO_ACCOUNT: About = (None, "user", None, None);
const SESSION: About = (Some(ANN), "session", Some(ID_TEXT), Some("user1@example.com"));
const KEY: About = (Some(ANN), "api_key", Some(ID_TEXT), Some("user1@example.com"));
const ROLE: About = (None, "role", Some("4"), Some("staff"));
const SYSTEM: About = (None, "system", None, None);

/// Checks the event's entry under each kind of actor, each of which adds its own details.
#[track_caller]
fn assert_entry(event: Event, action: &str, about: About, details: Value) {
    let admin = admin();
    let origin = Origin::new(Dialect::Browser, None, None);
    let name = "user3@example.com";
    let key_id = "ffffffff-ffff-ffff-ffff-ffffffffffff";
    let head = ChainHead { position: 0, seal: Mac::from_stored(String::new()) };
    let (subject, resource, resource_id, target) = about;
    for (actor, actor_id, added) in [
        (Actor::Caller(&Caller::operator()), None, json!({"via": "cli"})),
        (Actor::Caller(&signed_in(&admin)), Some(ADMIN), json!({"via": "main", "actor": name})),
        (
            Actor::Caller(&with_key(&admin, None)),
            Some(ADMIN),
            json!({"via": "main", "actor": name, "api_key_id": key_id}),
        ),
        (Actor::Claimant(&admin, &origin), Some(ADMIN), json!({"via": "browser", "actor": name})),
        (Actor::Stranger(&origin), None, json!({"via": "browser"})),
    ] {
        let mut details = details.as_object().unwrap().clone();
        details.extend(target.map(|target| ("target".to_owned(), json!(target))));
        details.extend(added.as_object().unwrap().clone());

        let entry = AuditEntry::of(&event, actor, Uuid::nil(), NOW, &head);
        assert_eq!((entry.action.as_str(), entry.details()), (action, details));
        assert_eq!((entry.actor.as_deref(), entry.subject.as_deref()), (actor_id, subject));
        assert_eq!(
            (entry.resource.as_str(), entry.resource_id.as_deref()),
            (resource, resource_id)
        );
    }
}

#[test]
fn a_plain_event_about_an_account_names_only_the_account() {
    let ann = &ann();
    for (event, action) in [
        (Event::Registered(ann), "register"),
        (Event::AccountDeleted(ann), "user_deleted"),
        (Event::PasswordCheckFailed(ann), "password_check_failed"),
        (Event::CodeCheckFailed(ann), "otp_check_failed"),
        (Event::AddressChangeRequested(ann), "email_change_requested"),
        (Event::ResetTokenIssued(ann), "reset_token_issued"),
    ] {
        assert_entry(event, action, ACCOUNT, json!({}));
    }
}

#[test]
fn a_created_account_is_entered_with_its_roles() {
    let details = json!({"roles": ["user", "auditor"]});
    assert_entry(
        Event::AccountCreated(&ann_as(&[User, Auditor])),
        "user_created",
        ACCOUNT,
        details,
    );
}

#[test]
fn a_change_to_one_field_may_have_its_own_action_and_to_several_never() {
    let banned = || Account { disabled: true, ..ann() };
    let enrolled = || Account { totp_step: Some(1), ..ann() };
    let named = ann_after(|ann| ann.first_name = PersonName::parse("Ann").unwrap());
    for (before, after, action, fields) in [
        (ann(), Account { password_version: 1, ..ann() }, "password_changed", json!(["password"])),
        (Account { approval: None, ..ann() }, ann(), "user_approved", json!(["is_approved"])),
        (ann(), banned(), "user_disabled", json!(["is_active"])),
        (banned(), ann(), "user_enabled", json!(["is_active"])),
        (ann(), enrolled(), "totp_enabled", json!(["totp_enabled"])),
        (enrolled(), ann(), "totp_disabled", json!(["totp_enabled"])),
        (ann(), named, "user_updated", json!(["first_name"])),
        (Account { email: None, ..ann() }, ann(), "user_updated", json!(["email"])),
        (
            Account { email_confirmed: false, ..ann() },
            ann(),
            "email_verified",
            json!(["is_verified"]),
        ),
        (
            ann(),
            Account { password_version: 1, ..banned() },
            "user_updated",
            json!(["password", "is_active"]),
        ),
    ] {
        let event = Event::AccountChanged(Change { before: &before, after: &after });
        assert_entry(event, action, ACCOUNT, json!({"fields": fields}));
    }
}

#[test]
fn a_change_of_roles_lists_the_new_ones() {
    let auditor = || ann_as(&[Auditor]);
    for (after, action, fields) in [
        (auditor(), "roles_changed", json!(["roles"])),
        (Account { disabled: true, ..auditor() }, "user_updated", json!(["is_active", "roles"])),
    ] {
        let event = Event::AccountChanged(Change { before: &ann(), after: &after });
        assert_entry(event, action, ACCOUNT, json!({"fields": fields, "roles": ["auditor"]}));
    }
}

#[test]
fn a_used_link_has_its_own_action_whatever_it_changed() {
    let unconfirmed = &Account { email_confirmed: false, ..ann() };
    let elsewhere = &Account { email: Some(email("old@example.com")), ..ann() };
    let reset = &Account { password_version: 1, ..ann() };
    let ann = &ann();
    let change = |before, after| Change { before, after };
    for (event, action, fields) in [
        (Event::EmailVerified(change(unconfirmed, ann)), "email_verified", json!(["is_verified"])),
        (Event::EmailVerified(change(elsewhere, ann)), "email_verified", json!(["email"])),
        (Event::PasswordReset(change(ann, reset)), "password_reset", json!(["password"])),
        (
            Event::PasswordReset(change(unconfirmed, reset)),
            "password_reset",
            json!(["password", "is_verified"]),
        ),
    ] {
        assert_entry(event, action, ACCOUNT, json!({"fields": fields}));
    }
}

#[test]
fn a_request_for_a_link_is_entered_with_or_without_an_account() {
    for (link, action) in
        [(Verification, "verification_requested"), (Reset, "password_reset_requested")]
    {
        for (account, about) in [(Some(&ann()), ACCOUNT), (None, NO_ACCOUNT)] {
            assert_entry(Event::LinkRequested { link, account }, action, about, json!({}));
        }
    }
}

#[test]
fn a_sign_in_mentions_a_second_factor_only_if_one_was_shown() {
    let password = || Proofs::of_password(NOW);

    for (proofs, details) in [
        (password(), json!({"session_id": ID_TEXT})),
        (
            password().with(Method::OneTimeCode, NOW),
            json!({"session_id": ID_TEXT, "second_factor": true}),
        ),
        (
            password().with(Method::RecoveryCode, NOW),
            json!({"session_id": ID_TEXT, "second_factor": true, "recovery_code": true}),
        ),
    ] {
        let event = Event::SignedIn { account: &ann(), session: ID, proofs: &proofs };
        assert_entry(event, "login", ACCOUNT, details);
    }
}

#[test]
fn a_failed_sign_in_gives_its_cause() {
    let ann = &ann();
    for (account, refusal, about, reason) in [
        (None, LoginRefusal::UnknownAccount, NO_ACCOUNT, "not_found"),
        (Some(ann), LoginRefusal::WrongPassword, ACCOUNT, "invalid_password"),
        (Some(ann), LoginRefusal::Barred(Bar::Disabled), ACCOUNT, "banned"),
        (Some(ann), LoginRefusal::Barred(Bar::Unverified), ACCOUNT, "not_verified"),
        (Some(ann), LoginRefusal::Barred(Bar::Unapproved), ACCOUNT, "not_approved"),
        (Some(ann), LoginRefusal::CodeRequired, ACCOUNT, "otp_required"),
        (Some(ann), LoginRefusal::WrongCode, ACCOUNT, "invalid_otp"),
    ] {
        let event = Event::SignInFailed { account, refusal };
        assert_entry(event, "login_failed", about, json!({"reason": reason}));
    }
}

#[test]
fn the_end_of_sessions_is_about_the_session_its_account_or_the_system() {
    let owner = &ann();
    let count = || json!({"count": 3});
    let signed_out = Event::SignedOut { account: owner, session: ID };
    for (event, action, about, details) in [
        (signed_out, "logout", ACCOUNT, json!({"session_id": ID_TEXT})),
        (Event::SessionEnded { owner, session: ID }, "session_ended", SESSION, json!({})),
        (
            Event::RefreshTokenReused { owner, session: ID },
            "refresh_token_reused",
            SESSION,
            json!({}),
        ),
        (Event::SessionsEnded { owner, count: 3 }, "sessions_ended", ACCOUNT, count()),
        (Event::EveryonesSessionsEnded { count: 3 }, "sessions_ended", SYSTEM, count()),
    ] {
        assert_entry(event, action, about, details);
    }
}

#[test]
fn a_denial_gives_its_code_and_any_permission_that_was_lacking() {
    let ann = &ann();
    let lacking = json!({"reason": "forbidden", "permission": "users:read"});
    for (account, denial, about, details) in [
        (Some(ann), Denial::Lacks("users:read".into()), ACCOUNT, lacking),
        (Some(ann), Denial::Outranked, ACCOUNT, json!({"reason": "exceeds_own_permissions"})),
        (None, Denial::SessionRequired, NO_ACCOUNT, json!({"reason": "session_required"})),
    ] {
        let event = Event::AccessDenied { caller: None, account, denial: &denial };
        assert_entry(event, "access_denied", about, details);
    }
}

#[test]
fn an_event_about_a_key_names_its_owner_and_the_fields_that_changed() {
    let owner = &ann();
    let key = &ApiKey { id: ID, ..key(owner, None) };
    assert_entry(Event::KeyCreated { owner, key }, "key_created", KEY, json!({}));
    assert_entry(Event::KeyDeleted { owner, key }, "key_deleted", KEY, json!({}));
    for (name, active, fields) in [
        ("new", true, json!(["name"])),
        ("key", false, json!(["is_active"])),
        ("new", false, json!(["name", "is_active"])),
    ] {
        let after = &ApiKey { name: KeyName::parse(name).unwrap(), active, ..key.clone() };
        let event = Event::KeyChanged { owner, key: Change { before: key, after } };
        assert_entry(event, "key_updated", KEY, json!({"fields": fields}));
    }
}

#[test]
fn an_event_about_a_role_gives_its_latest_name_and_permissions() {
    let role = &staff(&["a", "b"]);
    let listed = || json!({"permissions": ["a", "b"]});
    assert_entry(Event::RoleCreated(role), "role_created", ROLE, listed());
    assert_entry(Event::RoleDeleted(role), "role_deleted", ROLE, listed());

    let name = || RoleName::parse("old").unwrap();
    let description = || Description::parse("Old").unwrap();
    for (before, fields) in [
        (Role { name: name(), ..role.clone() }, json!(["name"])),
        (Role { description: description(), ..role.clone() }, json!(["description"])),
        (staff(&["a"]), json!(["permissions"])),
        (
            Role { name: name(), description: description(), ..staff(&[]) },
            json!(["name", "description", "permissions"]),
        ),
    ] {
        let event = Event::RoleChanged(Change { before: &before, after: role });
        let details = json!({"permissions": ["a", "b"], "fields": fields});
        assert_entry(event, "role_updated", ROLE, details);
    }
}

#[test]
fn an_event_about_the_system_has_no_subject() {
    let public = PublicKey { kid: "k1".into(), x: "x".into(), y: "y".into() };
    let key = &SigningKey { public, signs_from: NOW };
    let counts =
        ImportCounts { accounts: 5, renumbered: 4, without_password: 3, keys: 2, unchanged: 1 };
    let imported = json!({"source": "users.csv", "accounts": 5, "keys": 2});
    for (event, action, details) in [
        (Event::SigningKeyRotated(key), "signing_key_rotated", json!({"kid": "k1"})),
        (Event::MailRetried(ID), "mail_retried", json!({"mail_id": ID_TEXT})),
        (Event::Imported { source: "users.csv", counts }, "import", imported),
        (Event::Restored { source: "backup" }, "restore", json!({"source": "backup"})),
    ] {
        assert_entry(event, action, SYSTEM, details);
    }
}

#[test]
fn an_account_without_an_address_is_entered_under_its_username() {
    let account = Account { email: None, username: Some(username("ann")), ..ann() };
    let about = (Some(ANN), "user", Some(ANN), Some("ann"));
    assert_entry(Event::Registered(&account), "register", about, json!({}));
}
