//! Seeing and ending sessions, and the tokens that forms carry.

use serde_json::json;
use uuid::Uuid;

use crate::access::{Caller, Denial, Dialect, Presented, Reason};
use crate::accounts::{Account, AccountId, AccountRef, Bar, Target};
use crate::mocks::{NOW, account, session, signed_in, with_key};
use crate::roles::BuiltInRole::{Admin, Auditor, User};
use crate::secrets::MacCheck;
use crate::sessions::Session;
use crate::tests::scene::Scene;
use crate::tests::use_cases::fixtures::{admin, ann};
use crate::{Doorward, Error, Fault, Resource, Result, Window};

const ADMIN: Target = Target::Named(AccountRef::Id(AccountId(1)));
const ANN: Target = Target::Named(AccountRef::Id(AccountId(2)));
const LAPTOP: Uuid = Uuid::from_u128(7);

type Act = fn(&Doorward, &Caller, &Target) -> Result<()>;

const LIST: Act = |d, caller, owner| d.sessions(caller, owner, Window::ALL).map(drop);
const END_ONE: Act = |d, caller, owner| d.end_session(caller, owner, LAPTOP);
const END_ALL: Act = |d, caller, owner| d.end_all_sessions(caller, owner).map(drop);

#[test]
fn an_owner_and_an_admin_see_the_owners_unexpired_sessions() {
    let open = Session { id: LAPTOP, ..session(&ann(), Dialect::Main) };
    let expired = Session { id: Uuid::nil(), expires_at: NOW, ..open.clone() };
    for (caller, owner) in [
        (signed_in(&ann()), Target::Own),
        (with_key(&ann(), Some(&["read"])), Target::Own),
        (signed_in(&admin()), ANN),
    ] {
        let mut scene = Scene::with(&[&admin(), &ann()]);
        scene.sessions = vec![session(&admin(), Dialect::Main), open.clone(), expired.clone()];
        let (outcome, journal) = scene.run(|d| d.sessions(&caller, &owner, Window::page(1, 10)));

        let page = outcome.unwrap();
        assert_eq!(page.items, std::slice::from_ref(&open));
        assert_eq!(page.total, Some(1));
        journal.is_without_commit();
    }
}

