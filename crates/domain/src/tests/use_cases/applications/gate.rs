use std::sync::Arc;

use chrono::TimeDelta;
use uuid::Uuid;

use super::scene_with;
use crate::access::{Admission, Credentials, Denial, Found, Origin};
use crate::internal::{CredentialId, Findings, Inquiry, Slug};
use crate::mocks::{NOW, signed_in};
use crate::model::applications::{Occurrence, Repeats};
use crate::ports::proven_credentials::MockProvenCredentialStore;
use crate::tests::fixtures::{notes, with_session};
use crate::tests::scene::token_with;
use crate::tests::use_cases::fixtures::ann;
use crate::tokens::{Claims, TokenKind};
use crate::{Doorward, Policy};

fn claims() -> Claims {
    let validity = NOW..NOW + TimeDelta::minutes(1);
    let claims = Claims::new(TokenKind::Gate, &ann(), Uuid::nil(), validity, &Policy::default());
    Claims { sid: Some(Uuid::max()), ..claims }
}

#[test]
fn callers_and_applications_are_found_in_one_visit() {
    let inquiry = |token: Option<String>, slug: &str| {
        let token = token.map(|token| (TokenKind::Gate, token));
        let credentials = Credentials {
            token,
            api_key: None,
            admission: Admission::Full,
            origin: Origin::default(),
        };
        Inquiry { credentials, application: Slug::parse(slug).ok() }
    };
    let findings = Findings {
        credentials: vec![Found::Holder(Arc::new(with_session(&ann()))).into()],
        applications: vec![Some(Arc::new(notes("", &[]))), None],
    };
    let mut store = MockProvenCredentialStore::new();
    store.expect_find_proven().withf(|_, slugs| slugs.len() == 2).once().return_const(Ok(findings));
    let (ports, _) = scene_with(&ann()).run(|d| d.ports.clone());
    let doorward = Doorward::new(ports, Policy::default()).with_proven_credentials(Arc::new(store));

    let inquiries = vec![
        inquiry(None, ""),
        inquiry(None, "notes"),
        inquiry(Some(token_with(&claims())), "other"),
    ];
    let answers = doorward.applications().identify_all(inquiries).into_iter().map(Result::unwrap);
    let found = answers.map(|answer| (answer.caller.is_ok(), answer.application.is_some()));
    assert_eq!(Vec::from_iter(found), [(false, false), (false, true), (true, false)]);
}

#[test]
fn a_credential_is_doorwards_by_its_form_and_issuer() {
    let tokens = [
        token_with(&claims()),
        token_with(&Claims { exp: 0, ..claims() }),
        token_with(&Claims { iss: "another".into(), ..claims() }),
        "opaque".into(),
    ];
    let keys = [format!("pk_{}", "a".repeat(43)), "pk_live_123".into()];
    scene_with(&ann()).run(|d| {
        assert_eq!(
            tokens.map(|it| d.applications().could_be_own_token(&it)),
            [true, true, false, false]
        );
        assert_eq!(keys.map(|it| d.applications().could_be_own_key(&it)), [true, false]);
    });
}

#[test]
fn a_denial_is_audited_with_the_applications_name_and_not_again_at_once() {
    let (_, journal) = scene_with(&ann()).run(|d| {
        for permission in ["a", "a", "b"] {
            let denial = Denial::Lacks(permission.into());
            d.applications().record_denial(&signed_in(&ann()), &notes("", &[]), &denial).unwrap();
        }
    });
    assert_eq!(journal.steps, ["audit access_denied", "commit"].repeat(2));
    let details = journal.entries[1].details();
    assert_eq!([&details["target"], &details["permission"]], ["Notes", "b"]);
}

#[test]
fn a_denial_that_goes_on_is_audited_every_ten_seconds_for_each_credential() {
    let denials = Repeats::default();
    let is_new = |(session, seconds)| {
        let credential = Some(CredentialId::Session(Uuid::from_u128(session)));
        denials.is_new(
            Occurrence::denial(credential, Uuid::nil(), &Denial::OutOfScope),
            NOW + TimeDelta::seconds(seconds),
        )
    };
    assert_eq!([(1, 0), (1, 9), (2, 9), (1, 10)].map(is_new), [true, false, true, true]);
}
