//! Keeping a browser's destination while its owner goes to their mailbox, perhaps on another device.

use super::issuing::request_link;
use crate::model::Result;
use crate::model::access::Origin;
use crate::model::accounts::{Account, Email, Identity};
use crate::model::links::RequestedLink;
use crate::model::passwords::Password;
use crate::model::sign_in::Destination;
use crate::model::tokens::TokenKind;
use crate::use_cases::Doorward;
use crate::use_cases::accounts::registration::register;
use crate::use_cases::tokens::reading::read_token;

/// The use cases that mail a link, for someone who is on their way somewhere.
pub struct WayBack<'a> {
    doorward: &'a Doorward,
    origin: &'a Origin,
}

impl Doorward {
    #[doc(hidden)]
    pub fn way_back<'a>(&'a self, origin: &'a Origin) -> WayBack<'a> {
        WayBack { doorward: self, origin }
    }
}

impl WayBack<'_> {
    pub fn register(
        &self,
        identity: Identity,
        password: &Password,
        destination: Option<&Destination>,
    ) -> Result<Account> {
        Ok(register(self.doorward, self.origin, identity, password, destination)?.account)
    }

    pub fn request_reset(&self, email: &Email, destination: Option<&Destination>) -> Result<()> {
        request_link(self.doorward, self.origin, email, RequestedLink::Reset, destination)
    }

    pub fn request_verification(
        &self,
        email: &Email,
        destination: Option<&Destination>,
    ) -> Result<()> {
        request_link(self.doorward, self.origin, email, RequestedLink::Verification, destination)
    }

    /// The destination of the link in `code`, until that is used. `None` for a bad code.
    pub fn destination(&self, code: &str, kind: TokenKind) -> Result<Option<Destination>> {
        let Ok(claims) = read_token(self.doorward, code, kind) else { return Ok(None) };
        self.doorward
            .read(|db| Ok(db.destinations().map_or(Ok(None), |all| all.of_link(claims.jti))?))
    }
}