#[test]
fn the_sessions_of_others_take_a_permission() {
    for (permission, act) in
        [("users:read", LIST), ("users:write", END_ONE), ("users:write", END_ALL)]
    {
        let auditor = signed_in(&account(3, Auditor));
        let (outcome, journal) = Scene::with(&[&ann()]).run(|d| act(d, &auditor, &ANN));

        assert_eq!(outcome, Err(Denial::Lacks(permission.into()).into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn a_key_reaches_its_owners_sessions_only_within_its_scopes() {
    for (scopes, act) in [(&[][..], LIST), (&["read"], END_ONE), (&["read"], END_ALL)] {
        let key = with_key(&ann(), Some(scopes));
        let (outcome, journal) = Scene::with(&[&ann()]).run(|d| act(d, &key, &Target::Own));

        assert_eq!(outcome, Err(Denial::OutOfScope.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn the_operator_has_no_sessions_of_their_own() {
    for act in [LIST, END_ONE, END_ALL] {
        let (outcome, journal) =
            Scene::with(&[]).run(|d| act(d, &Caller::operator(), &Target::Own));

        assert_eq!(outcome, Err(Denial::SessionRequired.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_unknown_owner_is_not_found() {
    for act in [LIST, END_ONE, END_ALL] {
        let (outcome, journal) =
            Scene::with(&[&admin()]).run(|d| act(d, &signed_in(&admin()), &ANN));

        assert_eq!(outcome, Err(Error::NotFound(Resource::Account)));
        journal.is_without_commit();
    }
}

#[test]
fn nobody_signs_out_an_account_that_holds_more_than_they_do() {
    let other_admin = account(3, Admin);
    let narrow = with_key(&other_admin, Some(&["users:write"]));
    for act in [END_ONE, END_ALL] {
        let mut scene = Scene::with(&[&admin(), &other_admin]);
        scene.keys.extend(narrow.key().cloned());
        let (outcome, journal) = scene.run(|d| act(d, &narrow, &ADMIN));

        assert_eq!(outcome, Err(Denial::Outranked.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_admin_who_was_banned_meanwhile_ends_no_session() {
    for act in [END_ONE, END_ALL] {
        let scene = Scene::with(&[&Account { disabled: true, ..admin() }, &ann()]);
        let (outcome, journal) = scene.run(|d| act(d, &signed_in(&admin()), &ANN));

        assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Barred(Bar::Disabled))));
        journal.is_without_commit();
    }
}

#[test]
fn a_session_that_was_ended_meanwhile_ends_no_other() {
    for act in [END_ONE, END_ALL] {
        let mut scene = Scene::with(&[&ann()]);
        scene.mocks.db.sessions.expect_find().return_const(Ok(None));
        let (outcome, journal) = scene.run(|d| act(d, &signed_in(&ann()), &Target::Own));

        assert_eq!(outcome, Err(Presented::AccessToken.rejected(Reason::Revoked)));
        journal.is_without_commit();
    }
}

#[test]
fn no_session_ends_without_its_audit_entry() {
    let log_out: Act = |d, caller, _| d.log_out(caller);
    let end_everyones: Act = |d, _, _| d.end_everyones_sessions().map(drop);
    for act in [END_ONE, END_ALL, log_out, end_everyones] {
        let mut scene = Scene::with(&[&ann()]);
        scene.mocks.db.audit.expect_insert().return_const(Err(Fault::new("disk full").into()));
        let (outcome, journal) = scene.run(|d| act(d, &signed_in(&ann()), &Target::Own));

        assert_eq!(outcome, Err(Fault::new("disk full").into()));
        journal.is_without_commit();
    }
}

#[test]
fn logging_out_ends_the_callers_own_session() {
    let caller = signed_in(&ann());

    let (outcome, journal) = Scene::with(&[&ann()]).run(|d| d.log_out(&caller));

    let own = caller.session().unwrap().id;
    assert_eq!(outcome, Ok(()));
    assert_eq!(journal.steps, ["end a session of 2", "audit logout", "commit"]);
    assert_eq!(journal.ended_sessions, [own]);
    assert_eq!(journal.details()["session_id"], json!(own));
}

#[test]
fn only_a_session_can_log_out() {
    for caller in [with_key(&ann(), None), Caller::operator()] {
        let (outcome, journal) = Scene::with(&[&ann()]).run(|d| d.log_out(&caller));

        assert_eq!(outcome, Err(Denial::SessionRequired.into()));
        journal.is_only_a_denial();
    }
}

#[test]
fn an_owner_or_an_admin_ends_one_session() {
    for (actor, owner) in [(ann(), Target::Own), (admin(), ANN)] {
        let (outcome, journal) =
            Scene::with(&[&admin(), &ann()]).run(|d| END_ONE(d, &signed_in(&actor), &owner));

        assert_eq!(outcome, Ok(()));
        assert_eq!(journal.steps, ["end a session of 2", "audit session_ended", "commit"]);
        assert_eq!(journal.ended_sessions, [LAPTOP]);
        assert_eq!(
            journal.details(),
            json!({"actor": actor.label(), "target": "user2@example.com", "via": "main"})
        );
        assert_eq!(journal.entries[0].resource_id, Some(LAPTOP.to_string()));
    }
}

#[test]
fn a_session_that_is_not_the_owners_is_not_found() {
    let mut scene = Scene::with(&[&ann()]);
    scene.mocks.db.sessions.expect_delete().return_const(Ok(false));

    let (outcome, journal) = scene.run(|d| END_ONE(d, &signed_in(&ann()), &Target::Own));

    assert_eq!(outcome, Err(Error::NotFound(Resource::Session)));
    journal.is_without_commit();
}

#[test]
fn ending_all_of_an_accounts_sessions_spares_not_even_the_callers() {
    for (actor, owner) in [(ann(), Target::Own), (admin(), ANN)] {
        let scene = Scene::with(&[&admin(), &ann()]);
        let (outcome, journal) = scene.run(|d| d.end_all_sessions(&signed_in(&actor), &owner));

        assert_eq!(outcome, Ok(2));
        assert_eq!(journal.steps, ["end all sessions of 2", "audit sessions_ended", "commit"]);
        assert_eq!(journal.details()["count"], 2);
    }
}

#[test]
fn everyone_is_signed_out_in_one_transaction_however_many_they_are() {
    let mut scene = Scene::with(&[]);
    scene.accounts.extend((1..=1001).map(|id| account(id, User)));

    let (outcome, journal) = scene.run(Doorward::end_everyones_sessions);

    let mut steps = Vec::from_iter((1..=1001).map(|id| format!("end all sessions of {id}")));
    steps.extend(["audit sessions_ended".into(), "commit".into()]);
    assert_eq!(outcome, Ok(2002));
    assert_eq!(journal.steps, steps);
    assert_eq!(journal.details(), json!({"count": 2002, "via": "cli"}));
    assert_eq!(journal.entries[0].resource, "system");
}

#[test]
fn a_form_token_is_never_the_mac_of_a_text_that_the_browser_chose() {
    let (token, _) = Scene::with(&[]).run(|d| d.form_token("cookie"));
    assert_eq!(token, hex::encode("form/cookie"));
}

#[test]
fn a_form_token_fits_only_the_cookie_that_it_was_made_for() {
    let (verdicts, _) = Scene::with(&[]).run(|d| {
        let token = d.form_token("cookie");
        [("cookie", token.as_str()), ("another", &token), ("cookie", "")]
            .map(|(cookie, token)| d.is_form_token(cookie, token))
    });
    assert_eq!(verdicts, [true, false, false]);
}

#[test]
fn a_form_token_that_names_an_unknown_key_is_no_good() {
    let mut scene = Scene::with(&[]);
    scene.mocks.vault.expect_check_mac().return_const(MacCheck::UnknownKey);

    let (is_good, _) = scene.run(|d| d.is_form_token("cookie", &d.form_token("cookie")));

    assert!(!is_good);
}
