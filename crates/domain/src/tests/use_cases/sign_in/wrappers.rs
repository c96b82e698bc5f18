//! Signing in to the pages with no cookie, and with tickets where the database keeps no flows.

use chrono::TimeDelta;
use uuid::Uuid;

use super::{FRESH_CODE, ann, code, guarded_ann, home, right_password, scene_of, wrong_password};
use crate::access::{Dialect, Presented, Reason};
use crate::accounts::{Account, Bar};
use crate::internal::{BrowserStep, Method, Proofs};
use crate::mocks::NOW;
use crate::sessions::{BrowserLogin, Cookies, LoginRefusal};
use crate::tests::scene::{Scene, claims_in, token_with};
use crate::tokens::{Claims, TokenKind};
use crate::{Doorward, Result};

/// A ticket that is good for five minutes from now.
fn ticket() -> Claims {
    Claims {
        typ: TokenKind::Ticket,
        sub: ann().uuid,
        uid: 2,
        sid: None,
        role: None,
        generation: Some(3),
        iss: "doorward".into(),
        aud: "doorward:internal".into(),
        iat: NOW.timestamp(),
        exp: (NOW + TimeDelta::minutes(5)).timestamp(),
        jti: Uuid::nil(),
    }
}

fn begin(doorward: &Doorward) -> BrowserLogin {
    doorward.log_in_browser(&home(Dialect::Browser), &right_password()).unwrap()
}

fn finish(doorward: &Doorward, ticket: &str, otp: &str) -> Result<Cookies> {
    doorward.finish_browser_login(&home(Dialect::Browser), ticket, &code(otp))
}

/// A scene that holds the flow which `begin` stored, and the handle that it returned.
fn after(begin: fn(&Doorward) -> String) -> (Scene, String) {
    let (handle, journal) = scene_of(&guarded_ann()).run(begin);
    let mut scene = scene_of(&guarded_ann());
    scene.flows.push((handle.clone(), journal.flows[0].1.clone()));
    (scene, handle)
}

#[test]
fn a_password_signs_in_on_a_database_that_keeps_no_proofs() {
    let (outcome, journal) = scene_of(&ann()).run_without_later_stores(begin);

    let BrowserLogin::SignedIn(cookies) = outcome else { panic!("{outcome:?}") };
    assert_eq!(claims_in(cookies.pages.expose()).unwrap().sid, Some(journal.sessions[0].id));
    assert_eq!(
        journal.steps,
        [
            "lock password",
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open browser session",
            "audit login",
            "commit"
        ]
    );
}

#[test]
fn a_wrong_password_gets_no_ticket() {
    let (outcome, _) = scene_of(&guarded_ann())
        .run_without_later_stores(|d| d.log_in_browser(&home(Dialect::Browser), &wrong_password()));
    assert_eq!(outcome.unwrap_err(), LoginRefusal::WrongPassword.into());
}

#[test]
fn a_flow_that_began_with_no_cookie_is_finished_with_none() {
    let (scene, handle) = after(|d| match begin(d) {
        BrowserLogin::CodeRequired(handle) => handle.expose().into(),
        BrowserLogin::SignedIn(_) => panic!("no code was asked for"),
    });

    let (outcome, journal) = scene.run(|d| finish(d, &handle, FRESH_CODE));

    assert_eq!(
        claims_in(outcome.unwrap().gate.expose()).unwrap().sid,
        Some(journal.sessions[0].id)
    );
    assert_eq!(
        journal.steps,
        [
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open browser session",
            "keep proofs password one_time_code",
            "audit login",
            "delete flow",
            "commit"
        ]
    );
}

#[test]
fn a_flow_that_began_with_a_cookie_is_not_finished_with_none() {
    let (scene, handle) = after(|d| {
        match d.browser_sign_in(&home(Dialect::Browser)).begin(&right_password(), "cookie", None) {
            Ok(BrowserStep::NeedsFactor(handle)) => handle.expose().into(),
            other => panic!("{other:?}"),
        }
    });

    let (outcome, journal) = scene.run(|d| finish(d, &handle, FRESH_CODE));

    assert_eq!(outcome.unwrap_err(), Presented::AccessToken.rejected(Reason::Revoked));
    journal.is_without_commit();
}

