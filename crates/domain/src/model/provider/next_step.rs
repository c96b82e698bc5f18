//! The decision on an authorization: what must happen before the application gets its code.

use super::{
    Audience, AuthorizationRequest, Callback, Connection, ErrorCode, ProtocolError, Unmet,
};
use crate::model::Timestamp;
use crate::model::access::Caller;

use crate::model::sign_in::{Proofs, RECENT};

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum NextStep<'a> {
    SignIn,
    /// The person has just signed in, and is not the one whom the application expected.
    WrongPerson,
    Unmet(Unmet<'a>),
    AskForConsent,
    Grant,
}

impl<'a> NextStep<'a> {
    /// `connection` is that of the caller's account with the application.
    pub(crate) fn of(
        request: &AuthorizationRequest,
        callback: &Callback,
        audience: &'a Audience,
        caller: &Caller,
        connection: Option<&Connection>,
        now: Timestamp,
    ) -> Self {
        let proofs = caller.sign_in_proofs();
        let has_just_signed_in = request.has_led_to(&proofs, now);
        let is_expected = |uuid| caller.account().is_some_and(|account| account.uuid == uuid);
        if !request.subject.is_none_or(is_expected) {
            return if has_just_signed_in { Self::WrongPerson } else { Self::SignIn };
        }
        let is_too_old = |max_age| proofs.latest().is_none_or(|at| now - at >= max_age);
        if (request.wants_sign_in || request.max_age.is_some_and(is_too_old)) && !has_just_signed_in
        {
            return Self::SignIn;
        }
        match audience.check_person(caller) {
            Err(unmet) => Self::Unmet(unmet),
            Ok(()) if needs_consent(request, callback, audience, connection) => Self::AskForConsent,
            Ok(()) => Self::Grant,
        }
    }

    /// What `prompt=none` gets in place of the page that this step would show.
    pub(crate) fn in_silence(&self) -> Option<ProtocolError> {
        match self {
            Self::SignIn => Some(ErrorCode::LoginRequired.because("The person must sign in")),
            Self::Unmet(unmet @ Unmet::SecondFactor(_)) => {
                Some(unmet.as_error(ErrorCode::InteractionRequired))
            }
            Self::AskForConsent => {
                Some(ErrorCode::ConsentRequired.because("The person must agree"))
            }
            Self::WrongPerson | Self::Unmet(Unmet::Permission(..)) | Self::Grant => None,
        }
    }
}

impl AuthorizationRequest {
    /// Whether these proofs come from the sign-in that this request sent the person to.
    fn has_led_to(&self, proofs: &Proofs, now: Timestamp) -> bool {
        let signed_in_at = proofs.clone().first_factors().since(now - RECENT).latest();
        self.sent_to_sign_in_at.zip(signed_in_at).is_some_and(|(sent, signed_in)| signed_in >= sent)
    }
}

fn needs_consent(
    request: &AuthorizationRequest,
    callback: &Callback,
    audience: &Audience,
    connection: Option<&Connection>,
) -> bool {
    let client = &audience.application.client;
    // A yes is remembered for scopes, and not for resources.
    let reaches_further = audience.others().next().is_some();
    // Any program on the device can pass for this one, so an earlier yes was perhaps not to it.
    let could_be_anyone = client.public && callback.uri.is_native();
    let has_agreed = connection
        .and_then(|connection| connection.agreed.as_ref())
        .is_some_and(|agreed| agreed.covers(&request.scopes));
    request.wants_consent
        || audience.takes_asking()
        || client.consent && (reaches_further || could_be_anyone || !has_agreed)
}
