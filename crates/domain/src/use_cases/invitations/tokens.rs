//! The token in an invitation's link: the link's id, and a MAC of it. It names no account, as a JWT would.

use uuid::Uuid;

use crate::model::secrets::{Mac, MacCheck};
use crate::model::tokens::Token;
use crate::use_cases::Doorward;

pub(super) fn token_for(doorward: &Doorward, link: Uuid) -> Token {
    Token::from_signed(format!("{}.{}", link.simple(), doorward.ports.vault.mac(&message(link))))
}

pub(super) fn link_in(doorward: &Doorward, token: &str) -> Option<Uuid> {
    let (link, mac) = token.split_once('.')?;
    let link = link.parse().ok()?;
    let check = doorward.ports.vault.check_mac(&message(link), &Mac::from_stored(mac.into()));
    (check == MacCheck::Valid).then_some(link)
}

fn message(link: Uuid) -> Vec<u8> {
    format!("invitation/{link}").into_bytes()
}
