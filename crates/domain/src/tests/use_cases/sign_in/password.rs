//! Logging in with a password alone.

use chrono::TimeDelta;
use mockall::predicate::{always, eq};
use serde_json::json;

use super::{HOME, ann, guarded_ann, home, log_in, right_password, scene_of, wrong_password};
use crate::Fault;
use crate::access::Dialect;
use crate::accounts::{Account, AccountId, Bar, LoginName, Username};
use crate::internal::{Method, Proofs};
use crate::mocks::NOW;
use crate::passwords::{PasswordHash, Verdict};
use crate::sessions::{Login, LoginRefusal, Rotation, Session};
use crate::tests::scene::{Scene, claims_in};
use crate::tokens::{Claims, TokenKind};

const COUNTED_FAILURE: [&str; 5] = [
    "lock password",
    "count password from 192.0.2.1: 1",
    "count password from *: 1",
    "audit login_failed",
    "commit",
];

fn new_hash() -> PasswordHash {
    PasswordHash::from_stored("new hash".into())
}

#[test]
fn the_right_password_opens_a_session_and_is_audited() {
    let (outcome, journal) = log_in(scene_of(&ann()), &right_password());

    let logged_in = Account { last_login_at: Some(NOW), ..ann() };
    assert_eq!(outcome.unwrap().account, logged_in);
    assert_eq!(
        journal.steps,
        [
            "lock password",
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open main session",
            "keep proofs password",
            "audit login",
            "commit"
        ]
    );
    assert_eq!(
        journal.details(),
        json!({
            "actor": "user2@example.com",
            "target": "user2@example.com",
            "session_id": journal.sessions[0].id,
            "via": "main",
        })
    );
    assert_eq!(journal.saved, Some(logged_in));
}

#[test]
fn the_session_keeps_where_and_how_it_was_opened() {
    let (_, journal) = log_in(scene_of(&ann()), &right_password());

    let id = journal.sessions[0].id;
    let expected = Session {
        id,
        account: AccountId(2),
        dialect: Dialect::Main,
        address: Some(HOME.parse().unwrap()),
        user_agent: Some("Firefox".into()),
        created_at: NOW,
        last_seen_at: NOW,
        expires_at: NOW + TimeDelta::days(30),
        rotation: Rotation { generation: 0, at: NOW, burst_generation: 0, burst_at: NOW },
    };
    assert_eq!(journal.sessions, [expected]);
    assert_eq!(journal.proofs, [(id, Proofs::default().with(Method::Password, NOW))]);
}

#[test]
fn the_tokens_name_the_account_and_its_new_session() {
    let (outcome, journal) = log_in(scene_of(&ann()), &right_password());

    let tokens = outcome.unwrap().tokens;
    let access = claims_in(tokens.access.expose()).unwrap();
    let refresh = claims_in(tokens.refresh.expose()).unwrap();
    let expected_access = Claims {
        typ: TokenKind::Access,
        sub: ann().uuid,
        uid: 2,
        sid: Some(journal.sessions[0].id),
        role: Some("user".into()),
        generation: None,
        iss: "doorward".into(),
        aud: "doorward".into(),
        iat: NOW.timestamp(),
        exp: (NOW + TimeDelta::hours(1)).timestamp(),
        jti: access.jti,
    };
    let expected_refresh = Claims {
        typ: TokenKind::Refresh,
        role: None,
        generation: Some(0),
        aud: "doorward:internal".into(),
        exp: (NOW + TimeDelta::days(30)).timestamp(),
        jti: refresh.jti,
        ..expected_access.clone()
    };
    assert_eq!([access, refresh], [expected_access, expected_refresh]);
}

