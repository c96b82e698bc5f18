//! Codes and refresh tokens. Each is a grant's id and generation with a MAC, so none is stored, and
//! a refresh token can be given again when its first answer was lost.

use uuid::Uuid;

use crate::model::provider::Grant;
use crate::model::secrets::{Mac, MacCheck};
use crate::model::tokens::Token;
use crate::use_cases::Doorward;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Handle {
    pub(super) grant: Uuid,
    pub(super) generation: i32,
}

impl Handle {
    /// The code of a new grant, and the present refresh token of any other.
    pub(super) fn sign(doorward: &Doorward, grant: &Grant) -> Token {
        let name = format!("{}-{}", grant.id.simple(), grant.generation);
        Token::from_signed(format!("{name}.{}", doorward.ports.vault.mac(&message(&name))))
    }

    pub(super) fn of_code(doorward: &Doorward, text: &str) -> Option<Self> {
        Self::read(doorward, text).filter(|handle| handle.generation == 0)
    }

    pub(super) fn of_refresh_token(doorward: &Doorward, text: &str) -> Option<Self> {
        Self::read(doorward, text).filter(|handle| handle.generation > 0)
    }

    fn read(doorward: &Doorward, text: &str) -> Option<Self> {
        let (name, mac) = text.split_once('.')?;
        let (grant, generation) = name.split_once('-')?;
        let handle = Self { grant: grant.parse().ok()?, generation: generation.parse().ok()? };
        let check = doorward.ports.vault.check_mac(&message(name), &Mac::from_stored(mac.into()));
        (check == MacCheck::Valid).then_some(handle)
    }
}

fn message(name: &str) -> Vec<u8> {
    format!("grant/{name}").into_bytes()
}
