//! For an admin: may this person open this URL, and what decides that?

use url::Url;

use super::{Application, ApplicationRef, GuardedRequest, Rule};
use crate::model::access::Admission;
use crate::model::accounts::{Account, Bar};
use crate::model::roles::PermissionName;
use crate::model::sign_in::Destination;
use crate::model::text::single_line;
use crate::model::{FieldRule, Invalid, Policy, Problem, optional};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Question {
    /// Without one, the question goes to each application that is served at the URL.
    pub(crate) application: Option<ApplicationRef>,
    /// `None` if only a path was given.
    pub(crate) url: Option<Url>,
    /// The path and query as they were written, which a parsed URL has tidied.
    target: String,
    method: String,
}

impl Question {
    /// With an application, a path will do for the URL. The method is GET unless it is given.
    pub fn parse(
        url: &str,
        method: &Option<String>,
        application: &Option<String>,
    ) -> Result<Self, Invalid> {
        let may_be_path = application.is_some();
        parse_fields! {
            application = optional(application, ApplicationRef::parse),
            method = optional(method, Rule::parse_method),
            url = split_url(url, may_be_path),
        }
        let (url, target) = url;
        Ok(Self { application, url, target, method: method.unwrap_or("GET".into()) })
    }
}

fn split_url(text: &str, may_be_path: bool) -> Result<(Option<Url>, String), Problem> {
    let text = single_line(text, 1, Destination::MAX_LENGTH)?;
    let sent = text.split('#').next().unwrap_or_default();
    if sent.starts_with('/') {
        return if may_be_path {
            Ok((None, sent.into()))
        } else {
            Err(FieldRule::PathAlone.broken())
        };
    }
    let url = Url::parse(sent).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let (url, (_, rest)) = url.zip(sent.split_once("://")).ok_or(FieldRule::WebUrl.broken())?;
    let target = rest.find(['/', '\\', '?']).map_or("", |start| &rest[start..]);
    Ok((Some(url), format!("/{}", target.strip_prefix('/').unwrap_or(target))))
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Explanation {
    pub application: Application,
    pub answer: Answer,
    /// The place of the rule that decides. Without one, the application or the account does.
    pub rule: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Answer {
    Public,
    Allowed,
    /// Once the session has proved the account's second factor.
    WithSecondFactor,
    /// Once the account has enrolled a second factor.
    AfterEnrolling,
    Lacks(PermissionName),
    Barred(Bar),
}

impl Answer {
    pub const fn is_yes(&self) -> bool {
        match self {
            Self::Public | Self::Allowed | Self::WithSecondFactor | Self::AfterEnrolling => true,
            Self::Lacks(_) | Self::Barred(_) => false,
        }
    }

    pub const fn lacking(&self) -> Option<&PermissionName> {
        if let Self::Lacks(permission) = self { Some(permission) } else { None }
    }

    /// A stable name for programs.
    pub const fn code(&self) -> &'static str {
        match self {
            Self::Public => "public",
            Self::Allowed => "allowed",
            Self::WithSecondFactor => "second_factor_required",
            Self::AfterEnrolling => "enrolment_required",
            Self::Lacks(_) => "lacks_permission",
            Self::Barred(bar) => bar.code(),
        }
    }
}

impl Explanation {
    pub(crate) fn of(
        application: Application,
        account: &Account,
        has_factor: bool,
        question: &Question,
        policy: &Policy,
    ) -> Self {
        let (answer, rule) = answer(&application, account, has_factor, question, policy);
        Self { application, answer, rule }
    }

    pub fn deciding_rule(&self) -> Option<&Rule> {
        self.application.rules.get(self.rule?)
    }
}

fn answer(
    application: &Application,
    account: &Account,
    has_factor: bool,
    question: &Question,
    policy: &Policy,
) -> (Answer, Option<usize>) {
    let methods = vec![question.method.as_str().into()];
    let bearing =
        application.bearing(&GuardedRequest::new(methods, vec![question.target.as_bytes()]));
    if bearing.opened_by.is_some() {
        return (Answer::Public, bearing.opened_by);
    }
    if let Err(bar) = account.check_entry(policy, Admission::Full) {
        return (Answer::Barred(bar), None);
    }
    for (rule, demand) in application.demands(&bearing) {
        if let Some(name) = demand.permission.as_ref().filter(|name| !account.holds(name.as_str()))
        {
            return (Answer::Lacks(name.clone()), rule);
        }
    }
    match application.demands(&bearing).find(|(_, demand)| demand.second_factor) {
        Some((rule, _)) if has_factor => (Answer::WithSecondFactor, rule),
        Some((rule, _)) => (Answer::AfterEnrolling, rule),
        None => {
            let specificity = |index: &usize| application.rules[*index].specificity();
            (Answer::Allowed, bearing.guards.iter().copied().max_by_key(specificity))
        }
    }
}
