//! The authorization code flow, up to the code.
//!
//! Each use case here refuses outright only a request whose application or redirect URI is wrong.
//! Any other refusal is a [`Response`] for the application.

use super::granting::Offer;
use super::stores::connections;
use super::{Provider, split};
use crate::model::Result;
use crate::model::access::Caller;
use crate::model::applications::{Application, ApplicationName};
use crate::model::provider::{
    Audience, AuthorizationRequest, Callback, Choice, CodeTerms, ErrorCode, Grant, NextStep,
    Parameters, Proposal, Provided, Response, Unmet,
};
use crate::use_cases::provider::handles::Handle;

#[derive(Debug, PartialEq, Eq)]
pub enum Reception {
    /// The request is in order, and goes on to the pages with this query.
    Accepted(String),
    Refused(Response),
}

#[derive(Debug, PartialEq, Eq)]
pub enum Authorization {
    /// The person must sign in, also if they are signed in, and then come back with `query`.
    SignIn {
        query: String,
        login_hint: Option<String>,
    },
    SecondFactor,
    Consent(Proposal),
    Answer(Response),
}

impl Provider<'_> {
    /// Checks a request as the application sent it, before it is known who is at the browser.
    pub fn receive(&self, parameters: Parameters) -> Provided<Reception> {
        let (application, callback) = self.addressee(&parameters)?;
        let checked = self.read(|db| {
            let hint = self.id_token_hint(db, &parameters)?;
            let parameters = AuthorizationRequest::as_received(parameters, hint.map(|it| it.sub));
            let request = AuthorizationRequest::of(&application.client, &parameters)?;
            self.audience(db, application, request.resource)?;
            Ok(AuthorizationRequest::query(&parameters))
        });
        let refused = |error| Reception::Refused(callback.with_error(error, self.issuer));
        Ok(split(checked)?.map_or_else(refused, Reception::Accepted))
    }

    /// Takes a received request as far as it can go. `caller` is whoever is signed in.
    pub fn authorize(
        &self,
        parameters: &Parameters,
        caller: Option<&Caller>,
        choice: Choice,
    ) -> Provided<Authorization> {
        let (application, callback) = self.addressee(parameters)?;
        let callback = if choice == Choice::NotAsked { callback } else { callback.shown() };
        let step = self.advance(application, &callback, parameters, caller, choice);
        let refused = |error| Authorization::Answer(callback.with_error(error, self.issuer));
        Ok(split(step)?.unwrap_or_else(refused))
    }

    /// The name that the sign-in page may show for a request. One that a stranger chose is left out.
    pub fn name_of_asker(&self, parameters: &Parameters) -> Result<Option<ApplicationName>> {
        let application =
            split(self.addressee(parameters))?.ok().map(|(application, _)| application);
        Ok(application.filter(|it| !it.client.registered_itself()).map(|it| it.name))
    }

    fn addressee(&self, parameters: &Parameters) -> Provided<(Application, Callback)> {
        let application =
            self.read(|db| self.client_named(db, parameters.require("client_id")?))?;
        let callback = Callback::of(&application.client, parameters)?;
        Ok((application, callback))
    }

    fn advance(
        &self,
        application: Application,
        callback: &Callback,
        parameters: &Parameters,
        caller: Option<&Caller>,
        choice: Choice,
    ) -> Provided<Authorization> {
        let now = self.doorward.now();
        let request = AuthorizationRequest::of(&application.client, parameters)?;
        let (audience, connection) = self.read(|db| {
            let connection = match caller {
                Some(caller) => {
                    connections(db)?.find(caller.own_account()?.uuid, application.id)?
                }
                None => None,
            };
            Ok((self.audience(db, application, request.resource.clone())?, connection))
        })?;
        let step = caller.map_or(NextStep::SignIn, |caller| {
            NextStep::of(&request, callback, &audience, caller, connection.as_ref(), now)
        });
        if let Some(error) = step.in_silence().filter(|_| request.is_silent) {
            return Err(error.into());
        }
        let Some(caller) = caller.filter(|_| step != NextStep::SignIn) else {
            let query = AuthorizationRequest::query_after_sign_in(parameters, now);
            return Ok(Authorization::SignIn { query, login_hint: request.login_hint });
        };
        match (step, choice) {
            (NextStep::SignIn | NextStep::WrongPerson, _) => {
                let cause = "Someone else signed in than the id_token_hint names";
                Err(ErrorCode::LoginRequired.because(cause).into())
            }
            (_, Choice::Decline) => {
                self.doorward
                    .write(|tx| self.record_declined(tx, caller, &audience.application))?;
                Err(ErrorCode::AccessDenied.because("The person declined").into())
            }
            (NextStep::Unmet(Unmet::SecondFactor(_)), _) => Ok(Authorization::SecondFactor),
            (NextStep::Unmet(unmet), _) => {
                self.record_unmet(caller, &unmet)?;
                Err(unmet.as_error(ErrorCode::AccessDenied).into())
            }
            (NextStep::AskForConsent, Choice::NotAsked) => {
                let destination = Some(callback.uri.clone());
                Ok(Authorization::Consent(Proposal::of(&audience, &request.scopes, destination)))
            }
            (NextStep::AskForConsent | NextStep::Grant, _) => {
                let response = self.issue_code(caller, request, callback, &audience, choice)?;
                Ok(Authorization::Answer(response))
            }
        }
    }

    fn issue_code(
        &self,
        caller: &Caller,
        request: AuthorizationRequest,
        callback: &Callback,
        audience: &Audience,
        choice: Choice,
    ) -> Result<Response> {
        let doorward = self.doorward;
        let AuthorizationRequest { scopes, challenge, nonce, .. } = request;
        let offer = Offer {
            id: doorward.new_id()?,
            audience,
            scopes: &scopes,
            terms: Some(CodeTerms { redirect_uri: callback.uri.clone(), challenge, nonce }),
            choice,
            expires_at: Grant::code_expiry(doorward.now()),
        };
        let grant = doorward.write(|tx| self.grant(tx, caller, offer))?;
        Ok(callback.with_code(Handle::sign(doorward, &grant).expose(), self.issuer))
    }
}
