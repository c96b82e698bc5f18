//! Telling other applications whose a token is.

use crate::model::access::{Admission, Caller, Credentials, Introspection};
use crate::model::keys::KeySecret;
use crate::model::roles::Permission;
use crate::model::tokens::TokenKind;
use crate::model::{Error, Result};
use crate::use_cases::Doorward;
use crate::use_cases::tokens::reading::read_token;

impl Doorward {
    /// `None` for anything but a working access token or API key, with no hint of why (RFC 7662).
    pub fn introspect(&self, caller: &Caller, token: &str) -> Result<Option<Introspection>> {
        self.require(caller, Permission::TokensIntrospect)?;
        let is_key = KeySecret::parse(token).is_some();
        let credentials = Credentials {
            token: (!is_key).then(|| (TokenKind::Access, token.into())),
            api_key: is_key.then(|| token.into()),
            admission: Admission::Full,
            origin: caller.origin().clone(),
        };
        match self.authenticate(credentials).and_then(|holder| describe(self, holder, token)) {
            Err(Error::Rejected(_)) => Ok(None),
            outcome => outcome.map(Some),
        }
    }
}

fn describe(doorward: &Doorward, holder: Caller, token: &str) -> Result<Introspection> {
    if let Some(key) = holder.key() {
        return Ok(Introspection {
            id: key.id,
            issued_at: key.created_at.timestamp(),
            expires_at: key.expires_at.map(|at| at.timestamp()),
            holder,
        });
    }
    let claims = read_token(doorward, token, TokenKind::Access)?;
    Ok(Introspection {
        holder,
        id: claims.jti,
        issued_at: claims.iat,
        expires_at: Some(claims.exp),
    })
}
