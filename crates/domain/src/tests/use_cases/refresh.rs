use std::sync::atomic::Ordering;

use chrono::TimeDelta;
use uuid::Uuid;

use crate::access::{Credential, Dialect, Presented, Reason};
use crate::mocks::{Mocks, NOW, account, caller, session};
use crate::roles::BuiltInRole::User;
use crate::sessions::{Refreshed, Session};
use crate::tokens::{Claims, Token, TokenKind};
use crate::{Fault, Result};

/// Rotates the sessions of accounts 1 to 3 together. Each new token is its account's id.
fn rotate_three(mut mocks: Mocks) -> Vec<Result<String>> {
    let iss = mocks.policy.issuer.clone();
    let aud = mocks.policy.audience.clone();
    mocks.tokens.expect_verify().return_const(Some(Claims {
        typ: TokenKind::Refresh,
        sub: Uuid::nil(),
        uid: 0,
        sid: Some(Uuid::max()),
        role: None,
        generation: Some(0),
        iss,
        aud,
        iat: NOW.timestamp(),
        exp: (NOW + TimeDelta::days(1)).timestamp(),
        jti: Uuid::nil(),
    }));
    mocks.tokens.expect_sign().returning(|claims| Ok(Token::from_signed(claims.uid.to_string())));
    let doorward = mocks.build();
    let batch = [1, 2, 3].map(|id| {
        let owner = account(id, User);
        let credential = Credential::Session(session(&owner, Dialect::Main));
        match doorward.refresh(caller(&owner, credential, Dialect::Main), "a.b.c").unwrap() {
            Refreshed::MustRotate(pending) => *pending,
            Refreshed::Done(_) => unreachable!("the main API rotates"),
        }
    });
    let outcomes = doorward.rotate_all(&batch).into_iter();
    outcomes.map(|outcome| outcome.map(|tokens| tokens.refresh.expose().into())).collect()
}

#[test]
fn rotations_share_one_commit_and_an_ended_session_fails_alone() {
    let mut mocks = Mocks::default();
    let commits = mocks.db.commits.clone();
    mocks.db.sessions.expect_replace().returning(|_, next: &Session| Ok(next.account.0 != 2));
    mocks.db.sessions.expect_find().once().return_const(Ok(None));

    let revoked = Presented::RefreshToken.rejected(Reason::Revoked);
    assert_eq!(rotate_three(mocks), [Ok("1".into()), Err(revoked), Ok("3".into())]);
    assert_eq!(commits.load(Ordering::Relaxed), 1);
}

#[test]
fn nobody_gets_tokens_from_a_batch_that_was_rolled_back() {
    let mut mocks = Mocks::default();
    let full = || Fault::new("the disk is full");
    let commits = mocks.db.commits.clone();
    mocks.db.sessions.expect_replace().returning(move |_, next| match next.account.0 {
        3 => Err(full().into()),
        _ => Ok(true),
    });

    assert_eq!(rotate_three(mocks), vec![Err(full().into()); 3]);
    assert_eq!(commits.load(Ordering::Relaxed), 0);
}
