//! An application's request to sign someone out.

use super::callback::MAX_STATE_LENGTH;
use super::parameters::invalid;
use super::{IdClaims, Parameters, ProtocolError};
use crate::model::applications::Client;

const PASSED_ON: [&str; 4] = ["id_token_hint", "client_id", "post_logout_redirect_uri", "state"];

pub struct LogoutRequest<'a>(pub &'a Parameters);

impl LogoutRequest<'_> {
    /// The query with which the request goes on to the pages.
    pub fn query(&self) -> String {
        self.0.query_of(&PASSED_ON)
    }

    /// Where the browser goes afterwards, if the application names a place. `hint` is the request's
    /// ID token, and `client` the application that it was issued to.
    pub(crate) fn destination(
        &self,
        hint: &IdClaims,
        client: &Client,
    ) -> Result<Option<String>, ProtocolError> {
        let parameters = self.0;
        if parameters.get("client_id")?.is_some_and(|id| id != hint.aud.to_string()) {
            return Err(invalid("client_id", "is not the one that the ID token was issued to"));
        }
        let state = parameters.within("state", MAX_STATE_LENGTH)?;
        let Some(requested) = parameters.get("post_logout_redirect_uri")? else { return Ok(None) };
        let uri = client.post_logout_redirect_uris.iter().find_map(|uri| uri.matching(requested));
        let uri = uri.ok_or_else(|| {
            invalid("post_logout_redirect_uri", "is not among the application's, letter by letter")
        })?;
        Ok(Some(uri.with_query(&Vec::from_iter(state.map(|state| ("state", state.into()))))))
    }
}
