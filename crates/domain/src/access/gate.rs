//! Answering for other applications: may this request pass, and whose is this token?

use uuid::Uuid;

use super::{Access, Admission, Caller, Credentials, Denial};
use crate::accounts::Account;
use crate::keys::KeySecret;
use crate::roles::{Permission, PermissionName};
use crate::tokens::{Claims, TokenKind};
use crate::{Doorward, Error, Result};

/// An access token or API key that works right now. Times are seconds since the Unix epoch.
#[derive(Debug)]
pub struct Introspection {
    pub holder: Caller,
    pub id: Uuid,
    pub issued_at: i64,
    pub expires_at: Option<i64>,
}

impl Caller {
    /// The scopes that mean something, for another application to act on. Strings that are no
    /// permission of the owner are left out, since anyone can put any string into a key.
    pub fn granted_scopes(&self) -> Vec<&str> {
        let mut granted = vec!["read", "write"];
        granted.extend(self.account().into_iter().flat_map(Account::permissions));
        granted.retain(|scope| self.scopes().is_none_or(|scopes| scopes.contains(scope)));
        granted
    }

    /// Whether a request to a guarded application may pass. With no permission named, any valid
    /// credential may read. The answer takes no I/O; [`Doorward::record_denial`] audits a no.
    pub fn check(&self, access: Access, permissions: &[PermissionName]) -> Result<(), Denial> {
        if permissions.is_empty() && access == Access::Write && !self.has_access(access) {
            return Err(Denial::OutOfScope);
        }
        let lacks = |name: &&str| {
            let writes = Permission::named(name).is_some_and(|own| own.access() == Access::Write);
            !self.holds(name, if writes { Access::Write } else { access })
        };
        match permissions.iter().map(PermissionName::as_str).find(lacks) {
            Some(name) => Err(Denial::Lacks(name.into())),
            None => Ok(()),
        }
    }
}

impl Doorward {
    /// `None` for anything but a working access token or API key, with no hint of why (RFC 7662).
    pub fn introspect(&self, caller: &Caller, token: &str) -> Result<Option<Introspection>> {
        self.require(caller, Permission::TokensIntrospect)?;
        let outcome = match KeySecret::parse(token) {
            Some(_) => self.introspect_key(caller, token),
            None => self.introspect_token(caller, token).map(Some),
        };
        if matches!(outcome, Err(Error::Rejected(_))) { Ok(None) } else { outcome }
    }

    fn introspect_token(&self, caller: &Caller, token: &str) -> Result<Introspection> {
        let claims @ Claims { jti, iat, exp, .. } = self.read_token(token, TokenKind::Access)?;
        let holder = Caller::holding(
            self.session_holder(&claims, Admission::Full)?,
            caller.origin().clone(),
        );
        Ok(Introspection { holder, id: jti, issued_at: iat, expires_at: Some(exp) })
    }

    fn introspect_key(&self, caller: &Caller, key: &str) -> Result<Option<Introspection>> {
        let (api_key, origin) = (Some(key.into()), caller.origin().clone());
        let holder = self.authenticate(Credentials {
            token: None,
            api_key,
            admission: Admission::Full,
            origin,
        })?;
        Ok(holder.key().map(|key| Introspection {
            id: key.id,
            issued_at: key.created_at.timestamp(),
            expires_at: key.expires_at.map(|at| at.timestamp()),
            holder: holder.clone(),
        }))
    }
}
