//! A flow that is carried in a signed token instead of being stored.
//!
//! Someone's own `Records` has no store for flows, so its sign-ins wait in tickets. The first release
//! handed out nothing else, and one from just before an upgrade is still good. A ticket has no
//! destination, is bound to no browser, and works until it expires.

use crate::model::access::{Presented, Reason};
use crate::model::accounts::Account;
use crate::model::secrets::Digest;
use crate::model::sign_in::{Flow, Proofs};
use crate::model::tokens::{Claims, Token, TokenKind};
use crate::model::{Result, Timestamp};
use crate::use_cases::Doorward;
use crate::use_cases::tokens::reading::read_token;

pub(crate) fn is_ticket(handle: &str) -> bool {
    Token::is_well_formed(handle)
}

pub(crate) fn ticket_for(doorward: &Doorward, account: &Account, flow: &Flow) -> Result<Token> {
    let validity = doorward.now()..flow.expires_at;
    let claims = Claims {
        generation: Some(flow.password_version),
        ..Claims::new(TokenKind::Ticket, account, doorward.new_id()?, validity, &doorward.policy)
    };
    Ok(doorward.ports.tokens.sign(&claims)?)
}

pub(crate) fn flow_in_ticket(doorward: &Doorward, ticket: &str) -> Result<Flow> {
    let claims = read_token(doorward, ticket, TokenKind::Ticket)?;
    let forged = || Presented::AccessToken.rejected(Reason::Forged);
    let time = |seconds| Timestamp::from_timestamp(seconds, 0).ok_or_else(forged);
    Ok(Flow {
        account: claims.sub,
        password_version: claims.generation.ok_or_else(forged)?,
        proofs: Proofs::of_password(time(claims.iat)?),
        binding: Digest::from_stored(String::new()),
        destination: None,
        expires_at: time(claims.exp)?,
    })
}