#[test]
fn each_dialect_has_its_own_lifetimes() {
    for (dialect, access_seconds, session_days) in [
        (Dialect::Main, 3600, 30),
        (Dialect::Rbac, 3600, 30),
        (Dialect::Template, 7200, 30),
        (Dialect::Accessvault, 3600, 7),
    ] {
        let (outcome, journal) =
            scene_of(&ann()).run(|d| d.log_in(&home(dialect), dialect, &right_password()));

        assert_eq!(outcome.unwrap().tokens.expires_in, access_seconds, "{dialect:?}");
        assert_eq!(journal.sessions[0].dialect, dialect);
        assert_eq!(journal.sessions[0].expires_at, NOW + TimeDelta::days(session_days));
    }
}

#[test]
fn the_password_is_checked_against_the_accounts_own_hash() {
    let mut scene = scene_of(&ann());
    let check = scene.mocks.hasher.expect_verify().with(always(), eq(ann().password));
    check.once().return_const(Ok(Verdict::Right));

    let (outcome, _) = log_in(scene, &wrong_password());

    assert_eq!(outcome.unwrap().account.id, AccountId(2));
}

#[test]
fn a_wrong_password_is_counted_and_audited() {
    let (outcome, journal) = log_in(scene_of(&ann()), &wrong_password());

    assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongPassword.into());
    assert_eq!(journal.steps, COUNTED_FAILURE);
    assert_eq!(journal.details()["reason"], "invalid_password");
    assert_eq!(journal.entries[0].subject, Some(ann().uuid.to_string()));
}

#[test]
fn an_unknown_account_costs_a_hash_and_a_count_like_any_other() {
    let mut scene = Scene::with(&[]);
    let check = scene.mocks.hasher.expect_verify().with(always(), eq(None));
    check.once().return_const(Ok(Verdict::Wrong));

    let (outcome, journal) = log_in(scene, &wrong_password());

    assert_eq!(outcome.unwrap_err(), LoginRefusal::UnknownAccount.into());
    assert_eq!(journal.steps, COUNTED_FAILURE.map(|step| step.replace("password", "name")));
}

#[test]
fn an_unknown_name_is_kept_neither_in_the_log_nor_in_a_counter() {
    let login = Login { name: LoginName::parse("hunter2").unwrap(), ..wrong_password() };

    let (_, journal) = log_in(Scene::with(&[]), &login);

    assert_eq!(journal.details(), json!({"reason": "not_found", "via": "main"}));
    let hidden = format!("name/{}", hex::encode("throttle/name/hunter2"));
    assert_eq!(Vec::from_iter(journal.counters.iter().map(|(subject, _)| subject)), [&hidden; 2]);
}

#[test]
fn a_password_that_was_changed_during_its_check_no_longer_signs_in() {
    let changed = Account { password_version: 4, ..ann() };
    let new_owner_of_the_name = Account { id: AccountId(3), ..ann() };
    for (meanwhile, refusal) in [
        (Some(changed), LoginRefusal::WrongPassword),
        (Some(new_owner_of_the_name), LoginRefusal::WrongPassword),
        (None, LoginRefusal::UnknownAccount),
    ] {
        let mut scene = scene_of(&ann());
        scene.mocks.db.accounts.expect_find_locked().return_const(Ok(meanwhile));
        let (outcome, journal) = log_in(scene, &right_password());

        assert_eq!(outcome.unwrap_err(), refusal.into());
        assert_eq!(journal.steps, COUNTED_FAILURE);
    }
}

#[test]
fn a_ban_during_the_check_holds() {
    let mut scene = scene_of(&ann());
    let banned = Account { disabled: true, ..ann() };
    scene.mocks.db.accounts.expect_find_locked().return_const(Ok(Some(banned)));

    let (outcome, _) = log_in(scene, &right_password());

    assert_eq!(outcome.unwrap_err(), LoginRefusal::Barred(Bar::Disabled).into());
}