#[test]
fn without_a_store_for_flows_a_ticket_stands_in_for_the_password() {
    let (outcome, journal) = scene_of(&guarded_ann()).run_without_later_stores(begin);

    let BrowserLogin::CodeRequired(token) = outcome else { panic!("{outcome:?}") };
    let claims = claims_in(token.expose()).unwrap();
    assert_eq!(claims, Claims { jti: claims.jti, ..ticket() });
    assert_eq!(journal.entries, []);
    assert_eq!(journal.sessions, []);
}

#[test]
fn a_ticket_and_the_right_code_sign_in() {
    let (outcome, journal) = scene_of(&guarded_ann())
        .run_without_later_stores(|d| finish(d, &token_with(&ticket()), FRESH_CODE));

    assert_eq!(claims_in(outcome.unwrap().pages.expose()).unwrap().uid, 2);
    assert_eq!(
        journal.steps,
        [
            "update login of user2@example.com",
            "remember 192.0.2.1",
            "open browser session",
            "audit login",
            "commit"
        ]
    );
    assert_eq!(journal.details()["second_factor"], true);
}

#[test]
fn a_ticket_still_works_once_the_database_keeps_flows() {
    let issued = NOW - TimeDelta::minutes(1);
    let token = token_with(&Claims { iat: issued.timestamp(), ..ticket() });

    let (_, journal) = scene_of(&guarded_ann()).run(|d| finish(d, &token, FRESH_CODE).unwrap());

    let proofs = Proofs::default().with(Method::Password, issued).with(Method::OneTimeCode, NOW);
    assert_eq!(journal.proofs, [(journal.sessions[0].id, proofs)]);
}

#[test]
fn a_ticket_gets_past_neither_a_wrong_code_nor_a_ban() {
    let banned = Account { disabled: true, ..guarded_ann() };
    for (account, otp, refusal) in [
        (guarded_ann(), "100", LoginRefusal::WrongCode),
        (banned, FRESH_CODE, LoginRefusal::Barred(Bar::Disabled)),
    ] {
        let (outcome, journal) =
            scene_of(&account).run_without_later_stores(|d| finish(d, &token_with(&ticket()), otp));

        assert_eq!(outcome.unwrap_err(), refusal.into());
        assert_eq!(journal.details()["reason"], refusal.cause());
    }
}

#[test]
fn nothing_but_an_unexpired_ticket_of_this_server_passes_for_one() {
    for (token, reason) in [
        ("not.signed.here".into(), Reason::Forged),
        (token_with(&Claims { typ: TokenKind::Refresh, ..ticket() }), Reason::Forged),
        (token_with(&Claims { iss: "elsewhere".into(), ..ticket() }), Reason::Forged),
        (token_with(&Claims { generation: None, ..ticket() }), Reason::Forged),
        (token_with(&Claims { exp: i64::MAX, ..ticket() }), Reason::Forged),
        (token_with(&Claims { exp: NOW.timestamp(), ..ticket() }), Reason::Expired),
        ("handle".into(), Reason::Revoked),
    ] {
        let (outcome, journal) =
            scene_of(&guarded_ann()).run_without_later_stores(|d| finish(d, &token, FRESH_CODE));

        assert_eq!(outcome.unwrap_err(), Presented::AccessToken.rejected(reason), "{token}");
        journal.is_without_commit();
    }
}

#[test]
fn a_ticket_dies_with_its_password_its_second_factor_or_its_account() {
    for account in [
        Account { password_version: 4, ..guarded_ann() },
        Account { totp_step: None, ..guarded_ann() },
        Account { uuid: Uuid::max(), ..guarded_ann() },
    ] {
        let (outcome, journal) = scene_of(&account)
            .run_without_later_stores(|d| finish(d, &token_with(&ticket()), FRESH_CODE));

        assert_eq!(outcome.unwrap_err(), Presented::AccessToken.rejected(Reason::Revoked));
        journal.is_without_commit();
    }
}
