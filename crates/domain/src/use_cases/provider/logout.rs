//! Signing out at an application's request.

use super::stores::visits;
use super::visits::end_visit;
use super::{Provider, split};
use crate::model::access::Caller;
use crate::model::provider::{
    Choice, ErrorCode, IdClaims, LogoutRequest, Parameters, ProtocolError, Provided, TokenType,
};
use crate::ports::storage::Records;

#[derive(Debug, PartialEq, Eq)]
pub enum Logout {
    /// Nothing shows that the request comes from an application that this session signed in to, so
    /// the person must confirm it. This is also what they get for a faulty request, with its fault.
    Ask(Option<ProtocolError>),
    /// Nobody is signed in any more. The browser goes on to this URL, if there is one.
    Done(Option<String>),
    /// Nobody was signed in, and the request has this fault.
    Faulty(ProtocolError),
}

impl Provider<'_> {
    /// `caller` is whoever is signed in. Only a valid ID token leads back to its application.
    pub fn end_on_request(
        &self,
        parameters: &Parameters,
        caller: Option<&Caller>,
        choice: Choice,
    ) -> Provided<Logout> {
        let doorward = self.doorward;
        let checked = split(self.read(|db| {
            let Some(hint) = self.id_token_hint(db, parameters)? else { return Ok((None, None)) };
            let application = self.client_named(db, &hint.aud.to_string())?;
            let destination = LogoutRequest(parameters).destination(&hint, &application.client)?;
            // A stranger's own ID token must not make Doorward's URL lead to their site unasked.
            let destination =
                destination.filter(|_| caller.is_some() || !application.client.registered_itself());
            Ok((visits(db)?.find(hint.sid)?.map(|visit| (visit, application)), destination))
        }))?;
        let (visit, destination) = match (checked, caller) {
            (Ok(checked), _) => checked,
            (Err(fault), None) => return Ok(Logout::Faulty(fault)),
            (Err(fault), Some(_)) if choice != Choice::Allow => {
                return Ok(Logout::Ask(Some(fault)));
            }
            (Err(_), Some(_)) => (None, None),
        };
        let session = caller.and_then(Caller::session).map(|session| session.id);
        // Anyone can register a client, and get an ID token by asking the person once.
        let is_vouched = visit.as_ref().is_some_and(|(visit, application)| {
            Some(visit.session) == session && !application.client.registered_itself()
        });
        if let Some(caller) = caller {
            if !is_vouched && choice != Choice::Allow {
                return Ok(Logout::Ask(None));
            }
            doorward.log_out(caller)?;
        }
        // The token may be that of a session whose cookie this browser no longer has.
        if let Some((visit, application)) = &visit {
            doorward.write(|tx| end_visit(doorward, tx, visit, application))?;
        }
        Ok(Logout::Done(destination))
    }

    /// The ID token in a request. It may have expired long ago.
    pub(super) fn id_token_hint(
        &self,
        db: &dyn Records,
        parameters: &Parameters,
    ) -> Provided<Option<IdClaims>> {
        let Some(token) = parameters.get("id_token_hint")? else { return Ok(None) };
        let claims = self.doorward.provider_keys().verify(db, token, TokenType::Id)?;
        let claims = claims.filter(|claims: &IdClaims| claims.iss == self.issuer);
        let forged = || {
            ErrorCode::InvalidRequest.because("The id_token_hint is no ID token of this provider")
        };
        Ok(Some(claims.ok_or_else(forged)?))
    }
}