fn barred_accounts() -> [(Scene, Bar, &'static str); 3] {
    [
        (Account { disabled: true, ..ann() }, Bar::Disabled, "banned"),
        (Account { admitted: false, ..ann() }, Bar::Unverified, "not_verified"),
        (Account { approval: None, ..ann() }, Bar::Unapproved, "not_approved"),
    ]
    .map(|(account, bar, reason)| {
        let mut scene = scene_of(&account);
        scene.mocks.policy.require_approval = true;
        (scene, bar, reason)
    })
}

#[test]
fn a_barred_account_is_told_why_and_is_not_counted_as_a_guess() {
    for (scene, bar, reason) in barred_accounts() {
        let (outcome, journal) = log_in(scene, &right_password());

        assert_eq!(outcome.unwrap_err(), LoginRefusal::Barred(bar).into());
        assert_eq!(journal.steps, ["lock password", "audit login_failed", "commit"]);
        assert_eq!(journal.details()["reason"], reason);
    }
}

#[test]
fn a_wrong_password_learns_nothing_of_a_bar() {
    for (scene, ..) in barred_accounts() {
        let (outcome, _) = log_in(scene, &wrong_password());
        assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongPassword.into());
    }
}

#[test]
fn only_accessvault_admits_an_account_with_no_address_and_its_token_says_so() {
    let username = Some(Username::parse("ann").unwrap());
    let account = Account { email: None, username, admitted: false, ..ann() };
    let login = Login { name: LoginName::parse("ann").unwrap(), ..right_password() };
    let audience = |dialect| {
        let (outcome, _) = scene_of(&account).run(|d| d.log_in(&home(dialect), dialect, &login));
        outcome.map(|signed_in| claims_in(signed_in.tokens.access.expose()).unwrap().aud)
    };

    assert_eq!(audience(Dialect::Accessvault), Ok("doorward:pending".into()));
    for dialect in [Dialect::Main, Dialect::Rbac, Dialect::Template] {
        assert_eq!(audience(dialect), Err(LoginRefusal::Barred(Bar::Unverified).into()));
    }
}

#[test]
fn an_outdated_hash_is_replaced_without_counting_as_a_new_password() {
    let mut scene = scene_of(&ann());
    scene.mocks.hasher.expect_verify().return_const(Ok(Verdict::Upgrade(new_hash())));

    let (_, journal) = log_in(scene, &right_password());

    let upgraded = Account { password: Some(new_hash()), last_login_at: Some(NOW), ..ann() };
    assert_eq!(journal.saved, Some(upgraded));
}

#[test]
fn an_outdated_hash_is_replaced_even_if_the_login_needs_more() {
    let mut scene = scene_of(&guarded_ann());
    scene.mocks.hasher.expect_verify().return_const(Ok(Verdict::Upgrade(new_hash())));

    let (_, journal) = log_in(scene, &right_password());

    assert_eq!(journal.steps, ["lock password", "update login of user2@example.com", "commit"]);
    assert_eq!(journal.saved, Some(Account { password: Some(new_hash()), ..guarded_ann() }));
}

#[test]
fn an_upgrade_does_not_undo_a_change_of_password() {
    let mut scene = scene_of(&ann());
    scene.mocks.hasher.expect_verify().return_const(Ok(Verdict::Upgrade(new_hash())));
    let changed = Account { password_version: 4, ..ann() };
    scene.mocks.db.accounts.expect_find_locked().return_const(Ok(Some(changed)));

    let (_, journal) = log_in(scene, &right_password());

    assert_eq!(journal.steps, COUNTED_FAILURE);
}

#[test]
fn a_failure_of_the_hasher_is_no_wrong_guess() {
    let mut scene = scene_of(&ann());
    scene.mocks.hasher.expect_verify().return_const(Err(Fault::new("too busy")));

    let (outcome, journal) = log_in(scene, &right_password());

    assert_eq!(outcome.unwrap_err(), Fault::new("too busy").into());
    journal.is_without_commit();
}

#[test]
fn no_login_commits_without_its_audit_entry() {
    let mut scene = scene_of(&ann());
    scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));

    let (outcome, journal) = log_in(scene, &right_password());

    assert_eq!(outcome.unwrap_err(), Fault::new("disk full").into());
    journal.is_without_commit();
}
