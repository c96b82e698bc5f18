//! The entry policies and callers that both the tables and the tests of use cases need.

use std::sync::Arc;

use chrono::TimeDelta;
use uuid::Uuid;

use crate::access::{Caller, Credential, Dialect, Holder, Origin};
use crate::accounts::Account;
use crate::internal::{
    Application, ApplicationChanges, ApplicationName, EntryPolicy, FactorRule, MailDomain, Method,
    OriginPattern, Proofs, Rule, SignUpPolicy,
};
use crate::mocks::{NOW, session};
use crate::model::access::Reach;
use crate::roles::PermissionName;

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
    fields.into_application(Uuid::from_u128(50), NOW).unwrap()
}
