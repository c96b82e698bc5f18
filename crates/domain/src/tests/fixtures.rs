//! The entry policies and callers that both the tables and the tests of use cases need.

use std::sync::Arc;

use chrono::TimeDelta;
use uuid::Uuid;

use crate::access::{Caller, Credential, Dialect, Holder, Origin};
use crate::accounts::Account;
use crate::accounts::AccountId;
use crate::internal::{
    Application, ApplicationChanges, ApplicationName, CodeTerms, DeviceRequest, DeviceState,
    EntryPolicy, FactorRule, Grant, MailDomain, Method, NoticeUri, OriginPattern, Parameters,
    Proofs, RedirectUri, Registrar, Rule, Scopes, SignUpPolicy, Visit,
};
use crate::mocks::{NOW, session};
use crate::model::access::Reach;
use crate::roles::PermissionName;
use crate::secrets::Digest;

pub(super) fn strict() -> EntryPolicy {
    EntryPolicy { strict: true, ..EntryPolicy::default() }
}

pub(super) fn factor_for(second_factor: FactorRule) -> EntryPolicy {
    EntryPolicy { second_factor, ..EntryPolicy::default() }
}

pub(super) fn closed() -> EntryPolicy {
    let sign_up = SignUpPolicy { enabled: false, domains: Vec::new() };
    EntryPolicy { sign_up, ..EntryPolicy::default() }
}

pub(super) fn only_at(domains: &[&str]) -> EntryPolicy {
    let domains = domains.iter().map(|text| MailDomain::parse(text).unwrap()).collect();
    EntryPolicy { sign_up: SignUpPolicy { enabled: true, domains }, ..EntryPolicy::default() }
}

pub(super) fn one_factor() -> Proofs {
    Proofs::of_password(NOW)
}

pub(super) fn two_factors(seconds_ago: i64) -> Proofs {
    let at = NOW - TimeDelta::seconds(seconds_ago);
    Proofs::of_password(at).with(Method::OneTimeCode, at)
}

pub(super) fn with_session(account: &Account) -> Holder {
    let credential = Credential::Session(session(account, Dialect::Main));
    Holder { account: account.clone(), credential }
}

/// `account` signed in, with a session that has these proofs.
pub(super) fn proved(account: &Account, proofs: Proofs) -> Caller {
    reaching(account, proofs, Reach::Full)
}

/// `account` with the credential that can only enrol a second factor.
pub(super) fn enrolling(account: &Account) -> Caller {
    reaching(account, one_factor(), Reach::Enrolment)
}

fn reaching(account: &Account, proofs: Proofs, reach: Reach) -> Caller {
    let origin = Origin::new(Dialect::Main, None, None);
    Caller::holding(Arc::new(with_session(account)), proofs, reach, origin)
}

/// The application `notes`, which demands `permission` unless that is empty, with rules as lines.
pub(super) fn notes(permission: &str, rules: &[&str]) -> Application {
    let fields = ApplicationChanges {
        name: Some(ApplicationName::parse("Notes").unwrap()),
        permission: Some(PermissionName::parse(permission).ok()),
        origins: Some(vec![OriginPattern::parse("https://notes.example.com").unwrap()]),
        rules: Some(rules.iter().map(|line| Rule::parse_line(line).unwrap()).collect()),
        ..ApplicationChanges::default()
    };
    fields.into_application(Uuid::from_u128(50), Registrar::Admins, NOW).unwrap()
}

pub(super) const CALLBACK: &str = "https://notes.example.com/callback";

/// The application `notes`, with [`CALLBACK`] for each of its URIs.
pub(super) fn client() -> Application {
    let mut application = notes("", &[]);
    application.client.redirect_uris.push(RedirectUri::parse(CALLBACK).unwrap());
    application.client.post_logout_redirect_uris = application.client.redirect_uris.clone();
    application.client.backchannel_logout_uri = NoticeUri::parse(CALLBACK).ok();
    application
}

pub(super) fn parameters(fields: &[(&str, &str)]) -> Parameters {
    Parameters::new(
        fields.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect(),
    )
}

/// That of the session of account 2 to [`client`].
pub(super) fn visit() -> Visit {
    Visit {
        id: Uuid::from_u128(60),
        application: client().id,
        account: AccountId(2),
        subject: Uuid::from_u128(2),
        session: Uuid::max(),
        groups: Vec::new(),
        review_at: NOW,
    }
}

/// One of [`visit`], whose code was redeemed this moment.
pub(super) fn grant() -> Grant {
    let redirect_uri = RedirectUri::parse(CALLBACK).unwrap();
    Grant {
        id: Uuid::from_u128(70),
        visit: visit().id,
        scopes: Scopes::parse("openid"),
        resource: None,
        was_asked: false,
        proofs: one_factor(),
        terms: Some(CodeTerms { redirect_uri, challenge: None, nonce: Some("n-1".into()) }),
        generation: 1,
        rotated_at: NOW,
        expires_at: NOW + TimeDelta::hours(2),
    }
}

pub(super) fn device_request() -> DeviceRequest {
    DeviceRequest {
        device_code: Digest::from_stored("device".into()),
        user_code: Digest::from_stored("user".into()),
        application: client().id,
        scopes: Scopes::parse("openid"),
        resource: None,
        state: DeviceState::Waiting,
        interval: TimeDelta::seconds(5),
        polled_at: None,
        expires_at: NOW + TimeDelta::minutes(10),
    }
}
