//! An application's request to sign someone in.
//!
//! Nothing is stored for it until a code is issued: it waits in the URL of the page that the person
//! is on. So a stranger can fill no table, and each browser tab has a request of its own.

use chrono::{DateTime, TimeDelta};
use uuid::Uuid;

use super::callback::MAX_STATE_LENGTH;
use super::parameters::invalid;
use super::{Challenge, ErrorCode, Parameters, ProtocolError, ResourceUri, ResponseMode, Scopes};
use crate::model::Timestamp;
use crate::model::applications::{Client, GrantType};
use crate::model::sign_in::Destination;

const MAX_NONCE_LENGTH: usize = 512;
const MAX_HINT_LENGTH: usize = 320;
/// Leaves room for the page's own path, and for the Base64 in which a long one is passed on.
const MAX_QUERY_LENGTH: usize = Destination::MAX_LENGTH / 2;

/// Whom a checked `id_token_hint` named. The token itself is too long to pass from page to page.
const SUBJECT: &str = "expected_sub";
/// When the person was sent to sign in. Whoever forges one could as well drop `prompt` or `max_age`
/// from the request, and `auth_time` tells the application the truth either way.
const SINCE: &str = "sent_to_sign_in_at";

#[rustfmt::skip]
const PASSED_ON: [&str; 15] = [
    "client_id", "redirect_uri", "response_type", "response_mode", "scope", "state", "nonce",
    "code_challenge", "code_challenge_method", "resource", "prompt", "max_age", "login_hint",
    SUBJECT, SINCE,
];

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct AuthorizationRequest {
    pub(crate) scopes: Scopes,
    pub(crate) nonce: Option<String>,
    pub(crate) challenge: Option<Challenge>,
    pub(crate) resource: Option<ResourceUri>,
    pub(crate) login_hint: Option<String>,
    /// `prompt=none`: no page may be shown.
    pub(crate) is_silent: bool,
    pub(crate) wants_sign_in: bool,
    pub(crate) wants_consent: bool,
    pub(crate) max_age: Option<TimeDelta>,
    pub(crate) subject: Option<Uuid>,
    pub(crate) sent_to_sign_in_at: Option<Timestamp>,
}

impl AuthorizationRequest {
    pub(crate) fn of(client: &Client, parameters: &Parameters) -> Result<Self, ProtocolError> {
        check_kind(client, parameters)?;
        parameters.within("state", MAX_STATE_LENGTH)?;
        let challenge = Challenge::of(parameters)?;
        if client.public && challenge.is_none() {
            return Err(invalid("code_challenge", "is missing: a public client must use PKCE"));
        }
        let prompts =
            Vec::from_iter(parameters.get("prompt")?.unwrap_or_default().split_whitespace());
        if prompts.contains(&"none") && prompts.len() > 1 {
            return Err(invalid("prompt", "cannot have none beside another value"));
        }
        let max_age = parameters.get("max_age")?.map(str::parse::<u64>).transpose();
        let max_age = max_age.map_err(|_| invalid("max_age", "must be a number of seconds"))?;
        let request = Self {
            scopes: Scopes::asked_by(client, parameters)?,
            nonce: parameters.within("nonce", MAX_NONCE_LENGTH)?.map(String::from),
            challenge,
            resource: ResourceUri::of(parameters)?,
            login_hint: parameters.within("login_hint", MAX_HINT_LENGTH)?.map(String::from),
            is_silent: prompts.contains(&"none"),
            wants_sign_in: prompts.contains(&"login") || prompts.contains(&"select_account"),
            wants_consent: prompts.contains(&"consent"),
            max_age: max_age.and_then(|seconds| TimeDelta::try_seconds(seconds.try_into().ok()?)),
            subject: parameters.get(SUBJECT)?.and_then(|text| text.parse().ok()),
            sent_to_sign_in_at: (parameters.get(SINCE)?)
                .and_then(|micros| DateTime::from_timestamp_micros(micros.parse().ok()?)),
        };
        if parameters.clone().without(SINCE).query_of(&PASSED_ON).len() > MAX_QUERY_LENGTH {
            let limit = format!("The parameters are longer than {MAX_QUERY_LENGTH} bytes in all");
            return Err(ErrorCode::InvalidRequest.because(limit));
        }
        Ok(request)
    }

    /// What an application sent, without anything that only Doorward may add. `subject` is whom its
    /// `id_token_hint` names.
    pub(crate) fn as_received(parameters: Parameters, subject: Option<Uuid>) -> Parameters {
        let received = parameters.without(SINCE).without(SUBJECT);
        subject.into_iter().fold(received, |received, subject| received.with(SUBJECT, subject))
    }

    /// The query with which the request goes on to the pages.
    pub(crate) fn query(parameters: &Parameters) -> String {
        parameters.query_of(&PASSED_ON)
    }

    /// The query to come back with after a sign-in that begins `now`.
    pub(crate) fn query_after_sign_in(parameters: &Parameters, now: Timestamp) -> String {
        Self::query(&parameters.clone().with(SINCE, now.timestamp_micros()))
    }
}

/// Refuses what the provider does not do, and the application may not.
fn check_kind(client: &Client, parameters: &Parameters) -> Result<(), ProtocolError> {
    let as_parameters = "Request objects are not supported; send their claims as parameters";
    if parameters.get("request")?.is_some() {
        return Err(ErrorCode::RequestNotSupported.because(as_parameters));
    }
    if parameters.get("request_uri")?.is_some() {
        return Err(ErrorCode::RequestUriNotSupported.because(as_parameters));
    }
    if parameters.require("response_type")? != "code" {
        return Err(ErrorCode::UnsupportedResponseType.because("The only response_type is code"));
    }
    if parameters.get("response_mode")?.is_some_and(|mode| ResponseMode::named(mode).is_none()) {
        return Err(invalid("response_mode", "must be query or form_post"));
    }
    ProtocolError::unless_allowed(client, GrantType::AuthorizationCode)
}
