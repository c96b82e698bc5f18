use chrono::TimeDelta;
use uuid::Uuid;

use crate::model::access::Reason;
use crate::model::accounts::Account;
use crate::model::tokens::{Claims, Token, TokenKind};
use crate::model::{Fault, Result};
use crate::use_cases::Doorward;

impl Doorward {
    /// Says only how to read `token`, not whether it still works.
    #[doc(hidden)]
    pub fn is_enrolment_token(&self, token: &str) -> bool {
        Token::is_well_formed(token)
            && self.ports.tokens.verify(token, TokenKind::ENROLMENT).is_some()
    }

    /// Succeeds if an access token can be signed and read back.
    pub fn check_signing(&self) -> Result<()> {
        let now = self.now();
        let nobody = Account::blank(Uuid::nil(), now);
        let validity = now..now + TimeDelta::minutes(1);
        let claims = Claims::new(TokenKind::Access, &nobody, Uuid::nil(), validity, &self.policy);
        match self.ports.tokens.verify(self.ports.tokens.sign(&claims)?.expose(), claims.typ) {
            Some(read_back) if read_back == claims => Ok(()),
            _ => Err(Fault::new("a token that was just signed does not verify").into()),
        }
    }
}

/// The claims of `text`, if it is an unexpired token of this `kind` that this server signed.
pub(crate) fn read_token(doorward: &Doorward, text: &str, kind: TokenKind) -> Result<Claims> {
    let reject = |reason| kind.presented().rejected(reason);
    if !Token::is_well_formed(text) {
        return Err(reject(Reason::Malformed));
    }
    let claims = doorward.ports.tokens.verify(text, kind).ok_or_else(|| reject(Reason::Forged))?;
    claims.check(kind, &doorward.policy, doorward.now()).map_err(reject)?;
    if doorward.entry.has_outlived(&claims, doorward.now()) {
        return Err(reject(Reason::Expired));
    }
    Ok(claims)
}
