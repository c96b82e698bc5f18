//! The way back from an authorization to the application that asked.

use super::{ErrorCode, Parameters, ProtocolError};
use crate::model::applications::{Client, RedirectUri};

/// It travels through the sign-in page's URL, escaped once more.
pub(super) const MAX_STATE_LENGTH: usize = 2048;

named_enum! {
    pub enum ResponseMode {
        Query = "query",
        FormPost = "form_post",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Callback {
    pub(crate) uri: RedirectUri,
    mode: ResponseMode,
    state: Option<String>,
    is_trusted: bool,
}

/// A code or an error, for the browser to take to the application.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Response {
    pub uri: RedirectUri,
    pub mode: ResponseMode,
    pub fields: Vec<(&'static str, String)>,
    /// Why the person must choose to go there. Anyone who registers a client could otherwise make
    /// Doorward's URL lead to their own site, by sending a request that fails (RFC 9700).
    pub warning: Option<ProtocolError>,
}

impl Response {
    pub fn url(&self) -> String {
        self.uri.with_query(&self.fields)
    }
}

impl Callback {
    /// An error here must be shown, since there is nowhere to send it.
    pub(crate) fn of(client: &Client, parameters: &Parameters) -> Result<Self, ProtocolError> {
        let requested = parameters.require("redirect_uri")?;
        let uri = client.redirect_uris.iter().find_map(|uri| uri.matching(requested));
        let uri = uri.ok_or_else(|| {
            ErrorCode::InvalidRedirectUri.because(
                "The redirect_uri is not among the application's redirect_uris, letter by letter",
            )
        })?;
        let mode =
            parameters.get("response_mode").unwrap_or_default().and_then(ResponseMode::named);
        Ok(Self {
            mode: mode.unwrap_or(ResponseMode::Query),
            state: parameters
                .within("state", MAX_STATE_LENGTH)
                .unwrap_or_default()
                .map(String::from),
            is_trusted: !client.registered_itself() || uri.is_loopback(),
            uri,
        })
    }

    /// For a person who has been shown where the answer goes.
    pub(crate) fn shown(self) -> Self {
        Self { is_trusted: true, ..self }
    }

    pub(crate) fn with_code(&self, code: &str, issuer: &str) -> Response {
        self.with(vec![("code", code.into())], issuer)
    }

    pub(crate) fn with_error(&self, error: ProtocolError, issuer: &str) -> Response {
        let fields =
            vec![("error", error.code.name().into()), ("error_description", error.to_string())];
        Response { warning: (!self.is_trusted).then_some(error), ..self.with(fields, issuer) }
    }

    fn with(&self, mut fields: Vec<(&'static str, String)>, issuer: &str) -> Response {
        fields.extend(self.state.clone().map(|state| ("state", state)));
        fields.push(("iss", issuer.into()));
        Response { uri: self.uri.clone(), mode: self.mode, fields, warning: None }
    }
}
